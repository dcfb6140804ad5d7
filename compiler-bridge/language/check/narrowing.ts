/** Which optionals are known not to be null. A fact is the key of such an expression. */
import type { Expression, Variable } from '../program';
import type { Span } from '../source';
import { operandsOf, subexpressions } from '../walk';

export type Facts = ReadonlySet<string>;

export const STORAGE = 'self';

function idOf({ source, start }: Span): string {
  return `${source.file}@${start}`;
}

export function keyOfVariable({ name, span }: Variable): string {
  return `${name}#${idOf(span)}`;
}

export interface Viewpoint {
  /** Specifications have no effects, so there any expression can be narrowed; in code, only variables and fields. */
  readonly specification: boolean;
  readonly old: boolean;
}

export const IN_CODE: Viewpoint = { specification: false, old: false };

export function keyOf(node: Expression, view: Viewpoint): string | undefined {
  const age = view.old ? 'old ' : '';
  switch (node.kind) {
    case 'variable':
      return keyOfVariable(node.variable);
    case 'storage':
      return `${age}${STORAGE}.${node.field.name}`;
    case 'old':
      return keyOf(node.operand, { ...view, old: true });
    case 'unwrap':
    case 'deref':
      return keyOf(node.operand, view);
    case 'field': {
      const object = keyOf(node.object, view);
      return object && `${object}.${node.field.name}`;
    }
  }
  if (!view.specification) return undefined;
  let detail = '';
  if (node.kind === 'call') detail = `${age}${node.callee.name}`;
  else if ('name' in node) detail = node.name;
  else if ('operator' in node) detail = node.operator;
  else if ('struct' in node) detail = node.struct.name;
  else if (node.kind === 'data') detail = node.value.hash().toString('hex');
  else if ('value' in node) detail = String(node.value);
  return `(${node.kind} ${detail} ${operandsOf(node).map((operand) => keyOf(operand, view))})`;
}

function implied(node: Expression, outcome: boolean, view: Viewpoint): string[] {
  if (node.kind === 'not') return implied(node.operand, !outcome, view);
  if (node.kind === 'old') return implied(node.operand, outcome, { ...view, old: true });
  if (node.kind === 'and' || node.kind === 'or' || node.kind === 'implies') {
    const left = implied(node.left, node.kind === 'implies' ? !outcome : outcome, view);
    const right = implied(node.right, outcome, view);
    return outcome === (node.kind === 'and') ? [...left, ...right] : left.filter((key) => right.includes(key));
  }
  if (node.kind !== 'equals' || node.left.type.kind !== 'optional') return [];
  const witness = outcome ? 'wrap' : 'null';
  const other = node.left.kind === witness ? node.right : node.right.kind === witness ? node.left : undefined;
  const key = other && keyOf(other, view);
  return key === undefined ? [] : [key];
}

/** What is known once a condition has come out as `outcome`. */
export function factsOf(condition: Expression, outcome: boolean, view: Viewpoint): Facts {
  const facts = new Set(implied(condition, outcome, view));
  if (view.specification || facts.size === 0) return facts;
  const callsMethod = subexpressions(condition).some((node) => node.kind === 'call' && node.callee.contract);
  return callsMethod ? forget(facts, STORAGE) : facts;
}

/** Drops what is known of a place and of its parts. */
export function forget(facts: Facts, key: string): Facts {
  return new Set([...facts].filter((fact) => fact !== key && !fact.startsWith(`${key}.`)));
}

export function union(a: Facts, b: Iterable<string>): Facts {
  return new Set([...a, ...b]);
}

export function intersection(a: Facts, b: Facts): Facts {
  return new Set([...a].filter((fact) => b.has(fact)));
}
