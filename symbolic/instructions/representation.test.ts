import { scratchVerifier } from '../../analysis/verify/testing/verified';

const { source, write } = scratchVerifier();
let files = 0;

async function verdictOf(assembly: string, members: string): Promise<string> {
  const name = `linked${files++}.tasm`;
  write(name, assembly);
  const types = 'struct M { a: Int as uint8; c: Cell; d: Cell }';
  const text = `${types}\ncontract C from "${name}" { h: Int as uint256; ${members} }`;
  return (await source(text, { selfCheck: false })).t.verdict;
}

const READ = 'DROP LDU 8 LDREF LDREF DROP';
const KEEP = 'NEWC STU 256 ENDC POPCTR c4';
const field = (index: number, read: string, width: number) => `PUSH s${index} ${read} STUR ${width}`;
const depths = (first: number, second: number) => `${field(first, 'CDEPTH', 16)} ${field(second, 'CDEPTH', 16)}`;
const HASHES = `${field(2, 'HASHCU', 256)} ${field(1, 'HASHCU', 256)}`;
/** With the code and the data on top of the stack. */
const stateInit = (head = '020134', depth = depths(2, 1)) => `NEWC PUSHSLICE x{${head}} STSLICER ${depth} ${HASHES}`;
const SHA256U = 'ENDC CTOS SHA256U';
const HASHEXT = 'PUSHINT_4 1 HASHEXT 0';

describe('SHA-256 over the representation of a StateInit', () => {
  const send = `NEWC PUSHSLICE b{01000010000000000} STSLICER STU 256 PUSHINT_8 111 STZEROES ENDC PUSHINT_4 1 SENDRAWMSG`;
  const clause = 'receive(m: M) ensures "t": out[0].to == contractAddress(StateInit { code: m.c, data: m.d });';

  test.each([
    ['by HASHEXT', `${stateInit()} ${HASHEXT}`, 'proved'],
    ['by SHA256U', `${stateInit()} ${SHA256U}`, 'proved'],
    ['with the depths swapped', `${stateInit('020134', depths(1, 2))} ${HASHEXT}`, 'refuted'],
    ['with depths of zero', `${stateInit('020134', 'PUSHINT_8 32 STZEROES')} ${HASHEXT}`, 'refuted'],
    ['with no completion tag', `${stateInit('020130')} ${HASHEXT}`, 'refuted'],
    ['as a whole byte', `${stateInit('020234')} ${HASHEXT}`, 'refuted'],
    ['marked exotic', `${stateInit('0A0134')} ${HASHEXT}`, 'refuted'],
    ['marked with a level', `${stateInit('220134')} ${HASHEXT}`, 'refuted'],
    ['with a byte too many', `${stateInit('02010034')} ${HASHEXT}`, 'refuted'],
    ['by Keccak', `${stateInit()} PUSHINT_4 1 HASHEXT 3`, 'refuted'],
  ])('%s', async (_, hash, verdict) => {
    expect(await verdictOf(`${READ} ${hash} ${send}`, clause)).toBe(verdict);
  });
});

describe('against HASHCU of the same cell', () => {
  const BUILT = 'PUSH s2 PUSH s2 SWAP NEWC PUSHSLICE b{00110} STSLICER STREF STREF ENDC HASHCU';
  const differs = `EQUAL INC ${KEEP}`;
  const clause = 'receive(m: M) ensures "t": self.h == 0;';
  const leaf = (head: string, tag: string) =>
    `DROP LDU 8 DROP NEWC PUSHSLICE x{${head}} STSLICER PUSH s1 STUR 8 ${tag} ${SHA256U} SWAP NEWC STU 8 ENDC HASHCU`;

  test.each([
    ['unknown data', leaf('0002', ''), 'proved'],
    ['a byte of tag alone', leaf('0003', 'PUSHSLICE x{80} STSLICER'), 'refuted'],
    ['children of a message', `${READ} ${stateInit()} ${HASHEXT} ${BUILT}`, 'proved'],
  ])('%s', async (_, both, verdict) => {
    expect(await verdictOf(`${both} ${differs}`, clause)).toBe(verdict);
  });

  test('is not proved for a child of a Merkle proof, which may be a pruned branch', async () => {
    const both = `${READ} XCTOS THROWIFNOT 40 LDREF DROP ${stateInit()} ${HASHEXT} ${BUILT}`;
    expect(await verdictOf(`${both} ${differs}`, clause)).toBe('unknown');
  });

  test.each([
    ['', 'unknown'],
    ['PUSH s1 CLEVEL THROWIF 40 DUP CLEVEL THROWIF 40', 'proved'],
  ])('needs the levels of arguments checked: "%s"', async (check, verdict) => {
    const code = `DROP ${check} ${stateInit()} ${HASHEXT} ${BUILT} EQUAL NIP NIP`;
    expect(await verdictOf(code, 'get fun same(c: Cell, d: Cell): Bool ensures "t": result;')).toBe(verdict);
  });
});

test('the address of a wallet, from stored code and data that is built, is proved', async () => {
  const data = 'NEWC PUSHINT_4 0 STGRAMS STSLICE PUSH s1 STREFR ENDC';
  const read = 'DROP LDMSGADDR DROP PUSHCTR c4 CTOS LDREF DROP SWAP';
  const send =
    'NEWC PUSHSLICE b{01000010000000000} STSLICER STU 256 PUSHINT_8 111 STZEROES ENDC PUSHINT_4 1 SENDRAWMSG';
  write('wallet.tasm', `${read} ${data} ${stateInit()} ${HASHEXT} ${send}`);
  const wallet = 'Wallet { balance: 0, owner: m.owner, code: self.code }.toCell()';
  const { t } = await source(`
    struct Ask { owner: Address }
    struct Wallet { balance: Int as coins; owner: Address; code: Cell }
    contract C from "wallet.tasm" {
      code: Cell;
      receive(m: Ask) ensures "t": out[0].to == contractAddress(StateInit { code: self.code, data: ${wallet} });
    }`);
  expect(t.verdict).toBe('proved');
});
