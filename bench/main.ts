// Usage: npm run bench [-- section...]
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { timeAnalyses } from './analysis';
import { compareChains, showGrowthWithTransactions, showMemory } from './chain';
import { compareExecutors } from './executors';
import { showGrowthWithState } from './growth';
import { note } from './report';

function runInJest(): void {
  const config = join(__dirname, '../bench/jest.config.js');
  execFileSync(process.execPath, [require.resolve('jest/bin/jest'), '--config', config], { stdio: 'inherit' });
}

const SECTIONS: ReadonlyMap<string, readonly (() => unknown)[]> = new Map([
  ['executors', [compareExecutors]],
  ['jest', [runInJest]],
  ['growth', [showGrowthWithTransactions, showGrowthWithState]],
  ['memory', [showMemory]],
  ['chain', [compareChains]],
  ['analysis', [timeAnalyses]],
]);

async function main(names: readonly string[]): Promise<void> {
  const unknown = names.find((name) => !SECTIONS.has(name));
  if (unknown !== undefined) {
    process.stderr.write(`There is no section "${unknown}". There are: ${[...SECTIONS.keys()].join(', ')}.\n`);
    process.exitCode = 2;
    return;
  }
  note(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0]?.model}`);
  for (const [name, parts] of SECTIONS) {
    if (names.length === 0 || names.includes(name)) for (const part of parts) await part();
  }
}

void main(process.argv.slice(2));
