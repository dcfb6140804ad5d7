// Concrete transactions that may break a claim. The model of a path is only a first guess at one: the action phase
// has to succeed too, gas may have to run out at the right moment, and people want small numbers.

import { runTransaction } from '../../chain/transaction/transaction';
import type { AnyCell, SymbolicCell } from '../../symbolic/cells/content';
import { ToolLimit } from '../../symbolic/limits';
import type { Commit } from '../../symbolic/machine/symbolic-machine';
import type { MessageRun, SymbolicRun } from '../../symbolic/run/run';
import { TON } from '../../symbolic/run/situation';
import { InvalidActions, readActions, type Send } from '../../symbolic/spec/actions';
import { termOf } from '../../symbolic/spec/datum';
import { add, atMost, type Bool, bitField, int, is, total, variablesOf, within } from '../../symbolic/terms';
import type { Padding } from '../../symbolic/witness/concretizer';
import { isUntouched } from '../../symbolic/witness/realize';
import type { Trial } from '../../symbolic/witness/trial';
import {
  fundTrial,
  PLAIN_MESSAGE,
  prepareTrial,
  type TransactionWitness,
  transactionWitness,
} from '../../symbolic/witness/witness';
import type { Tracer } from '../../vm/environment';
import { gasFee } from '../../vm/fees';

const SMALL: readonly bigint[] = [1n, 100n, 1000n * TON];
const MAX_SHRUNK = 24;
const SHRINKING_QUERIES = 10;
const MAX_STOPS = 6;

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

/** A point at which gas can run out. */
interface Stop {
  readonly gas: number;
  /** The account pays from there on, and no longer the message. */
  readonly accepted: boolean;
}

/** The points of a witness's run at which its `index`th commit stands, each with other signature checks behind it. */
function stopsAfterCommit({ request }: TransactionWitness, index: number): Stop[] {
  const stops: Stop[] = [];
  let [commits, accepted] = [0, false];
  const tracer: Tracer = {
    before: () => {},
    note: () => {},
    after: (vm, { instruction: { name } }) => {
      if (name === 'COMMIT') commits++;
      accepted ||= name === 'ACCEPT' || name === 'SETGASLIMIT';
      if (commits === index + 1 && vm.gasCredit === 0 && /^(COMMIT|CHKSIGN.|ACCEPT|SETGASLIMIT)$/.test(name))
        stops.push({ gas: vm.gasUsed, accepted });
    },
  };
  runTransaction({ ...request, tracer });
  return stops;
}

function paysExactly(run: MessageRun, { gas, accepted }: Stop): Bool {
  return is(
    accepted ? run.situation.balance : run.inbound.value,
    gasFee(run.subject.config.tariff(false).gas, BigInt(gas)),
  );
}

/** Asks for coins, and for sends that go through. */
export function prepareToAct(run: MessageRun, trial: Trial): void {
  fundTrial(run, trial);
  trial.prefer(comfortable(run, sendsOf(run, run.machine.commits.at(-1))));
}

/** `commit` is the state that has to stand at the end, if the breach needs one. The path must be sealed. */
export function* transactionCandidates(
  run: MessageRun,
  start: Trial,
  commit: Commit | undefined,
  padding?: Padding,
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
  const goesOn = commit && (index < run.machine.commits.length - 1 || commit.signatures < run.world.signatures.length);
  for (const style of commit === undefined ? styles.slice(0, 1) : styles) {
    const trial = start.copy();
    fundTrial(run, trial);
    trial.prefer(style);
    shrinkTrial(run, trial);
    const witness = transactionWitness(run, trial.copy(), { cells: chosen, padding });
    if (witness === undefined) continue;
    yield witness;
    for (const stop of goesOn ? stopsAfterCommit(witness, index).slice(0, MAX_STOPS) : []) {
      const poorer = start.copy();
      poorer.model = trial.model;
      if (!poorer.add([paysExactly(run, stop)])) continue;
      poorer.prefer(style);
      const starved = transactionWitness(run, poorer, { cells: chosen, padding });
      if (starved !== undefined) yield starved;
    }
  }
}
