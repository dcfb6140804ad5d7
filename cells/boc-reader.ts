import { InputError } from '../io/input-error';
import { plainBytes } from './bits';
import { Cell, MAX_LEVEL, MAX_REFS, NO_REFS } from './cell';
import { crc32c } from './crc32c';
import { CellError } from './errors';
import { hashAt } from './sha256';

// Inside jest every look-up of a global is slow.
const { clz32, max } = Math;
const List = Array;

export const BOC_MAGIC = 0xb5ee9c72;
const INDEXED_MAGIC = 0x68ff65f3;
const INDEXED_CRC_MAGIC = 0xacc3a728;

/** Far above the 65,536 cells that an account may hold, and within the memory of a default Node process. */
const MAX_BOC_CELLS = 4_000_000;

const EXOTIC = 8;
const WITH_HASHES = 16;

interface Header {
  readonly indexBytes: number;
  readonly cellCount: number;
  readonly roots: readonly number[];
  readonly cellsFrom: number;
  readonly cellsTo: number;
}

export function badBoc(cause: string): InputError {
  return new InputError({ code: 'bad-boc', message: `not a valid BoC: ${cause}` });
}

function numberAt(bytes: Uint8Array, at: number, size: number): number {
  let value = 0;
  for (let i = 0; i < size; i++) value = value * 256 + bytes[at + i];
  return value;
}

/** Apart from `numberAt`, which is faster for never meeting a number this large. */
function magicOf(bytes: Uint8Array): number {
  return ((bytes[0] << 24) | (bytes[1] << 16) | (bytes[2] << 8) | bytes[3]) >>> 0;
}

export function startsLikeBoc(bytes: Uint8Array): boolean {
  const magic = magicOf(bytes);
  return magic === BOC_MAGIC || magic === INDEXED_MAGIC || magic === INDEXED_CRC_MAGIC;
}

function readHeader(bytes: Uint8Array): Header {
  const { length } = bytes;
  if (length === 0) throw badBoc('it is empty');
  if (length >= 4 && !startsLikeBoc(bytes)) throw badBoc('it does not start with the bytes B5EE9C72');
  if (length < 6) throw badBoc('it is truncated in its header');
  const magic = magicOf(bytes);
  const generic = magic === BOC_MAGIC;
  const hasIndex = !generic || (bytes[4] & 0x80) !== 0;
  const hasCrc = generic ? (bytes[4] & 0x40) !== 0 : magic === INDEXED_CRC_MAGIC;
  const indexBytes = bytes[4] & 7;
  const offsetBytes = bytes[5];
  if (indexBytes < 1 || indexBytes > 4 || offsetBytes < 1 || offsetBytes > 8) throw badBoc('its header is malformed');
  if (generic && (bytes[4] & 0x20) !== 0 && !hasIndex) throw badBoc('it has cache bits but no index');
  const rootsFrom = 6 + 3 * indexBytes + offsetBytes;
  if (length < rootsFrom) throw badBoc('it is truncated in its header');

  const cellCount = numberAt(bytes, 6, indexBytes);
  const rootCount = numberAt(bytes, 6 + indexBytes, indexBytes);
  const cellBytes = numberAt(bytes, 6 + 3 * indexBytes, offsetBytes);
  if (rootCount === 0 || cellCount === 0) throw badBoc('it has no root cell');
  if (!generic && rootCount !== 1) throw badBoc('its form allows only one root');
  if (numberAt(bytes, 6 + 2 * indexBytes, indexBytes) !== 0) throw badBoc('some of its cells are absent');
  if (cellCount * 2 > cellBytes) throw badBoc(`it claims ${cellCount} cells in ${cellBytes} bytes`);
  const cellsFrom = rootsFrom + (generic ? rootCount * indexBytes : 0) + (hasIndex ? cellCount * offsetBytes : 0);
  const cellsTo = cellsFrom + cellBytes;
  const total = cellsTo + (hasCrc ? 4 : 0);
  if (length < total) throw badBoc(`it is truncated: ${length} of ${total} bytes`);
  if (length > total) throw badBoc(`${length - total} stray bytes follow its end`);
  if (max(cellCount, rootCount) > MAX_BOC_CELLS) {
    throw new InputError({ code: 'too-large', message: `the BoC has over ${MAX_BOC_CELLS} cells` });
  }
  if (hasCrc) {
    const stored = bytes[cellsTo] | (bytes[cellsTo + 1] << 8) | (bytes[cellsTo + 2] << 16) | (bytes[cellsTo + 3] << 24);
    if (crc32c(bytes, cellsTo) !== stored >>> 0) throw badBoc('its checksum is wrong');
  }

  const roots: number[] = [];
  for (let i = 0; i < rootCount; i++) {
    const root = generic ? numberAt(bytes, rootsFrom + i * indexBytes, indexBytes) : 0;
    if (root >= cellCount) throw badBoc(`its root is cell ${root}, but it has only ${cellCount}`);
    roots.push(root);
  }
  return { indexBytes, cellCount, roots, cellsFrom, cellsTo };
}

