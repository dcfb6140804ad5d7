// The gas of a list of transactions, by message, by instruction and by source line.
import {
  computeOf,
  gasUsedIn,
  runTransaction,
  type TransactionRequest,
  type TransactionResult,
} from '../../chain/transaction/transaction';
import { type GasFrame, GasProfiler, type LineFinder, type SourceLine, Tally } from '../../vm/trace/gas-profiler';

/** One transaction to profile. */
export interface Sample {
  /** Such as a step of a scenario or a case of a replay file. */
  readonly origin: string;
  readonly contract: string;
  readonly message: string;
  readonly request: TransactionRequest;
  readonly findLine?: LineFinder;
}

/** What a baseline keeps of one kind of message. */
export interface GasFigures {
  /** The contract, the message and any exit code of a failure. It stays the same from build to build. */
  readonly name: string;
  readonly runs: number;
  readonly min: number;
  readonly max: number;
  readonly total: number;
  /** For a handler of a specification: its proved worst case, or null where none is proved. */
  readonly bound?: number | null;
}

export interface MessageGas extends GasFigures {
  /** The gas fee in nanotons: of the proved worst case, or else of the costliest run. */
  readonly fee: bigint;
  /** Where the costliest run comes from. */
  readonly costliest?: string;
  /** What the bound depends on, or why there is none. */
  readonly remark?: string;
}

export interface InstructionGas {
  readonly name: string;
  readonly count: number;
  readonly gas: number;
}

export interface LineGas extends SourceLine {
  /** How many instructions ran on the line. */
  readonly count: number;
  readonly gas: number;
}

/** Instructions and lines come costliest first, and messages in the order of their first runs. */
export interface GasProfile {
  readonly total: number;
  readonly messages: readonly MessageGas[];
  readonly instructions: readonly InstructionGas[];
  /** Empty where no code has a map to its source. */
  readonly lines: readonly LineGas[];
  readonly calls: GasFrame;
  readonly notes: readonly string[];
}

function messageName({ message }: Sample, result: TransactionResult): string {
  const exitCode = result.run?.exitCode;
  if (result.outcome === 'rejected') return `${message} (rejected, exit ${exitCode})`;
  return exitCode === 0 || exitCode === 1 ? message : `${message} (exit ${exitCode})`;
}

function withRun(row: MessageGas | undefined, name: string, gas: number, fee: bigint, costliest: string): MessageGas {
  if (row === undefined) return { name, runs: 1, min: gas, max: gas, total: gas, fee, costliest };
  const counted = { ...row, runs: row.runs + 1, min: Math.min(row.min, gas), total: row.total + gas };
  return gas > row.max ? { ...counted, max: gas, fee, costliest } : counted;
}

function costliestFirst<Row extends { gas: number }>(rows: Iterable<Row>): Row[] {
  return [...rows].sort((a, b) => b.gas - a.gas);
}

/** Transactions that run no code are left out. `nameOf` gives the name of a run within its contract. */
export function profileOf(samples: readonly Sample[], nameOf = messageName): GasProfile {
  const tally = new Tally();
  const messages = new Map<string, MessageGas>();
  for (const sample of samples) {
    const { contract, request } = sample;
    // The name and the charge of a run are known only at its end, and the profiler needs both from its start.
    const result = runTransaction(request);
    const compute = computeOf(result);
    if (compute?.type !== 'vm') continue;
    const message = nameOf(sample, result);
    const gas = gasUsedIn(result);
    const frame = tally.root.child(contract, 'group').child(message, 'group');
    const tracer = new GasProfiler(tally, frame, gas, sample.findLine);
    const precompiled = compute.steps === 0;
    if (!precompiled) runTransaction({ ...request, tracer });
    if (tracer.unspent > 0) tally.add(frame, precompiled ? '(precompiled)' : '(other)', undefined, tracer.unspent);
    const name = `${contract} ${message}`;
    messages.set(name, withRun(messages.get(name), name, gas, compute.gasFees, sample.origin));
  }
  const calls = tally.root.summed();
  return {
    total: calls.gas,
    messages: [...messages.values()],
    instructions: costliestFirst(tally.instructions.values()),
    lines: costliestFirst(tally.lines.values()),
    calls,
    notes: [],
  };
}
