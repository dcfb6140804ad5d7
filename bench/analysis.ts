// `verify` and `explore` on the correct build of each challenge, once each, with Z3 already loaded.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { compile, explore, verify } from 'tvmx';
import { Z3 } from '../dist/symbolic/solver/z3';
import { duration, row, table } from './report';

const CHALLENGES = join(__dirname, '../fixtures/challenges');

/** Paths, time, Z3's share of it, and queries. A query is a call of `Z3.scoped`, so each tactic that is tried counts. */
async function measure(analyse: () => Promise<number>): Promise<(string | number)[]> {
  const { scoped } = Z3.prototype;
  let queries = 0;
  let inSolver = 0;
  Z3.prototype.scoped = function <T>(this: Z3, declarations: string, work: () => T): T {
    const asked = performance.now();
    try {
      return scoped.call(this, declarations, work) as T;
    } finally {
      queries++;
      inSolver += performance.now() - asked;
    }
  };
  try {
    const started = performance.now();
    const paths = await analyse();
    const total = performance.now() - started;
    return [paths, duration(total / 1000), `${Math.round((100 * inSolver) / total)}%`, queries];
  } finally {
    Z3.prototype.scoped = scoped;
  }
}

export async function timeAnalyses(): Promise<void> {
  const names = readdirSync(CHALLENGES).filter((name) => existsSync(join(CHALLENGES, name, 'good.boc')));
  const verifyOne = async (name: string): Promise<number> => {
    const report = await verify(join(CHALLENGES, name, 'spec.tvx'), { code: join(CHALLENGES, name, 'good.boc') });
    return report.statistics.paths;
  };
  const exploreOne = async (name: string): Promise<number> => {
    const { code } = await compile(join(CHALLENGES, name, 'good.boc'));
    return (await explore(code)).paths.length;
  };
  await verifyOne(names[0]);
  for (const [command, analyse] of [['verify', verifyOne] as const, ['explore', exploreOne] as const]) {
    table(`\`${command}\``, 'Contract', 'Paths', 'Time', 'In Z3', 'Queries');
    for (const name of names) row(name, ...(await measure(() => analyse(name))));
  }
}
