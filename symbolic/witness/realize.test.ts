import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { hashToInt, sha256 } from '../../cells/sha256';
import { defaultConfig } from '../../chain/state/default-config';
import { code } from '../../chain/testing/programs';
import { assemble } from '../../compiler-bridge/sources/assembly';
import { Content, SymbolicCell } from '../cells/content';
import { Inbound } from '../run/inbound';
import { runMessage } from '../run/run';
import { Search } from '../search';
import { newSolver } from '../testing/soundness';
import { World } from '../world';
import { Trial } from './trial';
import { fundTrial, prepareTrial, transactionWitness } from './witness';

/** The exit codes of the paths of an internal message: those that a transaction confirms, and the others. */
async function explore(program: string | Cell, trustsDictionaries = true, texts: string[] = []) {
  const subject = {
    code: typeof program === 'string' ? code(program) : program,
    libraries: [],
    texts,
    config: defaultConfig(),
  };
  const [confirmed, unconfirmed, gaps] = [new Set<number>(), new Set<number>(), new Set<string>()];
  const search = new Search(await newSolver());
  search.add({
    leave: ({ reason }) => gaps.add(reason),
    follow(path) {
      const world = new World(path);
      const data = new SymbolicCell(Content.unknown(path, 'storage'), { name: 'storage' });
      const inbound = new Inbound(world, 'internal', Content.unknown(path, 'body'));
      const run = runMessage(world, subject, data, inbound, { bound: 4, trustsDictionaries });
      if (run.cut) gaps.add(run.cut.reason);
      world.refine();
      path.seal();
      const trial = new Trial(path);
      const real =
        prepareTrial(run, trial) && fundTrial(run, trial) ? transactionWitness(run, trial)?.result.run : undefined;
      (real?.exitCode === run.exitCode && real.steps === run.machine.steps ? confirmed : unconfirmed).add(run.exitCode);
    },
  });
  await search.run();
  const sorted = (codes: Set<number>) => [...codes].sort((a, b) => a - b);
  return { confirmed: sorted(confirmed), unconfirmed: sorted(unconfirmed), gaps: [...gaps] };
}

// Each drops the selector, which leaves the body on top, and ends with THROWIF 50.
test.each([
  ['a random draw', '30 73 F811 C001 F272', [0, 50]],
  ['a Keccak hash', '30 D307 30 C8 CB07 71 F90403 71 B0 F272', [0, 9, 50]],
  ['the size of a tree', '30 8064 F943 5B C214 F272', [0, 8, 50]],
  ['the depth of a tree', '30 D764 C214 F272', [0, 50]],
  ['the storage prices of the time', '30 70 7A 810100 70 F837 F272', [0, 50]],
  [
    'the root hash of a Merkle proof',
    '30 D4 01 D739 F2A8 D307 01 C003 F2A9 D70BFF 01 D70BFF BA F272',
    [0, 9, 40, 41, 50],
  ],
  ['an unknown prefix dictionary', '30 D4 01 78 F4A8 F272', [0, 9, 10, 50]],
  ['the trailing zeros of a field', '30 D607 30 C712 C003 F272', [0, 9, 50]],
  ['a field that is printed', '30 FE00 FE14 FE20 D300 30 FE20 F272', [0, 9, 50]],
])('every path of a branch on %s has a witness', async (_, hex, confirmed) => {
  expect(await explore(hex)).toEqual({ confirmed, unconfirmed: [], gaps: [] });
});

