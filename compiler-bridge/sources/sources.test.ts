import { resolve } from 'node:path';
import { beginCell, Cell } from '@ton/core';
import { compile, disassemble } from '../compile';
import { loadCode } from '.';
import { requireCompiler } from './peers';
import { problemOf, scratchProject } from './testing/project';

const write = scratchProject();
const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
const listing = async (file, contract?) => disassemble((await compile(file, { contract })).code);

describe('built code', () => {
  const code = beginCell().storeUint(0x7172a0, 24).endCell();
  const boc = code.toBoc();

  test.each([
    ['a.boc', boc],
    ['a.hex', `${boc.toString('hex')}\n`],
    ['a.txt', boc.toString('base64')],
    ['a.compiled.json', JSON.stringify({ hash: '00', hex: boc.toString('hex') })],
    ['b.json', utf16(JSON.stringify({ codeBoc64: boc.toString('base64') }, null, 2))],
  ])('is read from %s', async (name, content) => {
    expect((await compile(write(name, content))).code.equals(code)).toBe(true);
  });

  test.each([
    ['cut.boc', boc.subarray(0, 12), { code: 'bad-boc' }],
    ['none.json', '{"name": "x"}', { code: 'no-code' }],
    ['broken.json', '{\n"hex": "b5",\n}', { code: 'bad-json', line: 3 }],
    ['empty.tasm', '\n', { code: 'empty-file' }],
    ['other.sol', 'contract A {}', { code: 'bad-boc', help: expect.stringContaining('.tolk') }],
  ])('is refused in %s', async (name, content, problem) => {
    const file = write(name, content);
    expect(await problemOf(() => compile(file))).toMatchObject({ file, ...problem });
  });
});

describe('sources', () => {
  test('Tolk follows imports, in any encoding', async () => {
    write('tolk/é/answer.tolk', utf16('// ça\nconst ANSWER = 12345\n'));
    const file = write('tolk/MAIN.TOLK', utf16('import "é/answer"\nfun main() { return ANSWER }\n'));
    expect(await listing(file)).toContain('12345');
  });

  test('FunC follows includes, in any encoding', async () => {
    write('func/lib/answer.fc', utf16('const answer = 12345;\n'));
    expect(
      await listing(write('func/main.func', '\ufeff#include "lib/answer.fc";\r\nint main() { return answer; }')),
    ).toContain('12345');
  });

  test('Tact needs a name only among several contracts, and takes the options of its project', async () => {
    const text =
      'contract A { get fun a(): Int { return 12345; } }\ncontract B { get fun b(): Int { return 23456; } }\n';
    const file = write('tact/two.tact', utf16(text));
    expect(await problemOf(() => compile(file))).toMatchObject({ code: 'which-contract', help: 'name one of A, B' });
    const project = { name: 'two', path: './two.tact', output: './out', options: { interfacesGetter: true } };
    write('tact/tact.config.json', JSON.stringify({ projects: [project] }));
    const asm = await listing(file, 'B');
    const supportedInterfacesId = '113617';
    expect([asm.includes('12345'), asm.includes('23456'), asm.includes(supportedInterfacesId)]).toEqual([
      false,
      true,
      true,
    ]);
  });

  test('.tvx keeps its program beside the code', async () => {
    const getter = (value) => `{ get fun value(): Int { return ${value}; } }`;
    const file = write('two.tvx', utf16(`contract A ${getter(12345)}\ncontract B ${getter(23456)}\n`));
    expect(await listing(file, 'B')).toContain('23456');
    const { name, tvx } = await loadCode(file, 'A');
    expect(name).toBe('A');
    expect(tvx!.compiled.contract).toBe(tvx!.program.contracts[0]);
  });

  test('TASM comes back from its listing', async () => {
    const text = 'PUSHCONT_SHORT {\n    PUSHINT_4 1\n}\nEXECUTE\n';
    expect(await listing(write('a.tasm', utf16(text)))).toBe(text);
  });

  test.each([
    ['bad.tolk', 'fun main() {\n  return nope;\n}', { line: 2, column: 10, length: 4, sourceLine: '  return nope;' }],
    ['import.tolk', '\nimport "absent"', { line: 2, message: expect.stringContaining('no such file') }],
    ['bad.fc', '() main() {\n  return 1 +;\n}', { line: 2 }],
    ['bad.tact', 'contract A {\n  x: Nope;\n}', { line: 2, column: 6, length: 4 }],
    ['bad.tasm', 'DUP\n  NOPE\n', { line: 2, column: 3 }],
    ['wide.tasm', 'DUP\nPUSHCONT {\n  PUSHINT_8 1000\n}\n', { line: 3 }],
  ])('a fault in %s keeps its place', async (name, text, place) => {
    const file = write(name, text);
    expect(await problemOf(() => compile(file))).toMatchObject({ file, code: 'compile-error', ...place });
  });

  test('a fault in an imported file names that file', async () => {
    const inner = write('inner.tolk', '\n\nfun f( {}');
    const { file, line } = await problemOf(() => compile(write('outer.tolk', 'import "inner"')));
    expect([resolve(file!), line]).toEqual([inner, 3]);
  });

  test('a missing file is told of before any compiler', async () => {
    expect(await problemOf(() => compile('absent.tact'))).toMatchObject({ file: 'absent.tact', code: 'cannot-read' });
  });
});

describe('compilers', () => {
  test("come from the source's own project first", () => {
    write('own/node_modules/@ton/tolk-js/index.js', 'exports.mark = 1;');
    expect(requireCompiler('Tolk', write('own/contracts/a.tolk', ''))).toEqual({ mark: 1 });
  });

  test('get an install command where they are missing', async () => {
    const file = write('bare/a.fc', '');
    const { help } = await problemOf(() => requireCompiler('FunC', file, [file]));
    expect(help).toBe('run `npm install --save-dev @ton-community/func-js`');
  });
});

describe('listings', () => {
  const tower = (height, refs) => {
    let cell = Cell.EMPTY;
    for (let i = 0; i < height; i++) cell = new Cell({ refs: Array(refs).fill(cell) });
    return cell;
  };

  test('show what is no code as data', () => {
    expect(disassemble(beginCell().storeUint(5, 3).endCell())).toBe('embed x{B_}\n');
  });

  test('show a library cell', () => {
    const library = beginCell().storeUint(2, 8).storeUint(7, 256).endCell({ exotic: true });
    expect(disassemble(library)).toMatch(/^exotic library x\{0+7\}/);
  });

  test('reach the deepest cell', () => {
    expect(disassemble(tower(1024, 1)).match(/ref \{/g)).toHaveLength(1024);
  });

  test('are refused for a tree that is endless once unshared', async () => {
    expect(await problemOf(() => disassemble(tower(200, 4)))).toMatchObject({ code: 'too-large' });
  });
});
