/** Code for maps and sequences. */
import { keyBits, SEQ_INDEX_BITS } from '../language/layout';
import type { Domain, Expression, MapType, SeqType, Type } from '../language/program';
import { INT, optional } from '../language/types';
import { checkLength, loadWhole, store } from './cells';
import type { LoopState } from './debug-map';
import type { Emitter } from './emitter';
import { lower } from './expressions';
import { ExitCode, isBoxed, SEQ_ITEMS, SEQ_SIZE } from './representation';

const OUT_OF_RANGE = `THROWIFNOT ${ExitCode.outOfRange}`;

/** map -> ..., by the instruction of that name for the map's kind of key. */
function dictionary({ key }: MapType, operation: string): string[] {
  const family = key.kind === 'enum' ? 'U' : key.kind !== 'int' ? '' : key.format.kind === 'int' ? 'I' : 'U';
  return [`PUSHINT ${keyBits(key)}`, `DICT${family}${operation}`];
}

export function itemsOf({ item }: SeqType): MapType {
  return { kind: 'map', key: { kind: 'int', format: { kind: 'uint', bits: SEQ_INDEX_BITS } }, value: item };
}

/** key -> key. A dictionary would take a longer slice for its first bits. */
export function checkKey(e: Emitter, { key }: MapType): void {
  if (key.kind === 'slice') checkLength(e, keyBits(key));
}

/** key map -> V? */
export function mapGet(e: Emitter, type: MapType): void {
  e.emit(0, ...dictionary(type, 'GET'), 'NULLSWAPIFNOT');
  const found = e.block(-1, () => {
    loadWhole(e, type.value);
    if (isBoxed(type.value)) e.tuple(1);
  });
  e.control(-1, 'IF', found);
}

/** key map -> Bool */
export function mapExists(e: Emitter, type: MapType): void {
  e.emit(-1, ...dictionary(type, 'GET'), 'NULLSWAPIFNOT', 'POP 1');
}

/** value -> builder */
export function leaf(e: Emitter, type: Type): void {
  e.emit(1, 'NEWC', 'SWAP');
  store(e, type);
}

/** builder key map -> map */
export function mapSet(e: Emitter, type: MapType): void {
  e.emit(-2, ...dictionary(type, 'SETB'));
}

/** key map -> map Bool */
export function mapDelete(e: Emitter, type: MapType): void {
  e.emit(0, ...dictionary(type, 'DEL'));
}

/** index seq -> item */
export function seqGet(e: Emitter, type: SeqType): void {
  e.emit(-1, `INDEX ${SEQ_ITEMS}`, ...dictionary(itemsOf(type), 'GET'), OUT_OF_RANGE);
  loadWhole(e, type.item);
}

/** builder index seq -> seq */
export function seqSet(e: Emitter, type: SeqType): void {
  e.emit(1, 'UNTUPLE 2', 'PUSH2 2 1', 'LESS', OUT_OF_RANGE, 'SWAP', 'BLKSWAP 3 1');
  mapSet(e, itemsOf(type));
  e.tuple(2);
}

/** builder seq -> seq */
export function seqPush(e: Emitter, type: SeqType): void {
  e.emit(2, 'UNTUPLE 2', 'PUSH 1', `PUSHINT ${type.capacity}`, 'LESS', OUT_OF_RANGE, 'PUSH 1', 'INC', 'BLKSWAP 3 1');
  mapSet(e, itemsOf(type));
  e.tuple(2);
}

/** seq -> item seq */
export function seqPop(e: Emitter, type: SeqType): void {
  e.emit(1, 'PUSH 0', `INDEX ${SEQ_SIZE}`, 'DEC');
  e.emit(2, 'PUSH2 0 1');
  seqGet(e, type);
  e.emit(1, 'XCHG_0I 2', `INDEX ${SEQ_ITEMS}`, 'PUSH 1', 'SWAP');
  mapDelete(e, itemsOf(type));
  e.emit(-1, 'DROP');
  e.tuple(2);
}

/** A loop in the making. Its state is on the stack, and stays there once it has ended. */
export interface Iteration {
  /** Pushes a flag. When that is true, `extra` entries for `begin` lie under it. */
  readonly test: () => void;
  readonly extra: number;
  /** Declares the variables of a round. */
  readonly begin: () => void;
  /** Runs once those are dropped. */
  readonly advance: () => void;
  readonly state: () => LoopState;
}

