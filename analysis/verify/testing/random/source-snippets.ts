// The statements of random `.tvx` programs. Their own clauses are guesses, some true and some nearly so.
import { hashToInt } from '../../../../cells/sha256';
import { OWN_LIBRARY, SIGNED_HASH } from './inputs';
import { COMMIT_EDGES, DEPTH_EDGES, GAS_LIMITS, MIRROR, NOTE } from './program';
import type { Writer } from './source-programs';

export type Snippets = Readonly<Record<string, (g: Writer) => string>>;

export const CHECK_SIGNATURE = `checkSignature(${SIGNED_HASH}, msg.sig, self.key)`;

/** A loop of any form, mostly with an invariant, which may be too weak or false. */
function loop(g: Writer, count: string, body: string, invariants: readonly string[]): string {
  const i = g.name('i');
  const invariant = g.pick(...invariants);
  const clauses = (own: string) => (g.choices.oneIn(6) ? '' : `\ninvariant ${invariant};\n${own}`);
  const counted = `invariant 0 <= ${i} && ${i} <= ${count};\ndecreases ${count} - ${i};\n`;
  return g.pick(
    `repeat (${count}) ${clauses('')} { ${body} }`,
    `repeat (${count}) ${clauses('')} { ${body} }`,
    `let ${i} = 0;\nwhile (${i} < ${count}) ${clauses(counted)} { ${body} ${i} += 1; }`,
  );
}

