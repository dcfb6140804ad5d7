import { quoted } from '../problems';
import type { ArithmeticOperator, Block, ClauseOf, Expression, Statement, StatementNode, Type } from '../program';
import type { Span } from '../source';
import type { ExpressionSyntax, LoopSyntax, StatementSyntax } from '../syntax/tree';
import { BOOL, INT, structType } from '../types';
import { containerOf, rootOf } from '../walk';
import { checkCall } from './calls';
import { checkClause } from './clauses';
import { convert, defaultOf, describe, isKnownPresent, mismatch, present, widened } from './conversions';
import { checkAs, checkBinder, checkExpression, findField } from './expressions';
import { isSelf } from './names';
import { type Facts, forget, IN_CODE, intersection, keyOf, keyOfVariable, STORAGE, union } from './narrowing';
import { failed, isSet, type Scope } from './scope';
import { checkStillPresent } from './stale-narrowing';
import { reportDuplicates, resolveStruct, resolveType } from './types';

type Syntax<Kind extends StatementSyntax['kind']> = StatementSyntax & { kind: Kind };

const IN_LEMMAS = ['assert', 'let', 'expression', 'if', 'match', 'block', 'return'];

function specificationScope(scope: Scope): Scope {
  return scope.child({ specification: true });
}

/** The key of the place that an assignment writes, up to its first index. */
function keyOfTarget(scope: Scope, target: ExpressionSyntax): string | undefined {
  if (isSelf(scope, target)) return STORAGE;
  const inside = (part: ExpressionSyntax): string | undefined =>
    scope.setting.namespace.checker.nested(part.span, () => keyOfTarget(scope, part));
  if (target.kind === 'unwrap') return inside(target.operand);
  const variable = target.kind === 'name' ? scope.lookup(target.name.text) : undefined;
  if (target.kind !== 'member') return variable && keyOfVariable(variable);
  const object = inside(target.object);
  return object && `${object}.${target.name.text}`;
}

/** Drops the facts that a later round of a loop cannot rely on. */
function forgetWritten(scope: Scope, loop: LoopSyntax): void {
  const nodes: object[] = scope.facts.size > 0 ? [loop] : [];
  for (const node of nodes) {
    const syntax = node as StatementSyntax | ExpressionSyntax;
    let key = syntax.kind === 'assign' ? keyOfTarget(scope, syntax.target) : undefined;
    const isMethod = syntax.kind === 'call' && scope.setting.members?.own(syntax.name.text).length;
    if (isMethod) key = STORAGE;
    if (key !== undefined) scope.facts = forget(scope.facts, key);
    for (const [name, child] of Object.entries(node)) {
      if (typeof child === 'object' && !['span', 'clause', 'clauses'].includes(name)) nodes.push(child);
    }
  }
}

/** Checks the body of one routine, following which of its points can be reached. */
export class BodyChecker {
  private reachable = true;

  constructor(private readonly returns: Type) {}

  body(scope: Scope, written: readonly StatementSyntax[], head: Span): Block {
    const body = this.block(scope, written);
    if (this.reachable && this.returns.kind !== 'void' && this.returns.kind !== 'error') {
      scope.error(head, 'missing-return', `this can reach its end without returning ${describe(this.returns)}`);
    }
    this.leave(scope, head);
    return body;
  }

  private leave(scope: Scope, span: Span): void {
    const fields = scope.setting.initializing && this.reachable ? (scope.setting.contract?.storage.fields ?? []) : [];
    const unset = fields.filter((field) => !scope.facts.has(isSet(field))).map(({ name }) => name);
    if (unset.length > 0) scope.error(span, 'uninitialized', `\`init\` can end without setting ${quoted(unset)}`);
    this.reachable = false;
  }

