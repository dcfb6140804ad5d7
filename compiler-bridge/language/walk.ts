/** Traversals of a checked program. */
import type { Block, Clause, Domain, Expression, FunctionDeclaration, Routine, Statement } from './program';

function domainOperands(domain: Domain): Expression[] {
  if (domain.kind === 'range') return [domain.from, domain.to];
  return [domain.kind === 'seq' ? domain.seq : domain.map];
}

/** The direct operands of an expression, in the order of evaluation. */
export function operandsOf(expression: Expression): readonly Expression[] {
  if ('operand' in expression) return [expression.operand];
  if ('left' in expression) return [expression.left, expression.right];
  if ('args' in expression) return expression.args;
  if ('domain' in expression) return [...domainOperands(expression.domain), expression.body];
  switch (expression.kind) {
    case 'field':
      return [expression.object];
    case 'index':
      return [expression.seq, expression.index];
    case 'struct':
      return expression.values;
    case 'conditional':
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    default:
      return [];
  }
}

/** An expression and all those inside it. */
export function subexpressions(expression: Expression, found: Expression[] = []): Expression[] {
  found.push(expression);
  for (const operand of operandsOf(expression)) subexpressions(operand, found);
  return found;
}

export function expressionOfClause(clause: Clause): Expression | undefined {
  if (clause.kind === 'modifies') return undefined;
  if (clause.kind === 'gas') return clause.limit;
  return clause.kind === 'decreases' ? clause.measure : clause.condition;
}

export function blocksOf(statement: Statement): readonly Block[] {
  if (statement.kind === 'if') return [statement.whenTrue, statement.whenFalse];
  if (statement.kind === 'try') return [statement.body, statement.handler];
  if (statement.kind === 'match') return statement.arms.map((arm) => arm.body);
  return 'body' in statement ? [statement.body] : [];
}

/** Every statement of a block, at any depth, in source order. */
export function statementsIn(block: Block, found: Statement[] = []): Statement[] {
  for (const statement of block) {
    found.push(statement);
    for (const inner of blocksOf(statement)) statementsIn(inner, found);
  }
  return found;
}

export function isProofAid({ kind }: Statement): boolean {
  return kind === 'assert' || kind === 'ghost' || kind === 'lemma';
}

/** The expressions that a statement itself holds, apart from the clauses of a loop. */
export function expressionsOf(statement: Statement): readonly Expression[] {
  if (statement.kind === 'assign') return [statement.target, statement.value];
  if (statement.kind === 'repeat') return [statement.count];
  if (statement.kind === 'foreach') return domainOperands(statement.domain);
  if (statement.kind === 'match') return [statement.subject];
  if (statement.kind === 'assert') return [statement.clause.condition];
  if (statement.kind === 'lemma') return statement.args;
  if ('condition' in statement) return [statement.condition];
  return 'value' in statement && statement.value !== undefined ? [statement.value] : [];
}

/** Every expression that a block runs, at any depth. */
export function codeIn(block: Block): Expression[] {
  const found: Expression[] = [];
  for (const statement of statementsIn(block)) {
    if (!isProofAid(statement)) for (const expression of expressionsOf(statement)) subexpressions(expression, found);
  }
  return found;
}

/** The clauses inside a body: its assertions and those of its loops. */
export function clausesIn(block: Block): Clause[] {
  return statementsIn(block).flatMap((statement) => {
    if (statement.kind === 'assert') return [statement.clause];
    return 'clauses' in statement ? statement.clauses : [];
  });
}

export function requirementsOf({ clauses }: Pick<Routine, 'clauses'>): Expression[] {
  return clauses.flatMap((clause) => (clause.kind === 'requires' ? [clause.condition] : []));
}

/** The functions that a routine's body calls, or its definition with its `requires`, and the lemmas that it uses. */
export function calleesOf(routine: Routine & { readonly definition?: Expression }): Set<FunctionDeclaration> {
  const statements = statementsIn(routine.body ?? []);
  const defining = routine.definition ? [...requirementsOf(routine), routine.definition] : [];
  const expressions = [...statements.flatMap(expressionsOf), ...defining];
  return new Set([
    ...statements.flatMap((statement) => (statement.kind === 'lemma' ? [statement.lemma] : [])),
    ...expressions
      .flatMap((root) => subexpressions(root))
      .flatMap((node) => (node.kind === 'call' ? [node.callee] : [])),
  ]);
}

/** What holds the part that a step of a place selects: `a` for `a.b`, `a[i]` and `a!!`. */
export function containerOf(place: Expression): Expression | undefined {
  if (place.kind === 'field') return place.object;
  if (place.kind === 'index') return place.seq;
  return place.kind === 'deref' || place.kind === 'unwrap' ? place.operand : undefined;
}

/** The `variable` or `storage` node at the root of a place; nothing for any other expression. */
export function rootOf(place: Expression): (Expression & { readonly kind: 'variable' | 'storage' }) | undefined {
  if (place.copied) return undefined;
  if (place.kind === 'variable' || place.kind === 'storage') return place;
  const container = containerOf(place);
  return container && rootOf(container);
}
