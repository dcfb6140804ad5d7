import type { Slice } from '../../cells/slice';
import { malformed } from './tlb';

/** Config parameter 43. */
export interface SizeLimits {
  readonly messageBits: number;
  readonly messageCells: number;
  readonly libraryCells: number;
  readonly dataDepth: number;
  readonly externalMessageDepth: number;
  readonly accountCells: number;
  /** From version 12. */
  readonly masterchainAccountCells: number;
  readonly publicLibraries: number;
  readonly messageExtraCurrencies: number;
  readonly fixedPrefixLength: number;
  /** From this size an account keeps the hash of its storage dictionary. */
  readonly cellsForStorageDictionary: number;
  readonly libraryLoads: number | undefined;
  /** Of all the messages of one transaction, from version 15. */
  readonly totalMessageBits: number;
  readonly totalMessageCells: number;
}

/** What holds where the parameter is absent, or of a form that lacks the field. */
export const DEFAULT_LIMITS: SizeLimits = {
  messageBits: 1 << 21,
  messageCells: 1 << 13,
  libraryCells: 1000,
  dataDepth: 512,
  externalMessageDepth: 512,
  accountCells: 1 << 16,
  masterchainAccountCells: 1 << 11,
  publicLibraries: 256,
  messageExtraCurrencies: 2,
  fixedPrefixLength: 8,
  cellsForStorageDictionary: 26,
  libraryLoads: undefined,
  totalMessageBits: 5 << 20,
  totalMessageCells: 5 << 12,
};

export function loadSizeLimits(slice: Slice): SizeLimits {
  const form = slice.loadNumber(8);
  if (form < 1 || form > 3) throw malformed('it has the wrong tag');
  const limits = {
    ...DEFAULT_LIMITS,
    messageBits: slice.loadNumber(32),
    messageCells: slice.loadNumber(32),
    libraryCells: slice.loadNumber(32),
    dataDepth: slice.loadNumber(16),
    externalMessageDepth: slice.skip(32).loadNumber(16),
  };
  if (form === 1) return limits;
  limits.accountCells = slice.loadNumber(32);
  limits.masterchainAccountCells = slice.loadNumber(32);
  limits.publicLibraries = slice.loadNumber(32);
  // The second form grew field by field, so configs of its time end early.
  if (slice.bits > 0) slice.skip(32);
  if (slice.bits > 0) limits.messageExtraCurrencies = slice.loadNumber(32);
  if (slice.bits > 0) limits.fixedPrefixLength = slice.loadNumber(8);
  if (slice.bits > 0) limits.cellsForStorageDictionary = slice.loadNumber(32);
  if (slice.bits > 0 && slice.loadBit()) limits.libraryLoads = slice.loadNumber(32);
  if (form === 2) return limits;
  limits.totalMessageBits = slice.loadNumber(32);
  limits.totalMessageCells = slice.loadNumber(32);
  return limits;
}
