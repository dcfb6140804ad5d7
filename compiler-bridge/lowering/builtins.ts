import { isMutating } from '../language/check/builtins';
import type { Builtin, Expression, ExpressionOf, MapType, MutatingBuiltin, SeqType } from '../language/program';
import { INT } from '../language/types';
import { saveStorage } from './cells';
import { checkKey, forEachEntry, leaf, mapDelete, mapExists, mapGet, mapSet, seqPop, seqPush } from './collections';
import type { Emitter } from './emitter';
import { contentOf, isNull } from './equality';
import { lower } from './expressions';
import { lowerContractAddress, lowerSend, lowerToBuilder } from './messages';
import { openCell } from './ordinary';
import { pinned, pinPlace, write } from './places';
import { ExitCode, SEQ_SIZE } from './representation';

type Call = ExpressionOf<'builtin'>;

const OUT_OF_RANGE = ExitCode.outOfRange;
const MAX_INLINE_EXIT_CODE = 2047n;
const MAX_UNROLLED_EXPONENT = 16n;

/** Those that are their arguments and then some instructions. */
const DIRECT: Partial<Record<Builtin, readonly string[]>> = {
  sender: ['INMSG_SRC'],
  value: ['INMSG_VALUE'],
  isBounced: ['INMSG_BOUNCED'],
  isExternal: ['INMSG_SRC', 'PLDU 1', 'EQINT 0'],
  forwardFee: ['INMSG_FWDFEE', 'PUSHINT 0', 'GETORIGINALFWDFEE'],
  myBalance: ['BALANCE', 'INDEX 0'],
  now: ['NOW'],
  myAddress: ['MYADDR'],
  min: ['MIN'],
  max: ['MAX'],
  abs: ['ABS'],
  log2: ['PUSH 0', 'GTINT 0', `THROWIFNOT ${OUT_OF_RANGE}`, 'UBITSIZE', 'DEC'],
  sha256: ['SHA256U'],
  hash: ['HASHCU'],
  bits: ['SBITS'],
  refs: ['SREFS'],
  workchain: ['REWRITESTDADDR', 'DROP'],
};

/** slice argument? -> value? slice */
const LOADS: Partial<Record<MutatingBuiltin, string>> = {
  loadUint: 'LDUX',
  loadInt: 'LDIX',
  loadBool: 'LDI 1',
  loadCoins: 'LDGRAMS',
  loadAddress: 'LDSTDADDR',
  loadMaybeAddress: 'LDOPTSTDADDR',
  loadRef: 'LDREF',
  loadMaybeRef: 'LDDICT',
  loadBits: 'LDSLICEX',
  skipBits: 'SDSKIPFIRST',
};

function lowerSet(e: Emitter, place: Expression, key: Expression, value: Expression): void {
  const type = place.type as MapType;
  const set = (content: Expression): void => {
    lower(e, content);
    leaf(e, type.value);
    lower(e, key);
    checkKey(e, type);
    lower(e, place);
    mapSet(e, type);
  };
  if (value.type.kind !== 'optional') set(value);
  else {
    const bound = pinned(e, value);
    isNull(e, bound);
    const remove = (): void => {
      lowerDelete(e, place, key);
      e.emit(-1, 'DROP');
    };
    e.branch(1, remove, () => set(contentOf(bound)));
  }
}

/** -> map Bool */
function lowerDelete(e: Emitter, place: Expression, key: Expression): void {
  lower(e, key);
  checkKey(e, place.type as MapType);
  lower(e, place);
  mapDelete(e, place.type as MapType);
}

/** The receiver is read after the arguments, which may themselves change it. */
function lowerMutation(e: Emitter, name: MutatingBuiltin, { args: [receiver, first, second], type }: Call): void {
  const results = Number(type.kind !== 'void');
  e.scoped(results, () => {
    const place = pinPlace(e, receiver);
    if (name === 'set') lowerSet(e, place, pinned(e, first), second);
    else if (name === 'del') {
      lowerDelete(e, place, first);
      e.emit(0, 'SWAP');
    } else if (name === 'push') {
      lower(e, first);
      leaf(e, (place.type as SeqType).item);
      lower(e, place);
      seqPush(e, place.type as SeqType);
    } else {
      const argument = first && pinned(e, first);
      lower(e, place);
      if (argument) lower(e, argument);
      if (name === 'pop') seqPop(e, place.type as SeqType);
      else e.emit(results - Number(argument !== undefined), LOADS[name] as string);
    }
    write(e, place);
  });
}

function lowerThrow(e: Emitter, name: string, [code, condition]: readonly Expression[]): void {
  const suffix = { throwIf: 'IF', throwUnless: 'IFNOT' }[name] ?? '';
  const isInline = code.kind === 'int' && code.value >= 0n && code.value <= MAX_INLINE_EXIT_CODE;
  const { height } = e;
  if (!isInline) lower(e, code);
  if (condition) lower(e, condition);
  e.emit(height - e.height, isInline ? `THROW${suffix} ${code.value}` : `THROWANY${suffix}`);
}

