// Code that no message or get-method starts at: a function on its own, and `init`.

import { Cell, MAX_DEPTH } from '../../../cells/cell';
import { librariesFromCells } from '../../../chain/state/libraries';
import { buildC7, type ContractContext, NO_INBOUND } from '../../../chain/transaction/c7';
import { getMethodGas } from '../../../chain/transaction/get-method';
import type { FunctionDeclaration, Init, Routine } from '../../../compiler-bridge/language/program';
import { reachOf } from '../../../compiler-bridge/language/reach';
import type { CompiledFunctions } from '../../../compiler-bridge/lowering/compile';
import { INIT_METHOD_ID } from '../../../compiler-bridge/lowering/contract';
import { effectsOfCall } from '../../../compiler-bridge/lowering/effects';
import { type AnyCell, Content, SymbolicCell } from '../../../symbolic/cells/content';
import { STORAGE_DEPTH } from '../../../symbolic/cells/depth';
import { type Claim, claimsOf } from '../../../symbolic/clauses/claims';
import { ConcreteJudge } from '../../../symbolic/clauses/compiled/judges';
import { Watcher } from '../../../symbolic/clauses/compiled/watcher';
import { breachesOf, concreteWorld } from '../../../symbolic/clauses/concrete';
import { describeRun } from '../../../symbolic/clauses/counterexample';
import { LibraryLog } from '../../../symbolic/clauses/excuses';
import { requiredAtEnd, requiredAtStart } from '../../../symbolic/clauses/moments';
import { argumentsRefined, type Behaviour, storageIn } from '../../../symbolic/clauses/obligations';
import { Recorder } from '../../../symbolic/clauses/recorder';
import { type Deadline, type Gap, unlessLimited } from '../../../symbolic/limits';
import type { SymbolicMachine } from '../../../symbolic/machine/symbolic-machine';
import type { Path } from '../../../symbolic/path';
import { runCall, type Start, succeeded } from '../../../symbolic/run/run';
import { Situation } from '../../../symbolic/run/situation';
import type { Frame, Signed, Surroundings } from '../../../symbolic/spec/frame';
import { FAILED } from '../../../symbolic/spec/parse';
import { freshOnStack, variablesOnStack } from '../../../symbolic/spec/stack-values';
import { and, type Bool, type Int, int, TRUE, ZERO } from '../../../symbolic/terms';
import type { Concretizer } from '../../../symbolic/witness/concretizer';
import { World } from '../../../symbolic/world';
import { decodeCell } from '../../../vm/code';
import { Ordinary } from '../../../vm/continuations';
import { Environment } from '../../../vm/environment';
import { Exit } from '../../../vm/errors';
import { FREE_ED25519_CHECKS } from '../../../vm/instructions/signature';
import { Machine } from '../../../vm/machine';
import type { Tuple } from '../../../vm/values';
import { CheckedEntry, type Duty } from '../checked-entry';
import type { Refutation } from '../ledger';
import { type Suspicion, unconfirmed } from '../settle';
import { type ContractTarget, surroundingsIn, surroundingsOf, type Target } from '../target';
import {
  admitted,
  anyInbound,
  concreteInputs,
  depthOfInputs,
  frameOfCall,
  freshArguments,
  freshGlobals,
  type Inputs,
  refutationByArguments,
  withRealValues,
} from './arguments';
import { stackUnder } from './stack-height';

export type CompiledTarget = Target & { readonly compiled: CompiledFunctions };

type CallStart = Omit<Start, 'gas'>;

/** What callers have done that makes a call dearer. */
type Earlier = Readonly<Record<'signatureChecks' | 'stackDepth', number>>;

