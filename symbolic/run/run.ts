import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { librariesFromCells } from '../../chain/state/libraries';
import { buildC7, type ContractContext } from '../../chain/transaction/c7';
import { asGas } from '../../chain/transaction/gas-limits';
import { getMethodCode, getMethodGas } from '../../chain/transaction/get-method';
import type { Continuation } from '../../vm/continuations';
import { Environment } from '../../vm/environment';
import { Exit } from '../../vm/errors';
import { gasFee } from '../../vm/fees';
import type { GasLimits } from '../../vm/gas';
import type { Value } from '../../vm/values';
import type { AnyCell } from '../cells/content';
import type { GasRange } from '../instructions/operands';
import { type Gap, ToolLimit } from '../limits';
import { TrialOver } from '../loops/rounds';
import { SymbolicMachine, type SymbolicSetup } from '../machine/symbolic-machine';
import { and, atMost, type Bool, type Int, int, is, TRUE } from '../terms';
import { intValue, sliceValue } from '../values';
import type { World } from '../world';
import type { Inbound } from './inbound';
import type { Situation, Subject } from './situation';

export type RunOptions = Pick<
  SymbolicSetup,
  'bound' | 'infers' | 'joins' | 'knowsFailure' | 'beforeStep' | 'trustsDictionaries'
>;

/** One path through the code, with as much gas as the network allows. A run with less is a beginning of it. */
export interface SymbolicRun {
  readonly world: World;
  readonly subject: Subject;
  readonly situation: Situation;
  readonly data: AnyCell;
  readonly machine: SymbolicMachine;
  /** Why it stopped before its end. The exit code then means nothing. */
  readonly cut: Gap | undefined;
  readonly exitCode: number;
  /** What the whole run is charged for; for a call, what it uses. */
  readonly gas: GasRange;
}

export interface MessageRun extends SymbolicRun {
  readonly inbound: Inbound;
  /** False for an external message that is not accepted. */
  readonly accepted: boolean;
}

export interface GetterRun extends SymbolicRun {
  readonly methodId: number;
  readonly arguments: readonly Value[];
}

export interface Start {
  readonly situation: Situation;
  readonly context: ContractContext;
  readonly data: AnyCell;
  readonly stack: Value[];
  readonly gas: GasLimits;
  /** Where it begins, if not at the root of the subject's code. */
  readonly code?: Cell;
  /** c7 from index 1 on. */
  readonly globals?: readonly Value[];
  /** Set for `init`, which runs off the chain with an empty c7. */
  readonly offChain?: boolean;
  /** Readies the machine, where the run stands for a part of a longer one. */
  readonly prepare?: (machine: SymbolicMachine) => void;
  /** c3, where that is not the code itself. */
  readonly methods?: Continuation;
}

/** Runs the subject's code from any start. A limit of this tool, other than time, ends it with `cut`. */
export function runFrom(world: World, subject: Subject, start: Start, options: RunOptions): SymbolicRun {
  const { config, libraries } = subject;
  const { situation, context, data, stack, gas: limits, code = subject.code, globals = [] } = start;
  const environment = new Environment({
    version: config.version,
    findLibrary: librariesFromCells(libraries),
    maxLibraryLoads: config.limits.libraryLoads,
    maxDataDepth: config.limits.dataDepth,
  });
  const c7 = start.offChain ? [] : [...buildC7(config.version, context), ...globals];
  const machine = new SymbolicMachine(world, { ...options, environment, code, stack, gas: limits, data, c7 });
  machine.c3 = start.methods ?? machine.c3;
  machine.inputDepth = Math.max(machine.inputDepth, ...[code, ...libraries].map(({ depth }) => depth));
  start.prepare?.(machine);
  let cut: Gap | undefined;
  try {
    machine.run();
  } catch (error) {
    if (!(error instanceof ToolLimit) || error.gap.kind === 'time') throw error;
    cut = error.gap;
  }
  if (world.path.isTrial) throw new TrialOver();
  if (environment.missingLibrary !== null) {
    world.path.gaps.push({
      kind: 'unsupported',
      reason: `the library ${hashToHex(environment.missingLibrary)} is missing`,
    });
  }
  world.path.site = () => 'the end of the run';
  return {
    world,
    subject,
    situation,
    data,
    machine,
    cut,
    exitCode: machine.exitCode,
    gas: { min: machine.gasUsed, max: machine.mostGas },
  };
}

