// A path's witness: a real transaction that ends as the path predicts.
import { bocToBase64 } from '../../cells/boc';
import { type Hash, hashFromInt } from '../../cells/sha256';
import { caseToJson, replayCaseOf } from '../../chain/replay/format';
import { Param } from '../../chain/state/config';
import { withParam } from '../../chain/state/default-config';
import type { CodeRun } from '../../chain/transaction/run-code';
import { runTransaction } from '../../chain/transaction/transaction';
import type { AnyCell, SymbolicCell } from '../../symbolic/cells/content';
import type { MessageRun, SymbolicRun } from '../../symbolic/run/run';
import { type Subject, USUAL } from '../../symbolic/run/situation';
import { Trial } from '../../symbolic/witness/trial';
import { fundTrial, prepareTrial, type TransactionWitness, transactionWitness } from '../../symbolic/witness/witness';
import { Exit } from '../../vm/errors';
import type { WitnessData } from './task';

export const BLOCK_SEED: Hash = hashFromInt(USUAL.blockSeed);

/** A path knows only the least gas of each step, so a real run may run out of it sooner. */
export function endsAsPredicted({ exitCode, machine }: SymbolicRun, real: CodeRun | null): boolean {
  if (real === null || real.exitCode !== exitCode) return false;
  const { steps } = real;
  const [least, most] = [Math.min, Math.max].map((pick) =>
    machine.joins.reduce((sum, { arms }) => sum + pick(arms[0].length, arms[1].length), machine.steps),
  );
  return steps <= most && (steps >= least || exitCode === Exit.outOfGas);
}

/** A trial that can pay for the run, on a sealed path. */
export function fundedTrial(run: MessageRun): Trial | undefined {
  const trial = new Trial(run.world.path);
  return prepareTrial(run, trial) && fundTrial(run, trial) ? trial : undefined;
}

/**
 * `@ton/sandbox` runs a witness without parameter 43, which changes the gas of looking up its neighbours. Those are
 * all absent or abridged here, so only a path that reads the config as a dictionary can be affected.
 */
function isPortable({ world }: MessageRun, { request, result }: TransactionWitness): boolean {
  if (!world.fixed.has('config')) return true;
  const config = withParam(request.config, Param.sizeLimits, null);
  return runTransaction({ ...request, config }).run?.gasUsed === result.run?.gasUsed;
}

export function confirmed(
  run: MessageRun,
  trial: Trial,
  chosen?: ReadonlyMap<SymbolicCell, AnyCell>,
): TransactionWitness | undefined {
  const witness = transactionWitness(run, trial.copy(), { cells: chosen });
  return witness && endsAsPredicted(run, witness.result.run) && isPortable(run, witness) ? witness : undefined;
}

export function witnessData(name: string, subject: Subject, witness: TransactionWitness): WitnessData {
  const { request, result, libraries } = witness;
  return {
    item: caseToJson(replayCaseOf(name, request, result), BLOCK_SEED),
    libraries: libraries.filter((cell) => !subject.libraries.includes(cell)).map((cell) => bocToBase64(cell)),
  };
}
