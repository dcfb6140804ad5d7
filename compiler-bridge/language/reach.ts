/** What a routine depends on, through its code and its clauses alike. */
import { BUILTINS } from './check/builtins';
import type { Expression, Field, FunctionDeclaration, Routine } from './program';
import { clausesIn, expressionOfClause, expressionsOf, statementsIn, subexpressions } from './walk';

type Defined = Routine &
  Partial<Pick<FunctionDeclaration, 'definition' | 'contract' | 'assembly'>> & { readonly kind?: string };

function rootsOf({ clauses, body = [], definition }: Defined): Expression[] {
  return [
    ...[...clauses, ...clausesIn(body)].flatMap((clause) => expressionOfClause(clause) ?? []),
    ...statementsIn(body).flatMap(expressionsOf),
    ...(definition ? [definition] : []),
  ];
}

function lemmasOf({ body = [] }: Routine): FunctionDeclaration[] {
  return statementsIn(body).flatMap((statement) => (statement.kind === 'lemma' ? [statement.lemma] : []));
}

/** What some expressions use, themselves or through the functions that they call. */
export interface Reach {
  readonly functions: ReadonlySet<FunctionDeclaration>;
  readonly expressions: ReadonlySet<Expression>;
  readonly fields: ReadonlySet<Field>;
  /** The inbound message. */
  readonly message: boolean;
  /** The time, the account or the config. */
  readonly environment: boolean;
  readonly old: boolean;
  /** What the run has done so far: `out`, `codeChanged` and `signedBy`. */
  readonly history: boolean;
  /** `toCell`, which tells apart values that are equal by content and were encoded differently. */
  readonly packs: boolean;
}

const READS_C7 =
  /NOW|MYADDR|MYCODE|BALANCE|LTIME|BLOCK|RAND|FEE|CONFIG|PARAM|INMSG|INCOMING|DUEPAY|GLOBALID|PRECOMPILED|SENDMSG|c7/;

function reachFrom(start: Defined | undefined, roots: readonly Expression[]): Reach {
  const functions = new Set<FunctionDeclaration>();
  const reach = {
    functions,
    expressions: new Set<Expression>(),
    fields: new Set<Field>(),
    message: false,
    environment: false,
    old: false,
    history: false,
    packs: false,
  };
  const visit = (routine: Defined | undefined, expressions: readonly Expression[]): void => {
    const nodes = expressions.flatMap((root) => subexpressions(root));
    const commits = nodes.some((node) => node.kind === 'builtin' && node.name === 'commit');
    // Nothing says which fields a logic function without a definition looks at.
    if (commits || (routine?.kind === 'logic' && routine.definition === undefined))
      for (const field of (routine?.contract ?? start?.contract)?.storage.fields ?? []) reach.fields.add(field);
    reach.environment ||= READS_C7.test(routine?.assembly?.text ?? '');
    for (const lemma of routine ? lemmasOf(routine) : []) functions.add(lemma);
    for (const node of nodes) {
      reach.expressions.add(node);
      if (node.kind === 'call') functions.add(node.callee);
      else if (node.kind === 'storage') reach.fields.add(node.field);
      else if (node.kind === 'old') reach.old = true;
      else if (node.kind === 'out') reach.history = true;
      else if (node.kind !== 'builtin') continue;
      else if (node.name === 'signedBy' || node.name === 'codeChanged') reach.history = true;
      else if (node.name === 'toCell') reach.packs = true;
      else {
        const needs = BUILTINS.get(node.name)?.needs;
        reach.message ||= needs === 'message';
        reach.environment ||= needs === 'environment';
      }
    }
  };
  visit(start, roots);
  for (const callee of functions) visit(callee, rootsOf(callee));
  return reach;
}

export function reachOfExpressions(roots: readonly Expression[]): Reach {
  return reachFrom(undefined, roots);
}

const known = new WeakMap<Routine, Reach>();

export function reachOf(routine: Defined): Reach {
  const reach = known.get(routine) ?? reachFrom(routine, rootsOf(routine));
  known.set(routine, reach);
  return reach;
}
