import { existsSync, readFileSync } from 'node:fs';
import { bocToBase64 } from '../../cells/boc';
import { hashToHex } from '../../cells/sha256';
import { capture as command } from '../../cli/commands/capture';
import { dispatch } from '../../cli/dispatch';
import { problemOf, scratchProject } from '../../compiler-bridge/sources/testing/project';
import { readReplayFile } from '../replay/files';
import { replayFiles } from '../replay/replay';
import { accountWith, addressOf, asm, hashOf, libraryCell, messageTo, word } from '../replay/testing/recording';
import { NO_ACCOUNT } from '../state/account';
import { EMPTY_STATE, stateInitCell } from '../state/state-init';
import type { Executed } from '../transaction/transaction';
import { type CaptureOptions, captureTransaction } from './capture';
import { MAX_ATTEMPTS, retryAfterSeconds } from './http';
import { base64, type Meddler, withMockApi } from './testing/mock-api';
import { CHANGING_PARAM, RecordedChain } from './testing/recorded-chain';

const KEY = 'sEcReT/kEy+0123456789';
const write = scratchProject();
let files = 0;
const freshPath = () => `${write(`${files++}`, '')}.json`;

const inner = asm('PUSHINT_8 42');
const Op = { plain: 0, library: 1, blocks: 2 };
const STORE_ID = 'UNTUPLE 5 XOR XOR XOR XOR ABS XOR';
// Its storage comes to depend on all its past, on each block's seed and config, and on whatever the opcode asks for.
const code = asm(`
  DROP PLDU 32 PUSHCTR c4 HASHCU RANDU256 XOR PUSHINT_8 ${CHANGING_PARAM} CONFIGOPTPARAM HASHCU XOR
  OVER EQINT ${Op.library}
  IFREF { PUSHINT_LONG ${BigInt(`0x${hashToHex(inner.hash()).slice(0, 32)}`)}
    PUSHINT_LONG ${BigInt(`0x${hashToHex(inner.hash()).slice(32)}`)} SWAP
    PUSHINT_4 2 NEWC STU 8 STU 128 STU 128 PUSHINT_4 -1 ENDXC CTOS BLESS EXECUTE XOR }
  SWAP EQINT ${Op.blocks}
  IFREF {
    PREVKEYBLOCK ${STORE_ID}
    PREVMCBLOCKS INDEX 0 ${STORE_ID} PREVMCBLOCKS INDEX 15 ${STORE_ID}
    PREVMCBLOCKS_100 INDEX 0 ${STORE_ID} PREVMCBLOCKS_100 INDEX 15 ${STORE_ID}
  }
  NEWC STU 256 ENDC POPCTR c4`);

/** Each step is a block's number and an opcode. */
function chainOf(steps: number[][], { workchain = 0, behindLibrary = false } = {}) {
  const address = addressOf('contract', workchain);
  const account = accountWith(address, behindLibrary ? libraryCell(code) : code);
  const chain = new RecordedChain(address, account, [inner, code]);
  for (const [seqno, op = Op.plain] of steps) {
    expect(chain.run(seqno, messageTo(address, op)).run?.exitCode).toBe(0);
  }
  return chain;
}

const lastOf = (chain: RecordedChain) => chain.entries.at(-1)?.result as Executed;
const hexOf = ({ cell }: Executed) => hashToHex(cell.hash());

function capture(chain: RecordedChain, meddle?: Meddler, options: CaptureOptions = {}, target = lastOf(chain)) {
  const out = freshPath();
  return withMockApi(
    chain,
    async (endpoint, exchanges) => {
      const report = await captureTransaction(hexOf(target), { out, requestsPerSecond: 1e4, ...options, endpoint });
      return { report, out, exchanges };
    },
    meddle,
  );
}

async function expectCaptured(chain: RecordedChain, facts: object, target = lastOf(chain)) {
  const { report, out } = await capture(chain, undefined, {}, target);
  expect(report).toMatchObject({ matched: true, hash: hexOf(target), ...facts });
  expect(replayFiles([out])).toMatchObject({ total: 1, matched: 1 });
  const { expected } = readReplayFile(out).cases[0];
  expect(expected.outcome === 'executed' && expected.cell.equals(target.cell)).toBe(true);
}

const on =
  (route: string, change: Meddler): Meddler =>
  (exchange) =>
    exchange.route === route ? change(exchange) : exchange.body;

