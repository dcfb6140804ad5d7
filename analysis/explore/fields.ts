// The layout that a path has read of its inputs, and readable names for their unknowns.
import { Cell } from '../../cells/cell';
import { type Content, flattenRefs, isOpenRefs, type SymbolicCell } from '../../symbolic/cells/content';
import { type Fixed, flatten, type Piece, splitFixed, unsignedValue } from '../../symbolic/cells/pieces';
import type { Path } from '../../symbolic/path';
import { type Int, is, TRUE, type Variable, variablesOf } from '../../symbolic/terms';
import type { LayoutField } from './report';

/** What an unknown stands for. `shape` is a length, a count of references or the like: whether the data parses. */
export interface Label {
  readonly name: string;
  readonly role: 'value' | 'account' | 'address-part' | 'shape';
}

const CONTEXT: ReadonlyMap<string, Label> = new Map<string, Label>([
  ["sender.hash'", { name: 'sender', role: 'account' }],
  ['sender.masterchain', { name: 'sender', role: 'address-part' }],
  ["myAddress.hash'", { name: 'myAddress', role: 'account' }],
]);

const SHAPE = /(\.(bits|refs|exotic|valid|malformed|fits|padding|children)|^the fault of a dictionary)(#\d+)?$/;

/** The pieces with unread bits spelt out as far as they were read, while addresses and amounts stay whole. */
function fieldPieces(pieces: readonly Piece[]): Piece[] {
  return pieces.flatMap((piece) => {
    if (piece.kind === 'open' && piece.parts !== null) return fieldPieces(piece.parts);
    return piece.kind === 'fixed' && piece.width === 0 ? [] : [piece];
  });
}

/** The pieces of `content` and of the cells below it, maps apart. */
export function piecesBelow(content: Content, seen: Set<SymbolicCell> = new Set()): Piece[] {
  const below = flattenRefs(content.refs).flatMap((ref) =>
    ref instanceof Cell || isOpenRefs(ref) || ref.dictionaries.size > 0 || seen.has(ref)
      ? []
      : piecesBelow(ref.content, seen.add(ref)),
  );
  return [...fieldPieces(content.pieces), ...below];
}

export class Fields {
  private readonly labels = new Map<string, Label>();

  constructor(private readonly path: Path) {}

  labelOf({ name }: Variable): Label {
    const role = SHAPE.test(name) && !name.startsWith('signature') ? 'shape' : 'value';
    const plain = name
      .replace(/#\d+|'$/g, '')
      .replace(/^body/, 'msg')
      .replace(/^the fault of /, '');
    return this.labels.get(name) ?? CONTEXT.get(name) ?? { name: plain, role };
  }

  /** Gives the layout of `content`, and from then on names its unknowns after `prefix`. */
  read(content: Content, prefix: string): LayoutField[] {
    const cells = flattenRefs(content.refs).flatMap((ref) => (ref instanceof Cell || isOpenRefs(ref) ? [] : [ref]));
    const pieces = fieldPieces(content.pieces);
    const fields: LayoutField[] = [];
    let [values, refs] = [0, 0];
    const addCell = (): void => {
      fields.push(this.readCell(cells[refs], prefix, `ref${++refs}`));
    };
    for (const [i, piece] of pieces.entries()) {
      const [previous, next] = [pieces[i - 1], pieces[i + 1]];
      if (next?.kind === 'bytes' || piece.kind === 'open') continue;
      const maybe = cells.findIndex((cell) => this.isFlagOf(piece, cell));
      if (maybe >= refs) {
        while (refs <= maybe) addCell();
        this.name(piece.value, { name: `${prefix}.ref${refs}.present`, role: 'value' });
        continue;
      }
      const name = `f${++values}`;
      fields.push({ name, type: this.readPiece(piece, previous, `${prefix}.${name}`) });
    }
    while (refs < cells.length) addCell();
    const last = pieces.at(-1);
    if (last?.kind === 'open' && this.path.known(last.length) !== 0n) {
      this.name(last.value, { name: `the rest of ${prefix}`, role: 'value' });
      fields.push({ name: 'rest', type: 'rest' });
    }
    return fields;
  }

  private isFlagOf(piece: Piece, { present }: SymbolicCell): boolean {
    return piece.kind === 'fixed' && piece.width === 1 && variablesOf(present).includes(piece.value as Variable);
  }

  private readPiece(piece: Piece, previous: Piece | undefined, name: string): string {
    if (piece.kind === 'address') {
      this.name(piece.value, { name, role: 'address-part' });
      this.name(piece.hash, { name, role: 'account' });
      return 'address';
    }
    this.name(piece.value, { name, role: 'value' });
    if (piece.kind === 'fixed') return `${piece.width > 256 ? 'bits' : 'uint'}${piece.width}`;
    const lengthBits = previous?.kind === 'fixed' ? previous.width : 4;
    return lengthBits === 4 ? 'coins' : `varuint${2 ** lengthBits}`;
  }

  private readCell(cell: SymbolicCell, prefix: string, name: string): LayoutField {
    const [dictionary] = cell.dictionaries.values();
    const own = `${prefix}.${name}`;
    if (dictionary !== undefined) {
      for (const { present, value } of dictionary.base.entries) {
        for (const variable of variablesOf(present)) {
          if (/\.has(#\d+)?$/.test(variable.name)) this.name(variable, { name: `${own}.has(key)`, role: 'value' });
        }
        this.read(value, `${own}[key]`);
      }
      return { name, type: `map${dictionary.base.keyBits}` };
    }
    const fields = this.read(cell.content, own);
    const type = cell.present === TRUE ? 'cell' : 'cell?';
    return fields.some((field) => field.type !== 'rest') ? { name, type, fields } : { name, type };
  }

  private name(term: Int, label: Label): void {
    for (const { name } of variablesOf(term)) this.labels.set(name, label);
  }
}

const OPCODE_BITS = 32;

/** The 32 bits of `body` after the first `skipped`, where the path leaves them one value. */
export function opcodeIn(path: Path, body: Content, skipped: number): bigint | undefined {
  const taken: Fixed[] = [];
  let width = 0;
  for (const piece of flatten(body.pieces)) {
    if (piece.kind !== 'fixed' || width >= skipped + OPCODE_BITS) break;
    const over = width + piece.width - skipped - OPCODE_BITS;
    if (width >= skipped) taken.push(over > 0 ? splitFixed(piece, piece.width - over)[0] : piece);
    else if (width + piece.width > skipped) return undefined;
    width += piece.width;
  }
  if (width < skipped + OPCODE_BITS) return undefined;
  const term = unsignedValue(taken);
  const value = path.model.value(term);
  return path.facts.truth(is(term, value)) ? value : undefined;
}

/** How much a layout tells. */
export function weightOf(fields: readonly LayoutField[]): number {
  return fields.reduce(
    (sum, field) =>
      sum + (field.type === 'rest' ? 0 : field.type.startsWith('map') ? 2 : 1) + weightOf(field.fields ?? []),
    0,
  );
}