/** The levels at which a cell with this first descriptor byte has a hash of its own. */
function significantLevels(descriptor: number): number[] {
  const mask = (descriptor >> 5) * 2 + 1;
  return Array.from({ length: MAX_LEVEL + 1 }, (_, level) => level).filter((level) => (mask >> level) & 1);
}

function storedHashBytes(descriptor: number): number {
  return descriptor & WITH_HASHES ? significantLevels(descriptor).length * 34 : 0;
}

function cellStarts(bytes: Uint8Array, { indexBytes, cellCount, cellsFrom, cellsTo }: Header): number[] {
  const starts = new List<number>(cellCount);
  let at = cellsFrom;
  for (let i = 0; i < cellCount; i++) {
    if (at + 2 > cellsTo) throw badBoc(`it claims ${cellCount} cells but holds ${i}`);
    starts[i] = at;
    const descriptor = bytes[at];
    if ((descriptor & 7) > MAX_REFS) throw badBoc(`cell ${i} has ${descriptor & 7} references`);
    at += 2 + storedHashBytes(descriptor) + ((bytes[at + 1] + 1) >> 1) + (descriptor & 7) * indexBytes;
  }
  if (at > cellsTo) throw badBoc('its last cell is truncated');
  if (at < cellsTo) throw badBoc(`it holds more than the ${cellCount} cells that it claims`);
  return starts;
}

function hasStoredHashes(cell: Cell, bytes: Uint8Array, start: number): boolean {
  const levels = significantLevels(bytes[start]);
  return levels.every(
    (level, i) =>
      hashAt(bytes, start + 2 + i * 32) === cell.hashAtLevel(level) &&
      numberAt(bytes, start + 2 + levels.length * 32 + i * 2, 2) === cell.depthAtLevel(level),
  );
}

/** `cells` is filled in from `index + 1` on. */
function readCell(bytes: Uint8Array, start: number, indexBytes: number, cells: readonly Cell[], index: number): Cell {
  const descriptor = bytes[start];
  const halfBytes = bytes[start + 1];
  const dataFrom = start + 2 + storedHashBytes(descriptor);
  const refsFrom = dataFrom + ((halfBytes + 1) >> 1);
  let bits = (halfBytes >> 1) * 8;
  if (halfBytes & 1) {
    const last = bytes[refsFrom - 1];
    if ((last & 0x7f) === 0) throw badBoc(`cell ${index} has a malformed completion tag`);
    bits += clz32(last & -last) - 24;
  }
  const refCount = descriptor & 7;
  let refs = NO_REFS;
  if (refCount > 0) {
    const children = new List<Cell>(refCount);
    for (let i = 0; i < refCount; i++) {
      const child = numberAt(bytes, refsFrom + i * indexBytes, indexBytes);
      if (child <= index) throw badBoc(`cell ${index} refers back to cell ${child}, which could make a cycle`);
      if (child >= cells.length) throw badBoc(`cell ${index} refers to cell ${child}, which does not exist`);
      children[i] = cells[child];
    }
    refs = children;
  }
  const cell = new Cell(bytes, dataFrom, bits, refs, (descriptor & EXOTIC) !== 0);
  if (cell.levelMask !== descriptor >> 5) throw badBoc(`cell ${index} states the wrong level`);
  if (descriptor & WITH_HASHES && !hasStoredHashes(cell, bytes, start)) {
    throw badBoc(`cell ${index} states the wrong hash or depth`);
  }
  return cell;
}

/** Every root of a bag of cells. The cells keep pointing into `source`, which must not change afterwards. */
export function readBocRoots(source: Uint8Array): Cell[] {
  const bytes = plainBytes(source);
  const header = readHeader(bytes);
  const starts = cellStarts(bytes, header);
  const cells = new List<Cell>(header.cellCount);
  let index = header.cellCount - 1;
  try {
    for (; index >= 0; index--) cells[index] = readCell(bytes, starts[index], header.indexBytes, cells, index);
  } catch (error) {
    throw error instanceof CellError ? badBoc(`${error.message} (cell ${index})`) : error;
  }
  return header.roots.map((root) => cells[root]);
}

/** The only root of a bag of cells. */
export function readBoc(source: Uint8Array): Cell {
  const roots = readBocRoots(source);
  if (roots.length === 1) return roots[0];
  throw new InputError({ code: 'bad-boc', message: `the BoC has ${roots.length} roots, where one is expected` });
}
