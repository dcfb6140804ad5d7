// Concrete transactions that may break a claim. The model of a path is only a first guess at one: the action phase
// has to succeed too, gas may have to run out at the right moment, and people want small numbers.
import { runTransaction } from '../../vm/chain/transaction';
import type { Tracer } from '../../vm/environment';
import { gasFee } from '../../vm/fees';
import type { AnyCell, SymbolicCell } from '../cells/content';
import { ToolLimit } from '../limits';
import type { Commit } from '../machine/symbolic-machine';
import type { MessageRun, SymbolicRun } from '../run/run';
import { TON } from '../run/situation';
import { InvalidActions, readActions, type Send } from '../spec/actions';
import { termOf } from '../spec/datum';
import { add, atMost, type Bool, bitField, int, is, total, variablesOf, within } from '../terms';
import { isUntouched } from '../witness/realize';
import type { Trial } from '../witness/trial';
import {
  fundTrial,
  PLAIN_MESSAGE,
  prepareTrial,
  type TransactionWitness,
  transactionWitness,
} from '../witness/witness';

const SMALL: readonly bigint[] = [1n, 100n, 1000n * TON];
const MAX_SHRUNK = 24;
const SHRINKING_QUERIES = 10;

/** Makes the numbers that the trial has a say in small. Those with a hint of their own are left to it. */
export function shrinkTrial({ world }: Pick<SymbolicRun, 'world'>, trial: Trial): void {
  const computed = new Set(
    [
      ...world.observations.map(({ result }) => result),
      ...world.signatures.flatMap(({ key, signature }) => [key, signature]),
    ].flatMap(variablesOf),
  );
  const large = [...trial.variables].filter((variable) => variable.hint === 0n && !computed.has(variable));
  const { statistics } = world.path.solver;
  const lastQuery = statistics.queries + SHRINKING_QUERIES;
  for (const variable of large.filter((each) => ![0n, 1n].includes(trial.model.value(each))).slice(0, MAX_SHRUNK)) {
    if (statistics.queries >= lastQuery) break;
    const size = trial.model.value(variable);
    const limits = SMALL.filter((limit) => limit < size || -limit > size);
    limits.some((limit) => trial.add([within(variable, -limit, limit)]));
  }
  // The solver likes zero, which makes a poor address. One that has to equal a hash is left for that.
  if (![...computed].some((variable) => trial.model.value(variable) === 0n)) {
    const zeroed = [...trial.variables].filter((variable) => variable.hint >> 128n > 0n && !computed.has(variable));
    for (const variable of zeroed) if (trial.model.value(variable) === 0n) trial.add([is(variable, variable.hint)]);
  }
  trial.tidy();
}

function sendsOf(run: MessageRun, commit: Commit | undefined): readonly Send[] {
  try {
    return commit === undefined ? [] : readActions(run.world.path, commit.actions).sends;
  } catch (error) {
    if (error instanceof InvalidActions || (error instanceof ToolLimit && error.gap.kind === 'bound')) return [];
    throw error;
  }
}

/** Conditions under which the sends are likely to go through, the most important first. */
function comfortable({ situation, inbound }: MessageRun, sends: readonly Send[]): Bool[] {
  const headers = sends.flatMap(({ message, header }) =>
    isUntouched(message) || header === undefined ? [] : [header],
  );
  const sent = total(headers.map(({ value }) => value));
  return [
    ...sends.map(({ mode }) => is(mode, 3)),
    ...headers.flatMap(({ to }) =>
      to.kind === 'optional' ? [to.present, is(bitField(termOf(to.value), 256, 8), 0)] : [],
    ),
    atMost(add(sent, int(10n * TON)), situation.savings),
    atMost(int(TON), inbound.value),
  ];
}

/** The gas that a witness has used just after each of its COMMITs. */
function gasAtCommits({ request }: TransactionWitness): number[] {
  const used: number[] = [];
  const tracer: Tracer = {
    before: () => {},
    note: () => {},
    after: (vm, op) => {
      if (op.instruction.name === 'COMMIT') used.push(vm.gasUsed);
    },
  };
  runTransaction({ ...request, tracer });
  return used;
}

/** Holds where the message, or after ACCEPT the account, pays for exactly `gas`. */
function paysExactly(run: MessageRun, commit: Commit, gas: number): Bool {
  const { accepted } = run.machine;
  const payer = accepted !== null && accepted.gas.min <= commit.gas.min ? run.situation.balance : run.inbound.value;
  return is(payer, gasFee(run.subject.config.tariff(false).gas, BigInt(gas)));
}

/** Puts a neighbour beside a touched key at each of `levels` levels, which is what makes a dictionary deep. */
export function deepenDictionaries({ world }: SymbolicRun, trial: Trial, levels: number): void {
  for (const base of [...world.dictionaries]) {
    const touched = base.entries.find((entry) => trial.model.holds(entry.real));
    if (touched === undefined) continue;
    const key = trial.model.value(touched.key);
    trial.add([is(touched.key, key)]);
    const neighbours = Array.from({ length: Math.min(levels, base.keyBits, 264) }, (_, i) =>
      base.candidatesFor(int(key ^ (1n << BigInt(i)))),
    );
    world.refine();
    trial.prefer(neighbours.flatMap((candidates) => candidates.slice(-1).map(([, entry]) => entry.present)));
  }
}

/** `commit` is the state that has to stand at the end, if the breach needs one. The path must be sealed. */
export function* transactionCandidates(
  run: MessageRun,
  start: Trial,
  commit: Commit | undefined,
): Generator<TransactionWitness> {
  const sends = sendsOf(run, commit);
  const chosen = new Map<SymbolicCell, AnyCell>();
  for (const { message } of sends) if (isUntouched(message)) chosen.set(message, PLAIN_MESSAGE);
  const usual = comfortable(run, sends);
  const values = sends.flatMap(({ message, header }) =>
    isUntouched(message) || header === undefined ? [] : [header.value],
  );
  const styles: Bool[][] = [
    usual,
    // A message may have to pay for itself out of its value.
    [...values.map((value) => atMost(int(TON / 10n), value)), ...usual],
    [
      atMost(int(1n << 118n), run.situation.savings),
      atMost(add(total(values), int(100n * TON)), run.inbound.value),
      ...usual,
    ],
  ];
  if (!prepareTrial(run, start)) return;
  const index = commit === undefined ? -1 : run.machine.commits.indexOf(commit);
  const overwritten = index >= 0 && index < run.machine.commits.length - 1;
  for (const style of commit === undefined ? styles.slice(0, 1) : styles) {
    let trial = start.copy();
    fundTrial(run, trial);
    trial.prefer(style);
    shrinkTrial(run, trial);
    const witness = transactionWitness(run, trial.copy(), chosen);
    if (witness === undefined) continue;
    yield witness;
    const gas = overwritten ? gasAtCommits(witness)[index] : undefined;
    if (gas === undefined || commit === undefined) continue;
    const { model } = trial;
    trial = start.copy();
    trial.model = model;
    if (!trial.add([paysExactly(run, commit, gas)])) continue;
    trial.prefer(style);
    const starved = transactionWitness(run, trial, chosen);
    if (starved !== undefined) yield starved;
  }
}
