import { existsSync } from 'node:fs';
import { dirname, join, parse, resolve } from 'node:path';
import type { PackageFileFormat, VirtualFileSystem } from '@tact-lang/compiler';
import { bocFromBase64 } from '../../cells/boc';
import { readText } from '../../io/files';
import { InputError } from '../../io/input-error';
import { tactOutline } from '../starter/tact-layouts';
import { chooseContract, type LoadedCode } from './loaded-code';
import { compilerError, requireCompiler, runCompiler } from './peers';

type Tact = typeof import('@tact-lang/compiler');
type Options = Parameters<Tact['build']>[0]['config']['options'];

/** The options change the code, so they come from the nearest tact.config.json that builds this file. */
function projectOptions(tact: Tact, file: string): Options {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const config = join(folder, 'tact.config.json');
    const project = existsSync(config) && readProjects(tact, config).find(({ path }) => resolve(folder, path) === file);
    if (project) return project.options;
    if (folder === dirname(folder)) return { external: true };
  }
}

function readProjects(tact: Tact, file: string): readonly { path: string; options?: Options }[] {
  const text = readText(file);
  try {
    return tact.parseConfig(text).projects;
  } catch (error) {
    const { name, message } = error as Error;
    if (name !== 'SyntaxError' && name !== 'ZodError') throw error;
    throw new InputError({ file, code: 'bad-config', message: `not a Tact config: ${message.replace(/\s+/g, ' ')}` });
  }
}

/** Tact calls this method of Node 22, and otherwise runs on Node 20. */
function provideIsSubsetOf(): void {
  if ('isSubsetOf' in Set.prototype) return;
  function isSubsetOf(this: Set<unknown>, other: ReadonlySet<unknown>): boolean {
    return [...this].every((item) => other.has(item));
  }
  Object.defineProperty(Set.prototype, 'isSubsetOf', { value: isSubsetOf, configurable: true, writable: true });
}

/** Reads from the disk, and of all that is written keeps only the packages, in memory. */
function fileSystem(root: string, packages: PackageFileFormat[]): VirtualFileSystem {
  return {
    root,
    resolve: (...parts) => resolve(root, ...parts),
    exists: existsSync,
    readFile: (path) => Buffer.from(readText(path)),
    writeFile: (path, content) => {
      if (path.endsWith('.pkg')) packages.push(JSON.parse(content.toString()));
    },
  };
}

export async function compileTact(file: string, contract: string | undefined): Promise<LoadedCode> {
  provideIsSubsetOf();
  const tact = requireCompiler<Tact>('Tact', file);
  const path = resolve(file);
  const packages: PackageFileFormat[] = [];
  const config = { name: 'tvmx', path, output: dirname(path), options: projectOptions(tact, path) };
  const project = fileSystem(parse(path).root, packages);
  const result = await runCompiler('Tact', file, () =>
    tact.build({ config, project, stdlib: '@stdlib', logger: new tact.Logger(tact.LogLevel.NONE) }),
  );
  if (!result.ok) {
    const unreadable = result.error.find((error) => error instanceof InputError);
    throw unreadable ?? compilerError(file, result.error.map(({ message }) => message).join('\n'));
  }
  const names = packages.map(({ name }) => name);
  const { name, code, abi: abiText, init } = packages[names.indexOf(chooseContract(file, names, contract))];
  const abi = JSON.parse(abiText);
  const header = { codes: 'system' in init.deployment && !!init.deployment.system, deployedBit: !!init.prefix };
  return { code: bocFromBase64(code), name, abi, outline: () => tactOutline(abi, header) };
}
