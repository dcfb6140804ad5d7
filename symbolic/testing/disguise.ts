// Turns concrete values into symbolic ones that stand for them, cut into pieces in every way that the engine knows.

import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { addressBits } from '../../vm/address';
import type { Dice } from '../../vm/testing/dice';
import { MAX_INT, MIN_INT, type Value } from '../../vm/values';
import { Content, fitsCell, openRefs, type Ref, SymbolicCell } from '../cells/content';
import { MAX_COMMIT_DEPTH } from '../cells/depth';
import {
  constantBits,
  freshAddress,
  freshFixed,
  freshVarUint,
  openBits,
  type Piece,
  signedFixed,
  signedRange,
} from '../cells/pieces';
import { type Int, is, TRUE } from '../terms';
import { greatest, least } from '../terms/interval';
import { SymbolicBuilder, SymbolicInt, SymbolicSlice } from '../values';
import type { TetheredPath } from './tethered-path';

export class Disguise {
  constructor(
    private readonly path: TetheredPath,
    private readonly dice: Dice,
  ) {}

  /** With `opaque`, a cell or a slice is one unknown, as those that come from outside are. */
  value(real: Value, opaque = this.dice.chance(0.4)): Value {
    const symbolic = this.make(real, opaque);
    if (symbolic !== real) this.path.tieValue(symbolic, real, 'an input');
    return symbolic;
  }

  private make(real: Value, opaque: boolean): Value {
    const { dice } = this;
    if (typeof real === 'bigint') {
      const [below, above] = [0, 1].map(() => dice.pick([0n, 1n, 300n, dice.bits(dice.between(1, 256)), 1n << 257n]));
      const [lo, hi] = [greatest(real - below - 1n, MIN_INT), least(real + above, MAX_INT)];
      const term = this.tied(real, lo < 0n && real >= 0n && dice.chance(0.5) ? 0n : lo, hi);
      return term.kind === 'constant' ? real : new SymbolicInt(term);
    }
    if (real === null) return this.absent();
    if (real instanceof Cell) return this.cell(real, opaque, dice.chance(0.3));
    if (real instanceof Slice) return this.fitsInput(real.cell) ? new SymbolicSlice(this.content(real, opaque)) : real;
    if (real instanceof Builder)
      return this.fitsInput(...real.refs) ? new SymbolicBuilder(this.content(real.toSlice(), opaque)) : real;
    return real;
  }

  private fitsInput(...cells: Cell[]): boolean {
    return cells.every((cell) => cell.level === 0 && cell.depth < MAX_COMMIT_DEPTH);
  }

  private tied(real: bigint | number, lo: bigint, hi: bigint): Int {
    const term = this.path.fresh('input', { lo, hi });
    this.path.tie(term, real, 'an input');
    return term;
  }

  private absent(): SymbolicCell {
    return SymbolicCell.unknown(this.path, 'cell', is(this.tied(0, 0n, 1n), 1));
  }

  private cell(real: Cell, opaque: boolean, maybe: boolean): Cell | SymbolicCell {
    if (!this.fitsInput(real)) return real;
    const present = maybe ? is(this.tied(1, 0n, 1n), 1) : TRUE;
    if (opaque || real.exotic) return SymbolicCell.unknown(this.path, 'cell', present);
    return new SymbolicCell(this.content(new Slice(real), false), { present });
  }

  private content(real: Slice, opaque: boolean): Content {
    const { path } = this;
    if (opaque) return Content.unknown(path, path.uniqueName('content'));
    const rest = real.clone();
    const pieces: Piece[] = [];
    do pieces.push(...this.pieces(rest, pieces.length > 6));
    while (rest.bits > 0);
    const content = new Content(pieces, this.refs(real.cell.refs.slice(real.refFrom, real.refTo)));
    path.tieContent(content, real, 'an input');
    path.narrow(fitsCell(content.length, content.refCount));
    return content;
  }

  /** Takes some bits from `rest`. */
  private pieces(rest: Slice, last: boolean): Piece[] {
    const { path, dice } = this;
    const address = addressBits(rest, true);
    if (!last && address > 0 && dice.chance(address > 2 ? 0.6 : 0.1)) {
      rest.skip(address);
      return [freshAddress(path, path.uniqueName('address'), true)];
    }
    if (!last && rest.has(4) && rest.has(4 + rest.peekNumber(4) * 8) && dice.chance(0.3)) {
      rest.loadCoins();
      return freshVarUint(path, path.uniqueName('coins'), 4);
    }
    const width = last ? rest.bits : Math.min(rest.bits, dice.pick([1, 2, 4, 8, 32, dice.between(0, 300), 1023]));
    const value = rest.loadUint(width);
    return [
      dice.oneOf<Piece>(
        () => constantBits(width, value),
        () => freshFixed(path, 'bits', width),
        () =>
          width > 0 && width <= 257
            ? signedFixed(width, path.fresh('signed', signedRange(width)))
            : freshFixed(path, 'bits', width),
        () => openBits(path, 'open', this.tied(width, 0n, 1023n)),
      ),
    ];
  }

  private refs(real: readonly Cell[]): Ref[] {
    const { dice } = this;
    if (dice.chance(0.15)) return [this.absent(), ...this.refs(real)];
    if (dice.chance(0.2)) {
      const count = dice.between(0, real.length);
      return [openRefs(this.path, 'refs', this.tied(count, 0n, 4n)), ...this.refs(real.slice(count))];
    }
    if (real.length === 0) return [];
    const first = dice.chance(0.3)
      ? real[0]
      : this.cell(real[0], real[0].depth > 1 || dice.chance(0.5), dice.chance(0.3));
    return [first, ...this.refs(real.slice(1))];
  }
}
