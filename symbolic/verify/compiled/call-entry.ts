// Code that no message or get-method starts at: a function on its own, and `init`.
import { Cell } from '../../../cells/cell';
import type { FunctionDeclaration, Init, Routine } from '../../../compiler-bridge/language/program';
import { reachOf } from '../../../compiler-bridge/language/reach';
import type { CompiledFunctions } from '../../../compiler-bridge/lowering/compile';
import { INIT_METHOD_ID } from '../../../compiler-bridge/lowering/contract';
import { effectsOfCall } from '../../../compiler-bridge/lowering/effects';
import { buildC7 } from '../../../vm/chain/c7';
import { getMethodGas } from '../../../vm/chain/get-method';
import { decodeCell } from '../../../vm/code';
import { Ordinary } from '../../../vm/continuations';
import { Environment } from '../../../vm/environment';
import { Exit } from '../../../vm/errors';
import { Machine } from '../../../vm/machine';
import type { Tuple } from '../../../vm/values';
import type { AnyCell } from '../../cells/content';
import type { Gap } from '../../limits';
import type { Path } from '../../path';
import { runFrom, type Start, succeeded } from '../../run/run';
import type { Frame } from '../../spec/frame';
import { FAILED } from '../../spec/parse';
import { freshOnStack, variablesOnStack } from '../../spec/stack-values';
import { and, type Bool, type Int, int, TRUE } from '../../terms';
import { World } from '../../world';
import { CheckedEntry, type Duty } from '../checked-entry';
import { type Claim, claimsOf } from '../claims';
import { breachesOf, concreteWorld, Recorder } from '../concrete';
import { describeRun } from '../counterexample';
import type { Refutation } from '../ledger';
import { argumentsRefined, type Behaviour, requirements, storageIn } from '../obligations';
import { type Suspicion, UNCONFIRMED } from '../settle';
import { type ContractTarget, surroundingsOf, type Target } from '../target';
import {
  admitted,
  anyInbound,
  concreteInputs,
  frameOfCall,
  freshArguments,
  freshGlobals,
  type Inputs,
  refutationByArguments,
  withRealValues,
} from './arguments';
import { ConcreteJudge } from './judges';
import { Watcher } from './watcher';

export type CompiledTarget = Target & { readonly compiled: CompiledFunctions };

/** How a call ended, in a symbolic or a concrete run. */
interface Outcome {
  readonly machine: Machine;
  readonly returned: (() => Frame) | undefined;
  readonly cut: Gap | undefined;
  readonly gas: Int;
}

abstract class CallEntry<T extends CompiledTarget, R extends Routine> extends CheckedEntry<T> {
  constructor(
    target: T,
    duty: Duty,
    protected readonly routine: R,
    private readonly code: Cell,
    private readonly methods: Cell,
  ) {
    super(target, duty);
  }

  /** The claims about the call as a whole. */
  protected get promises(): Claim[] {
    return claimsOf(this.target.contract, this.routine);
  }

  protected abstract freshInputs(world: World): Pick<Inputs, 'stack' | 'globals'>;
  protected abstract frameBefore(world: World, inputs: Inputs): Frame;
  /** Where the routine's clauses speak of this call. */
  protected abstract admitted(world: World, before: Frame): Bool;
  /** Undefined where it did not return. */
  protected abstract frameAfter(world: World, outcome: Outcome): Frame | undefined;

  protected explore(path: Path): void {
    const { subject } = this.target;
    const world = new World(path);
    const inbound = anyInbound(world);
    const surroundings = surroundingsOf(inbound);
    const { watcher, options } = this.watch(world, { surroundings, signatures: () => world.signatures });
    const inputs = { surroundings, ...this.freshInputs(world) };
    const before = this.frameBefore(world, inputs);
    path.narrow(this.admitted(world, before));
    const start: Start = {
      situation: inbound.situation,
      context: { ...inbound.situation.context(subject), inbound: inbound.params },
      ...{ code: this.code, data: Cell.EMPTY, stack: [...inputs.stack], globals: inputs.globals },
      methods: new Ordinary(decodeCell(this.methods, subject.config.version)),
      gas: getMethodGas(undefined),
    };
    const run = runFrom(world, subject, start, options);
    // `init` runs off the chain, where it can have more.
    if (run.exitCode === Exit.outOfGas) path.gaps.push({ kind: 'unsupported', reason: 'a call ran out of gas' });
    const outcome = { machine: run.machine, returned: watcher?.returned, cut: run.cut, gas: run.gas.max };
    this.conclude({
      ...{ run, watcher, paysForGas: false },
      behaviour: () => this.behaviourOf(world, before, outcome),
      confirm: (suspicion) => this.confirm(world, start, inputs, suspicion) ?? UNCONFIRMED,
    });
  }

