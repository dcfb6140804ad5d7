// The action list in c5, as `out` and `codeChanged()` see it.

import { Cell } from '../../cells/cell';
import { ActionTag } from '../../vm/action-tags';
import { type AnyCell, CellForm, cellOf, contentOf, SymbolicCell } from '../cells/content';
import { flatten, standardAddressValue } from '../cells/pieces';
import { Reader } from '../cells/reader';
import { Infeasible, ToolLimit } from '../limits';
import { instanceOf, type Segment, segments } from '../loops/action-templates';
import type { Path } from '../path';
import {
  and,
  type Bool,
  FALSE,
  fitsWidth,
  type Int,
  int,
  is,
  lessThan,
  lowBits,
  nonZero,
  not,
  TRUE,
  ZERO,
} from '../terms';
import { boolDatum, type Datum, intDatum, NULL, optionalDatum, type StructDatum } from './datum';
import { addressDatum } from './parse';

/** A list that the contract took from outside is followed for this many actions. */
const MAX_UNKNOWN_ACTIONS = 3;

/** The name of a list that stands for the actions of code that a path has leapt over, and for all before them. */
export const SKIPPED_ACTIONS = 'any.(actions)';

/** The tag of an `addr_var`, no anycast, and a length of 256. */
const VARIABLE_256 = 0b11_0_100000000;

/** The action phase refuses this list, which undoes the transaction. */
export class InvalidActions {}

export interface Header {
  readonly to: Datum;
  readonly value: Int;
  readonly bounce: Bool;
  readonly extraFlags: Int;
  readonly rest: Reader;
}

function skipStateInit(path: Path, reader: Reader): boolean {
  const skipOptional = (bits: number): boolean =>
    reader.has(1) && (!path.decide(nonZero(reader.uint(1))) || (reader.has(bits) && reader.take(bits).length > 0));
  return skipOptional(5) && skipOptional(2) && [0, 1, 2].every(() => reader.maybeRef() !== undefined);
}

/**
 * An address of a message that can be sent, and what follows it. No instruction reads an `addr_var`, but the action phase
 * takes one that has a standard form for that.
 */
function writtenAddress(path: Path, reader: Reader): { to: Datum; rest: Reader } | undefined {
  const start = reader.rest();
  const usual = reader.address();
  if (usual !== undefined) return { to: addressDatum(usual).datum, rest: reader };
  const rest = new Reader(path, start);
  if (!rest.has(12 + 32 + 256) || !path.decide(is(rest.uint(12), VARIABLE_256))) return undefined;
  const workchain = rest.int(32);
  if (!path.expect(fitsWidth(workchain, 8, true))) return undefined;
  return {
    to: optionalDatum({ kind: 'address', bits: standardAddressValue(lowBits(workchain, 8), rest.uint(256)) }),
    rest,
  };
}

/** The position of `value` among the fields of an item of `out`. */
export const SENT_VALUE = 1;

/** One send action, as the contract wrote it. Its message is parsed only as far as a clause looks. */
export class Send implements StructDatum {
  readonly kind = 'struct';
  readonly count = 5;
  private parsedHeader: Header | undefined | null = null;
  private parsedBody: AnyCell | undefined | null = null;

  constructor(
    private readonly path: Path,
    readonly mode: Int,
    readonly message: AnyCell,
  ) {}

  field(index: number): Datum | undefined {
    if (index === 2) return intDatum(this.mode);
    const { header } = this;
    if (header === undefined) return undefined;
    if (index < 4) return [header.to, intDatum(header.value), undefined, boolDatum(header.bounce)][index];
    return this.body && { kind: 'cell', cell: this.body };
  }

  get body(): AnyCell | undefined {
    if (this.parsedBody === null) this.parsedBody = this.header && this.readBody(this.header.rest);
    return this.parsedBody;
  }

  get header(): Header | undefined {
    if (this.parsedHeader === null) this.parsedHeader = this.readHeader();
    return this.parsedHeader;
  }

  private readHeader(): Header | undefined {
    const { path, message } = this;
    if (message instanceof Cell ? message.exotic : !path.expect(is(message.form, CellForm.ordinary))) return undefined;
    let rest = new Reader(path, contentOf(message));
    if (!rest.has(4)) return undefined;
    if (!path.expect(is(rest.uint(1), 0))) {
      const source = path.expect(is(rest.uint(1), 1)) ? writtenAddress(path, rest) : undefined;
      if (source === undefined) return undefined;
      rest = source.rest;
      if (!(rest.address() && rest.has(96))) return undefined;
      rest.take(96);
      return { to: NULL, value: ZERO, bounce: FALSE, extraFlags: ZERO, rest };
    }
    const [, bounce] = [rest.uint(1), rest.uint(1), rest.uint(1)];
    const source = writtenAddress(path, rest);
    const destination = source && writtenAddress(path, source.rest);
    if (destination === undefined) return undefined;
    const { to } = destination;
    rest = destination.rest;
    const value = rest.varUint(4);
    if (value === undefined || rest.maybeRef() === undefined) return undefined;
    const extraFlags = rest.varUint(4);
    if (!(extraFlags && rest.varUint(4) && rest.has(96))) return undefined;
    rest.take(96);
    return { to, value, bounce: nonZero(bounce), extraFlags, rest };
  }

