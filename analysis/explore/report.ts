import type { ReplayJson } from '../../chain/replay/format';
import type { CallWitness } from '../../symbolic/clauses/evidence';
import type { Gap } from '../../symbolic/limits';
import type { SourceLine } from '../../vm/trace/gas-profiler';

export type MessageKind = 'internal' | 'bounced' | 'external';
export type PathKind = MessageKind | 'getter';

/** A field as the code read it. Fields are numbered, as bytecode has no names: `f1`, `f2`, and `ref1` for a cell. */
export interface LayoutField {
  readonly name: string;
  /** `uint32`, `bits512`, `coins`, `address`, `cell`, `cell?`, `map32` and the like; `rest` is what was left unread. */
  readonly type: string;
  /** What was read of a cell. */
  readonly fields?: readonly LayoutField[];
}

export interface SentMessage {
  readonly to: string;
  readonly value: string;
  readonly mode: string;
  readonly opcode?: string;
}

/** One sequence of instructions, from the start of a run to its end. */
export interface ExploredPath {
  readonly kind: PathKind;
  /** Null where the path does not fix one. For a bounced message, that of the message that came back. */
  readonly opcode: string | null;
  readonly method?: string;
  readonly exitCode: number;
  /** False for an external message that is not accepted. */
  readonly accepted: boolean;
  readonly gas: { readonly min: number; readonly max: number };
  /** It also stands for the runs that end as it does after any number of rounds of a loop, and so does its gas. */
  readonly anyRounds?: true;
  /** The last choice that the path made. */
  readonly condition: string;
  /** What the path asks of whoever sends the message; empty where it asks nothing. */
  readonly callers: readonly string[];
  readonly sends: readonly SentMessage[];
  /** Whether it writes the storage or leaves an action. */
  readonly changes: boolean;
  /** Its last node in `tree`. */
  readonly node: number;
  /** An index into the cases of `witnesses`, or for a get-method into `calls`; null where none was confirmed. */
  readonly witness: number | null;
}

/** The paths of one opcode, or of one get-method. */
export interface HandlerReport {
  readonly kind: PathKind;
  readonly opcode: string | null;
  readonly method?: string;
  readonly methodId?: number;
  /** The types that a get-method's arguments must have. */
  readonly arguments?: readonly string[];
  /** The types of what it gave in a run that works, where there is one. */
  readonly results?: readonly string[];
  /** The body, as the path that got furthest read it. */
  readonly layout: readonly LayoutField[];
  /** Indexes into `paths`. */
  readonly paths: readonly number[];
}

export interface TreeNode {
  /** Null for a kind of message or a get-method. */
  readonly parent: number | null;
  readonly condition: string;
}

export const RULES = {
  'unauthorized-drain': {
    level: 'error',
    summary: 'A stranger makes the contract send them, or an address they name, more than they attached',
  },
  'unauthorized-upgrade': { level: 'error', summary: 'A stranger sets code or whole storage of their choosing' },
  'unauthorized-takeover': {
    level: 'error',
    summary: 'A stranger overwrites a stored address or key that guards another path',
  },
  'accept-before-auth': {
    level: 'error',
    summary: 'An external message is accepted with no valid signature checked first, and can be sent again without end',
  },
  'external-replay': {
    level: 'warning',
    summary: 'A signed external message is accepted and leaves storage as it was, so that it can be sent again',
  },
  'unbounded-gas': { level: 'warning', summary: 'The sender or a growing map decides how many rounds a loop makes' },
} as const;

export type Rule = keyof typeof RULES;

export interface Finding {
  readonly rule: Rule;
  readonly level: 'error' | 'warning';
  readonly kind: MessageKind;
  readonly opcode: string | null;
  readonly message: string;
  /** An index into the cases of `witnesses`. */
  readonly witness: number;
  /** The transaction after it that shows the harm: the same message again, or the path that was taken over. */
  readonly followUp?: number;
}

export interface ListingLine {
  readonly depth: number;
  readonly text: string;
  /** Absent for a heading. */
  readonly reached?: boolean;
  /** What the instruction was compiled from, for a `.tvx` source. */
  readonly source?: SourceLine;
}

export interface Exploration {
  readonly codeHash: string;
  /** No path was cut, pinned, abandoned or left waiting. */
  readonly complete: boolean;
  /** Why it is not complete, the most frequent reason first. */
  readonly gaps: readonly (Gap & { readonly count: number })[];
  readonly missingLibraries: readonly string[];
  readonly coverage: { readonly instructions: number; readonly reached: number };
  readonly findings: readonly Finding[];
  readonly storage: readonly LayoutField[];
  readonly handlers: readonly HandlerReport[];
  readonly paths: readonly ExploredPath[];
  readonly tree: readonly TreeNode[];
  readonly witnesses: ReplayJson;
  readonly calls: readonly CallWitness[];
  readonly listing: readonly ListingLine[];
}

/** The lines of the source that have code, none of which was reached. */
export function unreachedLines({ listing }: Exploration): SourceLine[] {
  const reached = new Set(listing.map(({ reached, source }) => reached && source));
  const missed = new Set(listing.flatMap(({ source }) => (source && !reached.has(source) ? [source] : [])));
  return [...missed].sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
}

export function works({ exitCode, accepted }: Pick<ExploredPath, 'exitCode' | 'accepted'>): boolean {
  return accepted && (exitCode === 0 || exitCode === 1);
}

export function opcodeText(opcode: number | bigint): string {
  return `0x${opcode.toString(16).padStart(8, '0')}`;
}

/** Such as `internal 0x0f8a7ea5` or `get seqno`. */
export function titleOf({ kind, opcode, method }: Pick<HandlerReport, 'kind' | 'opcode' | 'method'>): string {
  if (kind === 'getter') return `get ${method}`;
  return opcode === null ? kind : `${kind} ${opcode}`;
}

export function layoutText(fields: readonly LayoutField[]): string {
  const text = ({ name, type, fields: inner }: LayoutField): string =>
    type === 'rest' ? '…' : `${name}:${inner ? `${type === 'cell' ? '' : type}[${layoutText(inner)}]` : type}`;
  return fields.map(text).join(' ');
}
