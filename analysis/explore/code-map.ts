// Every instruction of a contract, found without running it.
import { Cell, CellType } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import { loadLabel } from '../../cells/labels';
import { hashToHex } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { librariesFromCells } from '../../chain/state/libraries';
import { readMap } from '../../chain/state/maps';
import type { Subject } from '../../symbolic/run/situation';
import { decode, endsCode, IMPLICIT_JUMP, INVALID, type Op } from '../../vm/code';
import { Ordinary } from '../../vm/continuations';

/** An instruction, or a heading where `op` is absent. */
export interface CodeLine {
  readonly depth: number;
  readonly op?: Op;
  readonly methodId?: number;
}

const CODE_IN_REFS = /^(CALLREF|JMPREF|JMPREFDATA|PUSHREFCONT|IF.*REF.*)$/;
const DICTIONARY_JUMP = /^DICT[IU]GET(JMP|EXEC)Z?$/;
const METHOD_CALL = /^(CALLDICT|JMPDICT|PREPAREDICT)/;
const MAX_DICTIONARY_CELLS = 20_000;
const METHOD_KEY_BITS = 19;

const placeOf = ({ code }: Op): string => `${code.cell.hash()}${code.from}`;
const nameOf = (op: Op): string => op.instruction.name;

/** Code that is still to be listed. */
interface Pending {
  readonly depth: number;
  readonly code: Op | Cell;
  readonly methodId?: number;
  /** The instruction that leads to it. */
  readonly from?: number;
}

/** Nothing where it is malformed: a run finds out how. */
function unlessMalformed<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof CellError) return [];
    throw error;
  }
}

function prefixLeaves(root: Cell, keyBits: number): Slice[] {
  const leaves: Slice[] = [];
  const nodes: [Cell, number][] = [[root, keyBits]];
  for (const [cell, bitsLeft] of nodes) {
    const node = new Slice(cell);
    const below = bitsLeft - loadLabel(node, bitsLeft).bits - 1;
    if (node.loadNumber(1) === 0) leaves.push(node);
    else if (below >= 0 && nodes.length < MAX_DICTIONARY_CELLS) for (const ref of cell.refs) nodes.push([ref, below]);
  }
  return leaves;
}

/** A cell that is shared counts once. */
export class CodeMap {
  /** In the order of a listing. An instruction is known by its index here. */
  readonly lines: CodeLine[] = [];
  /** For each instruction, those that may run just before it, returns apart. */
  readonly predecessors: Map<number, number[]> = new Map();
  /** The keys of the method dictionary, each with its first instruction. */
  readonly methods: Map<number, Op> = new Map();
  /** The methods that the code itself calls. */
  readonly called: Set<number> = new Set();
  readonly missingLibraries: Set<string> = new Set();
  private readonly indexes = new Map<string, number>();
  private readonly known = new WeakMap<Op, number>();

  constructor(private readonly subject: Subject) {
    const pending: Pending[] = [{ depth: 0, code: subject.code }];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      for (const inner of this.list(next).reverse()) pending.push(inner);
    }
    for (const [index, { op }] of this.lines.entries()) {
      const target = op && METHOD_CALL.test(nameOf(op)) ? this.methods.get(op.args) : undefined;
      if (target !== undefined) this.link(index, this.indexOf(this.skipJumps(target) ?? target));
    }
  }

  get size(): number {
    return this.indexes.size;
  }

  /** -1 for what the machine does where the code has no instruction, and for code that a run made up. */
  indexOf(op: Op): number {
    let index = this.known.get(op);
    if (index === undefined) {
      index = endsCode(op) && op.instruction !== INVALID ? -1 : (this.indexes.get(placeOf(op)) ?? -1);
      this.known.set(op, index);
    }
    return index;
  }

  /** The first instruction from `code` on, if there is one. */
  skipJumps(code: Op | Cell): Op | undefined {
    let op = code instanceof Cell ? this.open(code) : code;
    while (op?.instruction === IMPLICIT_JUMP) op = this.open(op.code.peekRef());
    return op && (!endsCode(op) || op.instruction === INVALID) ? op : undefined;
  }

  private open(cell: Cell): Op | undefined {
    const { libraries, config } = this.subject;
    const root = cell.type === CellType.library ? librariesFromCells(libraries)(cell.libraryHash()) : cell;
    if (root === undefined) this.missingLibraries.add(hashToHex(cell.libraryHash()));
    return root === undefined || root.exotic ? undefined : decode(new Slice(root), config.version);
  }

  private link(from: number | undefined, to: number): void {
    if (from === undefined || to < 0) return;
    const earlier = this.predecessors.get(to);
    if (earlier === undefined) this.predecessors.set(to, [from]);
    else earlier.push(from);
  }

  /** Lists one instruction, and gives what comes after it. */
  private list({ depth, code, methodId, from }: Pending): Pending[] {
    if (methodId !== undefined) this.lines.push({ depth: depth - 1, methodId });
    const op = this.skipJumps(code);
    if (op === undefined) return [];
    const seen = this.indexes.get(placeOf(op));
    const index = seen ?? this.lines.push({ depth, op }) - 1;
    this.link(from, index);
    if (seen !== undefined) return [];
    this.indexes.set(placeOf(op), index);
    if (op.instruction === INVALID) return [];
    if (METHOD_CALL.test(nameOf(op))) this.called.add(op.args);
    const inner = this.codeIn(op).map((each) => ({ depth: depth + 1, from: index, ...each }));
    return [...inner, { depth, code: op.next, from: index }];
  }

  private codeIn(op: Op): Pick<Pending, 'code' | 'methodId'>[] {
    const { version } = this.subject.config;
    const { operand, next } = op;
    const name = nameOf(op);
    if (operand instanceof Ordinary) return [{ code: operand.code }];
    if (name === 'IFREFELSEREF') return [0, 1].map((i) => ({ code: op.code.peekRef(i) }));
    const blessed = nameOf(nameOf(next) === 'CTOS' ? next.next : next) === 'BLESS';
    if (operand instanceof Slice && blessed) return [{ code: decode(operand, version) }];
    if (!(operand instanceof Cell)) return [];
    if (CODE_IN_REFS.test(name) || blessed) return [{ code: operand }];
    if (name === 'PFXDICTSWITCH') {
      return unlessMalformed(() => prefixLeaves(operand, op.args)).map((leaf) => ({ code: decode(leaf, version) }));
    }
    const jump = name === 'DICTPUSHCONST' ? this.skipJumps(next) : undefined;
    if (jump === undefined || !DICTIONARY_JUMP.test(nameOf(jump))) return [];
    return unlessMalformed(() => [...readMap(operand, op.args, MAX_DICTIONARY_CELLS)]).map(([key, value]) => {
      const code = decode(value, version);
      if (op.args !== METHOD_KEY_BITS) return { code };
      const methodId = Number(BigInt.asIntN(METHOD_KEY_BITS, key));
      this.methods.set(methodId, code);
      return { code, methodId };
    });
  }
}