const refuse =
  (status: number, body: string, headers = {}): Meddler =>
  ({ response }) => {
    response.writeHead(status, headers);
    return body;
  };

const simple = chainOf([[7990], [8001]]);

describe('what is captured', () => {
  test('the first transaction after a masterchain state takes five requests', () =>
    expectCaptured(simple, { earlierTransactions: 0, libraries: 0, previousBlocks: false, requests: 5 }));

  test('earlier transactions of the same and of earlier shard blocks are run, each with its own seed', async () => {
    const chain = chainOf([[7999], [8000], [8000], [8001], [8003], [8003], [8003], [8003], [8004]]);
    await expectCaptured(chain, { earlierTransactions: 5 }, chain.entries[6].result);
  });

  test('a history of several pages', () =>
    expectCaptured(chainOf(Array(230).fill([8000])), { earlierTransactions: 229 }));

  test('libraries: the code itself, and one that the code names only as it runs', () =>
    expectCaptured(chainOf([[8000, Op.library]], { behindLibrary: true }), { libraries: 2, previousBlocks: false }));

  test('what only an earlier transaction needs stays out of the file', () =>
    expectCaptured(chainOf([[8000, Op.library], [8000, Op.blocks], [8001]]), { libraries: 0, previousBlocks: false }));

  test.each([
    ['a shard block', 0, 8001],
    ['a shard block that is built on a key block', 0, 9000],
    ['a masterchain block', -1, 2345],
  ])('previous blocks in %s', (_, workchain, seqno) =>
    expectCaptured(chainOf([[seqno - 9], [seqno], [seqno, Op.blocks]], { workchain }), { previousBlocks: true }),
  );

  test('a deployment, and a transaction just after it', async () => {
    const init = stateInitCell({ ...EMPTY_STATE, code, data: word(0) });
    const chain = new RecordedChain({ workchain: 0, hash: init.hash() }, NO_ACCOUNT);
    const deployment = chain.run(8000, messageTo(chain.address, Op.plain, init));
    chain.run(8001, messageTo(chain.address, Op.plain));
    await expectCaptured(chain, { earlierTransactions: 0 }, deployment);
    await expectCaptured(chain, { earlierTransactions: 1 });
  });

  test('a transaction that failed for want of a library', async () => {
    const address = addressOf('contract');
    const chain = new RecordedChain(address, accountWith(address, code));
    expect(chain.run(8000, messageTo(address, Op.library)).run?.exitCode).toBe(9);
    await expectCaptured(chain, { libraries: 0 });
  });
});

describe('a transaction that does not match is not written', () => {
  const wrongSeed = on('v3/blocks', ({ body }) => body.replace(/(?<="rand_seed":")[^"]+/, base64(hashOf('other'))));

  test.each([
    ['itself', simple, /^newAccountHash: expected/],
    ['an earlier one', chainOf([[8000], [8000]]), /^in the earlier transaction [\da-f]{64}, newAccountHash/],
  ])('%s', async (_, chain, difference) => {
    const { report, out } = await capture(chain, wrongSeed);
    expect(report).toMatchObject({ matched: false, difference: expect.stringMatching(difference) });
    expect(existsSync(out)).toBe(false);
  });

  test('a library that the API lacks is named', async () => {
    const none = on('v2/getLibraries', () => '{"ok":true,"result":{"result":[]}}');
    const { report } = await capture(chainOf([[8000, Op.library]]), none);
    expect(report).toMatchObject({ matched: false, difference: expect.stringContaining(hashToHex(inner.hash())) });
  });
});

