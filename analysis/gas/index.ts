import { readIfReplayFile } from '../../chain/replay/files';
import type { ContractChoice } from '../../chain/replay/selection';
import { type LoadedCode, loadCode } from '../../compiler-bridge/sources';
import { isFolder } from '../../io/files';
import { InputError } from '../../io/input-error';
import type { VerifyOptions } from '../verify/verify';
import { profileWorkload } from './builds';
import { profileHandlers } from './handlers';
import type { GasProfile } from './profile';
import { recordedWorkload, scenarioWorkload } from './workloads';

export { readGasBaseline, writeGasBaseline } from './baseline';
export { compareBuilds, compareGas } from './comparison';
export { flameGraph, sideBySide } from './flame-graph';

/** `contract` chooses where a file has several. The other options of `verify` bear only on a specification. */
export interface GasOptions extends ContractChoice, Omit<VerifyOptions, 'code' | 'only'> {}

function kindOf(file: string): 'replay' | 'scenario' | 'spec' {
  if (isFolder(file) || /\.gz$/i.test(file) || readIfReplayFile(file) !== null) return 'replay';
  if (/\.(ya?ml|json)$/i.test(file)) return 'scenario';
  if (/\.tvx$/i.test(file)) return 'spec';
  throw new InputError({
    file,
    code: 'nothing-to-profile',
    message: 'expected a scenario (.yaml, .json), a replay file (.json, .json.gz) or a specification (.tvx)',
    help: 'code alone has no messages to run; `tvmx init` writes a specification for it',
  });
}

/** One profile for each file of code in `builds`. An absent one stands for the code that `file` itself has. */
export async function profileBuilds(
  file: string,
  builds: readonly (string | undefined)[],
  options: GasOptions = {},
): Promise<GasProfile[]> {
  const kind = kindOf(file);
  if (kind === 'spec') {
    if (options.accounts !== undefined || options.oldCode !== undefined) {
      const message = 'a specification has no accounts or recorded code to choose from';
      throw new InputError({ file, code: 'usage', message, help: 'choose a contract with --contract' });
    }
    const profiles: GasProfile[] = [];
    for (const code of builds) profiles.push(await profileHandlers(file, { ...options, code }));
    return profiles;
  }
  const workload = kind === 'replay' ? recordedWorkload(file) : await scenarioWorkload(file);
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
