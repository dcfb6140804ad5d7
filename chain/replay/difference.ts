// Where two outcomes of one transaction part. Fields are compared in the order in which they come about, so the first
// that differs is the nearest to the cause.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import { explainActionResult, explainExitCode } from '../../vm/exit-codes';
import { accountAddressOf, anycastDepth, formatAddress } from '../state/addresses';
import type { Currency } from '../state/currency';
import { parseMessage } from '../state/message';
import { orNull } from '../state/tlb';
import type { TransactionResult } from '../transaction/transaction';
import type { ActionPhase, ComputePhase, Transaction } from '../transaction/transaction-record';
import type { Expectation } from './format';

type Fields = [name: string, value: string][];

function exitText(code: number): string {
  return `${code} (${explainExitCode(code)})`;
}

export function cellText(cell: Cell | null): string {
  return cell === null ? 'none' : `the cell with hash ${hashToHex(cell.hash())}`;
}

export function addressText(written: Slice): string {
  const plain = written.peekNumber(2) === 0b10 && anycastDepth(written) === 0;
  return plain ? formatAddress(accountAddressOf(written)) : `x{${written.toHex()}}`;
}

function currencyText({ coins, extra }: Currency): string {
  return extra === null ? `${coins}` : `${coins} and extra currencies in ${cellText(extra)}`;
}

function pick<T extends object>(prefix: string, record: T, names: readonly (keyof T & string)[]): Fields {
  return names.map((name) => [prefix + name, String(record[name])]);
}

function phaseFields<T>(name: string, phase: T | null, fields: (phase: T) => Fields): Fields {
  if (phase === null) return [[name, 'no such phase']];
  return [[name, 'the phase to run'], ...fields(phase).map(([key, value]): Fields[0] => [`${name}.${key}`, value])];
}

export function computeText(phase: ComputePhase): string {
  return phase.type === 'vm' ? `exit code ${exitText(phase.exitCode)}` : `skipped (${phase.reason})`;
}

function computeFields(phase: ComputePhase): Fields {
  if (phase.type === 'skipped') return [['compute', computeText(phase)]];
  return [
    ['compute.exitCode', exitText(phase.exitCode)],
    ...pick('compute.', phase, ['success', 'exitArgument', 'steps', 'gasUsed', 'gasLimit', 'gasCredit', 'gasFees']),
  ];
}

function actionFields(phase: ActionPhase): Fields {
  return [
    ['resultCode', `${phase.resultCode} (${explainActionResult(phase.resultCode)})`],
    ...pick('', phase, ['resultArgument', 'success', 'valid', 'noFunds', 'statusChange', 'totalActions']),
    ...pick('', phase, ['specialActions', 'skippedActions', 'messagesCreated', 'messageCells', 'messageBits']),
    ...pick('', phase, ['totalForwardFees', 'totalActionFees']),
  ];
}

function messageFields(cell: Cell, index: number): Fields {
  const name = `outMessages[${index}]`;
  const message = orNull(() => parseMessage(cell));
  if (message === null) return [[name, `a malformed message, ${cellText(cell)}`]];
  return [
    ...pick(`${name}.`, message, ['kind', 'bounce', 'bounced', 'ihrDisabled']),
    [`${name}.source`, addressText(message.source)],
    [`${name}.destination`, addressText(message.destination)],
    [`${name}.value`, currencyText(message.value)],
    ...pick(`${name}.`, message, ['extraFlags', 'forwardFee', 'createdLt', 'createdAt']),
    [`${name}.init`, cellText(message.initCell)],
    [`${name}.body`, `x{${message.body.toHex()}}`],
    [`${name}.body`, cellText(new Builder().storeSlice(message.body).toCell())],
    [name, cellText(cell)],
  ];
}

function fieldsOf(transaction: Transaction, cell: Cell): Fields {
  const { storage, credit, compute, action, bounce, outMessages } = transaction;
  return [
    ['account', hashToHex(transaction.account)],
    ...pick('', transaction, ['originalStatus', 'previousLt']),
    ['previousHash', hashToHex(transaction.previousHash)],
    ['oldAccountHash', hashToHex(transaction.oldAccountHash)],
    ...pick('', transaction, ['lt', 'creditFirst']),
    ...phaseFields('storage', storage, (phase) => pick('', phase, ['feesCollected', 'feesDue', 'statusChange'])),
    ...phaseFields('credit', credit, (phase) => [
      ['credit', currencyText(phase.credit)],
      ...pick('', phase, ['dueFeesCollected']),
    ]),
    ...computeFields(compute),
    ...phaseFields('action', action, actionFields),
    ...phaseFields('bounce', bounce, (phase) =>
      pick('', phase, ['type', 'messageCells', 'messageBits', 'messageFees', 'forwardFees']),
    ),
    ['outMessages.length', `${outMessages.length}`],
    ...outMessages.flatMap(messageFields),
    // After the messages, which say more about a list that differs than its hash does.
    ['action.actionListHash', action === null ? 'none' : hashToHex(action.actionListHash)],
    ['totalFees', currencyText(transaction.totalFees)],
    ...pick('', transaction, ['aborted', 'destroyed', 'endStatus']),
    ['newAccountHash', hashToHex(transaction.newAccountHash)],
    ['hash', hashToHex(cell.hash())],
  ];
}

export function outcomeText(outcome: Expectation): string {
  if (outcome.outcome === 'executed') return `a transaction with ${computeText(outcome.transaction.compute)}`;
  return `a rejected message with exit code ${outcome.exitCode === 0 ? 0 : exitText(outcome.exitCode)}`;
}

/** The first field that differs, with both values; null where the two match. */
export function differenceOf(expected: Expectation, actual: TransactionResult): string | null {
  if (expected.outcome === 'rejected' && actual.outcome === 'rejected' && expected.exitCode === actual.exitCode) {
    return null;
  }
  if (expected.outcome === 'rejected' || actual.outcome === 'rejected') {
    const reason = actual.outcome === 'rejected' ? `: ${actual.reason}` : '';
    return `outcome: expected ${outcomeText(expected)}, got ${outcomeText(actual)}${reason}`;
  }
  if (expected.cell.equals(actual.cell)) return null;
  const wanted = fieldsOf(expected.transaction, expected.cell);
  const got = fieldsOf(actual.transaction, actual.cell);
  const index = wanted.findIndex(([name, value], i) => name !== got[i][0] || value !== got[i][1]);
  const [name, value] = wanted[index];
  if (name === got[index][0]) return `${name}: expected ${value}, got ${got[index][1]}`;
  if (!name.startsWith('compute')) return `${name}: expected ${value}, got ${got[index].join(' ')}`;
  return `compute: expected ${computeText(expected.transaction.compute)}, got ${computeText(actual.transaction.compute)}`;
}
