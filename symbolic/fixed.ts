// The parts of the world that symbolic runs hold fixed. All else is unknown. `docs/proofs.md` states this list.
import { USUAL_INPUT_DEPTH } from './cells/depth';

/** Each with the note that a report gets where the code met it. */
export const FIXED = {
  workchain: 'The code reads its own address. The verdicts are for an account in the basechain.',
  config:
    "The code reads the network's config or prices. The verdicts are for those of the built-in config, or of the one that was given.",
  depth: `\`succeeds\` and \`with N\` leave out that an input over ${USUAL_INPUT_DEPTH} cells deep, or an argument with a pruned branch, can end the run with exit code 8.`,
} as const;

export type Fixed = keyof typeof FIXED;

const READERS: readonly (readonly [instructions: RegExp, Fixed])[] = [
  [/^(MYADDR|GETPARAMLONG 8|PUSHCTR c7)$/, 'workchain'],
  [/CONFIG|^GET\w+FEE|^(GLOBALID|GETPRECOMPILEDGAS|SENDMSG|GETPARAMLONG (9|14|16)|PUSHCTR c7)$/, 'config'],
];

/** `instruction` is as a listing shows it. */
export function fixedReadBy(instruction: string): Fixed[] {
  return READERS.flatMap(([pattern, fixed]) => (pattern.test(instruction) ? [fixed] : []));
}
