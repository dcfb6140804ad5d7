import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BitString, beginCell, Cell as CoreCell, convertToMerkleProof, crc32c as coreCrc } from '@ton/core';
import fc from 'fast-check';
import { InputError } from '../io/input-error';
import { bocFromBytes, bocToBase64, readBoc, readBocFile, readBocRoots, writeBoc } from './boc';
import { Builder } from './builder';
import { Cell, MAX_DEPTH } from './cell';
import { hashToHex } from './sha256';
import { fromCoreCell, toCoreCell } from './ton-core';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const hashOf = (cell: Cell) => hashToHex(cell.hash());

function pruned(cell: CoreCell): CoreCell {
  const builder = beginCell().storeUint(1, 8).storeUint(1, 8).storeBuffer(cell.hash(0));
  return builder.storeUint(cell.depth(0), 16).endCell({ exotic: true });
}

const node = fc.record({
  data: fc.uint8Array({ minLength: 129, maxLength: 129 }),
  offset: fc.nat(7),
  bits: fc.oneof(fc.nat(17), fc.nat(1023), fc.constant(1023)),
  refs: fc.array(fc.nat(), { maxLength: 4 }),
  kind: fc.constantFrom('plain', 'plain', 'plain', 'plain', 'library', 'pruned', 'proof'),
});

/** Each cell refers to earlier ones, so trees share their parts. */
const trees = fc.array(node, { minLength: 1, maxLength: 14 }).map((nodes) => {
  const cells = [CoreCell.EMPTY];
  for (const { data, offset, bits, refs, kind } of nodes) {
    const children = refs.map((back) => cells[cells.length - 1 - (back % cells.length)]);
    const cell = new CoreCell({ bits: new BitString(Buffer.from(data), offset, bits), refs: children });
    const library = () => beginCell().storeUint(2, 8).storeBuffer(cell.hash()).endCell({ exotic: true });
    cells.push(
      { plain: () => cell, library, pruned: () => pruned(cell), proof: () => convertToMerkleProof(cell) }[kind]!(),
    );
  }
  return cells[cells.length - 1];
});

