// The funded wallets of a test chain. They are real contracts, so that coins are conserved, but they ask for no key.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { sha256 } from '../../cells/sha256';
import type { AccountAddress } from '../state/addresses';
import type { Message } from '../state/message';
import { EMPTY_STATE, stateInitCell } from '../state/state-init';
import { parseInbound } from '../transaction/transaction';
import { externalMessage, internalCell, type Letter } from './letters';
import type { Network } from './network';

/** `IFNOTRET ACCEPT 8 LDU PLDREF SWAP SENDRAWMSG`: an external message holds a send mode and the message to send. */
export const WALLET_CODE: Cell = new Builder().storeBytes(Buffer.from('ddf800d307d74c01fb00', 'hex')).toCell();

export const WALLET_BALANCE: bigint = 10n ** 15n;
const PAY_FEES_SEPARATELY = 1;

function walletData(name: string): Cell {
  return new Builder().storeHash(sha256(Buffer.from(name.normalize('NFC')))).toCell();
}

/** The wallet of that name, made and funded unless it is there. */
export function openWallet(network: Network, name: string, balance = WALLET_BALANCE, workchain = 0): AccountAddress {
  const state = { code: WALLET_CODE, data: walletData(name) };
  const address = { workchain, hash: stateInitCell({ ...EMPTY_STATE, ...state }).hash() };
  if (!isWallet(network, address)) network.place({ address, balance, ...state });
  return address;
}

export function isWallet(network: Network, address: AccountAddress): boolean {
  return network.stateOf(address)?.code?.equals(WALLET_CODE) === true;
}

/** What makes `letter` come from `from`: an order to a wallet, and for any other address the letter itself. */
export function messageFrom(network: Network, from: AccountAddress, letter: Letter, mode?: number): Message {
  if (!isWallet(network, from)) return parseInbound(internalCell(from, letter));
  const order = new Builder().storeUint(BigInt(mode ?? PAY_FEES_SEPARATELY), 8).storeRef(internalCell(null, letter));
  return externalMessage({ to: from, body: order.toCell(), init: null });
}