  private block(outer: Scope, written: readonly StatementSyntax[]): Block {
    const scope = outer.child();
    return written.map((syntax): Statement => {
      if (scope.setting.specification && !IN_LEMMAS.includes(syntax.kind)) {
        scope.error(
          syntax.span,
          'not-allowed-here',
          'a lemma holds only `assert`, `let`, `if`, `match` and other lemmas',
        );
      }
      const node = scope.setting.namespace.checker.nested(syntax.span, () => this.statement(scope, syntax));
      return { ...node, span: syntax.span };
    });
  }

  /** Checks blocks of which exactly one runs, each from its own facts, and merges what they leave. */
  private alternatives(scope: Scope, branches: readonly [Facts, readonly StatementSyntax[], Scope?][]): Block[] {
    const { reachable } = this;
    const ends: Facts[] = [];
    const blocks = branches.map(([facts, written, inner]) => {
      scope.facts = facts;
      this.reachable = reachable;
      const block = this.block(inner ?? scope, written);
      if (this.reachable) ends.push(scope.facts);
      return block;
    });
    this.reachable = ends.length > 0;
    if (this.reachable) scope.facts = ends.reduce(intersection);
    return blocks;
  }

  private statement(scope: Scope, syntax: StatementSyntax): StatementNode {
    switch (syntax.kind) {
      case 'let':
        return checkLet(scope, syntax);
      case 'destructure':
        return checkDestructure(scope, syntax);
      case 'assign':
        return checkAssign(scope, syntax);
      case 'expression':
        return this.expression(scope, syntax.value);
      case 'assert':
        return { kind: 'assert', clause: checkClause(specificationScope(scope), syntax.clause) as ClauseOf<'assert'> };
      case 'block':
        return { kind: 'block', body: this.block(scope, syntax.body) };
      case 'return': {
        const value = syntax.value && checkAs(scope, syntax.value, this.returns);
        if (value === undefined && this.returns.kind !== 'void' && this.returns.kind !== 'error') {
          scope.error(syntax.span, 'type-mismatch', `expected ${describe(this.returns)}, found no value`);
        }
        this.leave(scope, syntax.span);
        return { kind: 'return', value };
      }
      case 'if': {
        const condition = checkAs(scope, syntax.condition, BOOL);
        const [whenTrue, whenFalse] = this.alternatives(scope, [
          [scope.factsIf(condition, true), syntax.whenTrue],
          [scope.factsIf(condition, false), syntax.whenFalse ?? []],
        ]);
        return { kind: 'if', condition, whenTrue, whenFalse, hasElse: syntax.whenFalse !== undefined };
      }
      case 'try': {
        const inner = scope.child();
        const exitCode = syntax.name && inner.declare(syntax.name, INT, 'local');
        const [body, handler] = this.alternatives(scope, [
          [scope.facts, syntax.body],
          [scope.facts, syntax.handler, inner],
        ]);
        return { kind: 'try', body, exitCode, handler };
      }
      case 'match':
        return this.match(scope, syntax);
      default:
        return this.loop(scope, syntax);
    }
  }

  private expression(scope: Scope, syntax: ExpressionSyntax): StatementNode {
    const value = syntax.kind === 'call' ? checkCall(scope, syntax, undefined, true) : checkExpression(scope, syntax);
    if (value.kind === 'call' && value.callee.kind === 'lemma')
      return { kind: 'lemma', lemma: value.callee, args: value.args };
    if (
      value.type.kind !== 'error' &&
      (scope.setting.specification || (syntax.kind !== 'call' && syntax.kind !== 'unwrap'))
    ) {
      const help = value.kind === 'equals' ? 'to assign, write `=`' : 'to drop it, write `let _ = …;`';
      scope.error(syntax.span, 'unused-value', 'this value is not used', help);
    }
    if (value.kind === 'builtin' && value.name === 'throw') this.reachable = false;
    if (value.kind === 'builtin' && (value.name === 'throwIf' || value.name === 'throwUnless')) {
      scope.facts = scope.factsIf(value.args[1], value.name === 'throwUnless');
    }
    return { kind: 'expression', value };
  }

