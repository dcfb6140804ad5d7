import type { Cell } from '../../cells/cell';
import { InputError } from '../../io/input-error';
import type { Contract, Expression, FunctionDeclaration, Routine, Type, Variable } from '../language/program';
import { problemAt, type Span } from '../language/source';
import { INT } from '../language/types';
import type { Depth, IntrinsicMark, MarkNode } from './debug-map';
import type { Item, Unit } from './items';
import type { Repacking } from './repacking';
import { MAX_TUPLE } from './representation';

/** Stack instructions reach no deeper without taking their operand from the stack. */
const MAX_HEIGHT = 255;

/** What the code of one routine needs from the whole compilation. */
export interface Linker {
  readonly contract?: Contract;
  readonly repacking: Repacking;
  /** A recursive function has a method id, and is called through c3. */
  link(callee: FunctionDeclaration): { readonly unit: Unit; readonly methodId?: number };
}

/** Collects the code of one unit, and follows what is on its stack. */
export class Emitter {
  /** How many entries the routine has on the stack. */
  height = 0;
  private items: Item[] = [];
  /** Positions from the bottom of the routine's entries. */
  private slots = new Map<Variable, number>();
  span: Span;
  /** The refinement or the logic function's body that is being lowered. Its code has to throw wherever it has no value. */
  specified: Expression | undefined;

  constructor(
    readonly linker: Linker,
    private readonly unit: Unit,
    /** Without one, no marks are made. */
    private routine?: Routine,
  ) {
    this.span = unit.span;
    unit.items = this.items;
  }

  fail(code: string, message: string, help?: string): never {
    throw new InputError(problemAt(this.span, code, message, help));
  }

  /** Instructions that together change the height of the stack by `effect`. */
  emit(effect: number, ...instructions: readonly string[]): void {
    for (const text of instructions) this.items.push({ kind: 'op', text, span: this.span });
    this.height += effect;
    if (this.height > MAX_HEIGHT) {
      this.fail(
        'too-large',
        `this needs more than ${MAX_HEIGHT} values on the stack at once`,
        'split the function or the struct',
      );
    }
  }

  encoded(effect: number, code: Cell): void {
    this.items.push({ kind: 'encoded', code, span: this.span });
    this.emit(effect);
  }

  /** The code that `lower` emits, starting `change` entries above the present height, which it leaves as it is. */
  block(change: number, lower: () => void): Item[] {
    const { items, height, slots } = this;
    const block: Item[] = [];
    this.items = block;
    this.slots = new Map(slots);
    this.height += change;
    lower();
    Object.assign(this, { items, height, slots });
    return block;
  }

  control(effect: number, text: string, ...blocks: readonly (readonly Item[])[]): void {
    this.items.push({ kind: 'control', text, blocks, span: this.span });
    this.emit(effect);
  }

  /** Takes a flag, and runs one of two blocks that each change the height by `effect`. */
  branch(effect: number, whenTrue: () => void, whenFalse: () => void): void {
    this.control(effect - 1, 'IFELSE', this.block(-1, whenTrue), this.block(-1, whenFalse));
  }

  call(effect: number, callee: FunctionDeclaration): void {
    const { unit, methodId } = this.linker.link(callee);
    if (methodId !== undefined) this.emit(0, `CALLDICT ${methodId}`);
    else {
      this.items.push({ kind: 'call', unit, span: this.span });
      this.unit.callees.add(unit);
    }
    this.emit(effect);
  }

  methodSwitch(methods: ReadonlyMap<number, Unit>): void {
    if (methods.size > 0) this.items.push({ kind: 'switch', methods, span: this.span });
    for (const unit of methods.values()) this.unit.callees.add(unit);
  }

  /** Code from an earlier `block`, in line. */
  append(block: readonly Item[]): void {
    for (const item of block) this.items.push(item);
  }

  mark(node?: MarkNode): void {
    const { routine, height, span } = this;
    const variables = new Map<Variable, Depth>();
    for (const [variable, slot] of node ? this.slots : []) {
      if (variable.role !== 'bound') variables.set(variable, height - 1 - slot);
    }
    this.items.push({ kind: 'mark', mark: node && routine && { ...node, routine, variables, height, span } });
  }

  intrinsic(name: IntrinsicMark['name'], operands: readonly Type[], lower: () => void): void {
    this.mark({ kind: 'intrinsic', name, operands });
    lower();
    this.mark({ kind: 'intrinsic-end' });
  }

  /** Runs `lower` with its instructions put down to `span`. */
  at(span: Span, lower: () => void): void {
    const outer = this.span;
    this.span = span;
    lower();
    this.span = outer;
  }

  specification(root: Expression, lower: () => void): void {
    const outer = this.specified;
    this.specified = root;
    lower();
    this.specified = outer;
  }

  /** Runs `lower` as the code of a handler that has no unit of its own. */
  within(routine: Routine, lower: () => void): void {
    this.routine = routine;
    this.at(routine.span, lower);
    this.routine = undefined;
  }

  /** The entry at `depth` is this variable from here on. */
  declare(variable: Variable, depth: Depth = 0): Expression {
    this.slots.set(variable, this.height - 1 - depth);
    return { kind: 'variable', variable, type: variable.type, span: this.span };
  }

  /** Gives the entry at `depth` a name that only the compiler knows. */
  temporary(type: Type = INT, depth: Depth = 0): Expression {
    return this.declare({ name: '', type, role: 'bound', span: this.span }, depth);
  }

  has(variable: Variable): boolean {
    return this.slots.has(variable);
  }

  depthOf(value: Variable | Expression): Depth {
    const slot = this.slots.get('role' in value ? value : (value as Expression & { kind: 'variable' }).variable);
    if (slot === undefined) throw new Error('a variable is not on the stack');
    return this.height - 1 - slot;
  }

  /** Forgets the entries above `height`, as code that never goes on does. */
  abandon(height: number): void {
    for (const [variable, slot] of this.slots) if (slot >= height) this.slots.delete(variable);
    this.height = height;
  }

  /** Drops the entries above `height`, apart from the top `keep`, which is 0 or 1. */
  dropTo(height: number, keep = 0): void {
    let extra = this.height - height - keep;
    if (keep === 1 && extra > 0) {
      if (extra > 1 && extra < 16) this.emit(0, `BLKDROP2 ${extra} 1`);
      else this.emit(0, `POP ${extra}`);
      extra = extra < 16 ? 0 : extra - 1;
    }
    if (extra > 0) this.emit(0, extra === 1 ? 'DROP' : `BLKDROP ${extra}`);
    this.abandon(height);
    this.height += keep;
  }

  /** Runs `lower`, and drops all that it leaves but the top `keep`. */
  scoped(keep: number, lower: () => void): void {
    const { height } = this;
    lower();
    this.dropTo(height, keep);
  }

  /** Moves the block of `upper` entries on top to under the `lower` ones beneath it. */
  exchange(lower: number, upper: number): void {
    if (lower > 0 && upper > 0) this.emit(0, lower + upper === 2 ? 'SWAP' : `BLKSWAP ${lower} ${upper}`);
  }

  tuple(size: number): void {
    if (size > MAX_TUPLE) this.fail('too-large', `a struct in code has at most ${MAX_TUPLE} fields`);
    this.emit(1 - size, `TUPLE ${size}`);
  }
}
