// One sequence of messages, played from its choices.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { hashFromInt } from '../../cells/sha256';
import { activeAccount } from '../../chain/state/account';
import { librariesFromCells } from '../../chain/state/libraries';
import type { GetMethodCall } from '../../chain/transaction/get-method';
import { parseInbound, runTransaction } from '../../chain/transaction/transaction';
import type { Contract, Getter } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import type { DebugMap } from '../../compiler-bridge/lowering/debug-map';
import { type Checked, checkCall, checkTransaction } from '../../symbolic/clauses/concrete';
import type { Deadline } from '../../symbolic/limits';
import { type Subject, TON, USUAL } from '../../symbolic/run/situation';
import { type TransactionWitness, unlessInvalid } from '../../symbolic/witness/witness';
import { Choices, type Random } from '../choices';
import { type Example, pickExample, variedBody } from './examples';
import { storedValues } from './hints';
import { externalMessage, randomArgument, randomMessage } from './messages';
import { addressOf, Generator } from './values';

const OWN_HASH = (((1n << 256n) - 1n) / 15n) * 12n;
const OWN_ADDRESS = addressOf(0, OWN_HASH);
const ADDRESS = { workchain: 0, hash: hashFromInt(OWN_HASH) };
/** To one, that an example's signature is taken as valid: any change to its body spoils the real one. */
const EXAMPLE_SIGNING_ODDS = 7;

export interface Campaign {
  readonly contract: Contract;
  readonly subject: Subject;
  readonly debug: DebugMap | undefined;
  readonly constants: readonly bigint[];
  /** Storage that is known to meet the invariants. */
  readonly starts: readonly Cell[];
  readonly examples: readonly Example[];
  readonly deadline: Deadline;
  readonly shrinks: boolean;
}

/** The choices behind the storage at the start, and then behind each step. */
export type Sequence = bigint[][];

export type Step = { readonly checked: Checked } & (
  | { readonly transaction: TransactionWitness }
  | { readonly getter: Getter; readonly call: GetMethodCall }
);

class Player {
  /** Where earlier steps sent messages, which are the addresses that a contract derives. */
  private readonly peers: bigint[] = [];

  constructor(
    private readonly campaign: Campaign,
    public data: Cell,
    private now: number = Number(USUAL.now),
    /** The example that this state is from. */
    private opening?: Example,
  ) {}

  step(choices: Choices): Step {
    const { contract, constants, examples, subject } = this.campaign;
    const stored = storedValues(contract, this.data);
    const numbers = [...stored.numbers, BigInt(this.now), TON];
    const generator = new Generator(choices, {
      ...stored,
      constants,
      numbers,
      addresses: [...stored.addresses, ...this.peers],
    });
    const { opening } = this;
    this.opening = undefined;
    if (opening !== undefined) return this.sendExample(choices, new Builder().storeSlice(opening.body).toCell());
    if (examples.length > 0 && choices.oneIn(3))
      return this.sendExample(choices, variedBody(generator, pickExample(choices, examples)));
    if (choices.oneIn(3)) this.now = Number(generator.integer({ kind: 'uint', bits: 32 })) || 1;
    const getters = contract.handlers.filter((handler) => handler.kind === 'getter');
    if (getters.length > 0 && choices.oneIn(6)) return this.call(generator, choices.pick(getters));
    return this.send(choices, randomMessage(generator, contract, OWN_ADDRESS, subject.config.tariff(false).gas));
  }

  private sendExample(choices: Choices, body: Cell): Step {
    return this.send(choices, externalMessage(OWN_ADDRESS, body), EXAMPLE_SIGNING_ODDS);
  }

  private call(generator: Generator, getter: Getter): Step {
    const { contract, subject, deadline, debug } = this.campaign;
    const call: GetMethodCall = {
      ...{ config: subject.config, code: subject.code, findLibrary: librariesFromCells(subject.libraries) },
      ...{ address: ADDRESS, data: this.data, balance: { coins: USUAL.savings, extra: null }, now: this.now },
      methodId: getter.methodId,
      stack: getter.parameters.flatMap(({ type }) => randomArgument(generator, type)),
      randomSeed: hashFromInt(generator.choices.bits(256) || 1n),
    };
    return { getter, call, checked: checkCall(contract, getter, call, deadline, debug) };
  }

  private send(choices: Choices, message: Cell, signingOdds = 1): Step {
    const { contract, subject, deadline, debug } = this.campaign;
    const { config, code, libraries } = subject;
    const trigger = parseInbound(message);
    const balance = choices.pick([USUAL.savings, USUAL.savings, 1n << 118n, TON]);
    const [now, lt] = [this.now, USUAL.lt];
    const request = {
      ...{ config, trigger, now, lt, findLibrary: librariesFromCells(libraries) },
      account: activeAccount(config, { address: ADDRESS, balance, code, data: this.data, now, lt }),
      randomSeed: hashFromInt(choices.bits(256) || 1n),
      // We hold no stored key, and whoever does can sign anything.
      ignoreSignatures: choices.below(signingOdds + 1) > 0,
    };
    const result = runTransaction(request);
    const checked = checkTransaction(contract, request, result, deadline, debug);
    if (result.outcome === 'executed' && result.transaction.action?.success && result.run?.committed) {
      this.data = result.run.committed.data;
      for (const { header } of checked.behaviour?.endings[0]?.frame.actions?.().sends ?? []) {
        const to = header?.to.kind === 'optional' ? header.to.value : undefined;
        if (to?.kind === 'address' && to.bits.kind === 'constant') this.peers.push(to.bits.value);
      }
    }
    return { transaction: { request, result, libraries }, checked };
  }
}

function playerAtStart(campaign: Campaign, choices: Choices): Player | undefined {
  const { contract, constants, starts, examples } = campaign;
  const example = examples.length > 0 && choices.oneIn(3) ? pickExample(choices, examples) : undefined;
  if (example?.start) return new Player(campaign, example.start.data, example.start.now, example);
  const generator = new Generator(choices, { constants, numbers: [USUAL.now], addresses: [] });
  const solved = starts.length > 0 && !choices.oneIn(4);
  const data = solved ? choices.pick(starts) : unlessInvalid(() => generator.cell(structType(contract.storage)));
  return data && new Player(campaign, data);
}

/** Plays the steps in turn. Choices that `sequence` lacks are drawn from `random`, and added to it. */
export function* play(campaign: Campaign, sequence: Sequence, random?: Random): IterableIterator<Step> {
  const player = playerAtStart(campaign, new Choices(sequence[0], random));
  if (player === undefined) return;
  for (const made of sequence.slice(1)) {
    const step = unlessInvalid(() => player.step(new Choices(made, random)));
    if (step?.checked.behaviour !== undefined && !step.checked.admissible) return;
    if (step !== undefined) yield step;
  }
}
