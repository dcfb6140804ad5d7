// The two ways in which the `Blockchain` of @ton/sandbox departs from the real network, and that change hashes.
import { type Account, accountCell, NO_ACCOUNT, type ShardAccount, storageBuilder, UNINIT } from '../state/account';
import { type AccountAddress, addressSlice } from '../state/addresses';
import { NO_CURRENCY } from '../state/currency';
import { type Message, parseMessage } from '../state/message';
import { bodyCell, packMessage } from './letters';

/** An address that it has not met holds an empty account there, and none on the real network. */
export function blankAccount(address: AccountAddress): ShardAccount {
  const storage = { nextLt: 0n, balance: NO_CURRENCY, state: UNINIT };
  const written = storageBuilder(storage);
  const usage = { cells: 0, bits: 0, dictionaryHash: null, rootBits: written.bits, census: null };
  const writtenAddress = addressSlice(address);
  const account: Account = { address, writtenAddress, usage, lastPaid: 0, duePayment: 0n, storage };
  return { ...NO_ACCOUNT, account, cell: accountCell(account, written) };
}

/** It parses each message and writes it again, which may move the body or the `StateInit`. */
export function repacked(message: Message): Message {
  return parseMessage(packMessage(message, bodyCell(message), message.initCell));
}