const NOTHING_EARLIER: Earlier = { signatureChecks: 0, stackDepth: 0 };
const DEEP_STACK = 10_000;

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

  private get offChain(): boolean {
    return !('trusted' in this.routine);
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
  protected abstract frameAfter(world: World, before: Frame, outcome: Outcome): Frame | undefined;

  /** For a run that is a part of a longer one. */
  protected prepare(_machine: SymbolicMachine): void {}

  /** Wherever it can be called from: a get-method and an external message too, unless it looks at the inbound message. */
  private anywhere(world: World): { situation: Situation; context: ContractContext; surroundings: Surroundings } {
    const { subject, contract } = this.target;
    const code = contract ? subject.code : SymbolicCell.unknown(world.path, 'myCode', TRUE, STORAGE_DEPTH);
    const inbound = reachOf(this.routine).message && !this.offChain ? anyInbound(world) : undefined;
    const situation = inbound?.situation ?? new Situation(world, ZERO);
    const context = { ...situation.context(subject), code, inbound: inbound?.params ?? NO_INBOUND };
    return {
      situation,
      context,
      surroundings: inbound
        ? surroundingsOf(inbound, code)
        : { ...surroundingsIn(situation, code), offChain: this.offChain },
    };
  }

  protected explore(path: Path): void {
    const { subject } = this.target;
    const world = new World(path);
    const { situation, context, surroundings } = this.anywhere(world);
    const { watcher, options } = this.watch(world, surroundings);
    const inputs = { surroundings, ...this.freshInputs(world) };
    const before = this.frameBefore(world, inputs);
    path.narrow(this.admitted(world, before));
    const start: CallStart = {
      ...{ situation, context, code: this.code, data: Cell.EMPTY, stack: [...inputs.stack], globals: inputs.globals },
      methods: new Ordinary(decodeCell(this.methods, subject.config.version)),
      offChain: this.offChain,
      prepare: (machine) => this.prepare(machine),
    };
    const ran = runCall(world, subject, start, options);
    // What its caller has run before can make a call cheaper than it is alone.
    const starved = ran.cut === undefined && ran.exitCode === Exit.outOfGas && !this.offChain;
    const run = starved
      ? { ...ran, cut: { kind: 'unsupported', reason: 'it runs out of the gas that it allows itself' } as const }
      : ran;
    // The limit is on the gas of the whole run, of which the callers may have used any amount.
    if (run.machine.limitsGas) run.machine.earlyExits.push({ exitCode: Exit.outOfGas, when: TRUE });
    const outcome = { machine: run.machine, returned: watcher?.returned, cut: run.cut, gas: run.gas.max };
    const judge = (deadline: Deadline, values: Concretizer, suspicion?: Suspicion): Refutation | undefined => {
      const late = { signatureChecks: FREE_ED25519_CHECKS, stackDepth: Math.min(run.machine.stackUnseen, DEEP_STACK) };
      const tries = (earlier: Earlier): Refutation | undefined =>
        this.judge(deadline, values, start, inputs, earlier, suspicion);
      return (
        tries(NOTHING_EARLIER) ?? (suspicion?.account.claim.kind === 'gas' && !start.offChain ? tries(late) : undefined)
      );
    };
    this.conclude({
      ...{ run, watcher },
      behaviour: () => this.behaviourOf(world, before, outcome),
      confirm: (suspicion) =>
        withRealValues(world, suspicion.trial, (values) => judge(path.solver.deadline, values, suspicion)) ??
        unconfirmed(suspicion),
      probe: {
        given: [...inputs.stack, ...inputs.globals],
        run: ({ values, unsigned }, deadline, choices) =>
          choices === undefined && unsigned.length === 0 && judge(deadline, values),
      },
    });
  }

  private behaviourOf(world: World, before: Frame, outcome: Outcome): Behaviour {
    const { machine, returned, cut, gas } = outcome;
    // Nothing is committed where a function returns, so nothing can fail there.
    const exitCode = returned && !this.offChain ? Exit.success : machine.exitCode;
    const quits = succeeded({ cut, exitCode });
    const frame = quits ? this.frameAfter(world, before, outcome) : undefined;
    return {
      ...{ world, before, gas, canExceed: () => TRUE, isCall: true },
      endings: frame ? [{ frame, reached: TRUE }] : [],
      commitsEarly: machine.committed !== null || quits,
      finish: cut ? undefined : { reached: TRUE, exitCode, succeeded: frame !== undefined },
    };
  }

  private judge(
    deadline: Deadline,
    values: Concretizer,
    start: CallStart,
    inputs: Inputs,
    earlier: Earlier,
    suspicion?: Suspicion,
  ): Refutation | undefined {
    const { subject, compiled, contract } = this.target;
    const { version, limits } = subject.config;
    const world = concreteWorld(deadline);
    const real = concreteInputs(values, inputs);
    const [judge, recorder] = [new ConcreteJudge(world), new Recorder()];
    const signatures = (): readonly Signed[] => recorder.signatures;
    const unusual = { signatureChecks: BigInt(earlier.signatureChecks), stackDepth: BigInt(earlier.stackDepth) };
    const before = { ...this.frameBefore(world, real), signatures, surroundings: { ...real.surroundings, unusual } };
    if (unlessLimited(() => this.admitted(world, before)) !== TRUE) return undefined;
    const watcher = new Watcher(judge, compiled.debug, contract, { ...real, signatures });
    recorder.watcher = watcher;
    const c7 = start.offChain ? [] : [...(values.value(buildC7(version, start.context)) as Tuple), ...real.globals];
    const libraries = new LibraryLog(librariesFromCells([...subject.libraries, ...values.libraries]));
    const environment = new Environment({
      version,
      tracer: recorder,
      findLibrary: libraries.find,
      maxLibraryLoads: limits.libraryLoads,
    });
    const machine = new Machine({
      environment,
      code: this.code,
      stack: [...new Array(earlier.stackDepth).fill(null), ...real.stack],
      gas: getMethodGas(undefined),
      c7,
    });
    machine.c3 = start.methods ?? machine.c3;
    environment.signatureChecks = earlier.signatureChecks;
    machine.run();
    const given = [...real.stack, ...real.globals];
    if (libraries.lacksOwn(given) || unlessLimited(() => requiredAtEnd(world, this.routine, before)) !== TRUE)
      return undefined;
    const gas = int(Math.min(machine.gasUsed, machine.gasLimit));
    const whole = this.behaviourOf(world, before, { machine, returned: watcher.returned, cut: undefined, gas });
    const excused = !('recursive' in this.routine && this.routine.recursive) && libraries.overflowsOn(given, machine);
    const behaviour = excused ? { ...whole, finish: undefined } : whole;
    const breaches = [...breachesOf(this.promises, behaviour).breaches, ...judge.breaches.values()];
    const { name } = this.routine;
    return this.refutation(suspicion, breaches, ({ reason, failure }, matters) => {
      const shown = { behaviour, span: watcher.span, matters, failure };
      return refutationByArguments(name, reason, describeRun(`a call of ${name}`, contract, shown));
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

  protected override prepare(machine: SymbolicMachine): void {
    machine.commitsAtEnd = false;
    // `out` is what this call sends, while the list is as deep as its callers have made it.
    machine.c5 = new SymbolicCell(() => Content.EMPTY, { depth: depthOfInputs(this.routine) });
    machine.globals.mayBeShorter(1);
    machine.signaturesUncounted = true;
    machine.librariesUncounted = true;
    machine.stackUnseen = stackUnder(this.routine, this.target.compiled.debug);
    if (this.routine.recursive) machine.inputDepth = MAX_DEPTH;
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

  protected frameAfter(_world: World, _before: Frame, { returned }: Outcome): Frame | undefined {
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
    return and(argumentsRefined(world, this.routine, before), requiredAtStart(world, this.routine, before));
  }

  protected frameAfter(world: World, before: Frame, { machine, returned }: Outcome): Frame | undefined {
    const data = machine.committed?.data as AnyCell | undefined;
    // Defaults alone have no code with marks, and a body may end the run with `throw(0)`.
    const frame = returned?.() ?? before;
    return data && { ...frame, storage: storageIn(world, this.target.contract, data) };
  }
}
