import { join } from 'node:path';
import { scratchProject } from '../../compiler-bridge/sources/testing/project';
import { fuzz } from './fuzz';
import { shrink } from './shrink';

const run = (name, build, options = {}) => {
  const folder = join(__dirname, '../../fixtures/challenges', name);
  return fuzz(join(folder, 'spec.tvx'), { code: join(folder, build), runs: 100, ...options });
};
const refuted = ({ clauses }) => clauses.filter(({ verdict }) => verdict === 'refuted').map(({ label }) => label);

test('sound code has every clause tested and none proved', async () => {
  const report = await run('vault', 'good.boc');
  expect(report.finished).toBe(true);
  expect(report.clauses.filter(({ verdict, tested }) => verdict !== 'unknown' || tested === 0)).toEqual([]);
});

test.each([
  ['vault', 'bug-no-bounce-check.boc', 'bounces are not deposits'],
  ['bank', 'bug-self-move.boc', 'books balance'],
  ['signed-wallet', 'bug-expiry-boundary.boc', 'expired'],
])('it finds the bug in %s/%s', async (name, build, label) => {
  expect(refuted(await run(name, build, { runs: 400, only: [label], shrink: false }))).toEqual([label]);
});

test('a seed gives one report, with the failure shrunk to one step', async () => {
  const [first, second] = [
    await run('vault', 'bug-no-bounce-check.boc'),
    await run('vault', 'bug-no-bounce-check.boc'),
  ];
  expect(first).toEqual(second);
  expect(first.clauses.find(({ verdict }) => verdict === 'refuted')).toMatchObject({
    earlier: [],
    witness: { format: 'tvmx-replay/1' },
  });
});

describe('a wallet with a trailing signature', () => {
  const write = scratchProject();
  // After the seqno comes a byte: 0 does nothing, and 0x5c takes a new key from a reference.
  const code = `INC THROWIF 11
    DUP PUSHINT_16 512 SDCUTLAST SWAP PUSHINT_16 512 SDSKIPLAST
    PUSHCTR c4 CTOS LDU 32 PLDU 256
    PUSH s2 HASHSU PUSH s4 PUSH s2 CHKSIGNU THROWIFNOT 35
    ROT LDU 32 SWAP PUSHINT_4 7 EQUAL THROWIFNOT 36
    LDU 32 SWAP PUSH s3 EQUAL THROWIFNOT 33
    ACCEPT
    LDU 8 SWAP EQINT 92 PUSHCONT { NIP PLDREFIDX 0 CTOS PLDU 256 } PUSHCONT { DROP } IFELSE
    SWAP INC NEWC STU 32 STU 256 ENDC POPCTR c4`;
  const spec = `message(7) Signed { seqno: Int as uint32; rest: Slice as remaining }
    contract Wallet from "wallet.tasm" {
      seqno: Int as uint32;
      key: Int as uint256;
      external(msg: Signed)
        ensures "counts": self.seqno == old(self.seqno) + 1;
        ensures "keeps the key": unchanged(self.key);
    }`;

  test('accepts externals, and a seed still gives one report', async () => {
    write('wallet.tasm', code);
    const file = write('wallet.tvx', spec);
    const report = await fuzz(file, { runs: 100 });
    expect(refuted(report)).toEqual(['keeps the key']);
    expect(report.clauses.find(({ label }) => label === 'counts')!.tested).toBeGreaterThan(20);
    expect(await fuzz(file, { runs: 100 })).toEqual(report);
  });
});

test('shrinking drops steps and lowers choices', () => {
  const fails = (sequence) => sequence.slice(1).some(([, second]) => second >= 4n);
  expect(shrink([[9n], [1n, 2n], [77n, 1024n], [5n, 0n]], fails)).toEqual([[0n], [0n, 4n]]);
});
