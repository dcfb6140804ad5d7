/** The entry points of a contract, and its functions. */

import { defaultOf } from '../language/check/conversions';
import { OPCODE_BITS } from '../language/layout';
import type { Contract, FunctionDeclaration, Getter, Init, MessageHandler, Routine } from '../language/program';
import type { Span } from '../language/source';
import { isProofAid, requirementsOf, statementsIn } from '../language/walk';
import { lowerAssemblyBody } from './assembly';
import { flatten, loadStorage, loadTuple, opcodeBits, saveStorage, unflatten } from './cells';
import { effectsOf } from './effects';
import { Emitter, type Linker } from './emitter';
import { lower, lowerAs } from './expressions';
import type { Unit } from './items';
import { Repacking } from './repacking';
import { ExitCode, flattened, globalOf, MAX_TUPLE } from './representation';
import { BodyLowering } from './statements';
import { holdsCollection, requireCondition, validate } from './validation';

export const INIT_METHOD_ID = 0;
const EXTERNAL_METHOD_ID = -1;
const BOUNCE_PREFIX = 'ffffffff';

function newUnit(span: Span): Unit {
  return { items: [], callees: new Set(), span };
}

/** The parameters are all that the routine has on the stack. Afterwards that is its result. */
function lowerRoutine(e: Emitter, routine: Routine, isFollowed: boolean): void {
  const { parameters, body = [], returns } = routine;
  const results = Number(returns.kind !== 'void');
  const code = e.block(0, () => {
    parameters.forEach((parameter, index) => {
      e.declare(parameter, parameters.length - 1 - index);
    });
    e.mark({ kind: 'entry' });
    const lowering = new BodyLowering(e, results);
    // With a result, only a loop without end can come last.
    lowering.whole(body, () => results === 0 && lowering.leave(true));
  });
  const last = body.findLast((statement) => !isProofAid(statement));
  const returnsEarly = statementsIn(body).some((statement) => statement.kind === 'return' && statement !== last);
  if (isFollowed && returnsEarly) e.control(0, 'EXECUTE', code);
  else e.append(code);
  e.abandon(0);
  e.emit(results);
}

function lowerFunction(e: Emitter, declaration: FunctionDeclaration): void {
  const { parameters, definition, assembly, returns } = declaration;
  e.emit(parameters.length);
  if (definition === undefined && assembly === undefined) {
    lowerRoutine(e, declaration, false);
    return;
  }
  parameters.forEach((parameter, index) => {
    e.declare(parameter, parameters.length - 1 - index);
  });
  e.mark({ kind: 'entry' });
  if (definition) {
    for (const condition of requirementsOf(declaration)) requireCondition(e, condition);
    e.specification(definition, () => lowerAs(e, definition, returns));
  }
  if (assembly) lowerAssemblyBody(e, declaration, assembly);
  e.dropTo(0, Number(returns.kind !== 'void'));
  e.mark({ kind: 'exit' });
}

function takeArguments(e: Emitter, { parameters }: Routine): void {
  const types = parameters.map(({ type }) => type);
  const count = types.flatMap(flattened).length;
  e.emit(count);
  unflatten(e, types, count);
}

/** body -> , where any opcode has been taken off the body. */
function lowerHandler(e: Emitter, { storage }: Contract, handler: MessageHandler): void {
  const { pattern } = handler;
  if (pattern.kind === 'struct') {
    const { type } = pattern.variable;
    loadTuple(e, { fields: type.kind === 'bounced' ? type.readable : pattern.struct.fields }, type.kind !== 'bounced');
    const check = (): void => validate(e, e.temporary(type));
    if (holdsCollection(type)) e.intrinsic('validate', [type], check);
    else check();
  } else if (pattern.kind !== 'any') e.emit(-1, 'DROP');
  loadStorage(e, storage);
  const saves = effectsOf(handler.body ?? []).fields.size > 0;
  lowerRoutine(e, handler, saves);
  if (saves) saveStorage(e, storage);
}

/** body -> body flag; nothing for the handler that takes all the rest. */
function testOf({ kind, pattern }: MessageHandler): string[] | undefined {
  if (pattern.kind === 'empty') return ['PUSH 0', 'SEMPTY'];
  if (pattern.kind === 'text') {
    const bits = `${'0'.repeat(OPCODE_BITS / 4)}${Buffer.from(pattern.text).toString('hex')}`;
    // One instruction holds only so much.
    const parts = bits.match(/.{1,200}/g) ?? [];
    const rest = parts.slice(1).flatMap((part) => ['SWAP', `SDBEGINSQ x{${part}}`, 'ROT', 'AND']);
    return ['PUSH 0', `SDBEGINSQ x{${parts[0]}}`, ...rest, 'SWAP', 'SEMPTY', 'AND'];
  }
  if (pattern.kind === 'any' || pattern.struct.opcode === undefined) return undefined;
  return [`SDBEGINSQ x{${kind === 'bounced' ? BOUNCE_PREFIX : ''}${opcodeBits(pattern.struct.opcode)}}`];
}

export class ContractLowering implements Linker {
  readonly functions = new Map<FunctionDeclaration, { readonly unit: Unit; readonly methodId?: number }>();
  readonly repacking = new Repacking();
  private readonly waiting: (() => void)[] = [];
  private lastMethodId = 0;

  constructor(readonly contract: Contract | undefined) {}

  link(callee: FunctionDeclaration): { readonly unit: Unit; readonly methodId?: number } {
    const known = this.functions.get(callee);
    if (known) return known;
    const linked = { unit: newUnit(callee.span), methodId: callee.recursive ? this.freeMethodId() : undefined };
    this.functions.set(callee, linked);
    this.waiting.push(() =>
      lowerFunction(new Emitter(this, linked.unit, callee.kind === 'logic' ? undefined : callee), callee),
    );
    return linked;
  }

