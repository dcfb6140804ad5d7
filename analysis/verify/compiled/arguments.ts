// What the entries of functions and of lemmas share: unknown arguments, and the concrete ones of a counterexample.

import { CellError } from '../../../cells/errors';
import type { Contract, FunctionDeclaration } from '../../../compiler-bridge/language/program';
import { reachOf } from '../../../compiler-bridge/language/reach';
import { effectsOfCall } from '../../../compiler-bridge/lowering/effects';
import { Content } from '../../../symbolic/cells/content';
import { ANY_DEPTH, ARGUMENT_DEPTH, type Depth } from '../../../symbolic/cells/depth';
import { storageHeld, variablesHeld } from '../../../symbolic/clauses/compiled/held';
import type { Counterexample } from '../../../symbolic/clauses/evidence';
import { requiredAtStart } from '../../../symbolic/clauses/moments';
import { Inbound } from '../../../symbolic/run/inbound';
import { conforms, isUnbounded } from '../../../symbolic/spec/conformance';
import type { Frame, Surroundings } from '../../../symbolic/spec/frame';
import { freshEntry } from '../../../symbolic/spec/stack-values';
import { and, type Bool, bool, type Int, int, UNBOUNDED } from '../../../symbolic/terms';
import { intValue } from '../../../symbolic/values';
import type { Concretizer } from '../../../symbolic/witness/concretizer';
import { realize } from '../../../symbolic/witness/realize';
import type { Trial } from '../../../symbolic/witness/trial';
import { prepareTrial } from '../../../symbolic/witness/witness';
import type { World } from '../../../symbolic/world';
import type { Value } from '../../../vm/values';
import { shrinkTrial } from '../candidates';
import type { Refutation } from '../ledger';

export interface Inputs {
  readonly surroundings: Surroundings;
  readonly stack: readonly Value[];
  /** c7 from index 1 on. */
  readonly globals: readonly Value[];
}

/** A function that looks at the inbound message is proved in the middle of handling some internal message. */
export function anyInbound(world: World): Inbound {
  return new Inbound(world, 'any-internal', Content.EMPTY);
}

/** A caller goes by the clauses of a recursive function, and may have built what it passes. */
export function depthOfInputs({ recursive }: FunctionDeclaration): Depth {
  return recursive ? ANY_DEPTH : ARGUMENT_DEPTH;
}

export function freshArguments(world: World, callee: FunctionDeclaration): Value[] {
  return callee.parameters.map(({ name, type }) =>
    isUnbounded(callee, type)
      ? intValue(world.path.fresh(name, UNBOUNDED))
      : freshEntry(world, type, name, depthOfInputs(callee)),
  );
}

/** A field that the function does not use can hold anything, and is left out unless it is saved or `modifies` speaks of it. */
export function freshGlobals(world: World, callee: FunctionDeclaration, contract: Contract | undefined): Value[] {
  const { fields } = reachOf(callee);
  const framed = callee.clauses.some(({ kind }) => kind === 'modifies') || effectsOfCall(callee).powers.has('commits');
  return (contract?.storage.fields ?? []).map((field) =>
    fields.has(field) || framed
      ? freshEntry(world, field.type, `self.${field.name}`, depthOfInputs(callee), fields.has(field))
      : null,
  );
}

export function frameOfCall(
  world: World,
  callee: FunctionDeclaration,
  contract: Contract | undefined,
  inputs: Inputs,
): Frame {
  return {
    surroundings: inputs.surroundings,
    variables: variablesHeld(
      world,
      callee.parameters.map((parameter, i) => [parameter, inputs.stack[i]]),
    ),
    storage: storageHeld(world, contract, [null, ...inputs.globals]),
  };
}

export function admitted(world: World, callee: FunctionDeclaration, before: Frame): Bool {
  return and(conforms(world, callee, before, 1), requiredAtStart(world, callee, before));
}

export function concreteInputs(values: Concretizer, { surroundings, stack, globals }: Inputs): Inputs {
  const { now, balance, value, ownAddress, sender, external, bounced, code, offChain } = surroundings;
  const known = (term: Int): Int => int(values.int(term));
  return {
    surroundings: {
      ...{ now: known(now), balance: known(balance), value: known(value), ownAddress: known(ownAddress) },
      ...{
        sender: sender && known(sender),
        external,
        bounced: bool(values.holds(bounced)),
        code: values.cell(code),
        offChain,
      },
    },
    stack: stack.map((each) => values.value(each)),
    globals: globals.map((each) => values.value(each)),
  };
}

/** Runs `attempt` on small, real values for the trial. Undefined where there are none. */
export function withRealValues<T>(
  world: World,
  trial: Trial,
  attempt: (values: Concretizer) => T | undefined,
): T | undefined {
  if (!prepareTrial({ world }, trial)) return undefined;
  shrinkTrial({ world }, trial);
  const realized = realize(world, trial);
  try {
    return realized?.unsigned.length === 0 ? attempt(realized.values) : undefined;
  } catch (error) {
    if (error instanceof CellError) return undefined;
    throw error;
  }
}

export function refutationByArguments(routine: string, reason: string, counterexample: Counterexample): Refutation {
  const { inputs, storage, context } = counterexample;
  const named = [...inputs, ...storage, ...context.filter(({ matters }) => matters)];
  const values = Object.fromEntries(named.map(({ name, value }) => [name, value]));
  return { reason, witness: { format: 'tvmx-arguments/1', routine, values }, counterexample };
}
