import { createHash } from 'node:crypto';
import { secp256k1 } from '@noble/curves/secp256k1';
import { keccak_256 } from '@noble/hashes/sha3';
import { beginCell, Cell, contractAddress, Dictionary } from '@ton/core';
import '@ton/test-utils';
import { checkSource } from '../language/load';
import { PRELUDE } from '../language/shipped/prelude';
import { compileContract, compileFunctions } from './compile';
import { initialData } from './initial-data';
import { ALICE, BOB, Deployed, NOW } from './testing/reference';

const big = (bytes) => BigInt(`0x${Buffer.from(bytes).toString('hex')}`);
const op = (opcode) => beginCell().storeUint(opcode, 32);
const comment = (words) => op(0).storeStringTail(words).endCell();

function problemOf(run) {
  try {
    run();
  } catch (error) {
    return error.problems?.[0] ?? error;
  }
}

async function evaluate(body, declarations = '') {
  const text = body.includes('return') ? body : `return ${body};`;
  const result = await (await Deployed.create(`${declarations} contract C { get fun f(x: Int): Int { ${text} } }`)).get(
    'f',
    5,
  );
  return result[0] ?? `exit ${result}`;
}

test.each([
  ['sha256("abc".asSlice())', big(createHash('sha256').update('abc').digest())],
  ['sha256("abc")', big(createHash('sha256').update('abc').digest())],
  ['keccak256("abc")', big(keccak_256('abc'))],
  ['pow(x, 3) + pow(2, x) + pow(x, 0) + pow2(x)', 190n],
  ['pow(x - 7, 255)', -(2n ** 255n)],
  ['sqrt(x - 5) + sqrt(x - 4) + sqrt(x + 3) + sqrt(x + 4)', 6n],
  ['sqrt((1 << 256) - 1 + 0 * x)', 2n ** 128n - 1n],
  ['log2(x - 5)', 'exit 5'],
  ['mulDiv(1 << 255, x, 10)', 2n ** 254n],
  ['-7 / 2 * 100 + -7 % 2 * 10 + 7 % -2', -391n],
  ['(x - 12) / 2 * 100 + (x - 12) % 2 * 10 + (x + 2) % -2', -391n],
  ['ton("1.5") + 0b1_01 + 0o17 + 0xFf', 1500000275n],
  ['now()', BigInt(NOW)],
  ['newAddress(-1, x).workchain', -1n],
  ['getForwardFee(1, 0, false) > getForwardFee(0, 1, false) ? 1 : 0', 1n],
  ['let o: Int? = null; return o!!;', 'exit 128'],
  ['let text = "ab"; text.asSlice().skipBits(8); return text.asSlice().bits();', 16n],
  ['let s = "ab".asSlice(); (true ? s : emptySlice()).skipBits(8); return s.bits();', 16n],
  [
    'require(x < 0, "no"); return 0;',
    `exit ${(createHash('sha256').update('no').digest().readUInt32BE(0) % 63000) + 1000}`,
  ],
  [
    `let s = beginCell().storeUint(x, 8).storeInt(-2, x).storeBool(true).storeCoins(9).storeAddress(myAddress())
       .storeMaybeAddress(null).storeRef(emptyCell()).storeMaybeRef(null).storeSlice("ab").endCell().beginParse();
     let n = s.loadUint(8) * 100 + s.loadInt(x) * 10 + (s.loadBool() ? s.loadCoins() : 0);
     throwUnless(1, s.loadAddress() == myAddress() && s.loadMaybeAddress() == null && s.loadRef() == emptyCell());
     throwUnless(2, s.loadMaybeRef() == null && s.loadBits(8) == "a".asSlice());
     s.skipBits(8); s.endParse(); return n;`,
    489n,
  ],
  ['let m: map<Slice as bits8, Int>; m.set("a", x); return m["a"] + (m.exists("b") ? 1 : 0);', 5n],
  ['let m: map<Slice as bits8, Int>; m.set("ab", x); return 0;', 'exit 5'],
  [
    `${Array.from({ length: 40 }, (_, i) => `let v${i} = x + ${i};`).join('')} try { v0 = 0; throw(9); } catch (e) { v1 = e; } return v0 + v1 + v39;`,
    58n,
  ],
])('%s', async (body, expected) => {
  expect(await evaluate(body)).toBe(expected);
});

