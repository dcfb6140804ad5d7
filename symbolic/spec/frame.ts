import type { Variable } from '../../compiler-bridge/language/program';
import type { AnyCell } from '../cells/content';
import type { Bool, Int } from '../terms';
import type { Actions } from './actions';
import type { Datum } from './datum';
import type { Parsed } from './parse';

/** The transaction or the call that a clause speaks of. */
export interface Surroundings {
  readonly now: Int;
  readonly balance: Int;
  readonly value: Int;
  /** The 267 bits of each. There is no sender outside an internal message. */
  readonly ownAddress: Int;
  readonly sender: Int | undefined;
  readonly external: boolean;
  readonly bounced: Bool;
  readonly code: AnyCell;
  /** Set in `init`, which has no environment to read. */
  readonly offChain?: boolean;
  /** Set where assembly has changed more of c7 than the fields. */
  readonly disturbed?: boolean;
  /** Parts of the world that only the code can read, by name, for a counterexample to show. */
  readonly unusual?: Readonly<Record<string, bigint>>;
}

/** A signature check. Without a key, it stands for all the checks of a part of the run that was not followed. */
export interface Signed {
  readonly key?: Int;
  readonly valid: Bool;
}

/** What the names in an expression stand for. Parts that may fork or cost are functions, called only where needed. */
export interface Frame {
  readonly surroundings: Surroundings;
  readonly variables: ReadonlyMap<Variable, Datum>;
  /** A struct of the contract's fields. */
  readonly storage: () => Parsed;
  /** The frame that `old` evaluates in; this one where absent. Variables that it lacks keep their values. */
  readonly before?: Frame;
  readonly result?: () => Parsed;
  readonly actions?: () => Actions;
  readonly signatures?: () => readonly Signed[];
}

export function binding(frame: Frame, bindings: Iterable<readonly [Variable, Datum]>): Frame {
  return { ...frame, variables: new Map([...frame.variables, ...bindings]) };
}

export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => {
    result ??= { value: compute() };
    return result.value;
  };
}