  private match(scope: Scope, syntax: Syntax<'match'>): StatementNode {
    const subject = present(scope, checkExpression(scope, syntax.subject));
    const { type } = subject;
    if (type.kind !== 'enum') mismatch(scope, 'an enum', subject);
    const left = new Set(type.kind === 'enum' ? type.enum.members.keys() : []);
    let understood = true;
    const members = syntax.arms.map(({ patterns }) =>
      patterns.flatMap((pattern) => {
        const isRest = pattern.kind === 'name' && pattern.name.text === '_';
        const value = isRest || type.kind !== 'enum' ? undefined : checkAs(scope, pattern, type);
        const taken = value === undefined ? [...left] : value.kind === 'enum' ? [value.value] : [];
        if (value && value.kind !== 'enum') {
          understood = false;
          if (value.type.kind !== 'error')
            scope.error(pattern.span, 'not-constant', 'expected a member of the enum, or `_`');
        }
        if (!taken.every((member) => left.delete(member)))
          scope.error(pattern.span, 'duplicate', 'an earlier arm takes this member');
        return taken;
      }),
    );
    if (type.kind === 'enum' && left.size > 0 && understood) {
      const missing = [...left].map((member) => `${type.enum.name}.${type.enum.members[member]}`);
      scope.error(syntax.span, 'not-exhaustive', `this \`match\` has no arm for ${quoted(missing)}`);
    }
    const blocks = this.alternatives(
      scope,
      syntax.arms.map(({ body }) => [scope.facts, body]),
    );
    return { kind: 'match', subject, arms: blocks.map((body, index) => ({ members: members[index], body })) };
  }

  private loop(scope: Scope, syntax: LoopSyntax): StatementNode {
    const inner = scope.child();
    const count = syntax.kind === 'repeat' ? checkAs(scope, syntax.value, INT) : undefined;
    const domain = syntax.kind === 'foreach' ? checkBinder(inner, syntax.binder, 'local') : undefined;
    forgetWritten(scope, syntax);
    const head = specificationScope(scope);
    if (domain?.kind === 'seq' && domain.index) head.add(domain.index);
    const clauses = syntax.clauses.map((clause) => checkClause(head, clause));
    if (syntax.kind === 'until') {
      const body = this.block(scope, syntax.body);
      const condition = checkAs(scope, syntax.value, BOOL);
      scope.facts = scope.factsIf(condition, true);
      return { kind: 'until', condition, clauses, body };
    }
    const condition = syntax.kind === 'while' ? checkAs(scope, syntax.value, BOOL) : undefined;
    const [entered, after] = [true, false].map((outcome) =>
      condition ? scope.factsIf(condition, outcome) : scope.facts,
    );
    const { reachable } = this;
    scope.facts = entered;
    const body = this.block(inner, syntax.body);
    scope.facts = after;
    this.reachable = reachable && !(condition?.kind === 'bool' && condition.value);
    if (condition) return { kind: 'while', condition, clauses, body };
    if (count) return { kind: 'repeat', count, clauses, body };
    if (domain?.kind === 'range')
      scope.error(syntax.span, 'bad-binder', '`foreach` walks a map or a sequence', 'count with `while` or `repeat`');
    return domain && domain.kind !== 'range' ? { kind: 'foreach', domain, clauses, body } : { kind: 'block', body };
  }
}

