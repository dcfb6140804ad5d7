// Rules that the installable reference cannot show, since they are newer than it or crash it.
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { hashFromHex } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { InputError } from '../../io/input-error';
import { NEWEST_VERSION, OLDEST_VERSION } from '../../vm/instruction';
import { assemble, piece } from '../../vm/testing/assemble';
import { NO_ACCOUNT, parseShardAccount, shardAccountCell, UNINIT } from '../state/account';
import { addressSlice } from '../state/addresses';
import { Param } from '../state/config';
import { defaultConfig, withParam } from '../state/default-config';
import { messageCell, parseMessage } from '../state/message';
import { EMPTY_STATE, stateInitCell } from '../state/state-init';
import * as parts from '../testing/parts';
import { extraCurrencies } from '../testing/random-messages';
import { randomTransaction } from '../testing/random-transactions';
import { NO_ADDRESS } from './c7';
import { gasLimits } from './gas-limits';
import { type Executed, runTransaction, type TransactionRequest } from './transaction';
import { parseTransaction } from './transaction-reader';
import { transactionCell } from './transaction-writer';

const { acting, coins, inbound, outbound, requestTo, sendAction, TON, CONTRACT } = parts;

function run(version: number, code: Cell, changes: Partial<TransactionRequest> = {}): Executed {
  const result = runTransaction(requestTo(code, { config: defaultConfig(version), ...changes }));
  if (result.outcome === 'rejected') throw new Error(result.reason);
  return result;
}

const actionOf = (version: number, ...actions: Builder[]) => run(version, acting(...actions)).transaction.action!;
const tooMuch = outbound(coins(1000n * TON));

function sendTo(destination: Slice, source = NO_ADDRESS): Cell {
  return messageCell(parts.messageInfo({ source, destination }), new Slice(Cell.EMPTY));
}

test('a transfer pays for gas and forwarding at mainnet prices', () => {
  const { transaction, account } = run(15, acting(sendAction(1, outbound(coins(2n * TON)))));
  expect(transaction.compute).toMatchObject({
    exitCode: 0,
    steps: 3,
    gasUsed: 49,
    gasLimit: 1_000_000,
    gasFees: 6667n,
  });
  expect(transaction.action).toMatchObject({ totalForwardFees: 66_667n, totalActionFees: 22_221n });
  expect(parseMessage(transaction.outMessages[0])).toMatchObject({
    value: coins(2n * TON),
    forwardFee: 44_446n,
    createdLt: parts.LT + 1n,
  });
  expect(account.account!.storage.balance.coins).toBe(9n * TON - 6667n - 66_667n);
});

describe('version 13', () => {
  test.each([
    ['an invalid mode', sendAction(2 | 64 | 128, outbound(coins(1n))), 34],
    ['a forged source', sendAction(2, sendTo(addressSlice(CONTRACT), addressSlice(parts.SENDER))), 35],
  ])('mode 2 passes over %s', (_, action, code) => {
    expect(actionOf(12, action)).toMatchObject({ resultCode: code, skippedActions: 0 });
    expect(actionOf(13, action)).toMatchObject({ resultCode: 0, skippedActions: 1 });
  });

  test('an account that freezes with its first state is called uninitialised', () => {
    const init = { ...EMPTY_STATE, code: Cell.EMPTY };
    const address = { workchain: 0, hash: stateInitCell(init).hash() };
    const account = parts.accountWith(defaultConfig(), {
      address,
      balance: coins(0n),
      state: { status: 'active', init },
      duePayment: 5n * TON,
    });
    expect([12, 13].map((version) => run(version, Cell.EMPTY, { account }).transaction.endStatus)).toEqual([
      'frozen',
      'uninit',
    ]);
  });

  test('deletion for debt counts as destruction', () => {
    const account = parts.accountWith(defaultConfig(), {
      address: CONTRACT,
      balance: coins(0n),
      state: UNINIT,
      duePayment: 5n * TON,
    });
    expect([12, 13].map((version) => run(version, Cell.EMPTY, { account }).transaction.destroyed)).toEqual([
      false,
      true,
    ]);
  });

  test('extra currencies bounce free of charge', () => {
    const trigger = inbound({ bounce: true, value: coins(TON, extraCurrencies([[7, 5n]])) });
    const cells = [12, 13].map(
      (version) => run(version, parts.throwing(9).toCell(), { trigger }).transaction.bounce!.messageCells,
    );
    expect(cells).toEqual([1, 0]);
  });
});

