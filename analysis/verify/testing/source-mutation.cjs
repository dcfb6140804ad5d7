// npm run test:mutation:sources [-- <mutants> [<first seed>]]
// Changes one operator or number of a `.tvx` program, in its code or its clauses, which tries the proofs by induction.
const { mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { built, judgeMutants } = require('./mutants.cjs');

const { InputError } = built('io/input-error');
const { checkSource } = built('compiler-bridge/language/load');
const { Choices, Random } = built('analysis/choices');

const PROGRAMS = [
  ...['binary-search', 'factorial', 'largest', 'sorted-insert', 'swap'].map((name) => `examples/${name}.tvx`),
  ...['algorithms', 'contract'].map((name) => `proofs/${name}.tvx`),
];
const KIN = [
  [' < ', ' <= ', ' > ', ' >= ', ' == ', ' != '],
  [' + ', ' - ', ' * '],
  [' += ', ' -= ', ' = '],
  [' && ', ' || '],
  [' 0', ' 1', ' 2'],
];

function checks(text) {
  try {
    return checkSource(text) !== undefined;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function mutate(text, choices) {
  for (;;) {
    const at = choices.below(text.length);
    const kin = KIN.find((words) => words.some((word) => text.startsWith(word, at)));
    const from = kin?.find((word) => text.startsWith(word, at));
    const to = kin && choices.pick(kin.filter((word) => word !== from));
    const mutant = kin && text.slice(0, at) + to + text.slice(at + from.length);
    const change = `line ${text.slice(0, at).split('\n').length}, ${from?.trim()} -> ${to?.trim()}`;
    if (mutant && checks(mutant)) return { mutant, change };
  }
}

const folder = mkdtempSync(join(tmpdir(), 'tvmx-mutants-'));

judgeMutants((seed) => {
  const name = PROGRAMS[seed % PROGRAMS.length];
  const text = readFileSync(join(__dirname, '../../../fixtures', name), 'utf8').replace(/ *\/\/.*/g, '');
  const { mutant, change } = mutate(text, new Choices([], new Random(seed)));
  const spec = join(folder, 'mutant.tvx');
  writeFileSync(spec, mutant);
  return { spec, options: {}, name: `${name}, ${change}` };
}, 200).finally(() => rmSync(folder, { recursive: true }));
