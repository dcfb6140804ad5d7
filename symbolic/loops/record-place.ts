// A cell that a loop writes anew with the same layout, as one that saves the storage in each round does.
import type { Value } from '../../vm/values';
import { type AnyCell, Content, contentOf, flattenRefs, isOpenRefs, presenceOf, SymbolicCell } from '../cells/content';
import { type Fixed, fixed, flatten, freshFixed, type Piece, splitFixed, unsignedValue } from '../cells/pieces';
import { all, type Bool, bitOf, equal, FALSE, type Int, same, TRUE } from '../terms';
import { isCell, looseForm, type Place, placeOf, proves, type Scope, WrongForm } from './places';
import { type Form, KEPT } from './summary';

type RecordForm = Form & { kind: 'record' };

interface Layout {
  readonly pieces: readonly Piece[];
  readonly refs: readonly AnyCell[];
}

function layoutOf(value: Value): Layout | undefined {
  if (!isCell(value)) return undefined;
  const plain =
    value instanceof SymbolicCell
      ? value.present === TRUE && value.form.hi === 0n && value.dictionaries.size === 0
      : !value.exotic;
  const { pieces, refs } = plain ? contentOf(value) : Content.EMPTY;
  const cells = flattenRefs(refs);
  return plain && !cells.some(isOpenRefs) ? { pieces: flatten(pieces), refs: cells as AnyCell[] } : undefined;
}

/** Takes from `pieces`, whose next one is last, as many bits as a piece has. */
function takeFixed(pieces: Piece[], width: number): Int | undefined {
  const taken: Fixed[] = [];
  for (let needed = width; needed > 0; ) {
    const piece = pieces.pop();
    if (piece?.kind !== 'fixed') return undefined;
    const [front, rest] = piece.width > needed ? splitFixed(piece, needed) : [piece];
    if (rest) pieces.push(rest);
    taken.push(front);
    needed -= front.width;
  }
  return unsignedValue(taken);
}

/** Where the next bits are those of a piece of unknown length, or of the parts that it has been refined into. */
function takeLoose(pieces: Piece[], loose: Piece): Bool {
  return all(
    flatten([loose]).map((part) => {
      if (part.kind !== 'fixed') return pieces.pop() === part ? TRUE : FALSE;
      const value = takeFixed(pieces, part.width);
      return value ? equal(value, part.value) : FALSE;
    }),
  );
}

export function recordForm(initial: Value, next: Value): Form | undefined {
  const layout = layoutOf(initial);
  if (layout === undefined || layout.refs.length !== layoutOf(next)?.refs.length) return undefined;
  return { kind: 'record', pieces: layout.pieces.map(() => 'kept'), refs: layout.refs.map(() => KEPT) };
}

export function recordPlace(scope: Scope, name: string, initial: Value, form: RecordForm): Place {
  const { world } = scope;
  const start = layoutOf(initial);
  if (start?.pieces.length !== form.pieces.length || start.refs.length !== form.refs.length) throw new WrongForm();
  const refs = form.refs.map((each, i) => placeOf(scope, `${name}.ref${i}`, start.refs[i], each));
  if (!refs.every(({ value }) => isCell(value))) throw new WrongForm();
  const flagOf = (cells: readonly Value[], index: number): Int => bitOf(presenceOf(cells[index] as AnyCell));
  const cells = refs.map(({ value }) => value as AnyCell);
  const pieces = start.pieces.map((piece, i): Piece => {
    const own = form.pieces[i];
    if (own === 'kept') return piece;
    if (piece.kind !== 'fixed') throw new WrongForm();
    if (own !== 'changed') {
      if (piece.width !== 1 || !proves(world, equal(piece.value, flagOf(start.refs, own)))) throw new WrongForm();
      return fixed(1, flagOf(cells, own));
    }
    const any = freshFixed(world.path, `${scope.label}.${name}.${i}`, piece.width);
    scope.leap.set(`${name}.${i}`, piece.value);
    scope.now.set(`${name}.${i}`, any.value);
    return any;
  });
  return {
    value: new SymbolicCell(new Content(pieces, cells)),
    match(next, into) {
      const layout = layoutOf(next);
      if (layout?.refs.length !== refs.length) return looseForm(initial, next);
      const left = [...layout.pieces].reverse();
      const values = pieces.map((piece) =>
        piece.kind === 'fixed'
          ? takeFixed(left, piece.width)
          : proves(world, takeLoose(left, piece))
            ? piece.value
            : undefined,
      );
      if (left.length > 0 || values.includes(undefined)) return looseForm(initial, next);
      const widerRefs = refs.map((place, i) => place.match(layout.refs[i], into));
      const isFlag = (i: number, index: number): boolean =>
        (pieces[i] as Fixed).width === 1 &&
        same(start.pieces[i].value, flagOf(start.refs, index)) &&
        same(values[i] as Int, flagOf(layout.refs, index));
      const widerPieces = form.pieces.map((own, i) => {
        const value = values[i] as Int;
        if (own === 'changed') into.measures.set(`${name}.${i}`, value);
        if (own !== 'kept')
          return own === 'changed' || proves(world, equal(value, flagOf(layout.refs, own))) ? own : 'changed';
        const flagged = refs.findIndex(
          (_, index) =>
            (widerRefs[index] ?? form.refs[index]).kind !== 'kept' &&
            pieces.findLastIndex((_piece, j) => isFlag(j, index)) === i,
        );
        return flagged >= 0 ? flagged : proves(world, equal(value, pieces[i].value)) ? own : 'changed';
      });
      if (!widerRefs.some(Boolean) && widerPieces.every((each, i) => each === form.pieces[i])) return undefined;
      return { kind: 'record', pieces: widerPieces, refs: widerRefs.map((each, i) => each ?? form.refs[i]) };
    },
  };
}