test('fromCell checks the refinement of an alias', async () => {
  const declarations = 'struct S { n: Int as uint8 } type Low = S where it.n < 6;';
  expect(await evaluate('Low.fromCell(S { n: x }.toCell()).n', declarations)).toBe(5n);
  expect(await evaluate('Low.fromCell(S { n: x + 1 }.toCell()).n', declarations)).toBe('exit 133');
});

test('ecrecover gives the key, or null', async () => {
  const [secret, hash] = [Buffer.alloc(32, 3), Buffer.alloc(32, 4)];
  const { r, s, recovery } = secp256k1.sign(hash, secret);
  expect(await evaluate(`ecrecover(${big(hash)}, ${recovery}, ${r}, ${s})!!.x`)).toBe(
    big(secp256k1.getPublicKey(secret).slice(1)),
  );
  expect(await evaluate('ecrecover(1, 0, 0, 0) == null ? 1 : 0')).toBe(1n);
});

test('contractAddress agrees with @ton/core', async () => {
  const { hash } = contractAddress(0, { code: Cell.EMPTY, data: comment('hi') });
  const address = 'contractAddress(StateInit { code: emptyCell(), data: "hi".asComment() })';
  expect(await evaluate(`let s = ${address}.asSlice(); s.skipBits(11); return s.loadUint(256);`)).toBe(big(hash));
});

test('every function of the prelude assembles', () => {
  const heads = [...PRELUDE.matchAll(/fun (\w+)\((.*?)\)/g)];
  const callers = heads.map(([, name, list], index) => {
    const names = [...list.matchAll(/(\w+):/g)].map((match) => match[1]);
    const call = names[0] === 'self' ? `it.${name}(${names.slice(1)})` : `${name}(${names})`;
    return `fun f${index}(${list.replace('self', 'it')}) { ${call}; }`;
  });
  expect(compileFunctions(checkSource(callers.join('\n'))).functions.size).toBe(heads.length);
});

describe('asm functions', () => {
  test.each([
    ['asm fun g(a: Int): Int { ADDINT 2 PUSHINT 300 MUL }', 'g(x)', 2100n],
    ['asm fun g(a: Int): Int { 2 ADDCONST 300 PUSHINT MUL }', 'g(x)', 2100n],
    ['asm(b a) fun g(a: Int, b: Int): Int { SUB }', 'g(x, 1)', -4n],
    [
      'struct D { r: Int; q: Int } asm(-> 1 0) fun g(d: D): D { DIVMOD }',
      'let d = g(D { r: 17, q: x }); return d.q * 10 + d.r;',
      32n,
    ],
    ['asm fun g(a: Int): Int { PUSHCONT { PUSHINT_4 1 } PUSHCONT { PUSHINT_4 2 } IFELSE }', 'g(x) + g(0) * 10', 21n],
    ['asm fun g(): Int { DROP PUSHINT 1 }', 'x + g()', 'exit 2'],
  ])('%s', async (declaration, body, expected) => {
    expect(await evaluate(body, declaration)).toBe(expected);
  });

  test('an unknown instruction is a fault at its line', () => {
    expect(problemOf(() => compileFunctions(checkSource('\nasm fun g() { FROBNICATE }')))).toMatchObject({
      code: 'bad-assembly',
      line: 2,
    });
  });
});

test('get-methods take and leave structs as their fields', async () => {
  const contract = await Deployed.create(`
    struct In { a: Int; b: Bool } struct Out { first: Int; inner: In; last: Int? }
    contract C {
      get fun f(n: Int, i: In): Out { if (n == 0) { return Out { first: 0, inner: i }; } return Out { first: n, inner: i, last: self.g() }; }
      get fun g(): Int { return 9; }
    }`);
  expect(await contract.get('f', 1, 2, 1)).toEqual([1n, 2n, -1n, 9n]);
  expect(await contract.get('f', 0, 2, 0)).toEqual([0n, 2n, 0n, null]);
  expect(await contract.get('missing')).toBe(11);
});