describe('bad answers', () => {
  const other = bocToBase64(simple.entries[0].result.cell);
  const swap = (key: string, value: string): Meddler => {
    return ({ body }) => body.replace(new RegExp(`"${key}":("[^"]*"|\\d+)`), `"${key}":${value}`);
  };

  test.each<[string, Meddler, string]>([
    ['v3/transactions', () => '<html>', 'not a JSON object'],
    ['v3/transactions', () => 'null', 'not a JSON object'],
    ['v3/transactions', () => '{"transactions":[]}', 'knows no transaction'],
    ['v3/transactions', () => '{"transactions":[null]}', 'transactions.0.hash: it is missing'],
    ['v3/transactions', swap('hash', `"${base64(hashOf('other'))}"`), 'another hash'],
    ['v3/transactions', swap('account', '"nobody"'), 'transactions.0.account: expected a raw address'],
    ['v3/blocks', () => '{"blocks":[]}', 'lacks the block (0,8000000000000000,8001)'],
    ['v3/blocks', swap('seqno', '5'), 'another block'],
    ['v3/blocks', swap('rand_seed', '"AAAA"'), 'rand_seed: expected a hash'],
    ['v2/getTransactions', swap('data', `"${other}"`), 'not the transaction that was asked for'],
    ['v2/getTransactions', swap('data', `"${other.slice(0, 80)}"`), 'result.0.data'],
    ['v2/getTransactions', () => '{"ok":true,"result":[]}', 'archive node'],
    ['v2/getShardAccountCell', swap('bytes', `"${other}"`), 'ShardAccount'],
    ['v2/getConfigAll', () => '{"ok":false,"code":404,"error":"state is gone"}', 'HTTP 404 (state is gone)'],
    ['v2/getConfigAll', refuse(302, '', { location: '/elsewhere' }), 'HTTP 302'],
  ])('%s, case %#', async (route, meddle, words) => {
    expect((await problemOf(() => capture(simple, on(route, meddle)))).message).toContain(words);
  });

  test('an account from after the transaction', async () => {
    const chain = chainOf([[7990], [8001]]);
    chain.accountAt = () => lastOf(chain).account;
    expect((await problemOf(() => capture(chain))).message).toContain('does not lead to the transaction');
  });

  test('a library with another hash', async () => {
    const meddle = on('v2/getLibraries', swap('data', `"${other}"`));
    const { message } = await problemOf(() => capture(chainOf([[8000, Op.library]]), meddle));
    expect(message).toContain('a library with another hash');
  });
});

describe('rate limits and passing faults', () => {
  test('429, 5xx and a dropped connection are tried again', async () => {
    const faults: Meddler[] = [
      refuse(429, '{"ok":false,"result":"Ratelimit exceed"}'),
      refuse(502, '<html>'),
      () => '{"ok":false,"code":500,"error":"LITE_SERVER_NOTREADY"}',
      ({ request }) => request.socket.destroy() && null,
    ];
    const { report } = await capture(
      simple,
      on('v2/getConfigAll', (exchange) => (faults.shift() ?? (() => exchange.body))(exchange)),
    );
    expect(report).toMatchObject({ matched: true, requests: 9 });
  });

  test.each([429, 503])('the Retry-After of a %d is waited out', async (status) => {
    let opens: number | undefined;
    const { report } = await capture(simple, (exchange) => {
      opens ??= performance.now() + 1000;
      return performance.now() < opens ? refuse(status, '', { 'retry-after': '1' })(exchange) : exchange.body;
    });
    expect(report).toMatchObject({ matched: true, requests: 6 });
  });

  test('a server that enforces its rate never has to refuse', async () => {
    let opens = 0;
    const limiter: Meddler = (exchange) => {
      if (performance.now() < opens) return refuse(429, '')(exchange);
      opens = performance.now() + 100;
      return exchange.body;
    };
    expect((await capture(simple, limiter, { apiKey: KEY, requestsPerSecond: undefined })).report.requests).toBe(5);
  });

  test('attempts and waits have an end', async () => {
    expect((await problemOf(() => capture(simple, refuse(500, '')))).message).toContain(`${MAX_ATTEMPTS} attempts`);
    const late = refuse(429, '', { 'retry-after': '3600' });
    expect((await problemOf(() => capture(simple, late))).message).toContain('a wait of 3600 s');
  });

  test('Retry-After as a date, in the past or as nonsense', () => {
    const now = Date.UTC(2026, 0, 1);
    const headers = ['Thu, 01 Jan 2026 00:00:07 GMT', 'Wed, 31 Dec 2025 00:00:00 GMT', 'soon'];
    expect(headers.map((header) => retryAfterSeconds(header, now))).toEqual([7, 0, undefined]);
  });
});

