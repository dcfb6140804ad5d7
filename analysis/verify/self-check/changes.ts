// Changes to a concrete transaction or call that do not go through the engine's own idea of what an input can be.

import { Builder } from '../../../cells/builder';
import { Cell } from '../../../cells/cell';
import { sha256 } from '../../../cells/sha256';
import { Slice } from '../../../cells/slice';
import { activeAccount } from '../../../chain/state/account';
import { librariesFromCells } from '../../../chain/state/libraries';
import { type Message, messageCell } from '../../../chain/state/message';
import type { GetMethodCall } from '../../../chain/transaction/get-method';
import { parseInbound, runTransaction, type TransactionRequest } from '../../../chain/transaction/transaction';
import { withRefs } from '../../../compiler-bridge/lowering/encode';
import { MAX_COMMIT_DEPTH } from '../../../symbolic/cells/depth';
import { TON } from '../../../symbolic/run/situation';
import { libraryCell } from '../../../symbolic/witness/concretizer';
import type { TransactionWitness } from '../../../symbolic/witness/witness';
import { gasFee } from '../../../vm/fees';
import type { Choices } from '../../choices';

const SECONDS_A_YEAR = 365 * 24 * 3600;

const chains: Cell[] = [Cell.EMPTY];

function chainOfDepth(depth: number): Cell {
  while (chains.length <= depth) chains.push(new Builder().storeRef(chains[chains.length - 1]).toCell());
  return chains[Math.max(depth, 0)];
}

class CellChanger {
  /** Those that the changed cells name. */
  readonly libraries: Cell[] = [];

  constructor(private readonly choices: Choices) {}

  /** Changes the cell or one under it, and keeps it within `depth`. */
  change(cell: Cell, depth: number): Cell {
    const { choices } = this;
    if (cell.exotic) return cell;
    const copy = (): Builder => new Builder().storeSlice(new Slice(cell));
    const at = choices.below(Math.max(cell.refs.length, 1));
    const withChild = (child: Cell): Cell => withRefs(cell, cell.refs.with(at, child)).toCell();
    const own = [
      () => copy().storeBit(choices.oneIn(2)).toCell(),
      () => copy().storeRef(Cell.EMPTY).toCell(),
      () => this.flip(cell),
    ];
    const below = [
      () => withChild(this.change(cell.refs[at], depth - 1)),
      () => withChild(chainOfDepth(depth - 1)),
      () => withChild(chainOfDepth(depth - 1 - choices.below(4))),
      () => withChild(this.published(cell.refs[at])),
      () =>
        withRefs(
          cell,
          cell.refs.map((_, i) => libraryCell(sha256(Buffer.from(`no such library ${i}`)))),
        ).toCell(),
    ];
    return choices.pick(cell.refs.length > 0 ? [...own, ...below] : own)();
  }

  private flip(cell: Cell): Cell {
    const rest = new Slice(cell);
    const head = rest.loadSlice(this.choices.below(Math.max(cell.bits, 1)));
    return new Builder().storeSlice(head).storeBit(!rest.loadBit()).storeSlice(rest).toCell();
  }

  private published(cell: Cell): Cell {
    this.libraries.push(cell);
    return libraryCell(cell.hash());
  }
}

/** Throws where the change leaves no valid transaction. With `keepsBody`, only the world and the storage change. */
export function changedTransaction(
  witness: TransactionWitness,
  choices: Choices,
  keepsBody: boolean,
): TransactionWitness {
  const { request, result } = witness;
  const { config, now, lt } = request;
  const { address, storage, duePayment } = request.account.account as NonNullable<
    TransactionRequest['account']['account']
  >;
  const { code, data } = (storage.state as typeof storage.state & { status: 'active' }).init;
  const message = request.trigger as Message;
  const changer = new CellChanger(choices);
  const account = {
    address,
    code,
    data,
    now,
    lt,
    duePayment,
    balance: storage.balance.coins,
    extraBalance: storage.balance.extra,
  };
  const rebuilt = (changes: Partial<Message>, body: Slice = message.body): Message =>
    parseInbound(messageCell({ ...message, ...changes }, body, message.initCell));
  const withBody = (): Partial<TransactionRequest> => {
    const body = changer.change(new Builder().storeSlice(message.body).toCell(), MAX_COMMIT_DEPTH - 2);
    return { trigger: rebuilt({}, new Slice(body)) };
  };
  const withAccount = (changes: Partial<typeof account>): Partial<TransactionRequest> => ({
    account: activeAccount(config, { ...account, ...changes }),
  });
  const starved = (): Partial<TransactionRequest> => {
    const coins = gasFee(config.tariff(false).gas, BigInt(choices.below((result.run?.gasUsed ?? 0) + 1)));
    const trigger = message.kind === 'internal' ? rebuilt({ value: { ...message.value, coins } }) : message;
    return { trigger, ...withAccount({ balance: message.kind === 'internal' ? 0n : coins }) };
  };
  const changes = choices.pick([
    ...(keepsBody ? [] : [withBody, withBody, withBody]),
    () => withAccount({ data: data && changer.change(data, MAX_COMMIT_DEPTH) }),
    () => withAccount({ now: Math.max(1, now - choices.below(SECONDS_A_YEAR)) }),
    () => withAccount({ balance: 0n, duePayment: 1n + choices.bits(23) }),
    starved,
  ])();
  const libraries = [...witness.libraries, ...changer.libraries];
  const changed = { ...request, ...changes, findLibrary: librariesFromCells(libraries) };
  return { request: changed, result: runTransaction(changed), libraries };
}

/** Throws where the change leaves no valid cells. */
export function changedCall(call: GetMethodCall, choices: Choices): GetMethodCall {
  const changer = new CellChanger(choices);
  const stack = (): GetMethodCall['stack'] =>
    call.stack.map((value) => (value instanceof Cell ? withDepth(value, choices) : value));
  const changes = choices.pick<() => Partial<GetMethodCall>>([
    () => ({ data: changer.change(call.data, MAX_COMMIT_DEPTH) }),
    () => ({ stack: stack() }),
    () => ({ lt: choices.bits(48), duePayment: choices.bits(30) % TON }),
  ])();
  return changer.libraries.length > 0 ? call : { ...call, ...changes };
}

/** An argument is no part of a message, so it can be as deep as any cell. */
function withDepth(cell: Cell, choices: Choices): Cell {
  return choices.oneIn(2) ? chainOfDepth(2 * MAX_COMMIT_DEPTH - choices.below(MAX_COMMIT_DEPTH)) : cell;
}
