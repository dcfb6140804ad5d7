// How a report shows a run that breaks a clause.

export interface NamedValue {
  readonly name: string;
  readonly value: string;
  /** False where the clause would be broken in the same way with another value. */
  readonly matters: boolean;
}

export interface StorageValue extends NamedValue {
  /** Absent where nothing was committed, or where that does not parse. */
  readonly after?: string;
}

/** The part of a clause that came out wrong, and the values of its two sides. */
export interface Failure {
  readonly text: string;
  readonly sides: readonly { readonly text: string; readonly value: string }[];
}

/** A witness in words. Every value is from its concrete run. */
export interface Counterexample {
  /** What was sent or called, such as `Withdraw` or `an external message`. */
  readonly trigger: string;
  /** The message's fields, or the call's arguments. */
  readonly inputs: readonly NamedValue[];
  /** The sender, the value, the time and so on. */
  readonly context: readonly NamedValue[];
  readonly storage: readonly StorageValue[];
  /** Both are 0 for a lemma or a logic function, which runs no code. */
  readonly exitCode: number;
  readonly gasUsed: number;
  /** Where a failing run of a `.tvx` source stopped, as `file:line`. */
  readonly failedAt?: string;
  readonly sent: readonly string[];
  readonly failure?: Failure;
  /** Every signature check was taken to pass, as only the holder of a stored key can make it. */
  readonly skipsSignatures?: boolean;
}

/** A call of a get-method. Cells are base64 BoCs, and the stack is a `VmStack`. */
export interface CallWitness {
  readonly format: 'tvmx-call/1';
  readonly method: string;
  readonly methodId: number;
  readonly code: string;
  readonly data: string;
  readonly stack: string;
  readonly address: string;
  readonly balance: string;
  readonly now: number;
  readonly randomSeed: string;
  /** Each is absent where it is what an emulator gives a get-method by default. */
  readonly lt?: string;
  readonly duePayment?: string;
  readonly extraBalance?: string;
  readonly gasLimit?: number;
  readonly ignoreSignatures?: boolean;
  readonly exitCode: number;
}

/** A call of a function, a lemma or `init`, which nothing outside the contract can make. */
export interface ArgumentsWitness {
  readonly format: 'tvmx-arguments/1';
  readonly routine: string;
  /** By name, as in a counterexample; `self.f` for a field. */
  readonly values: Readonly<Record<string, string>>;
}