describe('inbound messages', () => {
  const LONG = 'x'.repeat(123);
  const source = `
    enum E as uint2 { A, B, C }
    struct Window { start: Int as uint8; end: Int as uint8; invariant start <= end; }
    type Rising = seq<Int as uint8, 3> where sorted(it);
    message(1) Choice { e: E } message(2) Span { w: Ref<Window>? } message(3) List { items: Rising }
    message(4) Table { m: map<Int as uint8, (Int as uint8 where it != 0)> }
    contract C {
      seen: Int as uint8 = 0;
      receive(msg: Choice) {} receive(msg: Span) {} receive(msg: List) {} receive(msg: Table) {}
      receive() { throw(200); } receive("${LONG}") { throw(201); }
      bounced(msg: bounced<Choice>) { throw(202); }
    }`;
  const table = (bits, entries) =>
    entries.reduce(
      (all, [key, value]) => all.set(key, value),
      Dictionary.empty(Dictionary.Keys.Uint(bits), Dictionary.Values.Uint(8)),
    );
  const list = (size, items) =>
    op(3)
      .storeUint(size, 16)
      .storeDict(table(16, [...items.entries()]));
  const span = (...bytes) => op(2).storeMaybeRef(beginCell().storeBuffer(Buffer.from(bytes)).endCell());

  test.each([
    ['an enum member', op(1).storeUint(2, 2), 0],
    ['no member', op(1).storeUint(3, 2), 9],
    ['bits left over', op(1).storeUint(0, 3), 9],
    ['a short body', op(1), 9],
    ['no reference', op(2).storeBit(0), 0],
    ['a valid struct behind a reference', span(1, 2), 0],
    ['a broken invariant behind a reference', span(2, 1), 133],
    ['too much behind a reference', span(1, 2, 3), 9],
    ['a sorted sequence', list(3, [1, 2, 2]), 0],
    ['an unsorted one', list(3, [1, 3, 2]), 133],
    ['one over its capacity', list(4, [1, 2, 3, 4]), 9],
    ['one with more items than its size', list(1, [1, 2]), 9],
    ['one with fewer', list(2, [1]), 5],
    [
      'a valid map',
      op(4).storeDict(
        table(8, [
          [1, 1],
          [2, 2],
        ]),
      ),
      0,
    ],
    [
      'a map with a broken refinement',
      op(4).storeDict(
        table(8, [
          [1, 1],
          [2, 0],
        ]),
      ),
      133,
    ],
    ['an empty body', beginCell(), 200],
    ['the longest comment', comment(LONG).asBuilder(), 201],
    ['a part of it', comment(LONG.slice(1)).asBuilder(), 130],
    ['an unknown opcode', op(9), 130],
  ])('%s', async (_, body, exitCode) => {
    expect((await (await Deployed.create(source)).send(body.endCell())).exitCode).toBe(exitCode);
  });

  test('a bounce reaches its handler, or is ignored', async () => {
    const contract = await Deployed.create(source);
    const bounce = async (opcode) =>
      (await contract.send(op(0xffffffff).storeUint(opcode, 32).storeUint(0, 2).endCell(), { bounced: true })).exitCode;
    expect([await bounce(1), await bounce(2)]).toEqual([202, 0]);
  });
});