describe('the command', () => {
  const saved = process.env.TONCENTER_API_KEY;
  beforeEach(() => {
    process.env.TONCENTER_API_KEY = KEY;
  });
  afterAll(() => {
    if (saved === undefined) delete process.env.TONCENTER_API_KEY;
    else process.env.TONCENTER_API_KEY = saved;
  });

  function run(
    words: string[],
    { chain = simple, meddle = undefined as Meddler | undefined, spell = (e: string) => e } = {},
  ) {
    const out = freshPath();
    return withMockApi(
      chain,
      async (endpoint, exchanges) => {
        const args = ['capture', ...words, '--endpoint', spell(endpoint), '--out', out, '--rate', '10000'];
        const { status, stdout, stderr } = await dispatch([command], args);
        return { status, printed: stdout + stderr, out, exchanges };
      },
      meddle,
    );
  }
  const hash = hexOf(lastOf(simple));

  test('takes every spelling of a hash, also one that starts with a dash', async () => {
    const chain = chainOf([[8000]]);
    while (!base64(lastOf(chain).cell.hash()).startsWith('+')) {
      chain.run(8000 + 4 * chain.entries.length, messageTo(chain.address, Op.plain));
    }
    const bytes = Buffer.from(hexOf(lastOf(chain)), 'hex');
    const [hex, url] = [bytes.toString('hex'), bytes.toString('base64url')];
    for (const spelling of [hex, `0x${hex.toUpperCase()}`, bytes.toString('base64'), url, `${url}=`]) {
      const { status, printed } = await run([spelling, '--json'], { chain });
      expect([status, JSON.parse(printed).hash]).toEqual([0, hex]);
    }
  });

  test.each(['/', '/api/v2', '/api/v2/jsonRPC', '/token/api/v3/'])('takes an endpoint that ends in %s', async (end) => {
    const { status, exchanges } = await run([hash], { spell: (endpoint) => endpoint + end });
    expect(status).toBe(0);
    expect(exchanges[0].request.url).toMatch(end.includes('token') ? /^\/token\/api\/v3\/tr/ : /^\/api\/v3\/tr/);
  });

  test.each<[string[], (endpoint: string) => string, string]>([
    [['abc'], (endpoint) => endpoint, '64 hex digits'],
    [[hash, '--testnet'], (endpoint) => endpoint, 'both an endpoint and the testnet'],
    [[hash], (endpoint) => endpoint.replace('http://', ''), 'not an http or https address'],
    [[hash], (endpoint) => `${endpoint}/?api_key=${KEY}`, 'put the key in TONCENTER_API_KEY'],
  ])('refuses bad usage before any request, case %#', async (words, spell, message) => {
    const { status, printed, exchanges } = await run(words, { spell });
    expect([status, exchanges.length]).toEqual([2, 0]);
    expect(printed).toContain(message);
    expect(printed).not.toContain('sEcReT');
  });

  test('says what it wrote, and has status 1 where it wrote nothing', async () => {
    const { printed, out } = await run([hash]);
    expect(printed).toContain(`the emulated hash matches; wrote ${out}`);
    const meddle = on('v3/blocks', ({ body }) => body.replace('"master_ref_seqno":2000', '"master_ref_seqno":1999'));
    expect(await run([hash], { meddle })).toMatchObject({ status: 1, printed: expect.stringContaining('no file was') });
  });

  test('sends the key as a header, and neither prints nor stores it', async () => {
    const { printed, out, exchanges } = await run([hash]);
    expect(exchanges.map(({ request }) => request.headers['x-api-key'])).toEqual(Array(5).fill(KEY));
    expect(printed + readFileSync(out, 'utf8') + exchanges.map(({ request }) => request.url)).not.toContain('sEcReT');
  });

  test.each<Meddler>([
    refuse(401, JSON.stringify({ error: `no such key: ${KEY}, ${encodeURIComponent(KEY)}` })),
    refuse(500, JSON.stringify({ error: `${'x'.repeat(190)}${KEY}` })),
    refuse(403, `<p>${KEY}</p>`),
    () => JSON.stringify({ transactions: `${'x'.repeat(30)}${KEY}` }),
  ])('hides a key that the server echoes, case %#', async (meddle) => {
    for (const flags of [[], ['--json']]) {
      const { status, printed } = await run([hash, ...flags], { meddle });
      expect(status).toBe(2);
      expect(printed).not.toContain('sEcReT');
    }
  });

  test('does not quote a key that no header can hold', async () => {
    process.env.TONCENTER_API_KEY = 'sEcReT\nkey';
    const { status, printed } = await run([hash]);
    expect([status, printed.includes('sEcReT')]).toEqual([2, false]);
  });
});
