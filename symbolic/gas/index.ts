import { type LoadedCode, loadCode } from '../../compiler-bridge/sources';
import type { ContractChoice } from '../../vm/chain/replay/selection';
import type { GasProfile } from './profile';
import { profileWorkload, recordedWorkload } from './workload';

export { readGasBaseline, writeGasBaseline } from './baseline';
export { compareBuilds, compareGas } from './comparison';
export { flameGraph, sideBySide } from './flame-graph';

export interface GasOptions extends ContractChoice {
  /** Which contract, where a file of code has several. */
  readonly contract?: string;
  /** Seconds for the proofs of a specification. */
  readonly timeout?: number;
}

/** One profile for each file of code in `builds`. An absent one stands for the code that `file` itself has. */
export async function profileBuilds(
  file: string,
  builds: readonly (string | undefined)[],
  options: GasOptions = {},
): Promise<GasProfile[]> {
  const workload = recordedWorkload(file);
  const codes: (LoadedCode | undefined)[] = [];
  for (const build of builds) codes.push(build === undefined ? undefined : await loadCode(build, options.contract));
  return profileWorkload(workload, codes, options);
}

/** The gas of a scenario, a replay file, a folder of those, or a specification; with `code`, that of another build. */
export async function profileGas(
  file: string,
  options: GasOptions & { readonly code?: string } = {},
): Promise<GasProfile> {
  return (await profileBuilds(file, [options.code], options))[0];
}
