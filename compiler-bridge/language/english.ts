// Clauses in plain English.

import { loadProgram } from './load';
import type { Clause, Contract, Domain, Expression, ExpressionOf, Handler, Program, Routine } from './program';
import { textOf } from './source';
import { statementsIn } from './walk';

export interface Explanation {
  readonly label: string;
  readonly line: number;
  readonly contract?: string;
  readonly routine?: string;
  readonly text: string;
}

/** Whether `self.f` means the value after a run, which only then needs saying. */
type Time = 'after' | 'before' | 'plain';

const COMPARISONS: Readonly<Record<string, readonly [holds: string, fails: string]>> = {
  '<': ['is less than', 'is at least'],
  '<=': ['is at most', 'is more than'],
  '>': ['is more than', 'is at most'],
  '>=': ['is at least', 'is less than'],
};

const OPERATORS: Readonly<Record<string, string>> = {
  '+': 'plus',
  '-': 'minus',
  '*': 'times',
  '/': 'divided by',
  '%': 'modulo',
  '<<': 'shifted left by',
  '>>': 'shifted right by',
  '&': 'masked with',
  '|': 'bitwise-or',
  '^': 'bitwise-xor',
};

const FIXED_PHRASES: Readonly<Record<string, string>> = {
  sender: 'the sender',
  value: 'the attached value',
  myBalance: "the contract's balance",
  now: 'the time',
  myAddress: "the contract's address",
};

const SENT_FIELDS: Readonly<Record<string, string>> = { to: 'recipient', bounce: 'bounce flag' };
const ORDINALS: readonly string[] = ['first', 'second', 'third', 'fourth'];

function listOf(items: readonly string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;
}

function builtinPhrase({ name, args }: ExpressionOf<'builtin'>, time: Time): string {
  const [first, second] = args.map((arg) => nested(arg, time));
  if (name === 'size') return args[0].kind === 'out' ? 'the number of messages sent' : `the size of ${first}`;
  const phrases: Record<string, string> = {
    get: `the entry for ${second} in ${first}`,
    sum: `the sum of ${first}`,
    min: `the smaller of ${first} and ${second}`,
    max: `the larger of ${first} and ${second}`,
    abs: `the absolute value of ${first}`,
    toCell: `${first} as a cell`,
    contractAddress: `the address of ${first}`,
  };
  return FIXED_PHRASES[name] ?? phrases[name] ?? `the ${name} of ${listOf(args.map((arg) => nested(arg, time)))}`;
}

/** Brackets keep the grouping that the words would lose. */
function nested(node: Expression, time: Time): string {
  const inner = node.kind === 'wrap' || node.kind === 'unwrap' ? node.operand : node;
  const compound = ['arithmetic', 'coalesce', 'conditional'].includes(inner.kind);
  return compound ? `(${phrase(inner, time)})` : phrase(inner, time);
}

function phrase(node: Expression, time: Time): string {
  switch (node.kind) {
    case 'storage':
      return `the ${{ after: 'new', before: 'old', plain: 'stored' }[time]} ${node.field.name}`;
    case 'old':
      return phrase(node.operand, 'before');
    case 'result':
      return 'the result';
    case 'out':
      return 'the messages sent';
    case 'wrap':
    case 'unwrap':
    case 'deref':
    case 'ref':
    case 'as':
      return phrase(node.operand, time);
    case 'field': {
      const sent = node.object.kind === 'index' && node.object.seq.kind === 'out';
      if (node.object.kind === 'variable') return textOf(node.span);
      return `the ${(sent && SENT_FIELDS[node.field.name]) || node.field.name} of ${nested(node.object, time)}`;
    }
    case 'index': {
      const ordinal = node.index.kind === 'int' ? ORDINALS[Number(node.index.value)] : undefined;
      if (node.seq.kind === 'out')
        return ordinal ? `the ${ordinal} message sent` : `sent message ${nested(node.index, time)}`;
      return `item ${nested(node.index, time)} of ${nested(node.seq, time)}`;
    }
    case 'arithmetic':
      return `${nested(node.left, time)} ${OPERATORS[node.operator]} ${nested(node.right, time)}`;
    case 'negate':
      return `minus ${nested(node.operand, time)}`;
    case 'coalesce':
      return `${nested(node.left, time)}, or else ${nested(node.right, time)}`;
    case 'conditional':
      return `${nested(node.whenTrue, time)} if ${sentence(node.condition, time)}, and otherwise ${nested(node.whenFalse, time)}`;
    case 'call':
      return `${node.callee.name}(${node.args.map((arg) => phrase(arg, time)).join(', ')})`;
    case 'builtin':
      return node.type.kind === 'bool' ? `whether ${sentence(node, time)}` : builtinPhrase(node, time);
    case 'compare':
    case 'equals':
    case 'and':
    case 'or':
    case 'implies':
    case 'not':
      return `whether (${sentence(node, time)})`;
    default:
      return textOf(node.span);
  }
}

function domainPhrase(domain: Domain, time: Time): string {
  if (domain.kind === 'seq') return `item ${domain.item.name} of ${nested(domain.seq, time)}`;
  if (domain.kind === 'map')
    return `key ${domain.key.name} with value ${domain.value.name} in ${nested(domain.map, time)}`;
  return `${domain.variable.name} from ${nested(domain.from, time)} up to but not including ${nested(domain.to, time)}`;
}

function builtinSentence({ name, args }: ExpressionOf<'builtin'>, time: Time, holds: boolean): string {
  const [first, second] = args.map((arg) => nested(arg, time));
  if (name === 'signedBy') return `${holds ? 'a' : 'no'} valid signature by ${first} was checked`;
  if (name === 'codeChanged') return `the code is ${holds ? '' : 'not '}replaced`;
  if (name === 'exists') return `${first} has ${holds ? 'an' : 'no'} entry for ${second}`;
  return `the message is ${holds ? '' : 'not '}${name === 'isExternal' ? 'external' : 'bounced'}`;
}

