// A contract that compares a hash with a constant often has what was hashed in its code, or in its ABI.
import { Builder } from '../../cells/builder';
import { Cell, MAX_BITS } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import { loadLabel } from '../../cells/labels';
import { hashToInt } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { decodeInline, endsCode, type Op } from '../../vm/code';
import { Ordinary } from '../../vm/continuations';
import { Content } from '../cells/content';
import { constantBytes } from '../cells/pieces';
import type { Subject } from '../run/situation';
import { type Bool, type Int, is } from '../terms';
import { digestOf, type World } from '../world';
import type { Trial } from './trial';

const MAX_CELLS = 5000;
const METHOD_KEY_BITS = 19;
/** A comment is 32 zeros and then its text. */
const COMMENT_TAG_BITS = 32;

/** The slices that the instructions from `start` on hold. Data that is read as code only adds some of no use. */
function slicesIn(start: Op): Slice[] {
  const slices: Slice[] = [];
  const starts = [start];
  for (let op of starts) {
    for (; !endsCode(op); op = op.next) {
      if (op.operand instanceof Slice) slices.push(op.operand.clone());
      else if (op.operand instanceof Ordinary) starts.push(op.operand.code);
    }
  }
  return slices;
}

/** The code of a method starts after a label, whose form depends on how much of the key is left. */
function entriesOf(cell: Cell): Slice[] {
  const entries = new Map([[0, new Slice(cell)]]);
  for (let keyBits = 0; keyBits <= METHOD_KEY_BITS; keyBits++) {
    const leaf = new Slice(cell);
    try {
      if (loadLabel(leaf, keyBits).bits === keyBits) entries.set(cell.bits - leaf.bits, leaf);
    } catch (error) {
      if (!(error instanceof CellError)) throw error;
    }
  }
  return [...entries.values()];
}

function constantsOf({ code, libraries, data, texts = [], config }: Subject): Cell[] {
  const cells = new Set([code, ...libraries, ...(data ? [data] : [])]);
  for (const cell of cells) if (cells.size < MAX_CELLS) for (const ref of cell.refs) cells.add(ref);
  const entries = [...cells].filter(({ exotic }) => !exotic).flatMap(entriesOf);
  const inline = entries.flatMap((entry) => slicesIn(decodeInline(entry, config.version)));
  const written = texts
    .map((text) => Buffer.from(text))
    .filter(({ length }) => length * 8 <= MAX_BITS)
    .map((bytes) => new Cell(Buffer.concat([bytes, Buffer.alloc(1)]), 0, bytes.length * 8, []));
  const found = [...cells, ...inline.map((slice) => new Builder().storeSlice(slice).toCell()), ...written];
  const comments = found
    .filter(({ exotic, bits, refs }) => !exotic && refs.length === 0 && bits % 8 === 0)
    .filter(({ bits }) => bits + COMMENT_TAG_BITS <= MAX_BITS)
    .map((text) => new Builder().storeZeros(COMMENT_TAG_BITS).storeSlice(new Slice(text)).toCell());
  return [...found, ...comments];
}

/** The constants of a subject, by their hashes under each function that has been asked for. */
class Preimages {
  private readonly constants: readonly Cell[];
  private readonly tables = new Map<number | undefined, Map<bigint | undefined, Cell>>();

  constructor(subject: Subject) {
    this.constants = constantsOf(subject);
  }

  /** `id` is as in HASHEXT, and absent for the hash of a cell. */
  find(hash: bigint, id?: number): Cell | undefined {
    const hashOf = (cell: Cell): bigint | undefined => {
      if (id === undefined) return hashToInt(cell.hash());
      return cell.bits % 8 === 0 ? digestOf(constantBytes(Content.of(cell).pieces) as Buffer, id) : undefined;
    };
    if (!this.tables.has(id)) this.tables.set(id, new Map(this.constants.map((cell) => [hashOf(cell), cell])));
    return this.tables.get(id)?.get(hash);
  }
}

const known = new WeakMap<Subject, Preimages>();

/** Where the model gives a hash the value that a constant's has, makes what was hashed that constant. */
export function choosePreimages(world: World, trial: Trial, subject: Subject): void {
  const { equalities } = world;
  const choose = (hash: Int, id: number | undefined, equals: (constant: Cell) => Bool): void => {
    const wanted = trial.model.value(hash);
    if (hash.kind !== 'variable' || wanted === hash.hint) return;
    if (!known.has(subject)) known.set(subject, new Preimages(subject));
    const constant = known.get(subject)?.find(wanted, id);
    if (constant !== undefined) trial.add([is(hash, wanted), equals(constant)]);
  };
  for (const [cell, hash] of world.cellHashes) choose(hash, undefined, (constant) => equalities.cells(cell, constant));
  for (const [id, hashes] of world.dataHashes.entries()) {
    for (const [bits, hash] of hashes) choose(hash, id, (constant) => equalities.bits(bits, Content.of(constant)));
  }
}
