#!/usr/bin/env node
import type { Command } from './command';
import { capture } from './commands/capture';
import { compile } from './commands/compile';
import { disasm } from './commands/disasm';
import { explain } from './commands/explain';
import { explore } from './commands/explore';
import { fuzz } from './commands/fuzz';
import { gas } from './commands/gas';
import { init } from './commands/init';
import { replay } from './commands/replay';
import { run } from './commands/run';
import { verify } from './commands/verify';
import { dispatch } from './dispatch';
import { flush } from './output';

/** In the order of `tvmx --help`. */
const COMMANDS: readonly Command<unknown>[] = [
  // One line for each command.
  verify,
  fuzz,
  explain,
  run,
  replay,
  explore,
  compile,
  disasm,
  init,
  capture,
  gas,
];

async function main(): Promise<void> {
  const { status, stdout, stderr } = await dispatch(COMMANDS, process.argv.slice(2));
  await flush(process.stderr, stderr);
  await flush(process.stdout, stdout);
  // The solver's threads would keep the process alive.
  process.exit(status);
}

void main();
