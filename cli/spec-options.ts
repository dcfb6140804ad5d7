// The arguments of the commands that check a specification.
export const SPEC_ARGUMENT = { type: 'string', demandOption: true, describe: 'A .tvx file' } as const;

export const SPEC_OPTIONS = {
  code: { type: 'string', requiresArg: true, describe: 'Check this code in place of the `from` file' },
  contract: { type: 'string', requiresArg: true, describe: 'Check only this contract of the file' },
  library: { type: 'string', array: true, nargs: 1, describe: 'A library cell that the code loads' },
  only: { type: 'string', array: true, nargs: 1, describe: 'Check only the clause with this label' },
  save: { type: 'string', requiresArg: true, describe: 'Write each counterexample to this folder as a replay file' },
} as const;

export const CONFIG_OPTION = {
  type: 'string',
  requiresArg: true,
  describe: "A BoC of the network's config; parameters that the built-in one lacks are unknown otherwise",
} as const;