/** As `runFrom`, for a call whose caller sets the limit of gas. The run is followed up to the usual one, and no further. */
export function runCall(world: World, subject: Subject, start: Omit<Start, 'gas'>, options: RunOptions): SymbolicRun {
  const run = runFrom(world, subject, { ...start, gas: getMethodGas(undefined) }, options);
  const { gasUsed, gasMax } = run.machine;
  if (run.cut !== undefined || gasUsed <= gasMax) return run;
  return { ...run, cut: { kind: 'unsupported', reason: `a call was not followed past ${gasMax} gas` } };
}

export function runMessage(
  world: World,
  subject: Subject,
  data: AnyCell,
  inbound: Inbound,
  options: RunOptions,
): MessageRun {
  const { situation, external } = inbound;
  const prices = subject.config.tariff(false).gas;
  const max = asGas(prices.gasLimit);
  const fixedGas = subject.config.precompiledGas(subject.code);
  const credit = fixedGas === null ? asGas(prices.gasCredit) : max;
  const run = runFrom(
    world,
    subject,
    {
      situation,
      context: { ...situation.context(subject), inbound: inbound.params, inboundExtra: inbound.extra },
      data,
      stack: [
        intValue(situation.balance),
        intValue(inbound.value),
        inbound.cell,
        sliceValue(inbound.body),
        external ? -1n : 0n,
      ],
      gas: external ? { limit: 0, max, credit } : { limit: max, max, credit: 0 },
    },
    options,
  );
  const { gasUsed, gasCredit, gasLimit, charged } = run.machine;
  const metered = { min: Math.min(gasUsed, gasCredit > 0 ? gasCredit : gasLimit), max: charged };
  const gas = fixedGas === null ? metered : { min: fixedGas, max: int(fixedGas) };
  return { ...run, gas, inbound, accepted: gasCredit === 0 };
}

export function runGetter(
  world: World,
  subject: Subject,
  call: {
    readonly situation: Situation;
    readonly data: AnyCell;
    readonly methodId: number;
    readonly arguments: readonly Value[];
  },
  options: RunOptions,
): GetterRun {
  const { situation, data, methodId } = call;
  const context: ContractContext = { ...situation.context(subject), blockLt: intValue(situation.lt), storageFees: 0n };
  // That is what an emulator gives it.
  world.likely.unshift(is(situation.lt, 0));
  const stack = [...call.arguments, BigInt(methodId)];
  const code = getMethodCode(subject.code);
  const run = runCall(world, subject, { situation, context, data, stack, code }, options);
  return { ...run, methodId, arguments: call.arguments };
}

export function succeeded({ cut, exitCode }: Pick<SymbolicRun, 'cut' | 'exitCode'>): boolean {
  return cut === undefined && (exitCode === Exit.success || exitCode === Exit.alternativeSuccess);
}

/** True where the message and the account can pay for `gas` on this path. Where it is false, gas runs out earlier. */
export function affords(
  run: MessageRun,
  gas: number,
  beforeAccept: number = Math.min(run.machine.accepted?.gas.min ?? gas, gas),
): Bool {
  const { subject, inbound, situation } = run;
  const fixedGas = subject.config.precompiledGas(subject.code);
  const price = (amount: number): Int => int(gasFee(subject.config.tariff(false).gas, BigInt(fixedGas ?? amount)));
  return and(
    atMost(price(gas), situation.balance),
    inbound.external ? TRUE : atMost(price(beforeAccept), inbound.value),
  );
}
