import { BOC_MAGIC } from './boc-reader';
import type { Cell } from './cell';
import { crc32c } from './crc32c';
import type { Hash } from './sha256';

export interface BocOptions {
  /** Whether to end with a checksum, as is the default. */
  readonly checksum?: boolean;
}

/** The distinct cells of a tree, children first. `links` holds each one's references in turn, as indexes of `cells`. */
interface Listing {
  readonly cells: Cell[];
  readonly links: number[];
  readonly dataBytes: number;
}

/** Random, so that nobody can prepare cells that crowd into the same slots. The output does not depend on it. */
const SCATTER = (Math.random() * 2 ** 32) | 1;

/** Finds a cell in a growing list by its hash. It takes a fraction of the time of a Map, which would hash the hash. */
class CellIndex {
  /** Open addressing; a slot holds an index plus one. */
  private slots: number[] = new Array<number>(64).fill(0);

  constructor(private readonly cells: readonly Cell[]) {}

  /** -1 where the cell is not listed. */
  find(cell: Cell): number {
    return this.slots[this.slotOf(cell.hash())] - 1;
  }

  addLast(): void {
    const { cells } = this;
    let from = cells.length - 1;
    if (cells.length * 2 > this.slots.length) {
      this.slots = new Array<number>(this.slots.length * 8).fill(0);
      from = 0;
    }
    for (let i = from; i < cells.length; i++) this.slots[this.slotOf(cells[i].hash())] = i + 1;
  }

  private slotOf(hash: Hash): number {
    const { slots, cells } = this;
    const mask = slots.length - 1;
    const first = hash.charCodeAt(0);
    const word = first | (hash.charCodeAt(1) << 8) | (hash.charCodeAt(2) << 16) | (hash.charCodeAt(3) << 24);
    let slot = Math.imul(word, SCATTER) >>> Math.clz32(mask);
    while (slots[slot] !== 0) {
      const held = cells[slots[slot] - 1].hash();
      if (held.charCodeAt(0) === first && held === hash) break;
      slot = (slot + 1) & mask;
    }
    return slot;
  }
}

function list(root: Cell): Listing {
  const cells: Cell[] = [];
  const links: number[] = [];
  const indexes = new CellIndex(cells);
  const parents: Cell[] = [];
  const resumeAt: number[] = [];
  // Indexes of the finished children of every cell on the way down.
  const finished: number[] = [];
  let dataBytes = 0;
  let cell = root;
  let next = root.refs.length;
  for (;;) {
    if (next > 0) {
      const child = cell.refs[--next];
      const known = indexes.find(child);
      if (known >= 0) {
        finished.push(known);
        continue;
      }
      parents.push(cell);
      resumeAt.push(next);
      cell = child;
      next = child.refs.length;
      continue;
    }
    for (let i = cell.refs.length; i > 0; i--) links.push(finished.pop() as number);
    dataBytes += 2 + ((cell.bits + 7) >>> 3);
    const index = cells.push(cell) - 1;
    if (parents.length === 0) return { cells, links, dataBytes };
    indexes.addLast();
    finished.push(index);
    cell = parents.pop() as Cell;
    next = resumeAt.pop() as number;
  }
}

function bytesFor(value: number): number {
  return Math.max(1, (39 - Math.clz32(value)) >>> 3);
}

function writeNumberAt(target: Uint8Array, at: number, size: number, value: number): number {
  for (let i = 0; i < size; i++) target[at + i] = value >>> (8 * (size - 1 - i));
  return at + size;
}

/** Writes into the array that `allocate` gives for the size, and gives the size. */
function write(root: Cell, checksum: boolean, allocate: (size: number) => Uint8Array): number {
  const { cells, links, dataBytes } = list(root);
  const indexBytes = bytesFor(cells.length);
  const cellBytes = dataBytes + links.length * indexBytes;
  const offsetBytes = bytesFor(cellBytes);
  const size = 6 + 4 * indexBytes + offsetBytes + cellBytes + (checksum ? 4 : 0);
  const target = allocate(size);
  let at = writeNumberAt(target, 0, 4, BOC_MAGIC);
  target[at++] = (checksum ? 0x40 : 0) | indexBytes;
  target[at++] = offsetBytes;
  at = writeNumberAt(target, at, indexBytes, cells.length);
  at = writeNumberAt(target, at, indexBytes, 1); // roots
  at = writeNumberAt(target, at, indexBytes, 0); // absent cells
  at = writeNumberAt(target, at, offsetBytes, cellBytes);
  at = writeNumberAt(target, at, indexBytes, 0); // the root's index
  const last = cells.length - 1;
  for (let i = last, link = links.length; i >= 0; i--) {
    const count = cells[i].refs.length;
    at = cells[i].writeHead(target, at);
    link -= count;
    for (let ref = 0; ref < count; ref++) at = writeNumberAt(target, at, indexBytes, last - links[link + ref]);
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
