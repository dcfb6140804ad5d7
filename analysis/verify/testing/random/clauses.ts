// Clauses that are nearly true of a program, guessed from its runs.
import type { Choices } from '../../../choices';
import { conditionsOf, type Place, type RandomProgram, resultOf } from './program';
import type { Run } from './worlds';

export interface Candidate {
  readonly label: string;
  readonly place: Place;
  readonly text: string;
  /** It is one of the program's own claims. */
  readonly isMeant: boolean;
}

const ascending = (values: bigint[]) => [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));

/** Upper bounds that few runs pass: that of the ordinary runs, and some just under the largest values. */
function ceilings(choices: Choices, runs: readonly Run[], measure: (run: Run) => bigint | undefined): bigint[] {
  const seen = (some: readonly Run[]) => ascending(some.flatMap((run) => measure(run) ?? []));
  const [all, usual] = [seen(runs), seen(runs.filter(({ ordinary }) => ordinary))];
  if (all.length === 0) return [0n];
  const top = all.at(-1)!;
  return ascending([usual.at(-1) ?? top, top - 1n, choices.pick(all.slice(-3)) - BigInt(choices.below(2))]);
}

/** In each text, `$` stands for the label. */
export function candidateClauses(program: RandomProgram, runs: readonly Run[], choices: Choices): Candidate[] {
  const { entry, storage, source, assembly = '', claims = [] } = program;
  const direct = runs.filter((run) => !('request' in run && (run.request.trigger as any).bounced));
  const value = resultOf(entry);
  const conditions = conditionsOf(program);
  const some = (count: number) => conditions.filter(() => choices.below(conditions.length) < count);
  const signed = conditions.filter((condition) => condition.includes('signedBy'));
  const exitCodes = direct.map(({ outcome }) => outcome.exitCode).filter((code) => code > 1);
  const highs = ceilings(choices, direct, (run) => run.value);
  const lows = ceilings(choices, direct, (run) => (run.value === undefined ? undefined : -run.value));
  const effects = [
    /SETCODE|setCode/.test(source + assembly) && '!codeChanged()',
    /SENDRAWMSG|send|emit/.test(source + assembly) && `out.size <= ${choices.pick([0, 1, 4])}`,
    signed.length > 0 && `self.r != old(self.r) ==> ${choices.pick(signed)}`,
  ].filter((effect) => effect && entry !== 'get');
  const texts: Record<Place, (string | false)[]> = {
    entry: [
      ...claims.map((claim) => `ensures $: ${claim}`),
      ...claims.slice(0, 2).map((claim) => `ensures $: ${choices.pick(conditions)} ==> (${claim})`),
      ...highs.map((high) => `ensures $: ${value} <= ${high}`),
      `ensures $: ${value} >= ${-choices.pick(lows)}`,
      ...some(1).map((condition) => `ensures $: ${condition} ==> ${value} <= ${choices.pick(highs)}`),
      ...[...signed, ...some(1), ...effects].map((condition) => `ensures $: ${condition}`),
      ...ceilings(choices, direct, ({ outcome }) => BigInt(Math.min(outcome.gasUsed, outcome.gasLimit)))
        .slice(-2)
        .map((gas) => `gas $ <= ${gas}`),
      ...['true', ...signed, ...some(2)].map((condition) => `succeeds $ if ${condition}`),
      ...[...signed, ...conditions.filter((condition) => condition.includes('sender() !=')), ...some(3)].map(
        (condition) => {
          const code = exitCodes.length > 0 && choices.oneIn(2) ? ` with ${choices.pick(exitCodes)}` : '';
          return `aborts $ if ${condition}${code}`;
        },
      ),
      entry !== 'get' && `modifies $: ${storage.filter(() => !choices.oneIn(3)).join(', ') || 'nothing'}`,
    ],
    contract: [
      entry !== 'get' &&
        `always $: self.r <= max(old(self.r) + ${source.includes('@bounced') ? 255 : 0}, ${choices.pick(highs)})`,
      ...effects.map((effect) => `always $: ${effect}`),
    ],
    bounced: source.includes('@bounced') ? ['ensures $: self.r == old(self.r) + msg.amount', 'succeeds $ if true'] : [],
  };
  return Object.entries(texts).flatMap(([place, all]) =>
    [...new Set(all.filter((text) => text !== false))].map((text, i) => {
      const label = `${place} ${i}`;
      const isMeant = claims.some((claim) => text.endsWith(`$: ${claim}`));
      return { label, place: place as Place, text: `${text.replace('$', `"${label}"`)};`, isMeant };
    }),
  );
}

/**
 * Mostly clauses that only rare worlds break, since only a broken clause can show a false proof. A few that ordinary
 * runs break, and a few that nothing does, are kept too.
 */
export function chooseClauses(
  { source, claims = [] }: RandomProgram,
  candidates: readonly Candidate[],
  breaking: (label: string) => readonly Run[],
  choices: Choices,
): Candidate[] {
  // Refuting a bound on gas takes long where it needs a deep map, and would often leave no time for the other clauses.
  const gas = choices.oneIn(4) || !source.includes('map<') ? 1 : 0;
  // Nothing is proved until the time has sufficed for all the clauses, and a loop leaves little of it.
  const quotas = { rare: 3, common: claims.length > 0 && !choices.oneIn(3) ? 0 : 1, unbroken: 1, gas };
  const shuffled = candidates
    .map((each) => [choices.below(each.isMeant ? 200 : 1000), each] as const)
    .sort(([a], [b]) => a - b);
  const chosen = shuffled.filter(([, { label, place, text }]) => {
    const runs = breaking(label);
    const kind = runs.length === 0 ? 'unbroken' : runs.some(({ ordinary }) => ordinary) ? 'common' : 'rare';
    return place === 'bounced' || quotas[text.startsWith('gas') ? 'gas' : kind]-- > 0;
  });
  return candidates.filter((each) => chosen.some(([, other]) => other === each));
}

/**
 * Half of the time, up to two of the program's own claims that only rare worlds break. They are verified alone, since
 * with the rest a loop over a map seldom finishes in time, and so proves nothing.
 */
export function focusedClauses(
  candidates: readonly Candidate[],
  breaking: (label: string) => readonly Run[],
  choices: Choices,
): Candidate[] | undefined {
  const sharp = candidates.filter(({ label, isMeant }) => {
    const runs = breaking(label);
    return isMeant && runs.length > 0 && !runs.some(({ ordinary }) => ordinary);
  });
  if (sharp.length === 0 || choices.oneIn(2)) return undefined;
  const picked = [choices.pick(sharp), choices.pick(sharp)];
  return sharp.filter((each) => picked.includes(each));
}

export function withClauses({ source }: RandomProgram, clauses: readonly Candidate[]): string {
  const filled = source.replace(/@(\w+)/g, (_, place) => {
    const texts = clauses.filter((each) => each.place === place).map(({ text }) => text);
    // A handler with no body needs something to end it.
    return texts.join('\n') || (place !== 'contract' && source.includes(' from "') ? 'requires true;' : '');
  });
  return `${filled.replace(/^\s+/gm, '')}\n`;
}