  private behaviourOf(world: World, before: Frame, outcome: Outcome): Behaviour {
    const { machine, cut, gas } = outcome;
    const { exitCode } = machine;
    const frame = succeeded({ cut, exitCode }) ? this.frameAfter(world, outcome) : undefined;
    return {
      ...{ world, before, gas, canExceed: () => TRUE },
      endings: frame ? [{ frame, reached: TRUE }] : [],
      commitsEarly: machine.committed !== null,
      finish: cut ? undefined : { reached: TRUE, exitCode, succeeded: frame !== undefined },
    };
  }

  private confirm(symbolic: World, start: Start, inputs: Inputs, suspicion: Suspicion): Refutation | undefined {
    const { subject, compiled, contract } = this.target;
    const { version } = subject.config;
    return withRealValues(symbolic, suspicion.trial, (values, ignoreSignatures) => {
      const world = concreteWorld(symbolic.path.solver.deadline);
      const real = concreteInputs(values, inputs);
      const before = this.frameBefore(world, real);
      if (this.admitted(world, before) !== TRUE) return undefined;
      const judge = new ConcreteJudge(world);
      const recorder = new Recorder();
      const watcher = new Watcher(judge, compiled.debug, contract, { ...real, signatures: () => recorder.signatures });
      recorder.watcher = watcher;
      const machine = new Machine({
        environment: new Environment({ version, ignoreSignatures, tracer: recorder }),
        ...{ code: this.code, stack: [...real.stack], gas: start.gas },
        c7: [...(values.value(buildC7(version, start.context)) as Tuple), ...real.globals],
      });
      machine.c3 = start.methods ?? machine.c3;
      machine.run();
      const gas = int(Math.min(machine.gasUsed, machine.gasLimit));
      const behaviour = this.behaviourOf(
        world,
        { ...before, signatures: () => recorder.signatures },
        { machine, returned: watcher.returned, cut: undefined, gas },
      );
      const breaches = [...breachesOf(this.promises, behaviour).breaches, ...judge.breaches.values()];
      const { name } = this.routine;
      return this.refutation(suspicion, breaches, ({ reason, failure }, matters) => {
        const shown = { behaviour, span: watcher.span, matters, failure };
        return refutationByArguments(name, reason, describeRun(`a call of ${name}`, contract, shown));
      });
    });
  }
}

/** Every call of one function that meets its `requires`. */
export class FunctionEntry extends CallEntry<CompiledTarget, FunctionDeclaration> {
  constructor(target: CompiledTarget, duty: Duty, callee: FunctionDeclaration) {
    const { compiled, contract, subject } = target;
    // A recursive call costs what it does in the deployed code, where that has the function.
    const deployed = contract?.handlers.some((each) => each.kind !== 'init' && reachOf(each).functions.has(callee));
    super(target, duty, callee, compiled.functions.get(callee) as Cell, deployed ? subject.code : compiled.offline);
  }

  protected override explore(path: Path): void {
    // One call from an empty state does not then stand for all.
    if (effectsOfCall(this.routine).powers.has('unknown')) {
      const reason = 'it runs assembly that may depend on more than its arguments, which only `trusted` allows';
      path.gaps.push({ kind: 'unsupported', reason });
    }
    super.explore(path);
  }

  protected freshInputs(world: World): Pick<Inputs, 'stack' | 'globals'> {
    const { routine, target } = this;
    return { stack: freshArguments(world, routine), globals: freshGlobals(world, routine, target.contract) };
  }

  protected frameBefore(world: World, inputs: Inputs): Frame {
    return frameOfCall(world, this.routine, this.target.contract, inputs);
  }

  protected admitted(world: World, before: Frame): Bool {
    return admitted(world, this.routine, before);
  }

  protected frameAfter(_: World, { returned }: Outcome): Frame | undefined {
    return returned?.();
  }
}

/** `init`, for all arguments of its types. It has to establish the invariants. */
export class InitEntry extends CallEntry<CompiledTarget & ContractTarget, Init> {
  constructor(target: CompiledTarget & ContractTarget, duty: Duty, init: Init) {
    super(target, duty, init, target.compiled.offline, target.compiled.offline);
  }

  protected override get promises(): Claim[] {
    return [...super.promises, ...claimsOf(this.target.contract).filter(({ kind }) => kind !== 'always')];
  }

  protected freshInputs(world: World): Pick<Inputs, 'stack' | 'globals'> {
    const passed = this.routine.parameters.flatMap(({ name, type }) => freshOnStack(world, type, name));
    return { stack: [...passed, BigInt(INIT_METHOD_ID)], globals: [] };
  }

  protected frameBefore(world: World, { surroundings, stack }: Inputs): Frame {
    const variables = variablesOnStack(world, this.routine.parameters, stack);
    return { surroundings, variables, storage: () => FAILED };
  }

  protected admitted(world: World, before: Frame): Bool {
    return and(argumentsRefined(world, this.routine, before), requirements(world, this.routine, before));
  }

  protected frameAfter(world: World, { machine, returned }: Outcome): Frame | undefined {
    const data = machine.committed?.data as AnyCell | undefined;
    const frame = returned?.();
    return frame && data && { ...frame, storage: storageIn(world, this.target.contract, data) };
  }
}
