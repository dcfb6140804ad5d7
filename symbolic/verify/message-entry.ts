import type { MessageHandler } from '../../compiler-bridge/language/program';
import { replayToJson } from '../../vm/chain/replay/format';
import { Exit } from '../../vm/errors';
import { explainActionResult } from '../../vm/exit-codes';
import { Content } from '../cells/content';
import { BODY_DEPTH } from '../cells/depth';
import type { Path } from '../path';
import { Inbound, type InboundKind } from '../run/inbound';
import { affords, type MessageRun, runMessage, succeeded } from '../run/run';
import { mayChangeCode } from '../spec/actions';
import type { Frame } from '../spec/frame';
import { TRUE } from '../terms';
import { Trial } from '../witness/trial';
import { replayOf } from '../witness/witness';
import { World } from '../world';
import { freshBody, matchBody } from './bodies';
import { deepenDictionaries, transactionCandidates } from './candidates';
import { CheckedEntry, type Duty } from './checked-entry';
import type { InductiveWatcher } from './compiled/induction';
import { checkTransaction } from './concrete';
import { describeTransaction } from './counterexample';
import type { Example } from './gas-bound';
import type { Refutation } from './ledger';
import { type Behaviour, frameAfter, requirements, storageAssumptions, storageIn } from './obligations';
import { type Suspicion, UNCONFIRMED } from './settle';
import { type ContractTarget, freshStorage, surroundingsOf } from './target';

/** How deep a witness makes the dictionaries, one after the other, to get over a gas limit. */
const DEPTHS: readonly number[] = [0, 4, 16, 64, 264];

const KINDS: Readonly<Record<MessageHandler['kind'], InboundKind>> = {
  receive: 'internal',
  bounced: 'bounced',
  external: 'external',
};

/** The messages of one handler, or every message of one kind. */
export class MessageEntry extends CheckedEntry<ContractTarget> {
  constructor(
    target: ContractTarget,
    duty: Duty,
    private readonly messages: MessageHandler | InboundKind,
  ) {
    super(target, duty);
  }

  protected explore(path: Path): void {
    const { contract, subject } = this.target;
    const world = new World(path);
    const handler = typeof this.messages === 'string' ? undefined : this.messages;
    const data = freshStorage(world, contract);
    const body = handler ? freshBody(world, handler) : Content.unknown(path, 'body', BODY_DEPTH);
    const inbound = new Inbound(world, handler ? KINDS[handler.kind] : (this.messages as InboundKind), body);
    const match = handler && matchBody(world, contract, handler, body);
    const setting = { surroundings: surroundingsOf(inbound), signatures: () => world.signatures };
    const { watcher, options } = this.watch(world, setting);
    const before: Frame = {
      ...setting,
      variables: match?.variables ?? new Map(),
      storage: storageIn(world, contract, data),
    };
    path.narrow(match?.matches ?? TRUE);
    path.narrow(storageAssumptions(world, contract, before));
    if (handler) path.narrow(requirements(world, handler, before));

    const run = runMessage(world, subject, data, inbound, options);
    this.conclude({
      ...{ run, watcher, paysForGas: true },
      behaviour: () => this.behaviourOf(run, before, watcher),
      confirm: (suspicion) => this.confirm(run, suspicion),
      example: () => this.example(run),
    });
  }

  private behaviourOf(run: MessageRun, before: Frame, watcher: InductiveWatcher | undefined): Behaviour {
    const { world, machine, exitCode, accepted, cut } = run;
    const { contract, notes } = this.target;
    const endings = (accepted ? machine.commits : []).map((commit) => {
      if (watcher?.leaps.skipped.has('setsCode') || mayChangeCode(world.path, commit.actions)) {
        notes.add(
          `${contract.name} can replace its code. The verdicts hold for this code, and say nothing of its successor.`,
        );
      }
      const signatures = world.signatures.slice(0, Math.max(commit.signatures, machine.accepted?.signatures ?? 0));
      const after = {
        ...frameAfter(world, contract, before, commit.data, commit.actions),
        signatures: () => signatures,
      };
      const frame = { ...after, ...watcher?.history(after.actions, after.signatures) };
      return { frame, reached: affords(run, commit.gas.min), commit };
    });
    const ranOutEarly = exitCode === Exit.outOfGas && accepted && machine.gasUsed <= machine.gasMax;
    const finish = { reached: affords(run, run.gas.min), exitCode, succeeded: accepted && succeeded(run) };
    return {
      world,
      before,
      endings,
      finish: cut !== undefined || ranOutEarly ? undefined : finish,
      gas: run.gas.max,
      canExceed: (limit) =>
        limit.kind === 'constant' && limit.value >= 0n ? affords(run, Number(limit.value) + 1) : TRUE,
    };
  }

  private confirm(run: MessageRun, suspicion: Suspicion): Refutation | string {
    const { account, obligation, trial } = suspicion;
    const { contract, compiled } = this.target;
    const { claim } = account;
    let doubt = UNCONFIRMED;
    const dependsOnDepth = claim.clause?.kind === 'gas' && run.world.dictionaries.length > 0;
    for (const depth of dependsOnDepth ? DEPTHS : [0]) {
      const start = trial.copy();
      if (depth > 0) deepenDictionaries(run, start, depth);
      for (const witness of transactionCandidates(run, start, obligation.ending?.commit)) {
        const { request, result } = witness;
        const checked = checkTransaction(contract, request, result, run.world.path.solver.deadline, compiled?.debug);
        const refutation = this.refutation(suspicion, checked.breaches, (breach, matters) => ({
          reason: breach.reason,
          witness: replayToJson(replayOf(breach.claim.label, witness)),
          counterexample: describeTransaction(contract, witness, checked, matters, breach.failure),
        }));
        if (refutation !== undefined) return refutation;
        const action = result.outcome === 'executed' ? result.transaction.action : null;
        if (obligation.ending && action?.success === false) {
          doubt = `the code can break it, but in every run that was tried the action phase failed and undid that (${explainActionResult(action.resultCode)})`;
        }
      }
    }
    return doubt;
  }

  private example(run: MessageRun): Example | undefined {
    const { contract } = this.target;
    run.world.path.seal();
    const [witness] = transactionCandidates(run, new Trial(run.world.path), run.machine.commits.at(-1));
    if (witness === undefined) return undefined;
    const checked = checkTransaction(contract, witness.request, witness.result, run.world.path.solver.deadline);
    return {
      costliest: describeTransaction(contract, witness, checked),
      witness: replayToJson(replayOf('costliest', witness)),
    };
  }
}
