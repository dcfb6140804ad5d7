import { isMutating } from '../language/check/builtins';
import type { Assembly, Block, Expression, Field, FunctionDeclaration, Variable } from '../language/program';
import { isShipped } from '../language/shipped';
import { codeIn, rootOf, statementsIn } from '../language/walk';

export type Power =
  /** Adds actions. */
  | 'acts'
  | 'setsCode'
  | 'checksSignatures'
  /** Moves the random seed. */
  | 'draws'
  /** Commits, or changes the gas limit. */
  | 'commits'
  /** May throw 0 or 1, which ends the run as a success. */
  | 'quits'
  /** Sets the stack aside, at a cost that depends on its callers. */
  | 'movesStack'
  /** Runs assembly that may see or change more than its arguments. */
  | 'unknown';

/** What running some code can change, through every function that it calls. */
export interface Effects {
  /** Those of its own routine that it assigns or mutates. */
  readonly variables: ReadonlySet<Variable>;
  readonly fields: ReadonlySet<Field>;
  readonly powers: ReadonlySet<Power>;
}

const INSTRUCTION_POWERS: readonly (readonly [RegExp, Power])[] = [
  [/SEND|RESERVE|SETCODE|LIB/, 'acts'],
  [/SETCODE/, 'setsCode'],
  [/CHKSIGN/, 'checksSignatures'],
  [/RAND/, 'draws'],
  [/COMMIT|ACCEPT|SETGASLIMIT/, 'commits'],
  [/THROW/, 'quits'],
  [/GASCONSUMED/, 'unknown'],
];

const UNKNOWN_POWERS: readonly Power[] = ['unknown', 'acts', 'checksSignatures', 'draws', 'quits'];

/** Instructions that depend on their operands alone, or on what is the same all through a run. */
const SELF_CONTAINED = new RegExp(
  `^(?:${[
    '(?:PUSH|POP)[23]?|PUSH(?:INT|POW2|NEGPOW2|SLICE)\\w*|(?:PUSH)?NULL|INT|TRUE|FALSE|ZERO|ONE|NOP',
    'XCHG\\w*|(?:DUP|DROP|SWAP|OVER)2?|ROT(?:REV)?|NIP|TUCK|BLK\\w+|REVERSE',
    '(?:ADD|SUB)(?:R|INT|CONST)?|(?:MUL|DIV|MOD|[LR]SHIFT|U?FITS|U?BITSIZE)\\w*|NEGATE|INC|DEC|POW2',
    'AND|OR|XOR|NOT|MIN|MAX|MINMAX|ABS|SGN|CMP|LESS|LEQ|GREATER|GEQ|EQUAL|NEQ|(?:LESS|GT|EQ|NEQ)INT|ISNULL|CONDSEL',
    '(?:P?LD|ST)(?!CONT)\\w+|NEWC|ENDC|CTOS|BTOS|ENDS|[SB](?:BITS|REFS|BITREFS)|[SCB]DEPTH|SR?EMPTY|SD\\w+|REWRITE\\w+',
    'HASH\\w+|SHA256U|CHKSIGN[US]|(?:UN)?TUPLE|INDEX|NULL(?:SWAP|ROTR)\\w+|THROW(?:IF|IFNOT)?',
    'NOW|MYADDR|MYCODE|BALANCE|LTIME|GET(?:GAS|FORWARD|STORAGE)FEE\\w*|SENDRAWMSG|RAWRESERVE',
  ].join('|')})$`,
);

function powersOf({ text, span }: Assembly): Power[] {
  const powers = INSTRUCTION_POWERS.flatMap(([pattern, power]) => (pattern.test(text) ? [power] : []));
  if (isShipped(span)) return powers;
  const words = text.replace(/\/\/.*|\b[xb]\{[\da-fA-F_]*\}/g, ' ').split(/\s+/);
  const contained = words.every((word) => /^(?:s?-?\d+)?$/.test(word) || SELF_CONTAINED.test(word));
  return [...powers, 'movesStack', ...(contained ? [] : UNKNOWN_POWERS)];
}

function powersOfNode(node: Expression): Power[] {
  if (node.kind === 'call') return node.callee.assembly ? powersOf(node.callee.assembly) : [];
  if (node.kind !== 'builtin') return [];
  if (node.name === 'send') return ['acts'];
  if (node.name === 'commit') return ['commits'];
  const [code] = node.args;
  return node.name.startsWith('throw') && (code.kind !== 'int' || code.value <= 1n) ? ['quits'] : [];
}

export function effectsOf(block: Block): Effects {
  const effects = { variables: new Set<Variable>(), fields: new Set<Field>(), powers: new Set<Power>() };
  const blocks = new Set([block]);
  for (const current of blocks) {
    const statements = statementsIn(current);
    const written: Expression[] = statements.flatMap((each) => (each.kind === 'assign' ? [each.target] : []));
    if (statements.some(({ kind }) => kind === 'try')) effects.powers.add('movesStack');
    for (const node of codeIn(current)) {
      if (node.kind === 'builtin' && isMutating(node.name)) written.push(node.args[0]);
      if (node.kind === 'call' && node.callee.body) blocks.add(node.callee.body);
      for (const power of powersOfNode(node)) effects.powers.add(power);
    }
    for (const root of written.map(rootOf)) {
      if (root?.kind === 'storage') effects.fields.add(root.field);
      else if (root && current === block) effects.variables.add(root.variable);
    }
  }
  return effects;
}

export function effectsOfCall({ body = [], assembly }: FunctionDeclaration): Effects {
  const effects = effectsOf(body);
  return assembly ? { ...effects, powers: new Set(powersOf(assembly)) } : effects;
}
