// TVM assembly as text, in the syntax of ton-assembly.
import type { runtime } from 'ton-assembly';
import type { Cell } from '../../cells/cell';
import { fromCoreCell, toCoreCell } from '../../cells/ton-core';
import { InputError } from '../../io/input-error';

/** A listing repeats a shared cell wherever it is used, so a small BoC can stand for an endless one. */
const MAX_LISTED_CELLS = 100_000;

/** Each line is indented by its depth, so this bounds the sum over all bytes of code of their cells' depths. */
const MAX_LISTED_INDENT = 20_000_000;

interface Extent {
  readonly cells: number;
  readonly bytes: number;
  readonly indent: number;
}

function tonAssembly(): typeof import('ton-assembly') {
  return require('ton-assembly');
}

function extentOf(cell: Cell, known: Map<Cell, Extent>): Extent {
  let [cells, bytes, indent] = [1, 1 + cell.bits / 8, 0];
  for (const ref of cell.refs) {
    const below = known.get(ref) ?? extentOf(ref, known);
    cells += below.cells;
    bytes += below.bytes;
    indent += below.indent + below.bytes;
  }
  known.set(cell, { cells, bytes, indent });
  return { cells, bytes, indent };
}

/** ton-assembly reports bad input by throwing errors of no particular type, and on some input recurses without end. */
function causeOf(error: unknown): string {
  const { message } = error as Error;
  return /call stack/.test(message) ? 'it is nested too deeply, or too large for a cell' : message;
}

function refusal(code: string, what: string, error: unknown): InputError {
  return error instanceof InputError ? error : new InputError({ code, message: `${what}: ${causeOf(error)}` });
}

export function disassembleCell(code: Cell): string {
  const { cells, indent } = extentOf(code, new Map());
  if (cells > MAX_LISTED_CELLS || indent > MAX_LISTED_INDENT) {
    const cause = cells > MAX_LISTED_CELLS ? `it has over ${MAX_LISTED_CELLS} cells` : 'it is too large for its depth';
    throw new InputError({
      code: 'too-large',
      message: `the code cannot be listed: with shared cells repeated, ${cause}`,
    });
  }
  const { runtime, text } = tonAssembly();
  try {
    return text.print(runtime.decompileCell(toCoreCell(code)));
  } catch (error) {
    throw refusal('bad-code', 'the code cannot be listed', error);
  }
}

function placed(source: string, index: number, message: string): InputError {
  const sourceLine = source.split('\n')[index] ?? '';
  const column = Math.max(sourceLine.search(/\S/), 0) + 1;
  return new InputError({ line: index + 1, column, code: 'compile-error', message, sourceLine });
}

/** The line of the innermost instruction that cannot be encoded, which the assembler's own error does not tell. */
function lineOfMisfit(node: unknown): number | undefined {
  if (typeof node !== 'object' || node === null || !(Array.isArray(node) || '$' in node)) return undefined;
  for (const part of Object.values(node)) {
    const line = lineOfMisfit(part);
    if (line !== undefined) return line;
  }
  const instruction = node as runtime.Instr;
  if (instruction.loc === undefined) return undefined;
  try {
    tonAssembly().runtime.compileCell([instruction]);
    return undefined;
  } catch {
    return instruction.loc.line;
  }
}

function encode(instructions: runtime.Instr[], source: string): Cell {
  try {
    return fromCoreCell(tonAssembly().runtime.compileCell(instructions));
  } catch (error) {
    const line = lineOfMisfit(instructions);
    throw line === undefined ? error : placed(source, line, `this cannot be encoded: ${causeOf(error)}`);
  }
}

export function assemble(file: string, source: string): Cell {
  const { text } = tonAssembly();
  try {
    const parsed = text.parse(file, source);
    if (parsed.$ === 'ParseFailure') throw placed(source, parsed.error.loc.line, parsed.error.msg);
    return encode(parsed.instructions, source);
  } catch (error) {
    throw refusal('compile-error', 'it cannot be assembled', error).inFile(file);
  }
}