function sentence(node: Expression, time: Time, holds = true): string {
  const part = (operand: Expression): string => {
    const grouped =
      ['and', 'or', 'implies', 'forall', 'exists'].includes(operand.kind) &&
      (operand.kind !== node.kind || node.kind === 'implies');
    return grouped ? `(${sentence(operand, time)})` : sentence(operand, time);
  };
  const not = holds ? '' : 'not ';
  switch (node.kind) {
    case 'not':
      return sentence(node.operand, time, !holds);
    case 'old':
      return sentence(node.operand, 'before', holds);
    case 'compare':
      return `${nested(node.left, time)} ${COMPARISONS[node.operator][holds ? 0 : 1]} ${nested(node.right, time)}`;
    case 'equals':
      return `${nested(node.left, time)} is ${not}${nested(node.right, time)}`;
    case 'is':
      return `${nested(node.operand, time)} is ${not}a ${node.struct.name}`;
    case 'builtin':
      return builtinSentence(node, time, holds);
    case 'and':
    case 'or':
    case 'implies':
    case 'forall':
    case 'exists':
      if (!holds) return `it is not so that (${sentence(node, time)})`;
      if ('domain' in node)
        return `for ${node.kind === 'forall' ? 'every' : 'some'} ${domainPhrase(node.domain, time)}, ${sentence(node.body, time)}`;
      return node.kind === 'implies'
        ? `if ${part(node.left)}, then ${part(node.right)}`
        : `${part(node.left)} ${node.kind} ${part(node.right)}`;
    default:
      return `${phrase(node, time)} is ${holds}`;
  }
}

function triggerOf(routine: Routine | Handler): string {
  if (!('pattern' in routine)) return routine.name === 'init' ? 'deployment' : `a call of ${routine.name}`;
  const { kind, pattern } = routine;
  const adjective = { receive: 'an internal', bounced: 'a bounced', external: 'an external' }[kind];
  if (pattern.kind === 'struct') return `${adjective} ${pattern.struct.name} message`;
  const body =
    pattern.kind === 'text'
      ? `the comment ${JSON.stringify(pattern.text)}`
      : pattern.kind === 'empty'
        ? 'an empty body'
        : 'any other body';
  return `${adjective} message with ${body}`;
}

function clauseText(clause: Clause, routine: Routine | undefined): string {
  const trigger = routine ? triggerOf(routine) : 'any message';
  const isMessage = routine === undefined || 'pattern' in routine;
  const onceDone = isMessage ? `Whenever ${trigger} goes through` : `Whenever ${trigger} returns`;
  const where = (condition: Expression): string =>
    condition.kind === 'bool' && condition.value ? '' : ` where ${sentence(condition, 'plain')}`;
  switch (clause.kind) {
    case 'invariant':
      return routine
        ? `Before and after each round of a loop, ${sentence(clause.condition, 'plain')}.`
        : `At all times, ${sentence(clause.condition, 'plain')}.`;
    case 'always':
    case 'ensures':
      return `${onceDone}, ${sentence(clause.condition, isMessage ? 'after' : 'plain')}.`;
    case 'requires':
      return `${isMessage ? 'The other clauses speak only of' : 'It is allowed to make only'} ${trigger}${where(clause.condition)}.`;
    case 'assert':
      return `At this point, ${sentence(clause.condition, 'plain')}.`;
    case 'aborts': {
      const code = clause.exitCode === undefined ? '' : ` with exit code ${clause.exitCode}`;
      return `The contract refuses ${trigger}${where(clause.condition)}: it fails${code} and changes nothing.`;
    }
    case 'succeeds':
      return `Given enough gas, the contract always carries out ${trigger}${where(clause.condition)}.`;
    case 'modifies':
      return `${onceDone}, it changes ${clause.fields.length === 0 ? 'no field' : `no field but ${listOf(clause.fields.map(({ name }) => name))}`}.`;
    case 'gas':
      return `Whether or not it succeeds, ${trigger} uses at most ${nested(clause.limit, 'plain')} gas.`;
    case 'decreases':
      return `It comes to an end, as ${nested(clause.measure, 'plain')} falls each time and is never negative.`;
  }
}

function explainRoutine(routine: Routine, contract?: Contract): Explanation[] {
  const inBody = statementsIn(routine.body ?? []).flatMap((statement) => {
    return statement.kind === 'assert' ? [statement.clause] : 'clauses' in statement ? statement.clauses : [];
  });
  return [...routine.clauses, ...inBody].map((clause) => {
    const { label, line } = clause;
    return { label, line, contract: contract?.name, routine: routine.name, text: clauseText(clause, routine) };
  });
}

function explainProgram({ functions, contracts }: Program): Explanation[] {
  return [
    ...functions.flatMap((routine) => explainRoutine(routine)),
    ...contracts.flatMap((contract) => [
      ...contract.clauses.map((clause) => ({
        label: clause.label,
        line: clause.line,
        contract: contract.name,
        text: clauseText(clause, undefined),
      })),
      {
        label: 'storage layout',
        line: contract.span.line,
        contract: contract.name,
        text: 'Whenever any message goes through, the storage still parses exactly as the declared fields and meets their refinements.',
      },
      ...[...contract.handlers, ...contract.methods].flatMap((routine) => explainRoutine(routine, contract)),
    ]),
  ];
}

/** Each clause of a `.tvx` file in plain English. Throws an `InputError` on bad input. */
export function explain(file: string): Explanation[] {
  return explainProgram(loadProgram(file));
}
