import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../io/input-error';
import { Dice } from '../../vm/testing/dice';
import { compileContract, compileFunctions } from '../lowering/compile';
import { RandomProgram } from '../lowering/testing/random-program';
import { checkSource, loadProgram } from './load';
import { PROPERTIES } from './shipped/properties';

const ROOT = join(__dirname, '../..');
const CHALLENGES = join(ROOT, '../shared/challenges');

function problemsOf(text) {
  try {
    checkSource(text);
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.problems;
  }
}

const described = (members) => `message(1) M { n: Int as uint8; to: Address; o: Int? }
contract C from "c.boc" { total: Int; who: Address?; s: seq<Int as uint8, 4>; m: map<Address, Int as coins>; ${members} }`;

const cleared = (statement) => `struct S { x: Int as uint8; s: seq<Int as uint8, 2> }
contract C { o: S?; n: Int?; m: map<Int as uint8, Int as uint8>?; k: Int = 0;
  fun clear(): Int { self.o = null; self.n = null; self.m = null; return 0; }
  fun indirect(): Int { return self.clear(); }
  fun renew(): Int { self.o = S { x: 1 }; return 0; }
  fun other(): Int { self.k += 1; return 0; }
  fun f() { if (self.o != null && self.n != null && self.m != null) { ${statement} } } }`;

(existsSync(CHALLENGES) ? test : test.skip)('the specifications of the challenges check (needs ../shared)', () => {
  for (const name of readdirSync(CHALLENGES))
    expect(loadProgram(join(CHALLENGES, name, 'spec.tvx')).contracts).toHaveLength(1);
});

test.each([
  'struct A { a: map<Int as uint8, Ref<B>>; } /* b */ struct B { x: Int as uint8? = 0x1, }',
  'const N: Int = 2 * M; const M = 1_0; type S = seq<Bool, N + 1>;',
  'struct W { start: Int; end: Int; invariant "ordered": start <= end }',
  'fun f(x: Int?): Int { if (x == null) { return 0; } return x; }',
  'fun f(x: Int?): Int { throwUnless(1, x != null); return x; }',
  'fun f(x: Int?): Int { return x != null && x > 0 ? x : 0; }',
  'extends fun twice(self: Int): Int { return self * 2; } fun f(): Int { return 2.twice(); }',
  'opaque logic fun g(n: Int): Int ensures result > n; lemma l(n: Int) ensures g(n) != n; {} fun f() { l(1); ghost let a = g(2); assert a > 2; }',
  'logic fun g(n: Int): Int { if (n < 0) { return 0; } return n; }',
  'logic fun sorted(n: Int): Bool = true; logic fun g(s: seq<Int>): Bool = sorted(1) && isMax(s, 1);',
  'fun f(s: seq<Int, 4>) { foreach (i, x in s) invariant i <= s.size; {} do invariant true; {} until (true) }',
  described('receive(msg: M) requires msg.o != null; ensures msg.o > 0 && unchanged(self.s);'),
  described('always out.size > 0 ==> forall (o in out) self.m.exists(o.to) && self.m.exists(sender());'),
  described('always old(self.who) != null ==> old(self.m.exists(self.who));'),
  described(
    'receive("a") modifies nothing; gas <= 5; receive(); external(msg: M); get fun value(): Int; always value() > 0;',
  ),
  cleared('self.o.x = self.other();'),
  cleared('self.o.x = self.renew();'),
  cleared('self.o!!.x = self.clear();'),
  cleared('self.n += self.clear();'),
])('accepts %s', (text) => {
  expect(problemsOf(text)).toEqual([]);
});

