// Verifies and fuzzes mutants. A clause that fuzzing breaks and the verifier calls proved or vacuous is a false proof.
const { join } = require('node:path');

const built = (path) => require(join(__dirname, '../../../dist', path));
const { fuzz, verify } = built('index');

const { BUG_REPORT } = built('symbolic/limits');

const SECONDS = 60;
const SEQUENCES = 80;

/** `mutantOf` gives a seed's specification file, its options and its name. The command line may give another count. */
async function judgeMutants(mutantOf, usualCount) {
  const [count = usualCount, firstSeed = 1] = process.argv.slice(2).map(Number);
  const counts = { broken: 0, refuted: 0, proved: 0, unknown: 0, falseProofs: 0 };
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const { spec, options, name } = mutantOf(seed);
    const { clauses, notes } = await verify(spec, { ...options, timeout: SECONDS });
    for (const text of [...notes, ...clauses.map(({ reason }) => reason)].filter((each) => each.includes(BUG_REPORT))) {
      counts.falseProofs++;
      console.log(`seed ${seed}, ${name}: ${text}`);
    }
    const tested = (await fuzz(spec, { ...options, timeout: SECONDS, seed, runs: SEQUENCES, shrink: false })).clauses;
    for (const { label, line, verdict, reason } of clauses) {
      const broken = tested.some((each) => each.label === label && each.line === line && each.verdict === 'refuted');
      const falseProof = broken && (verdict === 'proved' || verdict === 'vacuous');
      if (verdict in counts) counts[verdict]++;
      if (broken) counts.broken++;
      if (falseProof) counts.falseProofs++;
      if (falseProof || verdict === 'unknown') {
        const what = falseProof ? 'FALSE PROOF' : `unknown${broken ? ', though fuzzing breaks it' : ''}`;
        console.log(`seed ${seed}, ${name}: "${label}": ${what}: ${reason}`);
      }
    }
  }
  const { broken, refuted, proved, unknown, falseProofs } = counts;
  console.log(
    `${count} mutants: ${proved} clauses proved, ${refuted} refuted, ${unknown} unknown; ` +
      `fuzzing broke ${broken}; ${falseProofs} false proofs`,
  );
  process.exitCode = falseProofs === 0 && broken > 0 ? 0 : 1;
}

module.exports = { built, judgeMutants };