function checkLet(scope: Scope, syntax: Syntax<'let'>): StatementNode {
  const { name, span } = syntax;
  const ghost = syntax.ghost || scope.setting.specification;
  const inner = ghost ? specificationScope(scope) : scope;
  const declared = syntax.type && resolveType(inner, syntax.type);
  let value = declared && defaultOf(declared, span);
  if (syntax.value) value = declared ? checkAs(inner, syntax.value, declared) : checkExpression(inner, syntax.value);
  value ??= scope.error(
    span,
    'missing-value',
    `\`${name.text}\` needs a value`,
    'only optionals, maps and sequences start empty',
  );
  if (name.text === '_' && !ghost) return { kind: 'expression', value };
  if (value.type.kind === 'void') value = mismatch(scope, 'a value', value);
  if (value.type.kind === 'null') {
    value = scope.error(
      value.span,
      'needs-type',
      'the type of this null is not known',
      `name it, as in \`let ${name.text}: Int? = null;\``,
    );
  }
  const variable = scope.declare(name, declared ?? widened(value.type), ghost ? 'ghost' : 'local');
  if (isKnownPresent(scope, value)) scope.facts = union(scope.facts, [keyOfVariable(variable)]);
  return { kind: ghost ? 'ghost' : 'let', variable, value };
}

function checkDestructure(scope: Scope, syntax: Syntax<'destructure'>): StatementNode {
  const struct = resolveStruct(scope, syntax.name);
  const value = struct ? checkAs(scope, syntax.value, structType(struct)) : failed(syntax.span);
  reportDuplicates(
    scope,
    syntax.fields.map(({ field }) => field),
  );
  const bindings = syntax.fields.flatMap((binding) => {
    const field = struct && findField(scope, struct, binding.field);
    const variable = scope.declare(binding.as, field ? widened(field.type) : failed(syntax.span).type, 'local');
    return field ? [{ field, variable }] : [];
  });
  const missing = struct?.fields.filter((field) => !bindings.some((binding) => binding.field === field)) ?? [];
  if (!syntax.rest && missing.length > 0 && bindings.length === syntax.fields.length) {
    const message = `this leaves out ${quoted(missing.map(({ name }) => name))}`;
    scope.error(syntax.name.span, 'missing-field', message, 'end the list with `..` to skip the rest');
  }
  return { kind: 'destructure', bindings, value };
}

/** What is read in order to write `target`. An optional that is written as a whole is not. */
function containerRead(target: Expression): Expression | undefined {
  return containerOf(target.kind === 'unwrap' ? target.operand : target);
}

function checkAssign(scope: Scope, syntax: Syntax<'assign'>): StatementNode {
  const { operator, span } = syntax;
  const setsField = operator === '' && syntax.target.kind === 'member' && isSelf(scope, syntax.target.object);
  let target: Expression = checkExpression(setsField ? scope.child({ initializing: false }) : scope, syntax.target);
  if (rootOf(target) === undefined && target.type.kind !== 'error') {
    const help = syntax.target.kind === 'index' ? 'change a map with `m.set(key, value)`' : undefined;
    target = scope.error(target.span, 'not-a-place', 'only variables, fields and items can be assigned', help);
  }
  if (target.kind === 'variable' && target.variable.role === 'counter') {
    target = scope.error(target.span, 'not-a-place', 'the index of a `foreach` cannot be assigned');
  }
  if (operator !== '' && operator !== '&&' && operator !== '||') {
    const place = convert(scope, target, INT);
    const value = checkAs(scope, syntax.value, INT);
    checkStillPresent(scope, containerRead(target), [target, value]);
    return { kind: 'assign', target: place, operator: operator as ArithmeticOperator, value };
  }
  const written: ExpressionSyntax =
    operator === '' ? syntax.value : { kind: 'binary', operator, left: syntax.target, right: syntax.value, span };
  const value = checkAs(scope, written, target.type);
  checkStillPresent(scope, containerRead(target), [target, value]);
  const key = keyOf(target, IN_CODE);
  const isPresent = value.kind === 'wrap' || target.kind === 'unwrap' || isKnownPresent(scope, value);
  if (key !== undefined) scope.facts = union(forget(scope.facts, key), isPresent ? [key] : []);
  if (target.kind === 'storage') scope.facts = union(scope.facts, [isSet(target.field)]);
  return { kind: 'assign', target, value };
}
