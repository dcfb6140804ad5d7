import type { Clause, Contract, FunctionDeclaration, Loop, Routine } from '../../compiler-bridge/language/program';
import { reachOf } from '../../compiler-bridge/language/reach';
import type { Span } from '../../compiler-bridge/language/source';
import { calleesOf, clausesIn, statementsIn } from '../../compiler-bridge/language/walk';

/**
 * The claims that no clause states.
 * - `layout`: the storage still parses.
 * - `arguments`: every call passes values of the declared types.
 * - `shape`: a loop's variables, or a function's result, are held as the compiler holds values of their types.
 * - `defined`: a logic function has a value.
 * - `works`: a handler can succeed. Nothing breaks it; it is vacuous where the handler cannot.
 * - `rich`, `rich-whole`: the contract never asks for a bounce of the handler's message in that format.
 */
type Implicit = 'layout' | 'arguments' | 'shape' | 'defined' | 'works' | 'rich' | 'rich-whole';

/** Something that gets a verdict. There is one object for each. */
export interface Claim {
  readonly kind: Clause['kind'] | Implicit;
  readonly label: string;
  readonly line: number;
  readonly span: Span;
  readonly clause?: Clause;
  readonly contract?: Contract;
  readonly routine?: Routine;
}

/** Whose a claim is. */
export type Owner = Pick<Claim, 'contract' | 'routine'>;

const IMPLICIT_LABELS: Readonly<Record<Implicit, string>> = {
  layout: 'storage layout',
  arguments: 'argument types',
  shape: 'representation',
  defined: 'has a value',
  works: 'can succeed',
  rich: 'asks for no rich bounce',
  'rich-whole': 'asks for no rich bounce of the whole body',
};

const claims = new WeakMap<object, Map<Claim['kind'], Claim>>();

function interned(subject: object, claim: Claim): Claim {
  const known = claims.get(subject) ?? new Map<Claim['kind'], Claim>();
  claims.set(subject, known.set(claim.kind, known.get(claim.kind) ?? claim));
  return known.get(claim.kind) as Claim;
}

export function ownerOf(routine: Routine, contract: Contract | undefined): Owner {
  return { routine, contract: 'trusted' in routine ? (routine as FunctionDeclaration).contract : contract };
}

export function claimOf(clause: Clause, owner: Owner): Claim {
  const { kind, label, line, span } = clause;
  return interned(clause, { kind, label, line, span, clause, ...owner });
}

/** A get-method that code calls is also a function, whose aids are the get-method's over again. They get one verdict. */
export function reportedAs(claim: Claim): Claim {
  const { contract, routine, span, clause } = claim;
  const getter = clause && contract?.handlers.find((handler) => handler !== routine && handler.span === routine?.span);
  const twin = getter && clausesIn(getter.body ?? []).find((each) => each.span.start === span.start);
  return getter && twin ? claimOf(twin, ownerOf(getter, contract)) : claim;
}

export function implicitClaim(kind: Implicit, subject: Contract | Routine | Loop, owner: Owner): Claim {
  const { span } = subject;
  return interned(subject, { kind, label: IMPLICIT_LABELS[kind], line: span.line, span, ...owner });
}

/** What a routine promises of a whole run or call; with none, the claims that range over every message. */
export function claimsOf(contract: Contract | undefined, routine?: Routine): Claim[] {
  const owner = routine ? ownerOf(routine, contract) : { contract };
  const stated = ((routine ?? contract)?.clauses ?? [])
    .filter(({ kind }) => kind !== 'requires' && kind !== 'decreases')
    .map((clause) => claimOf(clause, owner));
  return routine || !contract ? stated : [...stated, implicitClaim('layout', contract, owner)];
}

export function claimsOfKind(callee: FunctionDeclaration, kind: Clause['kind']): Claim[] {
  return callee.clauses.flatMap((clause) =>
    clause.kind === kind ? [claimOf(clause, ownerOf(callee, undefined))] : [],
  );
}

export function worksClaimOf(contract: Contract, handler: Routine): Claim {
  return implicitClaim('works', handler, ownerOf(handler, contract));
}

/** These also cover a body that has more data after the handler's message. */
export function coversLongerBodies({ kind }: Claim): boolean {
  return kind === 'ensures' || kind === 'modifies' || kind === 'aborts';
}

/** What each call of a function has to meet. */
export function callClaimsOf(callee: FunctionDeclaration): Claim[] {
  return [implicitClaim('arguments', callee, ownerOf(callee, undefined)), ...claimsOfKind(callee, 'requires')];
}

/** It is verified once, for all arguments. Any other function is part of its callers, as is a get-method that code calls. */
export function standsAlone({ kind, clauses, body = [], trusted, contract, span }: FunctionDeclaration): boolean {
  if (contract?.handlers.some((handler) => handler.span === span)) return false;
  return kind === 'lemma' || trusted || clauses.length > 0 || clausesIn(body).length > 0;
}

export function hasInvariant({ clauses }: Loop): boolean {
  return clauses.some(({ kind }) => kind === 'invariant');
}

/** The claims that arise on the way through a routine's body. */
export function innerClaimsOf(contract: Contract | undefined, routine: Routine): Claim[] {
  const found: Claim[] = [];
  const bodies = new Set([routine]);
  for (const current of bodies) {
    const { body = [] } = current;
    const owner = ownerOf(current, contract);
    found.push(...clausesIn(body).map((clause) => claimOf(clause, owner)));
    for (const statement of statementsIn(body))
      if ('clauses' in statement && hasInvariant(statement)) found.push(implicitClaim('shape', statement, owner));
    for (const callee of calleesOf(current)) {
      if (callee.kind === 'logic') continue;
      if (standsAlone(callee)) found.push(...callClaimsOf(callee));
      else bodies.add(callee);
    }
  }
  return [...new Set(found)];
}

/** The stated claims that a concrete run of a handler can test before it ends, in its body and in the functions that it calls. */
export function claimsOnTheWay(contract: Contract, handler: Routine): Claim[] {
  const callees = [...reachOf(handler).functions].filter(
    (each) => (each.kind === 'code' || each.kind === 'asm') && !each.trusted && standsAlone(each),
  );
  const promised = callees.flatMap((each) => [...claimsOfKind(each, 'ensures'), ...claimsOfKind(each, 'decreases')]);
  const inner = [handler, ...callees].flatMap((routine) => innerClaimsOf(contract, routine));
  return [...inner, ...promised].filter(({ clause }) => clause !== undefined);
}
