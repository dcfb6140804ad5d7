// The text of `tvmx run`.
import type {
  AccountChange,
  Failure,
  OrdersReport,
  ReportedTransaction,
  ScenarioReport,
  StepReport,
} from '../../analysis/scenario/report';
import { formatCoins } from '../../chain/network/amounts';
import { printable } from '../output';
import { counted } from './table';

const MAX_SHOWN_TRANSACTIONS = 200;
const MAX_INDENT = 48;

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function messageText({ from, to, contract, value, bounced, body, walletOrder }: ReportedTransaction): string {
  if (walletOrder) return `${to} could not send its message`;
  const receiver = to.startsWith('$') || contract === null ? to : `${contract} ${to}`;
  if (from === null) return `external → ${receiver}  ${body.text}`;
  return `${from} → ${receiver}  ${formatCoins(value)}  ${bounced ? 'bounced ' : ''}${body.text}`;
}

function resultText({ summary, gasUsed, fees, rejected }: ReportedTransaction): string {
  return rejected ? summary : `${summary}, gas ${gasUsed}, fees ${formatCoins(fees)}`;
}

/** A wallet's own transaction is shown only where it failed. */
function isShown({ walletOrder, success }: ReportedTransaction): boolean {
  return !walletOrder || !success;
}

function tree(transactions: readonly ReportedTransaction[]): string[] {
  const children = transactions.map((): number[] => []);
  const roots: number[] = [];
  for (const [i, item] of transactions.entries()) {
    if (isShown(item))
      (item.parent !== null && isShown(transactions[item.parent]) ? children[item.parent] : roots).push(i);
  }
  const lines: string[] = [];
  let shown = 0;
  const visit = (i: number, head: string, margin: string): void => {
    if (shown === MAX_SHOWN_TRANSACTIONS) return;
    shown++;
    const item = transactions[i];
    const details = [resultText(item), ...item.emitted.map(({ text }) => `emitted ${text}`)];
    lines.push(
      head + messageText(item),
      ...details.map((line) => `${margin}${children[i].length > 0 ? '│' : ' '}  ${line}`),
    );
    for (const child of children[i]) {
      const last = child === children[i].at(-1);
      visit(child, `${margin}${last ? '└─ ' : '├─ '}`, `${margin}${last ? '   ' : '│  '}`.slice(-MAX_INDENT));
    }
  };
  for (const root of roots) visit(root, '', '');
  const hidden = transactions.filter(isShown).length - shown;
  return hidden > 0 ? [...lines, `… and ${hidden} more, which --json lists`] : lines;
}

function changeLines(changes: readonly AccountChange[]): string[] {
  const width = changes.reduce((most, { account }) => Math.max(most, account[0] === '$' ? account.length : 0), 0);
  return changes.slice(0, MAX_SHOWN_TRANSACTIONS).flatMap(({ account, status, balance, codeChanged, storage }) => {
    const gain = balance.after - balance.before;
    const facts = [
      `balance ${formatCoins(balance.after)} (${gain === 0n ? 'unchanged' : `${gain > 0n ? '+' : ''}${formatCoins(gain)}`})`,
      ...(status.before === status.after ? [] : [`${status.before} → ${status.after}`]),
      ...(codeChanged ? ['new code'] : []),
    ];
    const fields = storage.map(({ path, before, after }) =>
      path === '' && before.value === null
        ? `storage: ${after.text}`
        : `storage${path && `.${path}`}: ${before.text} → ${after.text}`,
    );
    return [`${account.padEnd(width)}  ${facts.join(', ')}`, ...fields.map((line) => `${' '.repeat(width)}  ${line}`)];
  });
}

function failureLine({ file, line, message }: Failure): string {
  return `FAILED ${file}:${line}: ${message}`;
}

function ordersLines({ tried, complete, race }: OrdersReport): string[] {
  if (race === null) {
    if (tried === 0) return [];
    return [
      `no race in ${counted(tried, 'other order')}${complete ? ', and there are no more' : '; more are left untried'}`,
    ];
  }
  const order = race.transactions.filter(isShown).slice(0, MAX_SHOWN_TRANSACTIONS);
  return [
    'RACE: the network may also deliver the messages in this order',
    ...indented(order.flatMap((item, i) => [`${i + 1}. ${messageText(item)}`, `     ${item.summary}`])),
    ...indented(race.failures.map(failureLine)),
  ];
}

function stepLines(step: StepReport, index: number): string[] {
  const { kind, name, line, get, waited, now, transactions, changes, failures, orders } = step;
  let title: string = transactions[0]?.from === null && !transactions[0].walletOrder ? 'external' : kind;
  if (get !== undefined) title = `get ${get.on}.${get.method}`;
  if (waited !== undefined) {
    title =
      waited === 0 ? 'expect' : `wait ${waited} s, until ${new Date(now * 1000).toISOString().replace('.000', '')}`;
  }
  const answer = get && `${get.result === null ? get.summary : `= ${get.result.text}`}, gas ${get.gasUsed}`;
  return [
    `${index + 1}. ${name === undefined ? title : `${name}: ${title}`} (line ${line})`,
    ...indented([
      ...(answer === undefined ? [] : [answer]),
      ...tree(transactions),
      ...changeLines(changes),
      ...failures.map(failureLine),
      ...(orders === undefined ? [] : ordersLines(orders)),
    ]),
    '',
  ];
}

function verdict({ passed, complete, steps }: ScenarioReport): string {
  if (passed) return complete ? 'passed' : 'passed, but some delivery orders are untried; raise --orders';
  const failed = steps.flatMap(({ failures, orders }, i) => (failures.length > 0 || orders?.race ? [i + 1] : []));
  return `FAILED in ${failed.length === 1 ? 'step' : 'steps'} ${failed.join(', ')}`;
}

export function describeScenario(report: ScenarioReport): string {
  const { steps, notes, checkedTransactions } = report;
  const made = steps.flatMap((step) => step.transactions).filter((item) => !item.walletOrder && !item.rejected);
  const checked = checkedTransactions === 0 ? '' : ` (${checkedTransactions} checked against clauses)`;
  return [
    ...steps.flatMap(stepLines),
    ...notes.map((note) => `note: ${note}`),
    `${counted(steps.length, 'step')}, ${counted(made.length, 'transaction')}${checked}: ${verdict(report)}`,
  ]
    .map(printable)
    .join('\n');
}