describe('against @ton/core', () => {
  test('we read what it writes, with or without index and checksum', () => {
    const property = fc.property(trees, fc.boolean(), fc.boolean(), (cell, idx, crc32) => {
      expect(hashOf(readBoc(cell.toBoc({ idx, crc32 })))).toBe(cell.hash().toString('hex'));
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('it reads what we write, which holds each cell once', () => {
    const property = fc.property(trees, fc.boolean(), (cell, checksum) => {
      const bytes = writeBoc(fromCoreCell(cell), { checksum });
      expect(CoreCell.fromBoc(bytes)[0].hash()).toEqual(cell.hash());
      expect(bytes.length).toBe(cell.toBoc({ idx: false, crc32: checksum }).length);
      expect(bocToBase64(fromCoreCell(cell), { checksum })).toBe(bytes.toString('base64'));
    });
    fc.assert(property, { seed: 2, numRuns: 150 });
  });

  test('a tree of thousands of cells, with equal ones among them, is written like a small one', () => {
    const tree = (height: number, id: number): Cell => {
      const builder = new Builder().storeNumber(id % 1500, 16);
      for (let i = 0; height > 0 && i < 4; i++) builder.storeRef(tree(height - 1, id * 4 + i));
      return builder.toCell();
    };
    for (const cell of [tree(6, 0), tree(2, 0)]) {
      const [theirs] = CoreCell.fromBoc(writeBoc(cell));
      expect(theirs.hash().toString('hex')).toBe(hashOf(cell));
      expect(writeBoc(cell).length).toBe(theirs.toBoc({ idx: false }).length);
    }
  });

  test('conversion keeps type, hashes and depths at every level', () => {
    const property = fc.property(trees, (cell) => {
      const ours = fromCoreCell(cell);
      for (const level of [0, 1, 2, 3]) {
        expect(hashToHex(ours.hashAtLevel(level))).toBe(cell.hash(level).toString('hex'));
        expect(ours.depthAtLevel(level)).toBe(cell.depth(level));
      }
      const back = toCoreCell(readBoc(cell.toBoc()));
      expect([back.type, back.hash()]).toEqual([cell.type, cell.hash()]);
    });
    fc.assert(property, { seed: 3, numRuns: 100 });
  });

  test('a cell that only @ton/core allows is refused', () => {
    let cell = CoreCell.EMPTY;
    for (let i = 0; i <= MAX_DEPTH; i++) cell = beginCell().storeRef(cell).endCell();
    expect(() => fromCoreCell(cell)).toThrow('more than 1024 deep');
    expect(fromCoreCell(cell.refs[0]).depth).toBe(MAX_DEPTH);
  });
});

describe('header forms', () => {
  const leaf = new Builder().storeNumber(0xab, 8).toCell();
  const root = new Builder().storeRef(leaf).toCell();
  const cells = '0100 01 0002 ab';
  const withCrc = (bytes: Buffer) => Buffer.concat([bytes, coreCrc(bytes)]);

  test.each([
    ['indexed', hex(`68ff65f3 01 01 02 01 00 06 0306 ${cells}`)],
    ['indexed with a checksum', withCrc(hex(`acc3a728 01 01 02 01 00 06 0306 ${cells}`))],
    ['with cache bits', hex(`b5ee9c72 a1 01 02 01 00 06 00 060c ${cells}`)],
    ['wider than needed', hex('b5ee9c72 02 08 0002 0001 0000 0000000000000007 0000 0100 0001 0002 ab')],
    ['with a stored hash', hex(`b5ee9c72 01 01 02 01 00 28 00 1100 ${hashOf(root)} 0001 01 0002 ab`)],
  ])('%s', (_, bytes) => {
    expect(hashOf(readBoc(bytes))).toBe(hashOf(root));
  });

  test('several roots', () => {
    const bytes = hex(`b5ee9c72 01 01 02 02 00 06 01 00 ${cells}`);
    expect(readBocRoots(bytes).map(hashOf)).toEqual([leaf, root].map(hashOf));
    expect(() => readBoc(bytes)).toThrow('has 2 roots');
  });
});

describe('hostile input', () => {
  test.each([
    ['it is empty', ''],
    ['does not start with', '00010203 04050607'],
    ['truncated in its header', 'b5ee9c72 01 01 01'],
    ['truncated: 12 of 13 bytes', 'b5ee9c72 01 01 01 01 00 02 00 00'],
    ['1 stray bytes', 'b5ee9c72 01 01 01 01 00 02 00 0000 00'],
    ['claims 4294967295 cells in 2 bytes', 'b5ee9c72 04 01 ffffffff 00000001 00000000 02 00000000 0000'],
    ['it is truncated', 'b5ee9c72 04 01 00000001 ffffffff 00000000 02 00000000 0000'],
    ['it is truncated', 'b5ee9c72 04 08 7fffffff 00000001 00000000 ffffffffffffffff 00000000 0000'],
    ['claims 2 cells but holds 1', 'b5ee9c72 01 01 02 01 00 04 00 0004 abcd'],
    ['holds more than', 'b5ee9c72 01 01 01 01 00 04 00 0000 0000'],
    ['could make a cycle', 'b5ee9c72 01 01 01 01 00 03 00 0100 00'],
    ['could make a cycle', 'b5ee9c72 01 01 02 01 00 06 00 0100 01 0100 00'],
    ['does not exist', 'b5ee9c72 01 01 01 01 00 03 00 0100 05'],
    ['its root is cell 9', 'b5ee9c72 01 01 01 01 00 02 09 0000'],
    ['has 7 references', 'b5ee9c72 01 01 01 01 00 02 00 0700'],
    ['completion tag', 'b5ee9c72 01 01 01 01 00 03 00 0001 00'],
    ['wrong level', 'b5ee9c72 01 01 01 01 00 02 00 2000'],
    ['unknown type 9', 'b5ee9c72 01 01 01 01 00 03 00 0802 09'],
    ['wrong hash', `b5ee9c72 01 01 01 01 00 24 00 1000 ${'00'.repeat(34)}`],
    ['checksum is wrong', 'b5ee9c72 41 01 01 01 00 02 00 0000 00000000'],
  ])('%s', (cause, bytes) => {
    expect(() => readBoc(hex(bytes))).toThrow(InputError);
    expect(() => readBoc(hex(bytes))).toThrow(cause);
  });

  test('a chain far past the greatest depth', () => {
    const word = (value: number) => value.toString(16).padStart(8, '0');
    const count = 50_000;
    const links = Array.from({ length: count - 1 }, (_, i) => `0100${word(i + 1)}`).join('');
    const bytes = hex(`b5ee9c72 04 04 ${[count, 1, 0, 6 * count - 4, 0].map(word).join('')} ${links} 0000`);
    expect(() => readBoc(bytes)).toThrow('more than 1024 deep');
  });

  test('the deepest tree, with 4^1024 paths, stays small in every form', () => {
    let cell = Cell.EMPTY;
    for (let i = 0; i < MAX_DEPTH; i++) cell = new Cell(cell.bytes, 0, 0, [cell, cell, cell, cell]);
    const bytes = writeBoc(cell);
    expect(bytes.length).toBeLessThan(11_000);
    expect(hashOf(fromCoreCell(toCoreCell(readBoc(bytes))))).toBe(hashOf(cell));
  });

  test('a damaged BoC is an InputError or a cell that survives a round trip', () => {
    const seeds = fc
      .sample(trees, { seed: 4, numRuns: 40 })
      .map((cell, i) => cell.toBoc({ idx: i % 2 === 0, crc32: false }));
    const edits = fc.array(fc.tuple(fc.oneof(fc.nat(24), fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const outcomes = { read: 0, refused: 0 };
    const property = fc.property(fc.constantFrom(...seeds), edits, fc.nat(12), (seed, changes, cut) => {
      const bytes = Buffer.from(cut === 0 ? seed.subarray(0, 1 + (changes[0][0] % seed.length)) : seed);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      let cell: Cell;
      try {
        cell = readBoc(bytes);
      } catch (error) {
        outcomes.refused++;
        return error instanceof InputError;
      }
      outcomes.read++;
      return readBoc(writeBoc(cell)).equals(cell);
    });
    fc.assert(property, { seed: 5, numRuns: 10_000 });
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(500);
  });
});

describe('files', () => {
  const cell = new Builder().storeBytes(hex('fbffbffbeffe')).toCell();
  const bytes = writeBoc(cell);

  test.each([
    ['binary', bytes],
    ['hex', Buffer.from(`${bytes.toString('hex')}\r\n`)],
    ['upper-case hex with 0x', Buffer.from(`0x${bytes.toString('hex').toUpperCase()}`)],
    [
      'wrapped base64 with a byte-order mark',
      Buffer.from(`\ufeff${bytes.toString('base64').replace(/.{8}/g, '$&\n')}`),
    ],
    ['quoted base64url', Buffer.from(`"${bytes.toString('base64url')}"`)],
    ['base64 in UTF-16', Buffer.from(`\ufeff${bytes.toString('base64')}`, 'utf16le')],
  ])('%s', (_, content) => {
    expect(hashOf(bocFromBytes(content))).toBe(hashOf(cell));
  });

  test('an error names the file and the cause', () => {
    const folder = mkdtempSync(join(tmpdir(), 'tvmx-boc-'));
    const file = join(folder, 'code.boc');
    try {
      expect(() => readBocFile(file)).toThrow(`${file}: cannot read it: no such file`);
      writeFileSync(file, 'fun main() {}');
      expect(() => readBocFile(file)).toThrow(`${file}: not a valid BoC: it is not binary, hex or base64`);
      writeFileSync(file, bytes.subarray(0, 15));
      expect(() => readBocFile(file)).toThrow(`${file}: not a valid BoC: it is truncated`);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
