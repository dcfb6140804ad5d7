/** The first 32 bits of each kind of entry in c5. */
export const ActionTag = {
  send: 0x0ec3c86d,
  reserve: 0x36e6b809,
  setCode: 0xad4de08e,
  changeLibrary: 0x26fa1dd4,
} as const;
