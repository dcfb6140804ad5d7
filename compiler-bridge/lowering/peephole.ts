/** Rewrites of neighbouring instructions. Any other item, a mark above all, stands between neighbours. */
import type { Item } from './items';

const PAIRS = new Map<string, readonly string[]>([
  ['SWAP,SWAP', []],
  ['NOT,NOT', []],
  ['SWAP,DROP', ['POP 1']],
  ['SWAP,POP 1', ['DROP']],
  ['DROP,DROP', ['DROP2']],
  ['PUSH 0,SWAP', ['PUSH 0']],
  ['PUSH 0,POP 1', []],
  ['PUSH 1,PUSH 1', ['DUP2']],
  ['SWAP,STSLICE', ['STSLICER']],
  ['SWAP,STREF', ['STREFR']],
  ...['ADD', 'MUL', 'AND', 'OR', 'XOR', 'EQUAL', 'NEQ', 'MIN', 'MAX'].map((op) => [`SWAP,${op}`, [op]] as const),
  ...['EQUAL NEQ', 'LESS GEQ', 'GREATER LEQ']
    .map((pair) => pair.split(' '))
    .flatMap(([a, b]) => [[`${a},NOT`, [b]] as const, [`${b},NOT`, [a]] as const]),
]);

const byte = (n: bigint): boolean => n >= -128n && n <= 127n;
const width = (n: bigint): boolean => n >= 1n && n <= 256n;

/** For an instruction after `PUSHINT n`: its form with an operand, how to get that from `n`, and which ones fit. */
const WITH_CONSTANT = new Map<string, readonly [string, (n: bigint) => bigint, (operand: bigint) => boolean]>([
  ['ADD', ['ADDINT', (n) => n, byte]],
  ['SUB', ['ADDINT', (n) => -n, byte]],
  ['MUL', ['MULINT', (n) => n, byte]],
  ['EQUAL', ['EQINT', (n) => n, byte]],
  ['NEQ', ['NEQINT', (n) => n, byte]],
  ['LESS', ['LESSINT', (n) => n, byte]],
  ['GREATER', ['GTINT', (n) => n, byte]],
  ['LEQ', ['LESSINT', (n) => n + 1n, byte]],
  ['GEQ', ['GTINT', (n) => n - 1n, byte]],
  ...[
    'LSHIFT_VAR LSHIFT',
    'RSHIFT_VAR RSHIFT',
    'STUX STU',
    'STIX STI',
    'LDUX LDU',
    'LDIX LDI',
    'PLDUX PLDU',
    'PLDIX PLDI',
    'LDSLICEX LDSLICE',
  ]
    .map((pair) => pair.split(' '))
    .map(([from, to]) => [from, [to, (n: bigint): bigint => n, width]] as const),
]);

const NEGATED = new Map(
  Object.entries({ THROWIF: 'THROWIFNOT', THROWIFNOT: 'THROWIF', EQINT: 'NEQINT', NEQINT: 'EQINT' }),
);

function rewrite(first: string, second: string): readonly string[] | undefined {
  const known = PAIRS.get(`${first},${second}`);
  if (known) return known;
  const [a, x] = first.split(' ');
  const [b, y] = second.split(' ');
  if (b === 'DROP' && (a === 'PUSH' || a === 'PUSHINT' || a === 'PUSHNULL')) return [];
  if (a === 'NOT' && b.startsWith('THROWIF')) return [`${NEGATED.get(b)} ${y}`];
  if (b === 'NOT' && a.endsWith('EQINT')) return [`${NEGATED.get(a)} ${x}`];
  if (a === 'TUPLE' && b === 'UNTUPLE' && x === y) return [];
  if (a === 'SWAP' && (b === 'STU' || b === 'STI')) return [`${b}R ${y}`];
  if (a === 'PUSH' && b === 'PUSH' && Number(x) < 16 && Number(y) > 0 && Number(y) <= 16)
    return [`PUSH2 ${x} ${Number(y) - 1}`];
  const form = a === 'PUSHINT' ? WITH_CONSTANT.get(second) : undefined;
  const operand = form?.[1](BigInt(x));
  if (form === undefined || operand === undefined || !form[2](operand)) return undefined;
  const text = `${form[0]} ${operand}`;
  return [text === 'ADDINT 1' ? 'INC' : text === 'ADDINT -1' ? 'DEC' : text];
}

export function peephole(items: readonly Item[]): Item[] {
  const done: Item[] = [];
  const add = (item: Item): void => {
    const last = done.at(-1);
    const replacement = item.kind === 'op' && last?.kind === 'op' ? rewrite(last.text, item.text) : undefined;
    if (replacement === undefined || item.kind !== 'op') done.push(item);
    else {
      done.pop();
      for (const text of replacement) add({ ...item, text });
    }
  };
  for (const item of items) add(item);
  return done;
}
