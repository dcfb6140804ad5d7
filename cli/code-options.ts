// The arguments that commands which take code share.

export const CODE_ARGUMENT = {
  type: 'string',
  demandOption: true,
  describe: 'A BoC, a build artifact, or a .tvx, .tolk, .fc, .tact or .tasm source',
} as const;

export const CONTRACT_OPTION = {
  type: 'string',
  requiresArg: true,
  describe: 'Which contract, where the file has several',
} as const;

export const OUT_OPTION = {
  type: 'string',
  alias: 'o',
  requiresArg: true,
  describe: 'Write to this file instead of standard output',
} as const;