  private readBody(reader: Reader): AnyCell | undefined {
    const { path } = this;
    const flag = (): boolean | undefined => (reader.has(1) ? path.decide(nonZero(reader.uint(1))) : undefined);
    const hasInit = flag();
    if (hasInit) {
      const inReference = flag();
      if (inReference === undefined || !(inReference ? reader.has(0, 1) && reader.ref() : skipStateInit(path, reader)))
        return undefined;
    }
    const inReference = hasInit === undefined ? undefined : flag();
    if (inReference === undefined) return undefined;
    if (!inReference) return cellOf(reader.rest());
    return reader.has(0, 1) ? reader.ref() : undefined;
  }
}

export interface Actions {
  readonly sends: readonly Send[];
  /** Those that a path has leapt over, each with how many of `sends` come before it. */
  readonly skipped?: readonly { readonly after: number; readonly segment: Segment }[];
  /** Of the last action that sets code, which is the one that counts. */
  readonly newCode: AnyCell | undefined;
}

/** The message of an action that starts with the tag of a send. */
function readSend(path: Path, reader: Reader): Send | undefined {
  return !path.decide(reader.isEmpty) && reader.has(8, 1) ? new Send(path, reader.uint(8), reader.ref()) : undefined;
}

const setsNoCode = ({ templates }: Segment): boolean =>
  templates?.every(({ tag }) => tag !== undefined && tag !== ActionTag.setCode) === true;

/** Throws `InvalidActions` for a list that the action phase is sure to refuse. */
export function readActions(path: Path, list: AnyCell): Actions {
  const sends: Send[] = [];
  const found: { later: number; segment: Segment }[] = [];
  let newCode: AnyCell | undefined;
  let unknown = 0;
  for (let cell = list; ; ) {
    const content = contentOf(cell);
    const segment = segments.get(content);
    if (segment !== undefined) {
      if (!setsNoCode(segment)) throw new ToolLimit('bound', 'no invariant was found for the actions of a loop');
      found.unshift({ later: sends.length, segment });
      cell = segment.rest;
      continue;
    }
    const isUnread =
      cell instanceof SymbolicCell && cell.name !== undefined && flatten(content.pieces)[0]?.kind === 'open';
    if (isUnread && unknown++ === MAX_UNKNOWN_ACTIONS)
      throw new ToolLimit('bound', `an action list from outside was cut after ${MAX_UNKNOWN_ACTIONS} actions`);
    const reader = new Reader(path, content);
    if (path.decide(reader.isEmpty)) {
      const skipped = found.map(({ later, segment: own }) => ({ after: sends.length - later, segment: own }));
      return { sends: sends.reverse(), skipped, newCode };
    }
    if (!reader.has(32, 1)) throw new InvalidActions();
    cell = reader.ref();
    const tag = reader.uint(32);
    if (path.decide(is(tag, ActionTag.setCode))) {
      if (!reader.has(0, 1)) throw new InvalidActions();
      newCode ??= reader.ref();
    } else if (path.decide(is(tag, ActionTag.send))) {
      const send = readSend(path, reader);
      if (send !== undefined) sends.push(send);
    }
  }
}

/**
 * Whether every send that a path has leapt over passes `test`. It forks: on one side the answer is true, and on the other
 * some send is spelt out that fails.
 */
export function everySkipped(path: Path, { skipped = [] }: Actions, test: (send: Send) => Bool): Bool {
  for (const { segment } of skipped) {
    const templates = segment.templates?.filter(({ tag }) => tag === ActionTag.send) ?? [];
    if (templates.length === 0 || !path.decide(and(lessThan(ZERO, segment.sends), path.freshBool('any.fails'))))
      continue;
    const reader = new Reader(
      path,
      instanceOf(path, segment, templates[path.choose('any.template', templates.length)]),
    );
    const send = reader.has(32, 1) && reader.content(int(32), 1) ? readSend(path, reader) : undefined;
    if (send === undefined) throw new Infeasible();
    path.tighten(not(test(send)));
    return FALSE;
  }
  return TRUE;
}

/** Whether the list may set code other than `own`. It looks only at what the contract built, and never forks. */
export function mayChangeCode(path: Path, list: AnyCell, own: Cell): boolean {
  for (let cell = list; ; ) {
    const segment = cell instanceof SymbolicCell ? segments.get(cell.content) : undefined;
    if (segment !== undefined && !setsNoCode(segment)) return true;
    if (segment !== undefined) {
      cell = segment.rest;
      continue;
    }
    if (cell instanceof SymbolicCell && cell.name !== undefined) return cell.name !== SKIPPED_ACTIONS;
    const { pieces, refs } = contentOf(cell);
    const [head] = pieces;
    const [earlier, code] = refs;
    if (head === undefined) return false;
    if (head.kind !== 'fixed' || head.width < 32 || !(earlier instanceof Cell || earlier instanceof SymbolicCell))
      return true;
    const setsCode = path.facts.truth(is(new Reader(path, contentOf(cell)).uint(32), ActionTag.setCode));
    if (setsCode !== false) return !(setsCode && code instanceof Cell && code.equals(own));
    cell = earlier;
  }
}