test.each([
  ['fun f(x: Int?): Int { return x + 1; }', 'maybe-null', 'x'],
  ['fun f(x: Int?) { if (x != null) { repeat (2) { let y = x + 1; x = null; } } }', 'maybe-null', 'x'],
  ['fun f(x: Int?): Int requires x != null; { return x; }', 'maybe-null', 'x'],
  [
    'contract C { a: Int?; fun g(): Bool { self.a = null; return true; } fun f(): Int { return self.a != null && self.g() ? self.a : 0; } }',
    'maybe-null',
    'self.a',
  ],
  [cleared('self.o.x = self.clear();'), 'maybe-null', 'self.o'],
  [cleared('self.o.x += self.indirect();'), 'maybe-null', 'self.o'],
  [cleared('self.o.s[self.clear()] = 1;'), 'maybe-null', 'self.o'],
  [cleared('self.o.s.push(self.clear());'), 'maybe-null', 'self.o'],
  [cleared('self.m.set(1, self.clear());'), 'maybe-null', 'self.m'],
  ['fun f(a: Int, b: Int) { (true ? a : b) = 1; }', 'not-a-place', '(true ? a : b)'],
  ['struct S { x: Int } type T = S where it.x > 0; struct U { r: Ref<T> }', 'bad-type', 'T'],
  ['logic fun t(): Int requires now() > 0; = 1; type T = Int where it < t();', 'not-allowed-here', 't()'],
  ['fun f(): Int { return true; }', 'type-mismatch', 'true'],
  ['fun f(x: Bool): Int { if (x) { return 1; } }', 'missing-return', 'fun f(x: Bool): Int'],
  ['enum E { A, B } fun f(e: E) { match (e) { E.A => {} } }', 'not-exhaustive', 'match (e)'],
  ['struct A { b: Ref<A>? }', 'cycle', 'A'],
  ['struct A { rest: Slice as remaining; n: Int }', 'bad-type', 'Slice as remaining'],
  ['contract C { a: Int; b: Int; c: Int; d: Int; }', 'cell-overflow', 'C'],
  ['contract C { a: Address; init() {} }', 'uninitialized', 'init()'],
  ['contract C { receive(); }', 'missing-body', 'receive()'],
  ['message(1) A {} message(1) B {} contract C { receive(a: A) {} receive(b: B) {} }', 'duplicate', 'receive(b: B)'],
  ['fun f() { ghost let g = 1; let x = g; }', 'specification-only', 'g'],
  ['fun f(): Int { return 1 << 256; }', 'out-of-range', '1 << 256'],
  ['fun g(): Int { return 1; } fun f() ensures g() == 1; {}', 'code-only', 'g'],
  ['logic fun t(): Int = now(); type T = Int where it < t();', 'not-allowed-here', 't()'],
  ['const A = address("nowhere");', 'bad-literal', '"nowhere"'],
  ['const A = 1.5;', 'syntax', '1.5'],
  [described('invariant old(self.total) == 0;'), 'not-allowed-here', 'old(self.total)'],
  [described('bounced(msg: bounced<M>) ensures msg.n > 0 && msg.to == sender();'), 'bounced-field', 'to'],
])('refuses %s', (text, code, under) => {
  const found = problemsOf(text).map((each) => [each.code, each.sourceLine.substr(each.column - 1, each.length)]);
  expect(found).toEqual([[code, under]]);
});

test('several faults come in one run, each with its help', () => {
  expect(
    problemsOf('struct A { a: Adress }\nfun f(count: Int): Int { return cuont + mni(1, 2); }').map(({ line, help }) => [
      line,
      help,
    ]),
  ).toEqual([
    [1, 'did you mean `Address`?'],
    [2, 'did you mean `count`?'],
    [2, 'did you mean `min`?'],
  ]);
  expect(problemsOf('fun f() {\n let a = ;\n let b = 1\n let c = );\n}\nstrcut A {}').map(({ line }) => line)).toEqual([
    2, 3, 4, 6,
  ]);
});

test('a clause without a label has its own text', () => {
  const [handler] = checkSource(described('receive() aborts if value() // why\n   == 0 with 7; gas "g": <= 1;'))
    .contracts[0].handlers;
  expect(handler.clauses).toMatchObject([
    { label: 'aborts if value() == 0 with 7', labelled: false, line: 2, exitCode: 7 },
    { label: 'g', labelled: true, line: 3 },
  ]);
});

test('operators bind as the reference says', () => {
  const value = (text) => (checkSource(`logic fun f(): Bool = ${text};`).functions[0].definition as any).value;
  const truths = [
    'false ==> false ==> false',
    'true ? false : true ==> false',
    '1 + 2 * 3 << 1 == 14',
    'true || false && false',
    '(6 & 3 | 8 ^ 1) == 11',
  ];
  expect(truths.map(value)).toEqual(truths.map(() => true));
  const { definition } = checkSource('logic fun f(a: Int?): Bool = a ?? 1 + 2 < 4;').functions[0];
  expect(definition).toMatchObject({ kind: 'compare', left: { kind: 'coalesce', right: { value: 3n } } });
});

