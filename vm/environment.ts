import type { Cell } from '../cells/cell';
import type { Hash } from '../cells/sha256';
import type { Op } from './code';
import type { Machine } from './machine';

/** Watches a run step by step. A machine without one runs a loop that never looks for it. */
export interface Tracer {
  before(vm: Machine, op: Op): void;
  /** Not called where the step throws. */
  after(vm: Machine, op: Op): void;
  /** A line of the VM log that is not an instruction. */
  note(text: string): void;
}

export interface EnvironmentOptions {
  readonly version: number;
  readonly findLibrary?: (hash: Hash) => Cell | undefined;
  /** How many distinct libraries one run may load. */
  readonly maxLibraryLoads?: number;
  readonly maxDataDepth?: number;
  /** Takes every Ed25519 signature for valid. */
  readonly ignoreSignatures?: boolean;
  readonly tracer?: Tracer;
  /** Takes the output of the debug instructions, which do nothing without it. */
  readonly debug?: (line: string) => void;
}

/** What one run shares with the child machines that it starts. */
export class Environment {
  /** The last library that was looked for and not found. */
  missingLibrary: Hash | null = null;
  signatureChecks = 0;
  extraBalanceReads = 0;
  /** Gas that was waived so far, which an isolated child machine makes its parent pay. */
  waivedGas = 0;
  private readonly loadedLibraries: Hash[] = [];

  constructor(readonly options: EnvironmentOptions) {}

  /** A library for the running code, which counts against its limit. */
  loadLibrary(hash: Hash): Cell | undefined {
    const { maxLibraryLoads, findLibrary } = this.options;
    if (maxLibraryLoads !== undefined && !this.loadedLibraries.includes(hash)) {
      if (this.loadedLibraries.length === maxLibraryLoads) return undefined;
      this.loadedLibraries.push(hash);
    }
    const library = findLibrary?.(hash);
    if (library === undefined) this.missingLibrary = hash;
    return library;
  }
}