/** Adds up a term over the entries of a collection. */
function lowerTotal(e: Emitter, name: 'size' | 'sum', operand: Expression): void {
  const { height } = e;
  lower(e, operand);
  const collection = e.temporary(operand.type);
  e.intrinsic(name, [operand.type], () => {
    e.emit(1, 'PUSHINT 0');
    const total = e.temporary();
    forEachEntry(e, collection, (_, value) => {
      lower(e, total);
      if (name === 'sum') lower(e, value);
      else e.emit(1, 'PUSHINT 1');
      e.emit(-1, 'ADD');
      e.emit(-1, `POP ${e.depthOf(total)}`);
    });
    e.dropTo(height, 1);
  });
}

function lowerPow(e: Emitter, base: Expression, exponent: Expression): void {
  lower(e, base);
  if (exponent.kind === 'int' && exponent.value >= 1n && exponent.value <= MAX_UNROLLED_EXPONENT) {
    for (let round = 1n; round < exponent.value; round++) e.emit(0, 'PUSH 0');
    for (let round = 1n; round < exponent.value; round++) e.emit(0, 'MUL');
    return;
  }
  lower(e, exponent);
  e.intrinsic('pow', [INT, INT], () => squareAndMultiply(e));
}

function squareAndMultiply(e: Emitter): void {
  // base exponent result. The base is squared only while a higher bit needs it, so it overflows only if the result does.
  e.emit(1, 'PUSH 0', 'LESSINT 0', `THROWIF ${OUT_OF_RANGE}`, 'PUSHINT 1');
  const round = e.block(0, () => {
    e.emit(1, 'PUSH 1', 'PUSHINT 1', 'AND');
    e.control(
      -1,
      'IF',
      e.block(-1, () => e.emit(0, 'PUSH 2', 'MUL')),
    );
    e.emit(1, 'SWAP', 'RSHIFT 1', 'TUCK');
    e.control(
      -1,
      'IF',
      e.block(-1, () => e.emit(0, 'PUSH2 2 2', 'MUL', 'POP 3')),
    );
  });
  e.control(
    0,
    'WHILE',
    e.block(0, () => e.emit(1, 'PUSH 1')),
    round,
  );
  e.emit(-2, 'BLKDROP2 2 1');
}

/** Newton's method from a power of two above the root, while it still falls. */
function squareRoot(e: Emitter): void {
  e.emit(1, 'PUSH 0');
  const positive = e.block(-1, () => {
    e.emit(1, 'PUSH 0', 'UBITSIZE', 'INC', 'RSHIFT 1', 'POW2');
    const improve = e.block(0, () => e.emit(2, 'DUP2', 'DIV', 'PUSH 1', 'ADD', 'RSHIFT 1', 'DUP2', 'GREATER'));
    e.control(
      1,
      'WHILE',
      improve,
      e.block(1, () => e.emit(-1, 'POP 1')),
    );
    e.emit(-2, 'DROP', 'POP 1');
  });
  e.control(-1, 'IF', positive);
}

export function lowerBuiltin(e: Emitter, call: Call): void {
  const { name, args } = call;
  const [first, second] = args;
  const direct = DIRECT[name];
  if (direct) {
    for (const arg of args) lower(e, arg);
    e.emit(1 - args.length, ...direct);
  } else if (isMutating(name)) lowerMutation(e, name, call);
  else if (name === 'throw' || name === 'throwIf' || name === 'throwUnless') lowerThrow(e, name, args);
  else if (name === 'send') lowerSend(e, first);
  else if (name === 'contractAddress') lowerContractAddress(e, first);
  else if (name === 'pow') lowerPow(e, first, second);
  else if (name === 'sqrt') {
    lower(e, first);
    e.intrinsic(name, [INT], () => squareRoot(e));
  } else if (name === 'sum' || (name === 'size' && first.type.kind === 'map')) lowerTotal(e, name, first);
  else if (name === 'size' || name === 'isEmpty') {
    lower(e, first);
    if (first.type.kind === 'map') e.emit(0, 'ISNULL');
    else e.emit(0, `INDEX ${SEQ_SIZE}`, ...(name === 'isEmpty' ? ['EQINT 0'] : []));
  } else if (name === 'get' || name === 'exists') {
    lower(e, first);
    lower(e, second);
    checkKey(e, first.type as MapType);
    e.emit(0, 'SWAP');
    (name === 'get' ? mapGet : mapExists)(e, first.type as MapType);
  } else if (name === 'beginParse') {
    lower(e, first);
    openCell(e);
  } else if (name === 'toCell') {
    lowerToBuilder(e, first);
    e.emit(0, 'ENDC');
  } else if (name === 'commit') {
    if (e.linker.contract) saveStorage(e, e.linker.contract.storage);
    e.emit(0, 'COMMIT');
  } else throw new Error(`${name} is for specifications only`);
}
