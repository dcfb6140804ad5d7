// Terms over unbounded integers. They are hash-consed, so equal terms are the same object; constants are the
// exception and compare by value. Build them with the functions of this folder, which simplify as they go.
import { ToolLimit } from '../limits';
import type { Interval } from './interval';

export interface Node {
  /** Unique to the term within this process. */
  readonly key: string;
  /** A hash of the structure, the same in every process. It orders operands and guards replay. */
  readonly fingerprint: number;
  readonly depth: number;
  readonly children: readonly Term[];
  /** Scratch space of `Model` and `variablesOf`. */
  stamp: number;
  cached: bigint | boolean;
  variables: readonly Variable[] | null;
}

export type Part = readonly [atom: Int, factor: bigint];

export type IntShape =
  | { readonly kind: 'constant'; readonly value: bigint }
  /** `hint` is its value in a model that does not mention it. */
  | { readonly kind: 'variable'; readonly name: string; readonly hint: bigint }
  /** No atom is a constant or a sum. */
  | { readonly kind: 'sum'; readonly parts: readonly Part[]; readonly constant: bigint }
  | { readonly kind: 'product'; readonly factors: readonly Int[] }
  /** Both round down, and give zero for a divisor of zero. */
  | { readonly kind: 'quotient' | 'remainder'; readonly a: Int; readonly b: Int }
  | { readonly kind: 'choice'; readonly condition: Bool; readonly yes: Int; readonly no: Int }
  /** How many digits of `unit` bits `a` needs, up to `cap`; zero for `a` below 1. */
  | { readonly kind: 'digits'; readonly a: Int; readonly unit: number; readonly cap: number }
  /** 2 to the power of `a`, which counts as 0 below that and as `cap` above. */
  | { readonly kind: 'power'; readonly a: Int; readonly cap: number }
  /** Both operands lie in 0 to 2^width - 1. */
  | { readonly kind: 'bitAnd'; readonly a: Int; readonly b: Int; readonly width: number };

export type BoolShape =
  | { readonly kind: 'truth'; readonly value: boolean }
  /** `form` has no constant, a positive first factor, and factors with no common divisor. */
  | { readonly kind: 'atMost' | 'equals'; readonly form: Int; readonly value: bigint }
  | { readonly kind: 'not'; readonly operand: Bool }
  | { readonly kind: 'all'; readonly operands: readonly Bool[] };

/** `lo` and `hi` hold for every value of the variables. */
export type Int = Node & Interval & IntShape;
export type Bool = Node & BoolShape;
export type Term = Int | Bool;
export type Variable = Extract<Int, { kind: 'variable' }>;
export type Constant = Extract<Int, { kind: 'constant' }>;

/** Terms are walked recursively, so their depth is bounded well within JavaScript's stack. */
const MAX_TERM_DEPTH = 1200;
const TABLE_SIZE = 400_000;

const table = new Map<string, Term>();
let made = 0;

function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x01000193);
  return mixed ^ (mixed >>> 15);
}

export function hashText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  return hash;
}

function node(key: string, tag: string, children: readonly Term[]): Node {
  let fingerprint = hashText(tag);
  let depth = 0;
  for (const child of children) {
    fingerprint = mix(fingerprint, child.fingerprint);
    depth = Math.max(depth, child.depth + 1);
  }
  if (depth > MAX_TERM_DEPTH) throw new ToolLimit('unsupported', 'an expression grew too deep');
  return { key, fingerprint, depth, children, stamp: 0, cached: false, variables: null };
}

/** The one term with this tag and these children. `tag` must spell out everything else that sets it apart. */
export function intern<S extends BoolShape | (IntShape & Interval)>(
  tag: string,
  children: readonly Term[],
  shape: () => S,
): Node & S {
  let identity = tag;
  for (const child of children) identity += ` ${child.key}`;
  let term = table.get(identity);
  if (term === undefined) {
    term = Object.assign(node(`t${made++}`, tag, children), shape()) as unknown as Term;
    table.set(identity, term);
  }
  return term as unknown as Node & S;
}

/** Bounds memory. Call it only between paths: terms from either side of it are never recognised as the same. */
export function trimTermTable(): void {
  if (table.size > TABLE_SIZE) table.clear();
}

function makeConstant(value: bigint): Constant {
  const key = value.toString(16);
  return Object.assign(node(key, key, []), { kind: 'constant' as const, value, lo: value, hi: value });
}

const SMALL: readonly Constant[] = Array.from({ length: 1026 }, (_, i) => makeConstant(BigInt(i - 1)));

export function int(value: bigint | number): Constant {
  return value >= -1 && value <= 1024 ? SMALL[Number(value) + 1] : makeConstant(BigInt(value));
}

export const ZERO: Constant = int(0);
export const ONE: Constant = int(1);
export const TRUE: Bool = { ...node('true', 'true', []), kind: 'truth', value: true };
export const FALSE: Bool = { ...node('false', 'false', []), kind: 'truth', value: false };

export function bool(value: boolean): Bool {
  return value ? TRUE : FALSE;
}

export function variable(name: string, { lo, hi }: Interval, hint?: bigint): Int {
  if (lo === hi) return int(lo);
  const wanted = hint ?? 0n;
  const start = wanted < lo ? (lo as bigint) : wanted > hi ? (hi as bigint) : wanted;
  const tag = `${name}:${lo.toString(16)}:${hi.toString(16)}:${start.toString(16)}`;
  return intern(tag, [], () => ({ kind: 'variable', name, lo, hi, hint: start }));
}

export function same(a: Term, b: Term): boolean {
  return a.key === b.key;
}

export function inOrder(a: Term, b: Term): number {
  return a.fingerprint - b.fingerprint || (a.key < b.key ? -1 : a.key > b.key ? 1 : 0);
}

export function variablesOf(term: Term): readonly Variable[] {
  if (term.variables === null) {
    if (term.kind === 'variable') term.variables = [term];
    else if (term.children.length === 1) term.variables = variablesOf(term.children[0]);
    else term.variables = [...new Set(term.children.flatMap(variablesOf))];
  }
  return term.variables;
}
