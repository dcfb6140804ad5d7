import { CellError, type CellFault, DictionaryError } from '../cells/errors';

export const Exit = {
  success: 0,
  alternativeSuccess: 1,
  stackUnderflow: 2,
  stackOverflow: 3,
  integerOverflow: 4,
  rangeCheck: 5,
  invalidOpcode: 6,
  typeCheck: 7,
  cellOverflow: 8,
  cellUnderflow: 9,
  dictionaryError: 10,
  unknownError: 11,
  fatal: 12,
  outOfGas: -14,
} as const;

// Neither of the next two is an `Error`: they are ordinary outcomes, and a stack trace costs more than many a run.

/** An exception inside TVM, which the contract's own handler in c2 may catch. */
export class TvmException {
  constructor(
    readonly code: number,
    /** For the VM log; the code's usual text where absent. */
    readonly message?: string,
  ) {}
}

export function wrongRegisterValue(): TvmException {
  return new TvmException(Exit.typeCheck, 'invalid value type for control register');
}

/** Ends the run; no contract can catch it. */
export class OutOfGas {}

const USUAL_MESSAGES: readonly string[] = [
  'normal termination',
  'alternative termination',
  'stack underflow',
  'stack overflow',
  'integer overflow',
  'integer out of range',
  'invalid opcode',
  'type check error',
  'cell overflow',
  'cell underflow',
  'dictionary error',
  'unknown error',
  'fatal error',
];

export function exceptionMessage({ code, message }: TvmException): string {
  return message ?? USUAL_MESSAGES[code] ?? 'unknown vm exception';
}

const CELL_EXITS: Readonly<Record<CellFault, number>> = {
  underflow: Exit.cellUnderflow,
  overflow: Exit.cellOverflow,
  range: Exit.rangeCheck,
  dictionary: Exit.dictionaryError,
};

/** The TVM exception that `error` stands for. Anything else is thrown on. */
export function asTvmException(error: unknown): TvmException {
  if (error instanceof TvmException) return error;
  if (!(error instanceof CellError)) throw error;
  return new TvmException(CELL_EXITS[error.fault], error instanceof DictionaryError ? error.message : undefined);
}