export const ANYWHERE: Snippets = {
  observe: (g) => `x += ${g.probe().code};`,
  guard: (g) => `throwUnless(${g.pick(70, 71)}, ${g.condition()});`,
  signature: (g) =>
    g.pick(
      `throwUnless(75, ${CHECK_SIGNATURE});`,
      `if (${CHECK_SIGNATURE}) { x += 1; }`,
      `let _ = ${CHECK_SIGNATURE};`,
    ),
  lookUp: (g) =>
    g.pick(
      'throwIf(73, self.map.exists(msg.k));',
      'throwUnless(73, self.map.exists(msg.k));',
      'x += self.map.get(msg.k) ?? 0;',
      'x += msg.map.get(msg.k) ?? 0;',
    ),
  gasLimit: (g) => `${g.pick('', 'x += self.map.get(msg.k) ?? 0;')} setGasLimit(${g.pick(...GAS_LIMITS)});`,
  libraries(g) {
    g.declare('asm fun exotic(b: Builder): Cell { PUSHINT_4 -1 ENDXC }');
    g.declare('asm fun holdsZero(c: Cell): Bool { PUSHINT_4 0 SWAP PUSHINT_16 256 DICTUGET NULLSWAPIFNOT NIP }');
    const load = g.pick('holdsZero(CELL)', 'CELL.beginParse()');
    const loads = ['msg.c', 'msg.d', 'msg.e'].map(
      (cell) => `try { let _ = ${load.replace('CELL', cell)}; } catch (e) { }`,
    );
    const own = `exotic(beginCell().storeUint(2, 8).storeUint(${hashToInt(OWN_LIBRARY.hash())}, 256))`;
    return `${loads.slice(g.pick(0, 0, 0, 1)).join('\n')}\nx += ${own}.beginParse().preloadUint(8);`;
  },
  countingLoop(g) {
    const body = g.pick('x += 1;', 'x += 2;', 'if (x < 300) { x += 1; }');
    const sum = loop(g, g.pick('msg.few', 'msg.many'), body, ['true', 'x >= 0', 'x <= 300', 'x % 2 == 0']);
    return `${sum}\n${g.pick('', '', `throwUnless(75, ${CHECK_SIGNATURE}); throwUnless(77, x < 8);`)}`;
  },
  /** It can pass a million gas. */
  costlyLoop: (g) => loop(g, 'msg.many', 'x += beginCell().endCell().depth() + 1;', ['true', 'x >= 0']),
  signatureLoop: (g) =>
    loop(g, 'msg.few', g.pick(`let _ = ${CHECK_SIGNATURE};`, `throwUnless(75, ${CHECK_SIGNATURE});`), [
      'true',
      'x >= 0',
    ]),
  cellLoop(g) {
    const c = g.name('c');
    const body = `${c} = beginCell().storeRef(${c}).endCell();`;
    return `let ${c} = ${g.pick('emptyCell()', 'msg.c')};\n${loop(g, 'msg.many', body, ['true'])}\nx += ${c}.depth();`;
  },
  mapLoop: (g) =>
    `foreach (k, v in ${g.pick('self.map', 'msg.map')})\ninvariant ${g.pick('x >= 0', 'x <= 100', 'true')};\n{ x += v; }`,
  /** A field leaves its type for a while, and a method sees it. */
  overflowingField(g) {
    const f = g.name('peek');
    g.member(`fun ${f}(): Int\nensures result <= 255;\n{ return self.small; }`);
    const grow = g.pick(loop(g, 'msg.a', 'self.small += 1;', ['self.small >= 0']), 'self.small += msg.a;');
    return `${grow}\nif (msg.a > ${g.pick(0, 100)}) { x += self.${f}(); }\nself.small = 10;`;
  },
  probingFunction(g) {
    const [f, { code, edges }] = [g.name('probe'), g.probe()];
    const promise = g.pick(
      `result <= ${g.pick(...edges)}`,
      `result <= ${g.pick(...edges)}`,
      'result > 0',
      'result == 0',
    );
    g.member(`fun ${f}(msg: M): Int\nensures ${promise};\n{ return ${code}; }`);
    return `x += self.${f}(msg);`;
  },
  cellArgument(g) {
    const f = g.name('depthOf');
    g.declare(`fun ${f}(c: Cell): Int\nensures result <= ${g.pick(...DEPTH_EDGES)};\n{ return c.depth(); }`);
    return `x += ${f}(${g.cell()});`;
  },
  throwingFunction(g) {
    const [f, code, label, edge] = [g.name('risky'), g.name('code'), g.name('call'), g.pick(0, 100, 200)];
    const { code: value, edges } = g.probe();
    const body = g.pick(
      `throwIf(9, n > ${edge});`,
      `throwIf(7, n == 255); throwIf(9, n > ${edge});`,
      `throwIf(7, ${value} > ${g.pick(...edges)}); throwIf(9, n > ${edge});`,
      `throwIf(9, n == ${edge + 1}); if (n > ${edge} && n < 110) { self.${f}(msg, n - 1); }`,
    );
    const [clause, mirror] = g.pick(
      [`aborts "${label}" if n > ${edge} with 9`, `msg.a > ${edge} ==> ${code} == 9`],
      [`aborts "${label}" if n > ${edge}`, `msg.a > ${edge} ==> ${code} != 0`],
      [`succeeds "${label}" if n <= ${edge}`, `msg.a <= ${edge} ==> ${code} == 0`],
    );
    g.member(`fun ${f}(msg: M, n: Int)\n${clause};\n{ ${body} }`);
    return `let ${code} = 0;\ntry { self.${f}(msg, msg.a); } catch (e) { ${code} = e; }
      assert "${MIRROR}${label}": ${mirror};\nx += ${code};`;
  },
  functionGas(g) {
    const [f, before, used, label] = [g.name('costly'), g.name('before'), g.name('used'), g.name('cost')];
    const limit = g.pick(500, 1000, 2500);
    const body = g.pick(CHECK_SIGNATURE, CHECK_SIGNATURE, 'self.map.exists(msg.k)');
    g.member(`fun ${f}(msg: M): Bool\ngas "${label}" <= ${limit};\n{ return ${body}; }`);
    // The margin is for the call itself.
    return `repeat (${g.pick(0, 10, 10)}) { let _ = ${CHECK_SIGNATURE}; }
      let ${before} = gasConsumed();\nlet _ = self.${f}(msg);\nlet ${used} = gasConsumed() - ${before};
      assert "${MIRROR}${label}": ${used} <= ${limit + 1500};`;
  },
  recursiveMethod(g) {
    const [inner, outer, was, label] = [g.name('bump'), g.name('outer'), g.name('was'), g.name('frame')];
    const stray = g.pick('', '', 'if (n == 11) { self.small = 0; }');
    g.member(`fun ${inner}(n: Int)\nmodifies "${label}": r;\n${g.pick('', 'decreases n;')}
      { if (n > 0) { self.r += 1; ${stray} self.${inner}(n - 1); } }`);
    g.member(`fun ${outer}(n: Int): Int\nensures ${g.pick('result == 0', 'result <= 1', 'self.r == old(self.r)')};
      { if (n > ${g.pick(0, 4)}) { self.${inner}(n); return 1; } return 0; }`);
    return `ghost let ${was} = self.small;\nx += self.${outer}(msg.few);\nassert "${MIRROR}${label}": self.small == ${was};`;
  },
  recursiveFunction(g) {
    const f = g.name('descend');
    const [returns, base, step, promise, use] = g.pick(
      ['Int', '0', `${f}(n - 1) + 1`, g.pick('result >= 0', 'result <= 10', 'n >= 0 ==> result == n'), ''],
      ['Cell', 'emptyCell()', `beginCell().storeRef(${f}(n - 1)).endCell()`, 'true', '.depth()'],
    );
    g.declare(`fun ${f}(n: Int): ${returns}\nensures ${promise};\n${g.pick('', 'decreases n;')}
      { if (n <= 0) { return ${base}; } return ${step}; }`);
    return `x += ${f}(${returns === 'Cell' ? 'min(msg.many, 700)' : 'msg.few'})${use};`;
  },
  precondition(g) {
    const [f, caller, label] = [g.name('half'), g.name('rough'), g.name('needs')];
    const needs = g.pick('N % 2 == 0', 'N > 0', 'N < 255');
    g.declare(`fun ${f}(n: Int): Int\nrequires "${label}": ${needs.replace('N', 'n')};\n{ return n / 2; }`);
    g.declare(
      `${g.pick('trusted ', '')}fun ${caller}(n: Int): Int\nensures n >= 0 ==> result <= n;\n{ return ${f}(n); }`,
    );
    return `x += ${f}(4) + ${caller}(msg.a);\nassert "${MIRROR}${label}": ${needs.replace('N', 'msg.a')};`;
  },
  partialLogic(g) {
    const f = g.name('share');
    const [clauses, definition] = g.pick(
      ['ensures n > 0 ==> result >= 0;', '100 / n'],
      ['ensures n > 0 ==> result >= 0;', '100 % n'],
      ['requires n < 200;\nensures result >= 0;', 'abs(n)'],
      ['ensures result >= 0;', `n == 0 ? ${f}(n) : 1`],
      ['ensures result >= 0;\ndecreases n;', `n <= 1 ? 1 / abs(n) : ${f}(n / 16)`],
    );
    g.declare(`${g.pick('', '', 'opaque ')}logic fun ${f}(n: Int): Int\n${clauses}\n= ${definition};`);
    return `assert ${f}(msg.a) >= 0;\nassert ${g.pick('msg.a != 0', 'msg.a != 0', 'msg.a < 200')};\nx += msg.a;`;
  },
  logicLayout(g) {
    const [f, value] = [g.name('boxed'), `msg.a + ${g.pick(1, 100)}`];
    g.declare('struct Box { v: Int as uint8 }');
    g.declare(`logic fun ${f}(n: Int, v: Int): Ref<Box> = n <= 0 ? Box { v: v } : ${f}(n - 1, v);`);
    return `assert msg.few <= 0 ==> ${f}(msg.few, ${value}).v == ${value};\nassert msg.few <= 0 ==> ${value} < 256;`;
  },
  congruence(g) {
    const f = g.name('digest');
    const [p, q] = ['p', 'q'].map((name) => `Holder { held: msg.${name} }`);
    g.declare('struct Amount { v: Int as coins }\nstruct Holder { held: Ref<Amount> }');
    g.declare(`logic fun ${f}(h: Holder, n: Int): Int = n <= 0 ? h.toCell().hash() : ${f}(h, n - 1);`);
    return `if (msg.few <= 0 && msg.p.v == msg.q.v) {\nassert ${f}(${p}, msg.few) == ${f}(${q}, msg.few);
      if (${p}.toCell() != ${q}.toCell()) { x += 1; }\n}`;
  },
  lemma(g) {
    const [f, lemma, label] = [g.name('steps'), g.name('fact'), g.name('lemma')];
    const fact = g.pick(`${f}(N) == N`, `${f}(N) <= 10`, `${f}(N) >= 0`);
    const premise = g.pick('N >= 0', 'N >= 0', 'N >= 0 && N < 12');
    g.declare(
      `logic fun ${f}(n: Int): Int\ndecreases n;\n= n <= 0 ? 0 : ${g.pick('1', '(n == 11 ? 2 : 1)')} + ${f}(n - 1);`,
    );
    const proof = g.pick(`if (n > 0) { ${lemma}(n - 1); }`, `if (n > 0) { ${lemma}(n - 1); }`, `${lemma}(n);`, '');
    g.declare(
      `lemma ${lemma}(n: Int)\nrequires ${premise};\nensures "${label}": ${fact};\n{ ${proof} }`.replaceAll('N', 'n'),
    );
    const mirror = `${premise} ==> ${fact}`.replaceAll('N', 'msg.few');
    return `${lemma}(msg.few);\nassert "${MIRROR}${label}": ${mirror};\nx += msg.few;`;
  },
  lemmaOnRef(g) {
    const [lemma, s] = [g.name('fits'), g.name('s')];
    g.declare('struct Tagged { tag: Int as uint256; rest: Slice as remaining }');
    g.declare(`lemma ${lemma}(t: Ref<Tagged>)\nensures t.rest.bits() <= 767;`);
    return `let ${s} = msg.sig;
      if (msg.a > 100) { ${s} = beginCell().storeSlice(msg.sig).storeUint(0, 256).asSlice(); }
      ${lemma}(Tagged { tag: 0, rest: ${s} });\nx += ${s}.bits();`;
  },
  refinement(g) {
    if (!g.declares('type Refined')) {
      g.declare('logic fun halved(n: Int): Int\nrequires n % 2 == 0;\n= n / 2;');
      const test = g.pick(
        'it <= 200',
        'halved(it) < 100',
        'halved(it) < 100',
        '100 / it >= 0',
        'exists (i in 0..3) it == 2 * i',
      );
      g.declare(`type Refined = Int as uint8 where ${test};`);
    }
    // A message with a map is checked by a loop of the compiler's, which the verifier takes by its meaning.
    return `${g.pick('', 'let _ = msg.map;', 'let _ = msg.map;')} x += msg.refined${g.pick('', ' % 2', ' % 2')};`;
  },
  addressKeys: (g) =>
    g.pick('self.book = msg.book;', 'self.book = msg.book;', 'foreach (who, _ in msg.book) { x += who.workchain; }'),
  calledGetter(g) {
    const f = g.name('view');
    const fact = g.pick('self.small == self.twin', 'self.small <= 100', 'self.small <= 255');
    if (!fact.includes('255')) g.invariant = fact;
    const [head, inner] = g.pick(['', `assert ${fact};`], ['', `assert ${fact};`], [`ensures ${fact};`, '']);
    g.member(`get fun ${f}(): Int\n${head}\n{\n${inner}\nreturn self.small; }`);
    return `self.small += msg.a;\nx += self.${f}();\nself.small -= msg.a;`;
  },
};

