// Transactions of small contracts in assembly, recorded with our own emulator.

import { runtime, text } from 'ton-assembly';
import { Builder } from '../../../cells/builder';
import type { Cell } from '../../../cells/cell';
import { sha256 } from '../../../cells/sha256';
import { fromCoreCell } from '../../../cells/ton-core';
import { activeAccount, type ShardAccount } from '../../state/account';
import { type AccountAddress, addressSlice } from '../../state/addresses';
import { defaultConfig } from '../../state/default-config';
import { librariesFromCells } from '../../state/libraries';
import { type Message, messageCell, parseMessage } from '../../state/message';
import { runTransaction } from '../../transaction/transaction';
import { type Replay, replayCaseOf } from '../format';

export const NOW = 1_780_000_000;

export const hashOf = (text: string) => sha256(Buffer.from(text));
export const addressOf = (name: string, workchain = 0): AccountAddress => ({ workchain, hash: hashOf(name) });
export const word = (value: number) => new Builder().storeNumber(value, 32).toCell();
export const libraryCell = (library: Cell) => new Builder().storeNumber(2, 8).storeHash(library.hash()).toCell(true);

export function asm(source: string): Cell {
  const parsed = text.parse('test.tasm', source);
  if (parsed.$ === 'ParseFailure') throw parsed.error;
  return fromCoreCell(runtime.compileCell(parsed.instructions));
}

export function accountWith(address: AccountAddress, code: Cell, data = word(0)): ShardAccount {
  return activeAccount(defaultConfig(), { address, code, data, balance: 10n ** 10n, now: NOW - 1000, lt: 0n });
}

/** One TON, with a body of just an opcode. */
export function messageTo(to: AccountAddress, opcode: number, init: Cell | null = null): Message {
  const info = {
    kind: 'internal' as const,
    ihrDisabled: true,
    bounce: true,
    bounced: false,
    source: addressSlice(addressOf('sender')),
    destination: addressSlice(to),
    value: { coins: 10n ** 9n, extra: null },
    extraFlags: 0n,
    forwardFee: 0n,
    createdLt: 1n,
    createdAt: NOW,
  };
  return parseMessage(messageCell(info, new Builder().storeNumber(opcode, 32).toSlice(), init));
}

export function record(cases: Record<string, [ShardAccount, Message]>, libraries: Cell[] = []): Replay {
  const block = { config: defaultConfig(), randomSeed: hashOf('seed') };
  const findLibrary = librariesFromCells(libraries);
  return {
    ...block,
    libraries,
    cases: Object.entries(cases).map(([name, [account, trigger]]) => {
      const request = { ...block, findLibrary, account, trigger, now: NOW, lt: 1_000_000n };
      return replayCaseOf(name, request, runTransaction(request));
    }),
  };
}

/** Opcode 1 adds `step` to a counter. Opcode 2 sends `reply` back with `coins` in send mode `mode`. Others throw. */
export function counter({ step = 1, reply = 7, mode = 64, coins = 0, error = 99, extra = '' } = {}): Cell {
  return asm(`
    DROP PLDU 32 ${extra}
    DUP EQINT 1
    IFJMPREF { PUSHCTR c4 CTOS PLDU 32 ADDINT ${step} NEWC STU 32 ENDC POPCTR c4 }
    EQINT 2
    IFJMPREF {
      PUSHINT_8 ${reply} PUSHINT_LONG ${coins} INMSG_SRC PUSHINT_8 16 NEWC STU 6 STSLICE SWAP STGRAMS
      STU 139 ENDC PUSHINT_8 ${mode} SENDRAWMSG
    }
    THROW ${error}`);
}
