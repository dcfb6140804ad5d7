// The generators, and which of them a seed goes to.
import { randomBytecodeProgram } from './bytecode-programs';
import { randomLoopProgram } from './loop-programs';
import { randomSourceProgram } from './source-programs';
import { randomStraightProgram } from './straight-programs';

export const GENERATORS = {
  source: randomSourceProgram,
  bytecode: randomBytecodeProgram,
  loops: randomLoopProgram,
  straight: randomStraightProgram,
};

export type Kind = keyof typeof GENERATORS;

const TURNS: readonly Kind[] = ['bytecode', 'source', 'loops', 'source', 'straight', 'source', 'loops'];

export const kindOf = (seed: number): Kind => TURNS[seed % TURNS.length];
