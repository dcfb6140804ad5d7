// A path in words: what it read, why it ended as it did, who may take it and what it sends.
import { Cell } from '../../cells/cell';
import { contentOf, SymbolicCell } from '../../symbolic/cells/content';
import { type Gap, Infeasible, ToolLimit } from '../../symbolic/limits';
import { type MessageRun, type SymbolicRun, succeeded } from '../../symbolic/run/run';
import { InvalidActions, readActions, type Send } from '../../symbolic/spec/actions';
import { type Bool, type Int, type Model, variablesOf } from '../../symbolic/terms';
import { SymbolicSlice } from '../../symbolic/values';
import { Exit } from '../../vm/errors';
import type { Value } from '../../vm/values';
import { Fields, opcodeIn } from './fields';
import { sourcesOf, wantedEquations } from './origins';
import { opcodeText, type SentMessage } from './report';
import type { PathDetails } from './task';
import { Wording } from './wording';

/** Undefined where reading on would show the cells to be malformed, or takes more than this tool does. */
export function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InvalidActions || error instanceof Infeasible) return undefined;
    if (error instanceof ToolLimit && error.gap.kind !== 'time') return undefined;
    throw error;
  }
}

/** A cell that came from outside whole. Parsing it would narrow the path. */
export const isForeign = (cell: unknown): cell is SymbolicCell & { name: string } =>
  cell instanceof SymbolicCell && cell.name !== undefined;

/** The messages that a sealed path has committed to send. */
export function sendsOf({ machine, world }: SymbolicRun): readonly Send[] {
  const actions = machine.commits.at(-1)?.actions;
  if (actions === undefined || isForeign(actions)) return [];
  return unlessUnreadable(() => readActions(world.path, actions).sends) ?? [];
}

/** The 267 bits of the address that a message which the contract built goes to, and its value. */
export function paymentOf(send: Send): { to: Int; value: Int } | undefined {
  const header = isForeign(send.message) ? undefined : unlessUnreadable(() => send.header);
  const address = header?.to.kind === 'optional' ? header.to.value : undefined;
  return header && address?.kind === 'address' ? { to: address.bits, value: header.value } : undefined;
}

const HASH = /^(hash|sha256)/;

function partyText(names: readonly string[]): string {
  if (names.some((name) => HASH.test(name))) return 'a derived address';
  return names.length === 0 ? 'a fixed address' : names.join(' or ');
}

function sentMessage(run: SymbolicRun, send: Send, wording: Wording): SentMessage {
  const mode = wording.int(send.mode);
  if (isForeign(send.message)) {
    const to = `as a cell of ${send.message.name.replace(/[.#].*/, '').replace('body', 'msg')} says`;
    return { to, value: 'any', mode };
  }
  const payment = paymentOf(send);
  if (payment === undefined) return { to: 'no account', value: '0', mode };
  const body = unlessUnreadable(() => send.field(4));
  const opcode = body?.kind === 'cell' ? opcodeIn(run.world.path, contentOf(body.cell), 0) : undefined;
  return {
    to: partyText(wording.names(payment.to)),
    value: wording.amount(payment.value),
    mode,
    ...(opcode === undefined ? {} : { opcode: opcodeText(opcode) }),
  };
}

function callersOf(
  { world, inbound }: MessageRun,
  branches: readonly Bool[],
  model: Model,
  wording: Wording,
): string[] {
  const callers = world.signatures
    .filter(({ valid }) => model.holds(valid))
    .map(({ key }) => `the holder of ${wording.names(key).join(', ') || 'a fixed key'}`);
  const sender = inbound.sender?.hash;
  if (sender === undefined) return [...new Set(callers)];
  for (const branch of branches) {
    const equations = wantedEquations(branch, sender);
    if (!equations.some((equation) => model.holds(equation))) continue;
    const others = equations.map((equation) => partyText(wording.names(equation).filter((name) => name !== 'sender')));
    callers.push([...new Set(others)].join(' or '));
  }
  for (const { key, present } of world.dictionaries.flatMap(({ entries }) => entries)) {
    if (!model.holds(present) || !variablesOf(sender).some((own) => sourcesOf(world, key).has(own))) continue;
    callers.push(`a key of ${wording.names(present)[0]?.replace('.has(key)', '') ?? 'a map'}`);
  }
  return [...new Set(callers)];
}

/** The gap of a path that runs foreign code, with who can bring that about. */
export function withSuppliers(run: MessageRun, gap: Gap, title: string): Gap {
  const { path } = run.world;
  const fields = new Fields(path);
  if (run.data instanceof SymbolicCell) fields.read(run.data.content, 'storage');
  fields.read(run.inbound.body, 'msg');
  const callers = callersOf(run, path.branches, path.model, new Wording(fields));
  const who = gap.reason.endsWith('storage') ? 'whoever wrote that' : callers.join(' and ') || 'anyone';
  return { ...gap, reason: `on ${title} ${gap.reason}, which ${who} can supply` };
}

const MALFORMED: readonly number[] = [Exit.cellOverflow, Exit.cellUnderflow, Exit.dictionaryError];

export type Description = Pick<
  PathDetails,
  'condition' | 'route' | 'callers' | 'sends' | 'changes' | 'layout' | 'storage'
>;

/** Call it after the witness is built, as reading the messages may narrow the path. */
export function describePath(run: SymbolicRun, inputs: MessageRun | readonly Value[], model: Model): Description {
  const { path } = run.world;
  const fields = new Fields(path);
  const wording = new Wording(fields);
  const storage = run.data instanceof SymbolicCell ? fields.read(run.data.content, 'storage') : [];
  const layout = 'inbound' in inputs ? fields.read(inputs.inbound.body, 'msg') : [];
  for (const [i, value] of ('inbound' in inputs ? [] : inputs).entries()) {
    if (value instanceof SymbolicSlice || value instanceof SymbolicCell) fields.read(value.content, `arg${i + 1}`);
  }
  const { branches } = path;
  const last = branches.at(-1);
  const failing = succeeded(run) ? undefined : last;
  const choices = branches.filter((branch) => branch !== failing && !wording.isAboutShape(branch));
  const route = choices.map((branch) => wording.condition(branch));
  if (failing !== undefined) {
    const overflows = run.exitCode === Exit.cellOverflow;
    const malformed = MALFORMED.includes(run.exitCode) ? wording.malformed(failing, overflows) : undefined;
    route.push(malformed ?? wording.condition(failing));
  }
  return {
    condition: route.at(-1) ?? (last === undefined ? 'always' : wording.condition(last)),
    route,
    callers: 'inbound' in inputs ? callersOf(inputs, branches, model, wording) : [],
    sends: sendsOf(run).map((send) => sentMessage(run, send, wording)),
    changes: run.machine.commits.some(({ data, actions }) => data !== run.data || actions !== Cell.EMPTY),
    layout,
    storage,
  };
}
