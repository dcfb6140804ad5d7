import { BOC_MAGIC } from './boc-reader';
import type { Cell } from './cell';
import { CellListing } from './cell-listing';
import { crc32c } from './crc32c';

// Inside jest every look-up of a global is slow.
const { clz32, max } = Math;

export interface BocOptions {
  /** Whether to end with a checksum, as is the default. */
  readonly checksum?: boolean;
}

function bytesFor(value: number): number {
  return max(1, (39 - clz32(value)) >>> 3);
}

function writeNumberAt(target: Uint8Array, at: number, size: number, value: number): number {
  for (let i = 0; i < size; i++) target[at + i] = value >>> (8 * (size - 1 - i));
  return at + size;
}

/** Writes into the array that `allocate` gives for the size, and gives the size. */
function write(root: Cell, checksum: boolean, allocate: (size: number) => Uint8Array): number {
  const listing = CellListing.of(root);
  const { count } = listing;
  const indexBytes = bytesFor(count);
  const cellBytes = listing.dataBytes + listing.refCount * indexBytes;
  const offsetBytes = bytesFor(cellBytes);
  const size = 6 + 4 * indexBytes + offsetBytes + cellBytes + (checksum ? 4 : 0);
  const target = allocate(size);
  let at = writeNumberAt(target, 0, 4, BOC_MAGIC | 0);
  target[at++] = (checksum ? 0x40 : 0) | indexBytes;
  target[at++] = offsetBytes;
  at = writeNumberAt(target, at, indexBytes, count);
  at = writeNumberAt(target, at, indexBytes, 1); // roots
  at = writeNumberAt(target, at, indexBytes, 0); // absent cells
  at = writeNumberAt(target, at, offsetBytes, cellBytes);
  at = writeNumberAt(target, at, indexBytes, 0); // the root's index
  for (let position = 0; position < count; position++) {
    const cell = listing.cellAt(position);
    at = cell.writeHead(target, at);
    for (let i = 0; i < cell.refs.length; i++) at = writeNumberAt(target, at, indexBytes, listing.refAt(position, i));
  }
  if (checksum) {
    const crc = crc32c(target, at);
    for (let i = 0; i < 4; i++) target[at + i] = crc >>> (8 * i);
  }
  return size;
}

export function writeBoc(root: Cell, { checksum = true }: BocOptions = {}): Buffer {
  let bytes = new Uint8Array();
  write(root, checksum, (size) => {
    bytes = new Uint8Array(size);
    return bytes;
  });
  return Buffer.from(bytes.buffer);
}

// Text is made from one array that is used again and again, as allocating costs more than writing a small BoC.
let scratch = new Uint8Array(1 << 16);
let scratchBuffer = Buffer.from(scratch.buffer);

function scratchOf(size: number): Uint8Array {
  if (size > scratch.length) {
    scratch = new Uint8Array(size * 2);
    scratchBuffer = Buffer.from(scratch.buffer);
  }
  return scratch;
}

export function bocToBase64(root: Cell, { checksum = true }: BocOptions = {}): string {
  const size = write(root, checksum, scratchOf);
  return scratchBuffer.toString('base64', 0, size);
}
