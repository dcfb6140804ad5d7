import { replayToJson } from '../../chain/replay/format';
import type { Message } from '../../chain/state/message';
import type { Bodies } from '../../symbolic/clauses/bodies';
import { formatOfFlags, RICH_FLAGS } from '../../symbolic/clauses/bounces';
import { breachesOf, checkTransaction } from '../../symbolic/clauses/concrete';
import { describeTransaction } from '../../symbolic/clauses/counterexample';
import { stoppingAfter } from '../../symbolic/clauses/moments';
import { type Behaviour, frameAfter } from '../../symbolic/clauses/obligations';
import type { Deadline } from '../../symbolic/limits';
import type { Path } from '../../symbolic/path';
import { affords, type MessageRun, runMessage, succeeded } from '../../symbolic/run/run';
import { mayChangeCode } from '../../symbolic/spec/actions';
import type { Frame } from '../../symbolic/spec/frame';
import { TRUE } from '../../symbolic/terms';
import { sliceValue } from '../../symbolic/values';
import type { Realized } from '../../symbolic/witness/realize';
import { replayOf, type TransactionWitness, transactionOf } from '../../symbolic/witness/witness';
import { World } from '../../symbolic/world';
import { explainActionResult } from '../../vm/exit-codes';
import { prepareToAct, transactionCandidates } from './candidates';
import { CheckedEntry, type Duty } from './checked-entry';
import type { InductiveWatcher } from './compiled/induction';
import { waysToWitness } from './deep-maps';
import { costliestTrial, type Example } from './gas-bound';
import type { Refutation } from './ledger';
import type { Probe } from './self-check/attack';
import { changedTransaction } from './self-check/changes';
import { type Suspicion, unconfirmed } from './settle';
import { type Messages, startMessage } from './starts';
import type { ContractTarget } from './target';

export class MessageEntry extends CheckedEntry<ContractTarget> {
  private readonly bodies: Bodies | undefined;

  constructor(
    target: ContractTarget,
    duty: Duty,
    private readonly messages: Messages,
  ) {
    super(target, duty);
    this.bodies = typeof messages === 'string' ? undefined : messages;
  }

  protected explore(path: Path): void {
    const world = new World(path);
    const { data, inbound, before, prepared } = startMessage(world, this.target, this.messages, (around) =>
      this.watch(world, around),
    );
    const { watcher, options } = prepared;
    this.pruneBy(world, before);
    const run = runMessage(world, this.target.subject, data, inbound, options);
    this.conclude({
      ...{ run, watcher, judgesExit: !this.bodies?.longer },
      behaviour: () => this.behaviourOf(run, before, watcher),
      confirm: (suspicion) => this.confirm(run, suspicion),
      probe: this.probe(run),
      example: () => this.example(run),
    });
  }

  private behaviourOf(run: MessageRun, before: Frame, watcher: InductiveWatcher | undefined): Behaviour {
    const { world, machine, exitCode, accepted, cut } = run;
    const { contract, notes, subject } = this.target;
    const endings = (accepted ? machine.commits : []).map((commit, i) => {
      if (watcher?.leaps.skipped.has('setsCode') || mayChangeCode(world.path, commit.actions, subject.code)) {
        notes.add(
          `${contract.name} can replace its code. The verdicts hold for this code, and say nothing of its successor.`,
        );
      }
      // It stands wherever the run ends before the next one, once the message is accepted.
      const least = Math.max(commit.signatures, machine.accepted?.signatures ?? 0);
      const most = Math.max(least, machine.commits[i + 1]?.signatures ?? world.signatures.length);
      const signatures = stoppingAfter(world.path, world.signatures.slice(0, most), least);
      const after = { ...frameAfter(world, contract, before, commit.data, commit.actions), signatures };
      const frame = { ...after, ...watcher?.history(after.actions, after.signatures) };
      return { frame, reached: affords(run, commit.gas.min), commit };
    });
    const finish = { reached: affords(run, run.gas.min), exitCode, succeeded: accepted && succeeded(run) };
    return {
      world,
      before,
      endings,
      finish: cut === undefined ? finish : undefined,
      gas: run.gas.max,
      canExceed: (limit) =>
        limit.kind === 'constant' && limit.value >= 0n ? affords(run, Number(limit.value) + 1) : TRUE,
    };
  }

  private judge(deadline: Deadline, witness: TransactionWitness, suspicion?: Suspicion): Refutation | undefined {
    const { contract, compiled } = this.target;
    const { request, result } = witness;
    const checked = checkTransaction(contract, request, result, deadline, compiled?.debug);
    const { behaviour, admissible } = checked;
    const asked = this.duty.outer.flatMap(({ claim }) => (claim.kind in RICH_FLAGS ? [claim] : []));
    // A handler answers for a rich bounce only where the contract asks for one, which its own entries see to.
    const { bounced, extraFlags } = request.trigger as Message;
    const isStray = bounced && formatOfFlags(extraFlags) !== (this.bodies?.format ?? 'plain');
    const breaches = [
      ...checked.breaches.filter(({ claim }) => !isStray || claim.routine === undefined),
      ...(behaviour && admissible ? breachesOf(asked, behaviour).breaches : []),
    ];
    return this.refutation(suspicion, breaches, (breach, matters) => ({
      reason: breach.reason,
      witness: replayToJson(replayOf(breach.claim.label, witness)),
      counterexample: describeTransaction(contract, witness, checked, matters, breach.failure),
    }));
  }

  private confirm(run: MessageRun, suspicion: Suspicion): Refutation | string {
    const { obligation } = suspicion;
    let doubt = unconfirmed(suspicion);
    for (const way of waysToWitness(run.world, suspicion)) {
      for (const witness of transactionCandidates(run, way.trial, obligation.ending?.commit, way.padding)) {
        const refutation = this.judge(run.world.path.solver.deadline, witness, suspicion);
        if (refutation !== undefined) return refutation;
        const action = witness.result.outcome === 'executed' ? witness.result.transaction.action : null;
        if (obligation.ending && action?.success === false) {
          doubt = `the code can break it, but in every run that was tried the action phase failed and undid that (${explainActionResult(action.resultCode)})`;
        }
      }
    }
    return doubt;
  }

  private probe(run: MessageRun): Probe {
    const keepsBody = (this.bodies?.format ?? 'plain') !== 'plain';
    const plain = new WeakMap<Realized, TransactionWitness | undefined>();
    return {
      given: [run.data, sliceValue(run.inbound.body)],
      prepare: (trial) => prepareToAct(run, trial),
      run: (inputs, deadline, choices) => {
        const witness = plain.has(inputs) ? plain.get(inputs) : transactionOf(run, inputs);
        plain.set(inputs, witness);
        if (witness) this.judge(deadline, choices ? changedTransaction(witness, choices, keepsBody) : witness);
      },
    };
  }

  private example(run: MessageRun): Example | undefined {
    const { contract } = this.target;
    const [witness] = transactionCandidates(run, costliestTrial(run), run.machine.commits.at(-1));
    if (witness === undefined) return undefined;
    const checked = checkTransaction(contract, witness.request, witness.result, run.world.path.solver.deadline);
    return {
      costliest: describeTransaction(contract, witness, checked),
      witness: replayToJson(replayOf('costliest', witness)),
    };
  }
}