  private freeMethodId(): number {
    const isTaken = (id: number): boolean =>
      this.contract?.handlers.some((handler) => handler.kind === 'getter' && handler.methodId === id) ?? false;
    do this.lastMethodId++;
    while (isTaken(this.lastMethodId));
    return this.lastMethodId;
  }

  private unit(span: Span, routine: Routine | undefined, lowerInto: (e: Emitter) => void): Unit {
    const unit = newUnit(span);
    lowerInto(new Emitter(this, unit, routine));
    return unit;
  }

  /** Lowers every function named so far, and adds the recursive ones to the methods. */
  private withFunctions(methods: ReadonlyMap<number, Unit>): Map<number, Unit> {
    while (this.waiting.length > 0) this.waiting.shift()?.();
    this.repacking.refuseWhereVisible();
    const all = new Map(methods);
    for (const { unit, methodId } of this.functions.values()) if (methodId !== undefined) all.set(methodId, unit);
    return all;
  }

  /** body -> . An unknown bounced message is ignored. */
  private dispatch(e: Emitter, contract: Contract, kind: MessageHandler['kind']): void {
    const handlers = contract.handlers.filter((handler): handler is MessageHandler => handler.kind === kind);
    const run = (handler: MessageHandler): void => e.within(handler, () => lowerHandler(e, contract, handler));
    // A comment would also pass for a message with the opcode 0.
    for (const handler of handlers.toSorted(
      (a, b) => Number(b.pattern.kind === 'text') - Number(a.pattern.kind === 'text'),
    )) {
      const test = testOf(handler);
      if (test === undefined) continue;
      e.at(handler.span, () => {
        e.emit(1, ...test);
        e.control(
          -1,
          'IFJMP',
          e.block(-1, () => run(handler)),
        );
      });
    }
    const rest = handlers.find((handler) => testOf(handler) === undefined);
    if (rest && kind === 'bounced')
      e.emit(0, `SDBEGINSQ x{${BOUNCE_PREFIX}}`, rest.pattern.kind === 'any' ? 'DROP' : 'IFNOTRET');
    if (rest) run(rest);
    else if (kind !== 'bounced') e.emit(0, `THROW ${ExitCode.unknownMessage}`);
  }

  private getter({ storage }: Contract, getter: Getter): Unit {
    return this.unit(getter.span, getter, (e) => {
      takeArguments(e, getter);
      loadStorage(e, storage);
      lowerRoutine(e, getter, getter.returns.kind === 'struct');
      flatten(e, getter.returns);
    });
  }

  /** The deployed code. Internal messages, the common case, do not go through the table of methods. */
  deployed(contract: Contract): Unit {
    const { span, handlers, storage } = contract;
    return this.unit(span, undefined, (e) => {
      if (storage.fields.length >= MAX_TUPLE) e.fail('too-large', `a contract has at most ${MAX_TUPLE - 1} fields`);
      const internal = e.block(1, () => {
        e.emit(1, 'INMSG_BOUNCED');
        e.control(
          -1,
          'IFJMP',
          e.block(-1, () => this.dispatch(e, contract, 'bounced')),
        );
        this.dispatch(e, contract, 'receive');
      });
      const methods = new Map<number, Unit>();
      for (const handler of handlers)
        if (handler.kind === 'getter') methods.set(handler.methodId, this.getter(contract, handler));
      if (handlers.some(({ kind }) => kind === 'external')) {
        const external = this.unit(span, undefined, (inner) => {
          inner.emit(1);
          this.dispatch(inner, contract, 'external');
        });
        methods.set(EXTERNAL_METHOD_ID, external);
      }
      e.emit(0, 'SETCP 0', 'PUSH 0');
      e.control(
        0,
        'IFJMP',
        e.block(0, () => this.methodSwitch(e, methods)),
      );
      e.emit(0, 'DROP');
      e.append(internal);
    });
  }

  private methodSwitch(e: Emitter, methods: ReadonlyMap<number, Unit>): void {
    e.methodSwitch(this.withFunctions(methods));
    e.emit(0, `THROWARG ${ExitCode.unknownMethod}`);
  }

  /** Leaves the storage in c4. Nothing where a field has no value to start from. */
  private init(contract: Contract): Unit | undefined {
    const { storage, handlers, span } = contract;
    const init = handlers.find((handler): handler is Init => handler.kind === 'init');
    const defaults = storage.fields.map((field) => field.initial ?? defaultOf(field.type, field.span));
    if (init === undefined && defaults.includes(undefined)) return undefined;
    return this.unit(init?.span ?? span, init, (e) => {
      if (init) takeArguments(e, init);
      for (const field of storage.fields.toReversed()) {
        const value = defaults[field.index];
        if (value === undefined) continue;
        lower(e, value);
        e.emit(-1, `SETGLOB ${globalOf(field)}`);
      }
      if (init) lowerRoutine(e, init, true);
      saveStorage(e, storage);
    });
  }

  /** Code that is never deployed: `init`, and the table through which any recursive function calls itself. */
  offline(span: Span, functions: readonly FunctionDeclaration[]): { readonly unit: Unit; readonly hasInit: boolean } {
    const init = this.contract && this.init(this.contract);
    for (const each of functions) if (each.kind === 'code' || each.kind === 'asm') this.link(each);
    const unit = this.unit(span, undefined, (e) => {
      e.emit(0, 'SETCP 0');
      this.methodSwitch(e, new Map(init ? [[INIT_METHOD_ID, init]] : []));
    });
    return { unit, hasInit: init !== undefined };
  }
}