export const IN_TRANSACTIONS: Snippets = {
  commit(g) {
    const after = g.pick('', 'throwIf(78, msg.a > 5);', `throwUnless(75, ${CHECK_SIGNATURE});`);
    return `self.r = x + ${g.pick(1, 9)};\ncommit();\n${after}${g.pick('', 'throwIf(78, msg.a > 5);')}`;
  },
  deepCommit: (g) =>
    `throwIf(72, msg.c.depth() > ${g.pick(...COMMIT_EDGES)});
    try { self.kept = ${g.pick(g.cell(), g.mapOfCells('msg.c'))}; commit(); } catch (e) { ${g.pick('x += 9;', 'setCode(emptyCell());')} }`,
  keep: (g) => `self.kept = ${g.cell()};`,
  accept: () => 'acceptMessage();',
  setCode: (g) => `setCode(${g.pick('myCode()', 'msg.c', 'emptyCell()')});`,
  setEntry: (g) => g.pick('self.map.set(msg.k, msg.a);', 'self.map = msg.map;', 'let _ = self.map.del(msg.k);'),
  boundedField(g) {
    g.invariant = g.pick('self.small <= 100', 'self.small <= 5', 'self.small != 10');
    return g.pick('self.small = msg.a % 4;', 'self.small = min(msg.a, 101);', 'x += self.small;');
  },
  emittingLoop: (g) =>
    `${loop(g, 'msg.few', g.pick('emit(emptyCell());', 'setCode(emptyCell());', 'reserve(0, 0);'), ['true'])}
    ${g.pick('', `x += ${g.worldProbe('actionCount').code};`, `x += ${g.worldProbe('actionCount').code};`)}`,
  send(g) {
    g.declare(NOTE);
    g.member('bounced(msg: bounced<Note>)\n@bounced\n{ self.r += msg.amount; }');
    const [note, mode] = ['Note { amount: msg.a }.toCell()', g.pick(0, 1, 3)];
    const header = 'beginCell().storeUint(24, 6).storeAddress(myAddress()).storeCoins(100000000).storeBool(false)';
    const raw = (flags: number) =>
      `sendRawMessage(${header}.storeCoins(${flags}).storeUint(1, 102).storeRef(${note}).endCell(), ${mode});`;
    return g.pick(
      `send(SendParameters { to: myAddress(), value: 100000000, mode: ${mode}, body: ${note} });`,
      raw(1),
      raw(3),
    );
  },
};

export const BLOCKS: Snippets = {
  branch: (g) => `if (${g.condition()}) {\n${g.statement(true)}\n} else { x += ${g.pick(0, 3)}; }`,
  attempt: (g) => `try {\n${g.statement(true)}\n} catch (fault) { x += 5; }`,
};