test('every named property checks', () => {
  const heads = [...PROPERTIES.matchAll(/logic fun (\w+)(?:<.*?>)?\((.*?)\): (\w+)/g)];
  const callers = heads.map(([, name, list, returns], index) => {
    const typed = list
      .replace(/\b[TK]\b/g, 'Address')
      .replace(/\b[VW]\b/g, 'Bool')
      .replace(/seq<Int>/g, 'seq<Int as uint8, 3>');
    return `logic fun f${index}(${typed}): ${returns} = ${name}(${list.match(/\w+(?=:)/g)});`;
  });
  const { functions } = checkSource(callers.join('\n'));
  expect(new Set(functions.map(({ definition }: any) => definition.callee)).size).toBe(heads.length);
});

test('imports may be shared and circular, and a missing one is placed', () => {
  const folder = mkdtempSync(join(tmpdir(), 'tvmx-'));
  writeFileSync(join(folder, 'a.tvx'), '\ufeffimport "b";\r\nimport "./b.tvx";\r\nstruct A { b: B }');
  writeFileSync(join(folder, 'b.tvx'), Buffer.from('\ufeffimport "a"; struct B { é: Int }', 'utf16le'));
  expect(loadProgram(join(folder, 'a.tvx')).structs.map(({ name }) => name)).toEqual(['B', 'A']);
  rmSync(folder, { recursive: true });
  expect(problemsOf('\nimport "nowhere";')).toMatchObject([{ code: 'bad-import', line: 2 }]);
});

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');

test.each([
  ['parentheses', `const A = ${'('.repeat(1e5)}`],
  ['blocks', `fun f() ${'{'.repeat(1e5)}`],
  ['negations', `const A = ${'!'.repeat(1e5)}true;`],
  ['a chain of operators', `fun f(a: Int): Int { return a${'+a'.repeat(5e4)}; }`],
  ['a chain of fields', `fun f(a: Int?) { if (a != null) { while (true) { a${'.b'.repeat(5e4)} = 1; } } }`],
  ['types', `type A = ${'Ref<'.repeat(5e4)}`],
  ['constants', `${many(1500, (i) => `const A${i} = A${i + 1};`)}const A1500 = 0;`],
  ['doubling structs', `struct S0 {}${many(60, (i) => `struct S${i + 1} { a: S${i}; b: S${i} }`)}`],
])('too much nesting is refused: %s', (_, text) => {
  expect(problemsOf(text).at(-1).code).toMatch(/^too-(?:deep|large)$/);
});

test('any text gives a program that compiles, or a diagnostic', () => {
  const folder = join(ROOT, 'fixtures/examples');
  const files = readdirSync(folder).filter((name) => /^[\w-]+\.tvx$/.test(name));
  const manual = [...readFileSync(join(ROOT, 'docs/language.md'), 'utf8').matchAll(/```tvx\n(.*?)```/gs)].map(
    (match) => match[1],
  );
  const texts = [
    ...files.map((name) => readFileSync(join(folder, name), 'utf8')),
    ...manual,
    new RandomProgram(1).text(),
  ];
  const samples = texts.map((text) => text.replace(/\/\/.*/g, '').match(/"[^"]*"|\w+|[=!<>&|?+-]+|\S/g));
  const odd = [
    '"',
    '/*',
    '\0',
    '\ud800',
    '0x',
    '$',
    'null',
    'self',
    'constructor',
    '__proto__',
    '_',
    '?',
    '!!',
    '1'.repeat(90),
    '.',
    'emptyMap()',
  ];
  let accepted = 0;
  for (let seed = 0; seed < Number(process.env.TVMX_TEXTS ?? 500); seed++) {
    const dice = new Dice(seed);
    const tokens = [...dice.pick(samples)];
    for (let edits = dice.between(1, 2); edits > 0; edits--) {
      const at = dice.between(0, tokens.length - 1);
      const alike = tokens.filter(
        (token) => /^[A-Z]/.test(token) === /^[A-Z]/.test(tokens[at]) && /^\w/.test(token) === /^\w/.test(tokens[at]),
      );
      if (dice.chance(0.7)) tokens[at] = dice.pick(dice.chance(0.8) ? alike : odd);
      else tokens.splice(at, dice.between(0, 4), ...(dice.chance(0.5) ? [dice.pick(dice.pick(samples))] : []));
    }
    try {
      const program = checkSource(tokens.join(' '), join(folder, 'mutant.tvx'));
      if (program.contracts.some(({ from }) => !from)) compileContract(program);
      else compileFunctions(program);
      accepted++;
    } catch (error) {
      if (!(error instanceof InputError))
        throw new Error(`${error.stack}\nseed ${seed}: ${tokens.join(' ').slice(0, 3000)}`);
      expect(error.problems[0].message).not.toBe('');
    }
  }
  expect(accepted).toBeGreaterThan(10);
});
