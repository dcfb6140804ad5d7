// The rule of the engine as a check: a real run has a model on some explored path, or else a gap is reported.

import type { Cell } from '../../cells/cell';
import { defaultConfig } from '../../chain/state/default-config';
import { callOf, program } from '../../chain/testing/programs';
import { buildC7 } from '../../chain/transaction/c7';
import { getMethodContext } from '../../chain/transaction/get-method';
import type { Op } from '../../vm/code';
import { Environment, type EnvironmentOptions } from '../../vm/environment';
import { Exit } from '../../vm/errors';
import type { GasLimits } from '../../vm/gas';
import { NEWEST_VERSION } from '../../vm/instruction';
import { Machine } from '../../vm/machine';
import { Dice } from '../../vm/testing/dice';
import type { Tuple, Value } from '../../vm/values';
import { FIRST_JOB, type Job } from '../job';
import { Deadline, Infeasible, ToolLimit } from '../limits';
import { SymbolicMachine } from '../machine/symbolic-machine';
import { Solver } from '../solver/solver';
import { atMost, int, trimTermTable } from '../terms';
import { Disguise } from './disguise';
import { Contradiction, TetheredPath } from './tethered-path';

/** Multiplies the number of random cases. */
export const SCALE = Number(process.env.SOUNDNESS ?? 1);
export const FIRST_SEED = Number(process.env.SEED ?? 0);

const MAX_PATHS = 150;

export interface Setup {
  readonly code: Cell;
  readonly stack: readonly Value[];
  readonly data: Cell;
  readonly c7: Tuple;
  readonly gas: GasLimits;
  readonly options: EnvironmentOptions;
}

/** Called before each step, to make some of the machine's values symbolic. */
export type Obscure = (vm: SymbolicMachine, op: Op, disguise: Disguise, dice: Dice) => void;

/** `excused` is a gap, or a case too big for this check. */
export type Finding = 'agrees' | `excused: ${string}` | `unsound: ${string}`;

export function setupOf(code: Cell, stack: readonly Value[]): Setup {
  // The built-in prices are no round numbers, so they show how fees are rounded.
  const call = { ...callOf(program(code)), config: defaultConfig() };
  const options = { version: NEWEST_VERSION, findLibrary: call.findLibrary };
  const gas = { limit: 200_000, max: 200_000, credit: 0 };
  return { code, stack, data: call.data, c7: buildC7(NEWEST_VERSION, getMethodContext(call)), gas, options };
}

export function concreteRun(setup: Setup): Machine {
  const machine = new Machine({ ...setup, stack: [...setup.stack], environment: new Environment(setup.options) });
  machine.run();
  return machine;
}

function compare(path: TetheredPath, symbolic: SymbolicMachine, real: Machine): void {
  for (const field of ['exitCode', 'steps'] as const) {
    if (symbolic[field] !== real[field]) throw new Contradiction(`${field} is ${symbolic[field]}, not ${real[field]}`);
  }
  path.catchUp();
  const state = ({ stack, committed, c7 }: Machine): Value => [
    stack,
    committed && [committed.data, committed.actions],
    c7,
  ];
  path.tieValue(state(symbolic), state(real), 'the result');
  path.catchUp();
  path.world.refine();
  const { min, max } = symbolic.gas;
  if (min > real.gasUsed) throw new Contradiction(`the least gas is ${min}, above ${real.gasUsed}`);
  path.require(atMost(int(real.gasUsed), max), `the most gas is below ${real.gasUsed}`);
}

export function newSolver(): Promise<Solver> {
  return Solver.create(new Deadline());
}

/** Explores what `obscure` makes of a concrete run, until a path admits that run. */
export function checkSoundness(solver: Solver, setup: Setup, seed: number, obscure: Obscure): Finding {
  const real = concreteRun(setup);
  if (real.exitCode === Exit.outOfGas) return 'excused: out of gas';
  const jobs: Job[] = [FIRST_JOB];
  const faults = new Set<string>();
  let excuse: string | undefined;
  for (let paths = 0; jobs.length > 0; paths++) {
    if (paths === MAX_PATHS) return 'excused: too many paths';
    trimTermTable();
    const path = new TetheredPath(solver, jobs.pop()!, (job) => jobs.push(job));
    path.findLibrary = (hash) => setup.options.findLibrary?.(hash);
    const dice = new Dice(seed);
    const disguise = new Disguise(path, dice);
    try {
      const machine = new SymbolicMachine(path.world, {
        ...setup,
        stack: [...setup.stack],
        environment: new Environment(setup.options),
        bound: 1000,
        beforeStep: (vm, op) => {
          if (vm.steps > real.steps) throw new Contradiction('it runs longer');
          obscure(vm, op, disguise, dice);
        },
      });
      machine.run();
      compare(path, machine, real);
      return 'agrees';
    } catch (error) {
      if (error instanceof ToolLimit) excuse = error.gap.reason;
      else if (error instanceof Infeasible) faults.add(error instanceof Contradiction ? error.what : 'infeasible');
      else throw error;
    }
    excuse ??= path.gaps[0]?.reason;
  }
  return excuse === undefined ? `unsound: ${[...faults].join('; ').slice(0, 400)}` : `excused: ${excuse}`;
}

/** Makes each of the top `count` values symbolic, with the given chance. */
export function obscureTop(vm: SymbolicMachine, disguise: Disguise, dice: Dice, count: number, chance: number): void {
  for (let i = Math.max(0, vm.stack.length - count); i < vm.stack.length; i++) {
    if (dice.chance(chance)) vm.stack[i] = disguise.value(vm.stack[i]);
  }
}

/** The findings that are not excused must all agree, and at least `share` of all must. */
export function expectSound(findings: ReadonlyMap<string, Finding>, share: number): void {
  const all = [...findings];
  if (process.env.EXCUSES) console.log(all.filter(([, finding]) => finding.startsWith('excused')).join('\n'));
  expect(
    all
      .filter(([, finding]) => finding.startsWith('unsound'))
      .slice(0, 5)
      .map((each) => each.join(' ')),
  ).toEqual([]);
  expect(all.filter(([, finding]) => finding === 'agrees').length).toBeGreaterThanOrEqual(
    Math.max(1, all.length * share),
  );
}