test('version 14 bounces the inbound value that a lost message had taken', () => {
  const code = acting(sendAction(64, outbound(coins(0n))), sendAction(16, tooMuch));
  const types = [13, 14].map(
    (version) => run(version, code, { trigger: inbound({ bounce: true }) }).transaction.bounce!.type,
  );
  expect(types).toEqual(['no-funds', 'ok']);
});

describe('version 15', () => {
  const library = parts.tree(2);

  test('only special accounts change libraries', () => {
    expect([14, 15].map((version) => actionOf(version, parts.libraryAction(2, library)).resultCode)).toEqual([0, 46]);
  });

  test('a state with libraries cannot be deployed', () => {
    const init = stateInitCell({ ...EMPTY_STATE, code: Cell.EMPTY, libraries: parts.libraryMap([library]) });
    const trigger = inbound({ destination: addressSlice({ workchain: 0, hash: init.hash() }) }, Cell.EMPTY, init);
    expect(run(14, Cell.EMPTY, { account: NO_ACCOUNT, trigger }).transaction.endStatus).toBe('active');
    expect(run(15, Cell.EMPTY, { account: NO_ACCOUNT, trigger }).transaction.compute).toEqual({
      type: 'skipped',
      reason: 'bad-state',
    });
  });

  test('sound messages are fined where a later action fails', () => {
    const actions = [sendAction(0, outbound(coins(TON), piece('', parts.tree(10)).toCell())), sendAction(0, tooMuch)];
    expect([14, 15].map((version) => actionOf(version, ...actions).totalActionFees)).toEqual([0n, 10n * 1666n]);
  });

  test('the messages of a transaction have a limit together', () => {
    const large = sendAction(0, outbound(coins(TON), piece('', parts.tree(8000)).toCell()));
    expect(actionOf(14, large, large, large).resultCode).toBe(0);
    expect(actionOf(15, large, large, large)).toMatchObject({ resultCode: 47, resultArgument: 2 });
  });
});

describe('where the reference is behind or crashes', () => {
  test('an external message that is too deep is refused', () => {
    const body = (depth: number): Cell => (depth === 0 ? Cell.EMPTY : parts.numberCell(0, body(depth - 1)));
    const outcome = (depth: number) =>
      runTransaction(requestTo(piece(parts.ACCEPT).toCell(), { trigger: inbound(parts.EXTERNAL, body(depth)) }));
    expect(outcome(512).outcome).toBe('executed');
    expect(outcome(513)).toMatchObject({ outcome: 'rejected', exitCode: 0, reason: 'it is over 512 cells deep' });
  });

  test('a masterchain address of another length is an invalid destination', () => {
    const destination = new Builder().storeNumber(0b110, 3).storeNumber(200, 9).storeInt(-1n, 32).storeZeros(200);
    expect(actionOf(12, sendAction(0, sendTo(destination.toSlice()))).resultCode).toBe(36);
  });

  test('extra flags with a leading zero byte are invalid', () => {
    const head = new Builder()
      .storeNumber(0b010000, 6)
      .storeSlice(addressSlice(parts.SENDER))
      .storeCoins(TON)
      .storeBit(false);
    const message = head
      .storeNumber(2, 4)
      .storeNumber(1, 16)
      .storeZeros(4 + 96 + 2)
      .toCell();
    expect([11, 12].map((version) => actionOf(version, sendAction(0, message)).resultCode)).toEqual([0, 45]);
  });

  test('a shortfall of an extra currency is result 38', () => {
    const config = withParam(defaultConfig(), Param.sizeLimits, null);
    const trigger = inbound({ value: coins(TON, extraCurrencies([[7, 5n]])) });
    const code = acting(sendAction(0, outbound(coins(TON, extraCurrencies([[7, 6n]])))));
    expect(run(15, code, { config, trigger }).transaction.action).toMatchObject({ resultCode: 38, noFunds: true });
  });

  test('a tick-tock transaction has no inbound value to carry', () => {
    const { transaction } = run(15, acting(sendAction(65, outbound(coins(5n)))), { trigger: 'tick' });
    expect(parseMessage(transaction.outMessages[0]).value).toEqual(coins(5n));
  });
});

