/** Lays instructions out in cells, and records where each one and each mark comes to lie. */
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import type { Hash } from '../../cells/sha256';
import { InputError } from '../../io/input-error';
import { problemAt, type Span } from '../language/source';
import { DebugMap, type Mark } from './debug-map';
import { encode, withRefs } from './encode';
import type { Item, Unit } from './items';
import { peephole } from './peephole';

/** A cell keeps room for what tells it from an equal one, and a reference for the code that follows. */
const CELL_BITS = 976;
const CELL_REFS = 3;
/** Two inline continuations and their instruction always fit in one cell. */
const INLINE_BITS = 400;
const INLINE_REFS = 1;
const METHOD_ID_BITS = 19;
/** The network takes no deeper code. */
const MAX_CODE_DEPTH = 500;
const WITH_REF = new Set(['IF', 'IFNOT', 'IFJMP', 'IFNOTJMP']);

interface Note {
  readonly offset: number;
  readonly atEnd: boolean;
  readonly span?: Span;
  readonly marks: readonly Mark[];
}

/** A run of code that stays within one cell. */
class Piece {
  readonly builder = new Builder();
  readonly notes: Note[] = [];
  refs = 0;

  get bits(): number {
    return this.builder.bits;
  }

  instruction(code: Cell, span: Span, refs: readonly Cell[] = code.refs): this {
    this.notes.push({ offset: this.bits, atEnd: false, span, marks: [] });
    this.builder.storeBuilder(withRefs(code, refs));
    this.refs += refs.length;
    return this;
  }

  append(other: Piece): this {
    for (const note of other.notes) this.notes.push({ ...note, offset: note.offset + this.bits });
    this.builder.storeBuilder(other.builder);
    this.refs += other.refs;
    return this;
  }
}

function fitsInline(pieces: readonly Piece[]): boolean {
  const total = (measure: 'bits' | 'refs'): number => pieces.reduce((sum, piece) => sum + piece[measure], 0);
  return total('bits') <= INLINE_BITS && total('refs') <= INLINE_REFS;
}

export class Assembler {
  readonly debug = new DebugMap();
  private readonly units = new Map<Unit, Cell>();
  /** How many cells with each content there have been. */
  private readonly copies = new Map<Hash, number>();

  /** The unit's cell. Every caller shares it. */
  assemble(unit: Unit): Cell {
    let cell = this.units.get(unit);
    if (cell === undefined) {
      for (const callee of unit.callees) this.assemble(callee);
      cell = this.chain(this.pieces(unit.items), unit.span);
      this.units.set(unit, cell);
    }
    return cell;
  }

  private pieces(items: readonly Item[]): Piece[] {
    const pieces: Piece[] = [];
    let marks: Mark[] = [];
    for (const item of peephole(items)) {
      if (item.kind === 'mark') {
        if (item.mark) marks.push(item.mark);
        continue;
      }
      const piece = this.piece(item);
      piece.notes[0] = { ...piece.notes[0], marks };
      pieces.push(piece);
      marks = [];
    }
    const end = new Piece();
    if (marks.length > 0) end.notes.push({ offset: 0, atEnd: true, marks });
    return [...pieces, end];
  }

  private piece(item: Exclude<Item, { kind: 'mark' }>): Piece {
    const { span } = item;
    switch (item.kind) {
      case 'op':
        return new Piece().instruction(encode(item.text), span);
      case 'encoded':
        return new Piece().instruction(item.code, span);
      case 'call':
        return new Piece().instruction(encode('CALLREF'), span, [this.assemble(item.unit)]);
      case 'switch':
        return this.methodSwitch(item.methods, span);
      case 'control':
        return this.control(
          item.text,
          item.blocks.map((block) => this.pieces(block)),
          span,
        );
    }
  }

  private control(text: string, blocks: readonly Piece[][], span: Span): Piece {
    const piece = new Piece();
    const inline = blocks.map(fitsInline);
    // An IF loads a block that it holds by reference only when it takes that block.
    const holdsRefs = (WITH_REF.has(text) || text === 'IFELSE') && inline.includes(false);
    const refs: Cell[] = [];
    blocks.forEach((block, index) => {
      if (inline[index]) this.pushInline(piece, block, span);
      else if (holdsRefs) refs.push(this.chain(block, span));
      else piece.instruction(encode('PUSHREFCONT'), span, [this.chain(block, span)]);
    });
    if (!holdsRefs) return piece.instruction(encode(text), span);
    const name = text === 'IFELSE' ? `IF${inline[0] ? '' : 'REF'}ELSE${inline[1] ? '' : 'REF'}` : `${text}REF`;
    return piece.instruction(encode(name), span, refs);
  }

  private pushInline(piece: Piece, block: readonly Piece[], span: Span): void {
    const body = block.reduce((all, part) => all.append(part), new Piece());
    const bytes = body.bits / 8;
    const head = bytes < 16 && body.refs === 0 ? `PUSHCONT_SHORT ${bytes}` : `PUSHCONT ${body.refs} ${bytes}`;
    piece.instruction(encode(head), span).append(body);
  }

  private methodSwitch(methods: ReadonlyMap<number, Unit>, span: Span): Piece {
    const jump = encode('JMPREF');
    const table = new Hashmap(null, METHOD_ID_BITS);
    for (const [id, unit] of methods) {
      const leaf = withRefs(jump, [this.assemble(unit)]);
      table.set(integerKey(BigInt(id), METHOD_ID_BITS), leaf);
    }
    return new Piece()
      .instruction(encode(`DICTPUSHCONST ${METHOD_ID_BITS}`), span, [table.root as Cell])
      .instruction(encode('DICTIGETJMPZ'), span);
  }

  /** Fills cells in order; each ends in an implicit jump to the next. */
  private chain(pieces: readonly Piece[], span: Span): Cell {
    const cells = [new Piece()];
    for (const piece of pieces) {
      const last = cells[cells.length - 1];
      if (last.bits + piece.bits > CELL_BITS || last.refs + piece.refs > CELL_REFS) cells.push(piece);
      else last.append(piece);
    }
    return cells.reduceRight<Cell | undefined>((next, piece) => this.finish(piece, next, span), undefined) as Cell;
  }

  private finish(content: Piece, next: Cell | undefined, span: Span): Cell {
    if (next) content.builder.storeRef(next);
    let piece = content;
    let cell = piece.builder.toCell();
    const copies = this.copies.get(cell.hash()) ?? 0;
    this.copies.set(cell.hash(), copies + 1);
    if (copies > 0) {
      // The peephole pass leaves no such pair, so the result equals no other cell.
      piece = new Piece()
        .instruction(encode(`PUSHINT ${copies}`), span)
        .instruction(encode('DROP'), span)
        .append(content);
      cell = piece.builder.toCell();
    }
    if (cell.depthAtLevel(0) > MAX_CODE_DEPTH) {
      throw new InputError(problemAt(span, 'too-large', `the code is more than ${MAX_CODE_DEPTH} cells deep`));
    }
    for (const { offset, atEnd, span, marks } of piece.notes) {
      this.debug.add({ position: { cell: cell.hash(), offset, atEnd }, span, marks });
    }
    return cell;
  }
}
