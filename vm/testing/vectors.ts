// The instruction vectors: answers of the official emulator to one get-method call each.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { bocFromBase64 } from '../../cells/boc';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { NAN, type Value } from '../values';

export type VectorValue = null | string | VectorValue[] | { cell?: string; slice?: string; builder?: string };

export interface VectorCase {
  instruction: string;
  version: number;
  code: string;
  stack: VectorValue[];
  gasLimit: number;
  exitCode: number;
  gasUsed: number;
  result: VectorValue[];
}

export interface Vectors {
  environment: {
    configs: Record<number, string>;
    address: string;
    unixTime: number;
    balance: string;
    randomSeed: string;
    methodId: number;
    data: string;
    libraries: string[];
  };
  cases: VectorCase[];
}

export const VECTORS: Vectors = JSON.parse(
  gunzipSync(readFileSync(join(__dirname, '../../fixtures/instructions.json.gz'))).toString(),
);

export const LIBRARIES: Cell[] = VECTORS.environment.libraries.map(bocFromBase64);

export function fromVector(value: VectorValue): Value {
  if (value === null) return null;
  if (typeof value === 'string') return value === 'NaN' ? NAN : BigInt(value);
  if (Array.isArray(value)) return value.map(fromVector);
  const cell = bocFromBase64((value.cell ?? value.slice ?? value.builder)!);
  if (value.cell !== undefined) return cell;
  return value.slice !== undefined ? new Slice(cell) : new Builder().storeSlice(new Slice(cell));
}