test('in version 9, a tick-tock transaction cannot pay fees out of the inbound value that it lacks', () => {
  const code = acting(sendAction(64, outbound(coins(TON))));
  expect([9, 10].map((version) => run(version, code, { trigger: 'tock' }).transaction.action!.resultCode)).toEqual([
    37, 0,
  ]);
});

test('the wallets that were given more gas had it until their date', () => {
  const address = {
    workchain: 0,
    hash: hashFromHex('ffbfd8f5ae5b2e1c7c3614885cb02145483dfaee575f0dd08a72c366369211cd'),
  };
  const maxAt = (now: number) =>
    gasLimits(defaultConfig(9), {
      trigger: 'external',
      address,
      now,
      balance: 100n * TON,
      inboundValue: 0n,
      special: false,
    }).max;
  expect([1_709_164_799, 1_709_164_800].map(maxAt)).toEqual([70_000_000, 1_000_000]);
});

describe('hostile input', () => {
  test('a dictionary of 2^32 currencies in 33 cells is an invalid action', () => {
    let node = new Builder().storeZeros(2).storeVarUint(1n, 5).toCell();
    for (let i = 0; i < 32; i++) node = piece('', node, node).storeZeros(2).toCell();
    expect(actionOf(15, sendAction(0, outbound(coins(TON, node)))).resultCode).toBe(34);
    expect(() => run(15, Cell.EMPTY, { trigger: inbound({ value: coins(TON, node) }) })).toThrow(InputError);
  });

  test('data of 4^500 paths is counted by its distinct cells', () => {
    let data = Cell.EMPTY;
    for (let i = 0; i < 500; i++) data = piece('', data, data, data, data).toCell();
    expect(run(15, assemble([parts.setData(data)])).account.account!.usage.cells).toBe(503);
  });

  test('what allows no transaction is an InputError', () => {
    expect(() => run(15, Cell.EMPTY, { now: parts.NOW - 1 })).toThrow('when the account last paid');
    expect(() => run(15, Cell.EMPTY, { account: NO_ACCOUNT, trigger: 'tick' })).toThrow('needs an account that exists');
    expect(() => run(15, Cell.EMPTY, { trigger: inbound({ value: coins(2n ** 120n - 1n) }) })).toThrow(
      'cannot be written',
    );
    expect(() => run(15, Cell.EMPTY, { trigger: inbound({ source: NO_ADDRESS }) })).toThrow(
      'its source is of the wrong kind',
    );
  });
});

describe('random transactions of every version', () => {
  const attempt = (request: TransactionRequest) => {
    try {
      const result = runTransaction(request);
      return result.outcome === 'executed' ? result : null;
    } catch (error) {
      if (error instanceof InputError) return null;
      throw error;
    }
  };
  const runs = Array.from({ length: 600 }, (_, seed) =>
    randomTransaction(seed, OLDEST_VERSION, NEWEST_VERSION),
  ).flatMap((request) => {
    const result = attempt(request);
    return result === null ? [] : [{ request, result }];
  });

  test('are read back as they were written', () => {
    expect(runs.length).toBeGreaterThan(400);
    for (const { result } of runs)
      expect(transactionCell(parseTransaction(result.cell)).hash()).toBe(result.cell.hash());
  });

  test('leave a record that goes on exactly as its cell would', () => {
    for (const { request, result } of runs) {
      const parsed = parseShardAccount(shardAccountCell(result.account));
      const [kept, reread] = [result.account, parsed].map((account) =>
        attempt({ ...request, account, now: request.now + 9 }),
      );
      expect(kept?.cell.hash()).toBe(reread?.cell.hash());
    }
  });
});