function increment(e: Emitter, counter: Expression): void {
  if (e.depthOf(counter) === 0) e.emit(0, 'INC');
  else e.emit(0, `PUSH ${e.depthOf(counter)}`, 'INC', `POP ${e.depthOf(counter) + 1}`);
}

function evaluated(e: Emitter, value: Expression): Expression {
  lower(e, value);
  return e.temporary(value.type);
}

/** Counts from `from` up to `to`. */
export function countUp(e: Emitter, from: Expression, to: Expression): Iteration & { readonly counter: Expression } {
  const limit = evaluated(e, to);
  const counter = evaluated(e, from);
  return {
    counter,
    extra: 0,
    test: () => e.emit(1, `PUSH ${e.depthOf(counter)}`, `PUSH ${e.depthOf(limit) + 1}`, 'LESS'),
    begin: () => {},
    advance: () => increment(e, counter),
    state: () => ({ kind: 'repeat', count: e.depthOf(limit), done: e.depthOf(counter) }),
  };
}

function iterateSeq(e: Emitter, domain: Domain & { kind: 'seq' }): Iteration {
  const seq = evaluated(e, domain.seq);
  e.emit(1, 'PUSHINT 0');
  const done = domain.index ? e.declare(domain.index) : e.temporary();
  const pushBoth = (): void => e.emit(2, `PUSH ${e.depthOf(done)}`, `PUSH ${e.depthOf(seq) + 1}`);
  return {
    extra: 0,
    test: () => {
      pushBoth();
      e.emit(-1, `INDEX ${SEQ_SIZE}`, 'LESS');
    },
    begin: () => {
      pushBoth();
      seqGet(e, seq.type as SeqType);
      e.declare(domain.item);
    },
    advance: () => increment(e, done),
    state: () => ({ kind: 'seq', seq: e.depthOf(seq), done: e.depthOf(done) }),
  };
}

function iterateMap(e: Emitter, domain: Domain & { kind: 'map' }): Iteration {
  const type = domain.map.type as MapType;
  const map = evaluated(e, domain.map);
  e.emit(1, 'PUSHNULL');
  const previous = e.temporary(optional(type.key));
  return {
    extra: 2,
    test: () => {
      e.emit(1, 'PUSH 0', 'ISNULL');
      const first = (): void => e.emit(1, 'PUSH 1', ...dictionary(type, 'MIN'));
      e.branch(1, first, () => e.emit(1, 'PUSH2 0 1', ...dictionary(type, 'GETNEXT')));
    },
    begin: () => {
      e.emit(0, 'PUSH 0', `POP ${e.depthOf(previous) + 1}`, 'SWAP');
      loadWhole(e, type.value);
      e.declare(domain.key, 1);
      e.declare(domain.value);
    },
    advance: () => {},
    state: () => ({ kind: 'map', map: e.depthOf(map), previous: e.depthOf(previous) }),
  };
}

/** Pushes the state of a loop over a domain. */
export function iterate(e: Emitter, domain: Domain): Iteration {
  if (domain.kind === 'seq') return iterateSeq(e, domain);
  if (domain.kind === 'map') return iterateMap(e, domain);
  const iteration = countUp(e, domain.from, domain.to);
  e.declare(domain.variable);
  return iteration;
}

/** A loop of the compiler's own, which has no marks. */
export function forEach(e: Emitter, domain: Domain, body: () => void): void {
  e.scoped(0, () => {
    const { test, extra, begin, advance } = iterate(e, domain);
    const { height } = e;
    const round = e.block(extra, () => {
      begin();
      body();
      e.dropTo(height);
      advance();
    });
    e.control(0, 'WHILE', e.block(0, test), round);
  });
}

/** Runs `body` for each entry of a map or a sequence; a sequence's keys are its indexes. */
export function forEachEntry(
  e: Emitter,
  collection: Expression,
  body: (key: Expression, value: Expression) => void,
): void {
  const { type, span } = collection;
  const [key, value] = (type.kind === 'map' ? [type.key, type.value] : [INT, (type as SeqType).item]).map(
    (part) => ({ name: '', type: part, role: 'bound', span }) as const,
  );
  const domain: Domain =
    type.kind === 'map'
      ? { kind: 'map', map: collection, key, value }
      : { kind: 'seq', seq: collection, index: key, item: value };
  forEach(e, domain, () =>
    body(
      { kind: 'variable', variable: key, type: key.type, span },
      { kind: 'variable', variable: value, type: value.type, span },
    ),
  );
}
