// npm run test:mutation [-- <mutants> [<first seed>]]
// Changes one instruction of the bytecode of a challenge or, for the last 100 seeds of each 600, of a contract with a loop.
const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const { built, judgeMutants } = require('./mutants.cjs');

const { readBocFile } = built('cells/boc');
const { Builder } = built('cells/builder');
const { Slice } = built('cells/slice');
const { toCoreCell } = built('cells/ton-core');
const { CodeMap } = built('analysis/explore/code-map');
const { Choices, Random } = built('analysis/choices');
const { defaultConfig } = built('chain/state/default-config');
const { decodeInline, INVALID } = built('vm/code');

const FIXTURES = join(__dirname, '../../../fixtures');
const [CHALLENGES, LOOPS] = [500, 100];

function withFlippedBit(cell, position) {
  const rest = new Slice(cell);
  return new Builder().storeSlice(rest.loadSlice(position)).storeBit(!rest.loadBit()).storeSlice(rest).toCell();
}

function replaced(root, from, to) {
  if (root.equals(from)) return to;
  const builder = new Builder().storeSlice(new Slice(root).loadSlice(root.bits));
  return root.refs.reduce((into, ref) => into.storeRef(replaced(ref, from, to)), builder).toCell();
}

/** Flips one bit so that the instruction stays valid and as long as it was, which leaves all the others alone. */
function mutate(code, choices) {
  const config = defaultConfig();
  const ops = new CodeMap({ code, libraries: [], config }).lines.flatMap(({ op }) => op ?? []);
  for (;;) {
    const op = choices.pick(ops);
    const { cell, from, to, refFrom, refTo } = op.code;
    const length = typeof op.operand === 'bigint' ? op.next.code.from - from : op.instruction.bits;
    const changed = withFlippedBit(cell, from + choices.below(length));
    const mutant = decodeInline(new Slice(changed, from, to, refFrom, refTo), config.version);
    const sameSize = mutant.next.code.from === op.next.code.from && mutant.next.code.refFrom === op.next.code.refFrom;
    if (mutant.instruction !== INVALID && sameSize) {
      return { code: replaced(code, cell, changed), change: `${op.text} -> ${mutant.text}` };
    }
  }
}

function contractOf(seed) {
  const set = (seed - 1) % (CHALLENGES + LOOPS) < CHALLENGES ? 'challenges' : 'loops';
  const names = readdirSync(join(FIXTURES, set)).filter((name) => !name.endsWith('.md'));
  return join(set, names[seed % names.length]);
}

judgeMutants((seed) => {
  const name = contractOf(seed);
  const { code, change } = mutate(readBocFile(join(FIXTURES, name, 'good.boc')), new Choices([], new Random(seed)));
  return { spec: join(FIXTURES, name, 'spec.tvx'), options: { code: toCoreCell(code) }, name: `${name}, ${change}` };
}, CHALLENGES + LOOPS);
