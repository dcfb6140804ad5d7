import { unlessUnreadable } from '../describe';
import { type Rule, titleOf } from '../report';
import type { Result } from '../task';
import { witnessData } from '../witnesses';
import { checkDrain } from './drain';
import { checkLoop } from './loops';
import { checkEarlyAccept, checkSignedReplay } from './replay';
import type { Check, Suspect } from './rule';
import { checkTakeover } from './takeover';
import { checkUpgrade } from './upgrade';

const CHECKS: Readonly<Record<Rule, Check>> = {
  'unauthorized-drain': checkDrain,
  'unauthorized-upgrade': checkUpgrade,
  'unauthorized-takeover': checkTakeover,
  'accept-before-auth': checkEarlyAccept,
  'external-replay': checkSignedReplay,
  'unbounded-gas': checkLoop,
};

const SKIPPED_SIGNATURES =
  ' (the witness skips the signature checks, which only the holder of the stored key can pass)';

/** Each rule gives one finding at most for each handler. */
export function applyRules(suspect: Suspect, settled: ReadonlySet<string>, result: Result): void {
  const { kind, opcode, run } = suspect;
  // The network writes a bounced message, and no stranger does.
  if (kind === 'bounced') return;
  for (const [rule, check] of Object.entries(CHECKS) as [Rule, Check][]) {
    const key = `${rule} in ${titleOf({ kind, opcode })}`;
    if (settled.has(key) || (run.cut === undefined) === (rule === 'unbounded-gas')) continue;
    const evidence = unlessUnreadable(() => check(suspect));
    if (evidence !== undefined) result.settled.push(key);
    if (evidence === undefined || evidence === 'cleared') continue;
    const skipped = evidence.witness.request.ignoreSignatures ? SKIPPED_SIGNATURES : '';
    result.findings.push({
      ...{ key, rule, kind, opcode, message: `${evidence.message}${skipped}` },
      witness: witnessData(key, run.subject, evidence.witness),
      followUp: evidence.followUp && witnessData(`${key}, what follows`, run.subject, evidence.followUp),
    });
  }
}
