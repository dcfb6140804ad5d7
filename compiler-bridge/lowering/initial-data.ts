import type { Cell as CoreCell, TupleItem } from '@ton/core';
import { Cell } from '../../cells/cell';
import { toCoreCell } from '../../cells/ton-core';
import { fromTupleItem } from '../../chain/state/core-values';
import { runCode } from '../../chain/transaction/run-code';
import { InputError } from '../../io/input-error';
import { explainExitCode } from '../../vm/exit-codes';
import { NEWEST_VERSION } from '../../vm/instruction';
import { problemAt } from '../language/source';
import type { CompiledContract } from './compile';
import { INIT_METHOD_ID } from './contract';
import { flattened } from './representation';

const INIT_GAS = 100_000_000;

/** The storage to deploy with. The arguments of `init` are given as to a get-method: a struct as its fields. */
export function initialData(
  { contract, offline, hasInit }: CompiledContract,
  args: readonly TupleItem[] = [],
): CoreCell {
  const init = contract.handlers.find(({ kind }) => kind === 'init');
  const fail = (message: string): InputError => new InputError(problemAt((init ?? contract).span, 'bad-init', message));
  if (!hasInit) throw fail(`\`${contract.name}\` has no \`init\`, and not all of its fields have defaults`);
  const expected = init?.parameters.flatMap(({ type }) => flattened(type)).length ?? 0;
  if (args.length !== expected) throw fail(`\`init\` takes ${expected} values, found ${args.length}`);
  const stack = [...args.map(fromTupleItem), BigInt(INIT_METHOD_ID)];
  const gas = { limit: INIT_GAS, max: INIT_GAS, credit: 0 };
  const { exitCode, committed } = runCode(
    { code: offline, data: Cell.EMPTY, stack, gas, c7: [] },
    { version: NEWEST_VERSION },
  );
  if (exitCode !== 0 || committed === null) throw fail(`\`init\` exits with ${exitCode}: ${explainExitCode(exitCode)}`);
  return toCoreCell(committed.data);
}
