// What the generators share: a program's form, and what its code can read of the world.
import type { Choices } from '../../../choices';
import { MESSAGE_FIELDS, STORAGE_FIELDS } from './inputs';

export type Entry = 'receive' | 'external' | 'get';

/** Where a clause can go. In a source, `@place` stands for the clauses there. */
export type Place = 'contract' | 'entry' | 'bounced';

/** One handler or get-method takes a message `M`, computes `x`, and stores it in `self.r` or returns it. */
export interface RandomProgram {
  readonly entry: Entry;
  readonly source: string;
  /** Absent for a compiled contract. */
  readonly assembly?: string;
  readonly message: readonly string[];
  readonly storage: readonly string[];
  /** It is deployed with the defaults of its fields. */
  readonly hasDefaults?: boolean;
  /** The names of the snippets that it is made of. */
  readonly snippets: readonly string[];
  /** What the snippets are meant to ensure, but for their faults. */
  readonly claims?: readonly string[];
}

export const OPCODE = 1;
export const NOTE_OPCODE = 2;
export const GETTER_ID = 100;
export const NOTE = `message(${NOTE_OPCODE}) Note { amount: Int as uint8 }`;

/** A breach of the clause `mirror of L` is one of `L` too. It stands in for a clause that no run judges directly. */
export const MIRROR = 'mirror of ';

/** Assembly that pushes one number, with the values at which a wrong model of it would stop. */
export interface Probe {
  readonly code: string;
  readonly edges: readonly number[];
}

/** A cell this deep can be committed, but not under a few more. */
export const COMMIT_EDGES = [507, 508, 508, 509, 1000];
export const DEPTH_EDGES = [256, 509, 510, 511, 512, 513, 600];

export const WORLD_PROBES: Readonly<Record<string, Probe>> = {
  storageFees: { code: 'STORAGEFEES', edges: [0, 1000] },
  duePayment: { code: 'DUEPAYMENT', edges: [0, 1000] },
  valueLost: { code: 'INMSG_ORIGVALUE INMSG_VALUE SUB', edges: [0] },
  valueLeft: { code: 'INMSG_ORIGVALUE INCOMINGVALUE INDEX 0 SUB', edges: [0] },
  logicalTime: { code: 'LTIME', edges: [0, 1] },
  hasLogicalTime: { code: 'LTIME SGN', edges: [0] },
  blockTime: { code: 'BLOCKLT SGN', edges: [0] },
  extraBalance: { code: 'BALANCE INDEX 1 ISNULL INC', edges: [0] },
  extraValue: { code: 'INCOMINGVALUE INDEX 1 ISNULL INC', edges: [0] },
  savings: { code: 'BALANCE INDEX 0 INCOMINGVALUE INDEX 0 SUB SGN', edges: [0] },
  actionCount: { code: 'PUSHCTR c5 CDEPTH', edges: [0, 1, 3] },
  dataDepth: { code: 'PUSHCTR c4 CDEPTH', edges: DEPTH_EDGES },
  gasSoFar: { code: 'GASCONSUMED', edges: [1000, 3000, 10_000] },
};

/** Half of the time, one of those that vary the most for this kind of entry. */
export function pickWorldProbe(choices: Choices, entry: Entry): string {
  const lively = entry === 'get' ? ['logicalTime', 'duePayment'] : ['storageFees', 'duePayment', 'valueLeft'];
  return choices.pick(choices.oneIn(2) ? lively : Object.keys(WORLD_PROBES));
}

export const GAS_LIMITS = [100, 1500, 3000, 6000, 20_000];

export function pickEntry(choices: Choices): Entry {
  return choices.pick(['receive', 'receive', 'receive', 'external', 'get', 'get'] as const);
}

/** Short programs are the sharpest: a clause is falsely proved only if every way to break it is missed. */
export function pickLength(choices: Choices): number {
  return choices.pick([1, 1, 1, 2, 2, 3]);
}

/** A program has only the fields that its text names. */
export function fieldsIn(text: string): Pick<RandomProgram, 'message' | 'storage'> {
  const named = (owner: string, fields: object) =>
    Object.keys(fields).filter((name) => new RegExp(`\\b${owner}\\.${name}\\b`).test(text));
  return { message: named('msg', MESSAGE_FIELDS), storage: [...new Set(['r', ...named('self', STORAGE_FIELDS)])] };
}

export function messageDeclaration(fields: readonly string[]): string {
  return `message(${OPCODE}) M { ${fields.map((name) => `${name}: ${MESSAGE_FIELDS[name].type}`).join('; ')} }`;
}

export const resultOf = (entry: Entry) => (entry === 'get' ? 'result' : 'self.r');

export function entryHead(entry: Entry): string {
  return entry === 'get' ? `get(${GETTER_ID}) fun run(msg: M): Int` : `${entry}(msg: M)`;
}

/** Conditions on the start of a run, in the fields that the program has. */
export function conditionsOf({ entry, message, storage }: Pick<RandomProgram, 'entry' | 'message' | 'storage'>) {
  const has = (name: string) => message.includes(name);
  return [
    has('a') && ['msg.a <= 100', 'msg.a > 0', 'msg.a % 2 == 0'],
    has('few') && ['msg.few <= 12', 'msg.few > 4'],
    has('many') && ['msg.many <= 800', 'msg.many > 10'],
    has('n') && ['msg.n <= 30', 'msg.n > 3', 'msg.n != 12'],
    has('tail') && ['msg.tail.bits() >= 520', 'msg.tail.bits() < 512'],
    storage.includes('shares') && ['self.shares.size > 4', 'self.shares.size <= 30'],
    storage.includes('small') && ['self.small <= 100'],
    storage.includes('key') && entry !== 'get' && ['signedBy(self.key)', '!signedBy(self.key)'],
    storage.includes('owner') && entry === 'receive' && ['sender() == self.owner', 'sender() != self.owner'],
    storage.includes('map') && has('k') && ['self.map.exists(msg.k)', '!self.map.exists(msg.k)'],
  ].flatMap((conditions) => conditions || []);
}

/** Now and then, a `requires` for the entry. */
export function pickRequires(choices: Choices, conditions: readonly string[]): string {
  if (conditions.length === 0 || !choices.oneIn(3)) return '';
  const [first, second] = [choices.pick(conditions), choices.pick(conditions)];
  return `requires ${choices.oneIn(3) ? `${first} ==> ${second}` : first};`;
}
