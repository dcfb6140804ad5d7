// npm run test:mutation [-- <mutants> [<first seed>]]
// Changes one instruction of a challenge's bytecode, then verifies and fuzzes the mutant. A clause that fuzzing breaks
// and the verifier calls proved or vacuous is a false proof.
const { readdirSync } = require('node:fs');
const { join } = require('node:path');

const built = (path) => require(join(__dirname, '../../../dist', path));
const { fuzz, verify } = built('index');
const { readBocFile } = built('cells/boc');
const { Builder } = built('cells/builder');
const { Slice } = built('cells/slice');
const { toCoreCell } = built('cells/ton-core');
const { CodeMap } = built('symbolic/explore/code-map');
const { Choices, Random } = built('symbolic/fuzz/choices');
const { defaultConfig } = built('vm/chain/default-config');
const { decodeInline, INVALID } = built('vm/code');

const FOLDER = join(__dirname, '../../../fixtures/challenges');
const [MUTANTS = 500, FIRST_SEED = 1] = process.argv.slice(2).map(Number);
const SECONDS = 60;
const SEQUENCES = 80;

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

async function main() {
  const names = readdirSync(FOLDER).filter((name) => !name.endsWith('.md'));
  const counts = { broken: 0, refuted: 0, proved: 0, unknown: 0, falseProofs: 0 };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + MUTANTS; seed++) {
    const name = names[seed % names.length];
    const spec = join(FOLDER, name, 'spec.tvx');
    const { code, change } = mutate(readBocFile(join(FOLDER, name, 'good.boc')), new Choices([], new Random(seed)));
    const options = { code: toCoreCell(code), timeout: SECONDS };
    const { clauses } = await verify(spec, options);
    const tested = (await fuzz(spec, { ...options, seed, runs: SEQUENCES, shrink: false })).clauses;
    for (const { label, verdict, reason } of clauses) {
      const broken = tested.find((clause) => clause.label === label).verdict === 'refuted';
      const falseProof = broken && (verdict === 'proved' || verdict === 'vacuous');
      if (verdict in counts) counts[verdict]++;
      if (broken) counts.broken++;
      if (falseProof) counts.falseProofs++;
      if (falseProof || verdict === 'unknown') {
        const what = falseProof ? 'FALSE PROOF' : `unknown${broken ? ', though fuzzing breaks it' : ''}`;
        console.log(`seed ${seed}, ${name}, ${change}: "${label}": ${what}: ${reason}`);
      }
    }
  }
  const { broken, refuted, proved, unknown, falseProofs } = counts;
  console.log(
    `${MUTANTS} mutants: ${proved} clauses proved, ${refuted} refuted, ${unknown} unknown; ` +
      `fuzzing broke ${broken}; ${falseProofs} false proofs`,
  );
  process.exit(falseProofs === 0 && broken > 0 ? 0 : 1);
}

main();
