import fc from 'fast-check';
import { otherOrders } from './orders';

// A model network in which what an account sends depends on all that it has seen.
function simulate(table, choose) {
  const address = (n) => ({ workchain: 0, hash: `${n}` });
  const message = { kind: 'external-in' };
  const waiting = [0, 1].map((index) => ({ message, address: address(index), parent: null, index, path: `${index}` }));
  const states = [0, 1, 2];
  const done = [];
  while (waiting.length > 0) {
    const next = { ...waiting.splice(choose(waiting), 1)[0] };
    const account = Number(next.address.hash);
    states[account] = (states[account] * 5 + Number.parseInt(next.path, 3) + next.path.length) % table.length;
    const targets = next.path.length < 3 ? table[states[account]] : [];
    waiting.push(
      ...targets.map((to, index) => ({ message, address: address(to), parent: next, index, path: next.path + index })),
    );
    done.push(next);
  }
  return done;
}

const seenBy = (run) => [0, 1, 2].map((n) => run.filter((d) => d.address.hash === `${n}`).map((d) => d.path)).join('|');
const route = ({ parent, address, index }) => `${parent?.address.hash ?? `outside ${index}`}>${address.hash}`;

function everyOrder(table) {
  const found = new Set();
  const visited = new Set();
  const starts = [[]];
  for (let start = starts.pop(); start; start = starts.pop()) {
    let open = [];
    let step = 0;
    const run = simulate(table, (waiting) => {
      if (step === start.length)
        open = [...waiting.keys()].filter((i) => waiting.findIndex((p) => route(p) === route(waiting[i])) === i);
      return start[step++] ?? 0;
    });
    found.add(seenBy(run));
    const state = seenBy(run.slice(0, start.length));
    if (!visited.has(state)) starts.push(...open.map((i) => [...start, i]));
    visited.add(state);
  }
  return found;
}

test('gives exactly the orders that a full search finds, each once', () => {
  let most = 0;
  const tables = fc.array(fc.array(fc.nat(2), { maxLength: 2 }), { minLength: 5, maxLength: 5 });
  fc.assert(
    fc.property(tables, (table) => {
      fc.pre(table.flat().length <= 6);
      const usual = simulate(table, () => 0);
      const runs = [usual, ...otherOrders(usual, (choose) => simulate(table, choose))];
      expect(runs.map(seenBy).sort()).toEqual([...everyOrder(table)].sort());
      most = Math.max(most, runs.length);
    }),
    { seed: 7, numRuns: 60 },
  );
  expect(most).toBeGreaterThan(20);
});
