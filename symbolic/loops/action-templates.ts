// Actions that a path does not see one by one: those of the rounds that it leapt over. Each is an instance of a template,
// which is an action of one round with that round's own unknowns left open.

import { Cell } from '../../cells/cell';
import { ActionTag } from '../../vm/action-tags';
import { BitReader } from '../cells/bit-reader';
import {
  type AnyCell,
  Content,
  contentOf,
  flattenRefs,
  isOpenRefs,
  openRefs,
  type Ref,
  SymbolicCell,
} from '../cells/content';
import { type Fixed, flatten, openBits, type Piece, unsignedValue } from '../cells/pieces';
import type { Path } from '../path';
import {
  all,
  and,
  atMost,
  type Bool,
  type Int,
  int,
  Substitution,
  type Term,
  TRUE,
  type Variable,
  variablesOf,
} from '../terms';

const TAG_BITS = 32;
const SEND_BITS = TAG_BITS + 8;
/** The action, its message, and that message's body. */
const LEVELS = 3;

type PieceShape =
  | Pick<Fixed, 'kind' | 'width' | 'value'>
  | { readonly kind: 'bytes'; readonly count: Int; readonly length: Int; readonly value: Int }
  | ({ readonly kind: 'address'; readonly isStandard: Bool; readonly isNone: Bool } & Readonly<
      Record<'workchain' | 'hash' | 'length' | 'value', Int>
    >)
  | { readonly kind: 'open'; readonly length: Int };

type RefShape = { readonly count: Int } | { readonly present: Bool; readonly content?: ContentShape };

interface ContentShape {
  readonly pieces: readonly PieceShape[];
  readonly refs: readonly RefShape[];
}

export interface ActionTemplate {
  /** Undefined where it is not known what kind of action it is. */
  readonly tag: number | undefined;
  /** It is surely a send, with a mode and a message. The action phase can skip one that has only the tag. */
  readonly isSend: boolean;
  readonly content: ContentShape;
  /** What the round knew of the unknowns in it. */
  readonly constraints: readonly Bool[];
}

/** Some actions in a row. */
export interface Segment {
  /** How many of them are sends. */
  readonly sends: Int;
  /** Undefined where nothing is known of them. */
  readonly templates: readonly ActionTemplate[] | undefined;
  /** How many unknowns the path had at the leap. Those mean the same in a template. */
  readonly shared: number;
  /** The list under them. */
  readonly rest: AnyCell;
}

/** By the content of a list's first cell. */
export const segments: WeakMap<Content, Segment> = new WeakMap();

function pieceShape(piece: Piece): PieceShape {
  const { value } = piece;
  if (piece.kind === 'fixed') return { kind: 'fixed', width: piece.width, value };
  const { length } = piece;
  if (piece.kind === 'open' || piece.kind === 'span') return { kind: 'open', length };
  if (piece.kind === 'bytes') return { kind: 'bytes', count: piece.count, length, value };
  const { isStandard, isNone, workchain, hash } = piece;
  return { kind: 'address', isStandard, isNone, workchain, hash, length, value };
}

function refShape(ref: Ref, levels: number): RefShape {
  if (isOpenRefs(ref)) return { count: ref.count };
  const built =
    ref instanceof Cell ? !ref.exotic : ref.name === undefined && ref.dictionaries.size === 0 && ref.form.hi === 0n;
  const present = ref instanceof Cell ? TRUE : ref.present;
  return { present, content: built && levels > 0 ? contentShape(contentOf(ref), () => levels - 1) : undefined };
}

function contentShape({ pieces, refs }: Content, levelsOf: (index: number) => number): ContentShape {
  return {
    pieces: flatten(pieces).map(pieceShape),
    refs: flattenRefs(refs).map((ref, index) => refShape(ref, levelsOf(index))),
  };
}

/** A copy of plain data, with `change` applied to each term in it. */
function mapTerms<T>(data: T, change: (term: Term) => unknown): T {
  if (typeof data !== 'object' || data === null) return data;
  if ('fingerprint' in data) return change(data as unknown as Term) as T;
  if (Array.isArray(data)) return data.map((item) => mapTerms(item, change)) as T;
  return Object.fromEntries(Object.entries(data).map(([key, item]) => [key, mapTerms(item, change)])) as T;
}

function substituting(substitution: Substitution): (term: Term) => Term {
  return (term) => ('lo' in term ? substitution.int(term) : substitution.bool(term));
}

function tagOf(path: Path, content: Content): number | undefined {
  const pieces = flatten(content.pieces);
  const loose = pieces.findIndex(({ kind }) => kind !== 'fixed');
  const front = new Content(loose < 0 ? pieces : pieces.slice(0, loose));
  if (front.length.lo < TAG_BITS) return undefined;
  const tag = path.known(unsignedValue(new BitReader(path, front.pieces, front.length).take(TAG_BITS)));
  return tag === undefined ? undefined : Number(tag);
}

/** `shared` is how many unknowns the path had at the leap. The first reference, to the earlier actions, is left open. */
export function templateOf(path: Path, action: Content, shared: number): ActionTemplate {
  const content = contentShape(action, (index) => (index === 0 ? 0 : LEVELS - 1));
  const terms: Term[] = [];
  mapTerms(content, (term) => terms.push(term));
  const isOwn = (each: Variable): boolean => !path.isAmongFirst(each, shared);
  const own = new Set(terms.flatMap(variablesOf).filter(isOwn));
  const related = new Set<Bool>();
  for (const variable of own) {
    for (const constraint of path.constraints.filter((each) => variablesOf(each).includes(variable))) {
      related.add(constraint);
      for (const other of variablesOf(constraint).filter(isOwn)) own.add(other);
    }
  }
  const constraints = path.constraints.filter((constraint) => related.has(constraint));
  const tag = tagOf(path, action);
  const isWhole = and(atMost(int(SEND_BITS), action.length), atMost(int(2), action.refCount));
  return { tag, isSend: tag === ActionTag.send && path.facts.truth(isWhole) === true, content, constraints };
}

/** The same for two templates only where they are equal. */
export function keyOfTemplate(template: ActionTemplate): string {
  const rebuild = substituting(new Substitution());
  return JSON.stringify(mapTerms(template, (term) => rebuild(term).key));
}

function contentFrom(path: Path, { pieces, refs }: ContentShape): Content {
  const name = path.uniqueName('any.action');
  const piece = (shape: PieceShape): Piece =>
    shape.kind === 'fixed'
      ? shape
      : shape.kind === 'open'
        ? openBits(path, name, shape.length)
        : ({ ...shape, name, parts: null } as Piece);
  const ref = (shape: RefShape): Ref => {
    if ('count' in shape) return openRefs(path, name, shape.count);
    const { present, content } = shape;
    return content
      ? new SymbolicCell(contentFrom(path, content), { present })
      : SymbolicCell.unknown(path, name, present);
  };
  return new Content(pieces.map(piece), refs.map(ref));
}

/** Any one action of the segment that fits `template`. The path goes on only where there can be one. */
export function instanceOf(path: Path, { shared }: Segment, template: ActionTemplate): Content {
  const copies = new Map<string, Int>();
  const renaming = new Substitution((each) => {
    if (path.isAmongFirst(each, shared)) return undefined;
    const id = `${each.name} ${each.lo} ${each.hi}`;
    if (!copies.has(id)) copies.set(id, path.fresh(`any.${each.name}`, each, each.hint));
    return copies.get(id);
  });
  const { content, constraints } = mapTerms(template, substituting(renaming));
  path.tighten(all(constraints));
  return contentFrom(path, content);
}