test('commit saves the fields, and a catch undoes actions', async () => {
  const contract = await Deployed.create(`contract C {
    n: Int as uint8 = 0;
    receive("commit") { self.n = 1; commit(); self.n = 2; throw(99); }
    receive("catch") {
      try { self.n = 7; send(SendParameters { to: sender(), value: 1 }); throw(99); } catch (_) { emit("undone".asComment()); }
    }
    receive(body: Slice) {
      let code: Cell? = body.bits() > 8 ? myCode() : null;
      reserve(1, ReserveExact);
      send(SendParameters { to: address("${BOB}"), value: 5, mode: 1, bounce: !isExternal() && !isBounced(), code, body: body.asCell() });
    }
  }`);
  await contract.send(comment('commit'));
  const { out } = await contract.send(comment('catch'));
  expect(await contract.data()).toEqualCell(beginCell().storeUint(1, 8).endCell());
  expect(out.map(({ info }) => info.type)).toEqual(['external-out']);
  expect(out[0].body).toEqualCell(comment('undone'));
  const [forwarded] = (await contract.send(comment('other'))).out;
  expect([forwarded.info.bounce, forwarded.info.value.coins, forwarded.init.data]).toEqual([true, 5n, null]);
  expect(forwarded.body).toEqualCell(comment('other'));
  expect((await contract.send(Cell.EMPTY, { from: ALICE })).out[0].init).toBeFalsy();
});

test('many fields, and an init that fails', async () => {
  const fields = Array.from({ length: 40 }, (_, index) => `f${index}: Int as uint8 = ${index};`).join('');
  const source = `contract C { ${fields} init(n: Int) { self.f39 = n; } get fun f(): Int { return self.f39 + self.f35; } }`;
  expect(await (await Deployed.create(source, [100])).get('f')).toEqual([135n]);
  const problem = problemOf(() => initialData(compileContract(checkSource(source)), [{ type: 'int', value: 256n }]));
  expect(problem.message).toMatch(/`init` exits with 5/);
});

test('the ABI names messages, get-methods and errors', () => {
  const { abi } = compileContract(
    checkSource(`message Add { amount: Int as uint32 }
    contract C { n: Int as uint8 where it < 9 = 0; receive(msg: Add) { require(msg.amount > 0, "zero"); } get fun seqno(): Int { return 0; } }`),
  );
  expect(abi).toMatchObject({
    storage: [{ name: 'n', type: 'Int as uint8', where: ['it < 9'] }],
    structs: [{ name: 'Add', opcode: '0x87d43ac2' }],
    receivers: [{ kind: 'internal', type: 'Add' }],
    getters: [{ name: 'seqno', methodId: 85143 }],
  });
  expect(Object.values(abi.errors)).toEqual(['zero']);
});

describe('a refinement that passes a map as another layout', () => {
  const compiled = (parameter, refinement) =>
    compileContract(
      checkSource(`struct Box { m: map<Int as uint8, Int as coins> }
      logic fun packed(m: ${parameter}): Cell = Box { m: m }.toCell();
      struct Wide { m: map<Int as uint8, Int as uint128> }
      logic fun same(b: Box): Box = b;
      logic fun count(m: map<Int, Int>): Int = m.size;
      message(1) Load { m: map<Int as uint8, Int as coins> where ${refinement}; n: Int as uint8 where packed(emptyMap()).hash() > it }
      contract C { receive(msg: Load) {} }`),
    );

  test.each([
    ['map<Int, Int>', 'packed(it).hash() != 0'],
    ['map<Int as uint8, Int as coins>', 'Wide { m: same(Box { m: it }).m }.toCell().hash() != 0'],
  ])('does not compile if toCell could show the new cells: %s, %s', (parameter, refinement) => {
    expect(problemOf(() => compiled(parameter, refinement))).toMatchObject({
      code: 'not-compilable',
      message: 'a refinement that uses `toCell` cannot change the layout of a collection',
    });
  });

  test('compiles beside another that uses toCell', () => {
    expect(problemOf(() => compiled('map<Int as uint8, Int as coins>', 'count(it) < 5'))).toBeUndefined();
  });
});

test('a null test of a call says nothing of one with an exotic cell of the same bits', () => {
  const bits = () => beginCell().storeUint(2, 8).storeUint(7, 256);
  const [plain, library] = [false, true].map((exotic) => bits().endCell({ exotic }).toBoc().toString('base64'));
  const program = (second) => `logic fun pick(c: Cell): Int? = 1;
    logic fun f(): Bool = pick(cell("${plain}")) != null && pick(cell("${second}")) > 0;`;
  expect(problemOf(() => checkSource(program(plain)))).toBeUndefined();
  expect(problemOf(() => checkSource(program(library))).message).toContain('may be null');
});
