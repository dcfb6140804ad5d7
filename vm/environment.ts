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
  /** A machine has halted, be it a child or the one that started the run. */
  end?(vm: Machine): void;
}

/** The debug output of one run ends after this many characters, as a cheap instruction can print a huge stack. */
export const MAX_DEBUG_TEXT: number = 2 ** 20;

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
  private loadedLibraries: Hash[] = [];
  private hasLibraries = true;
  private debugRoom: number = MAX_DEBUG_TEXT;

  constructor(readonly options: EnvironmentOptions) {}

  /** A library for the running code, which counts against its limit. */
  loadLibrary(hash: Hash): Cell | undefined {
    const { maxLibraryLoads, findLibrary } = this.options;
    if (maxLibraryLoads !== undefined && !this.loadedLibraries.includes(hash)) {
      if (this.loadedLibraries.length === maxLibraryLoads) return undefined;
      this.loadedLibraries.push(hash);
    }
    const library = this.hasLibraries ? findLibrary?.(hash) : undefined;
    if (library === undefined) this.missingLibrary = hash;
    return library;
  }

  /** Forgets which libraries were loaded, and with `altogether` that there are any. */
  forgetLibraries(altogether: boolean): void {
    this.loadedLibraries = [];
    if (altogether) this.hasLibraries = false;
  }

  /** `line` is told how many characters are left, and is not called where nobody listens. */
  printDebug(line: (room: number) => string): void {
    const { debug } = this.options;
    if (debug === undefined || this.debugRoom <= 0) return;
    const text = line(this.debugRoom);
    this.debugRoom -= text.length;
    debug(text);
    if (this.debugRoom <= 0) debug('#DEBUG#: the output has reached its limit, and the rest is left out');
  }
}
