// Storage to start from. Invariants such as `total == sum(accounts)` are seldom true of random values, so the solver
// bends random values until they hold. Every start is then checked concretely like any other state.
import { Cell } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import type { Contract } from '../../compiler-bridge/language/program';
import { storageAssumptions, storageIn } from '../../symbolic/clauses/obligations';
import { FIRST_JOB, type Job } from '../../symbolic/job';
import { Infeasible, ToolLimit } from '../../symbolic/limits';
import { Path } from '../../symbolic/path';
import { Situation } from '../../symbolic/run/situation';
import type { Solver } from '../../symbolic/solver/solver';
import { is, ZERO } from '../../symbolic/terms';
import { closeDictionaries, realize } from '../../symbolic/witness/realize';
import { Trial } from '../../symbolic/witness/trial';
import { World } from '../../symbolic/world';
import { freshStorage, surroundingsIn } from '../verify/target';
import type { Generator } from './values';

function solvedStorage(path: Path, contract: Contract, generator: Generator): Cell | undefined {
  const world = new World(path);
  const data = freshStorage(world, contract);
  const surroundings = surroundingsIn(new Situation(world, ZERO), Cell.EMPTY);
  path.narrow(
    storageAssumptions(world, contract, {
      surroundings,
      variables: new Map(),
      storage: storageIn(world, contract, data),
    }),
  );
  world.refine();
  path.seal();
  const trial = new Trial(path);
  for (const base of [...world.dictionaries]) trial.add([is(base.size, generator.choices.below(4))]);
  if (!closeDictionaries(world, trial)) return undefined;
  const variables = [...trial.variables].filter(({ name, hint }) => name.startsWith('self') && hint === 0n);
  while (variables.length > 0) {
    const [variable] = variables.splice(generator.choices.below(variables.length), 1);
    const bits = typeof variable.hi === 'bigint' ? variable.hi.toString(2).length : 64;
    trial.add([is(variable, generator.integer({ kind: 'uint', bits }))]);
  }
  return realize(world, trial)?.values.cell(data);
}

export function solvedStarts(solver: Solver, contract: Contract, generator: Generator, count: number): Cell[] {
  const starts: Cell[] = [];
  const jobs: Job[] = [];
  for (let i = 0; i < count && !solver.deadline.passed; i++) {
    try {
      const start = solvedStorage(
        new Path(solver, jobs.shift() ?? FIRST_JOB, (job) => jobs.push(job)),
        contract,
        generator,
      );
      if (start !== undefined) starts.push(start);
    } catch (error) {
      if (!(error instanceof Infeasible || error instanceof ToolLimit || error instanceof CellError)) throw error;
    }
  }
  return starts;
}