describe('a branch on a hash has a witness', () => {
  const STORED = 'PUSHCTR c4 CTOS';
  const FIELD = 'LDU 64 DROP NEWC STU 64 ENDC HASHCU';
  const PROOF = 'LDREF SWAP XCTOS THROWIFNOT 40 LDU 8 SWAP EQINT 3 THROWIFNOT 41 LDU 256';
  const text = Buffer.from('hello');
  const hex = text.toString('hex');
  const comment = new Builder()
    .storeZeros(32)
    .storeLowBits(BigInt(`0x${hex}`), 40)
    .toCell();
  const isHash = (hash: string) => `PUSHINT_LONG ${hashToInt(hash)} EQUAL`;
  const witnessed = async (assembly: string, texts?: string[]) => {
    const { confirmed, unconfirmed } = await explore(assemble('test', `DROP ${assembly} THROWIF 50`), true, texts);
    return confirmed.includes(50) && unconfirmed.length === 0;
  };

  test.each([
    ['a byte of it', `${FIELD} PUSHPOW2 8 MOD EQINT 77`],
    ['its top bits, of a field that is constrained', `DUP PLDU 64 GTINT 99 THROWIFNOT 40 ${FIELD} RSHIFT 249 EQINT 5`],
    ['a few bits, of a body that is unread', 'HASHSU PUSHPOW2 6 MOD EQINT 5'],
    ['a few bits of a hash of a hash', `${FIELD} NEWC STU 256 ENDC HASHCU PUSHPOW2 7 MOD EQINT 5`],
    ['a rare draw', 'PUSHINT_8 100 RAND EQINT 7'],
    ['a stored hash', `${FIELD} ${STORED} PLDU 256 EQUAL`],
    [
      'a stored hash, and a few bits of it',
      `${FIELD} DUP ${STORED} PLDU 256 EQUAL THROWIFNOT 40 PUSHPOW2 7 MOD EQINT 5`,
    ],
    [
      'a stored hash that was hashed before',
      `${STORED} PLDU 256 TUCK NEWC STU 256 ENDC HASHCU PUSHPOW2 6 MOD THROWIF 40 ${FIELD} EQUAL`,
    ],
    ['a key in a stored map', `${FIELD} ${STORED} PLDDICT PUSHINT_16 256 DICTUGET`],
    [
      'the stored root of a Merkle proof, whose child is read',
      `${PROOF} SWAP ${STORED} PLDU 256 EQUAL THROWIFNOT 42 LDREF DROP CTOS PLDU 32 EQINT 7`,
    ],
    [
      'the stored root of a Merkle proof of a map',
      `${PROOF} SWAP ${STORED} PLDU 256 EQUAL THROWIFNOT 42 LDREF DROP PUSHINT_4 5 SWAP PUSHINT_8 8 DICTUGET`,
    ],
    ['a slice in the code', `PUSHSLICE x{${hex}} DROP SHA256U ${isHash(sha256(text))}`],
    ['a comment whose text is in the code', `PUSHCONT { PUSHSLICE x{${hex}} } DROP HASHSU ${isHash(comment.hash())}`],
    [
      'a cell in the code',
      `PUSHREF { PUSHREF { INC } } DROP LDREF DROP HASHCU ${isHash(assemble('test', 'PUSHREF { INC }').hash())}`,
    ],
  ])('%s', async (_, assembly) => {
    expect(await witnessed(assembly)).toBe(true);
  });

  test('a comment, only where the ABI has its text', async () => {
    const receiver = `LDU 32 SWAP THROWIF 40 NEWC PUSHINT_8 32 STZEROES STSLICE ENDC HASHCU ${isHash(comment.hash())}`;
    expect([await witnessed(receiver), await witnessed(receiver, ['hello'])]).toEqual([false, true]);
  });
});

describe('a parameter that the built-in config lacks', () => {
  const reads = [
    ['CONFIGPARAM', '8022 F832 F272'],
    ['CONFIGDICT', '8022 F830 F40D F272'],
  ];

  test.each(reads)('may be there for a proof, through %s', async (_, hex) => {
    expect(await explore(hex, false)).toEqual({ confirmed: [0], unconfirmed: [50], gaps: [] });
  });

  test('leaves the others as they are', async () => {
    // 21 CONFIGOPTPARAM CTOS PLDU 8 209 EQUAL THROWIF 50
    expect(await explore('8015 F833 D0 D70B07 8100D1 BA F272', false)).toEqual({
      confirmed: [50],
      unconfirmed: [],
      gaps: [],
    });
  });
});
