// The verifier against itself. Its counterexamples are real runs, and reach inputs that no random world does.
import { BUG_REPORT } from '../../../../symbolic/limits';
import { NO_TECHNIQUE } from '../../../../symbolic/techniques';
import type { VerifyReport } from '../../report';
import { type VerifyOptions, verifyWatched } from '../../verify';

export const isProof = (verdict: string) => verdict === 'proved' || verdict === 'vacuous';

export function bugReportsIn({ notes, clauses }: VerifyReport): string[] {
  const remarks = [...notes, ...clauses.map(({ label, reason }) => `"${label}": ${reason}`)];
  return remarks.filter((remark) => remark.includes(BUG_REPORT));
}

/** The clauses that one report proves and the other refutes. */
export function contradictions(withEvery: VerifyReport, withNone: VerifyReport): string[] {
  return withEvery.clauses.flatMap((own) => {
    const other = withNone.clauses.find(({ label, line }) => label === own.label && line === own.line);
    const both = other ? [own, other] : [];
    const refuted = both.find(({ verdict }) => verdict === 'refuted');
    if (refuted === undefined || !both.some(({ verdict }) => isProof(verdict))) return [];
    const verdicts = `${own.verdict} with every technique and ${other!.verdict} with none`;
    return [`"${own.label}" on line ${own.line} is ${verdicts}: ${refuted.reason}`];
  });
}

/** Verifies `file` again with no technique. `report` was made with all of them. */
export async function disagreements(file: string, options: VerifyOptions, report: VerifyReport): Promise<string[]> {
  const plain = await verifyWatched(file, { ...options, techniques: NO_TECHNIQUE });
  return [...contradictions(report, plain), ...bugReportsIn(plain)];
}
