// One sequence of messages, played from its choices.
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
import { storedValues } from './hints';
import { randomArgument, randomMessage } from './messages';
import { addressOf, Generator } from './values';

const OWN_HASH = (((1n << 256n) - 1n) / 15n) * 12n;
const OWN_ADDRESS = addressOf(0, OWN_HASH);
const ADDRESS = { workchain: 0, hash: hashFromInt(OWN_HASH) };

export interface Campaign {
  readonly contract: Contract;
  readonly subject: Subject;
  readonly debug: DebugMap | undefined;
  readonly constants: readonly bigint[];
  /** Storage that is known to meet the invariants. */
  readonly starts: readonly Cell[];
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
  private now = Number(USUAL.now);
  /** Where earlier steps sent messages, which are the addresses that a contract derives. */
  private readonly peers: bigint[] = [];

  constructor(
    private readonly campaign: Campaign,
    public data: Cell,
  ) {}

  step(choices: Choices): Step {
    const { contract, constants } = this.campaign;
    const stored = storedValues(contract, this.data);
    const numbers = [...stored.numbers, BigInt(this.now), TON];
    const generator = new Generator(choices, {
      ...stored,
      constants,
      numbers,
      addresses: [...stored.addresses, ...this.peers],
    });
    if (choices.oneIn(3)) this.now = Number(generator.integer({ kind: 'uint', bits: 32 })) || 1;
    const getters = contract.handlers.filter((handler) => handler.kind === 'getter');
    return getters.length > 0 && choices.oneIn(6) ? this.call(generator, choices.pick(getters)) : this.send(generator);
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

  private send(generator: Generator): Step {
    const { contract, subject, deadline, debug } = this.campaign;
    const { config, code, libraries } = subject;
    const { choices } = generator;
    const trigger = parseInbound(randomMessage(generator, contract, OWN_ADDRESS, config.tariff(false).gas));
    const balance = choices.pick([USUAL.savings, USUAL.savings, 1n << 118n, TON]);
    const [now, lt] = [this.now, USUAL.lt];
    const request = {
      ...{ config, trigger, now, lt, findLibrary: librariesFromCells(libraries) },
      account: activeAccount(config, { address: ADDRESS, balance, code, data: this.data, now, lt }),
      randomSeed: hashFromInt(choices.bits(256) || 1n),
      // We hold no stored key, and whoever does can sign anything.
      ignoreSignatures: choices.oneIn(2),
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

/** Plays the steps in turn. Choices that `sequence` lacks are drawn from `random`, and added to it. */
export function* play(campaign: Campaign, sequence: Sequence, random?: Random): IterableIterator<Step> {
  const { contract, constants, starts } = campaign;
  const choices = new Choices(sequence[0], random);
  const generator = new Generator(choices, { constants, numbers: [USUAL.now], addresses: [] });
  const solved = starts.length > 0 && !choices.oneIn(4);
  const data = solved ? choices.pick(starts) : unlessInvalid(() => generator.cell(structType(contract.storage)));
  if (data === undefined) return;
  const player = new Player(campaign, data);
  for (const made of sequence.slice(1)) {
    const step = unlessInvalid(() => player.step(new Choices(made, random)));
    if (step?.checked.behaviour !== undefined && !step.checked.admissible) return;
    if (step !== undefined) yield step;
  }
}
