// The message bodies that a handler takes.

import { Builder } from '../../cells/builder';
import type { Message } from '../../chain/state/message';
import type { Contract, MessageHandler, Struct, Variable } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { Content, fitsCell } from '../cells/content';
import { BODY_DEPTH } from '../cells/depth';
import { Reader } from '../cells/reader';
import type { Datum } from '../spec/datum';
import { freshCellContent } from '../spec/fresh';
import { Parser } from '../spec/parse';
import { and, any, type Bool, bool, FALSE, not, TRUE } from '../terms';
import type { World } from '../world';
import { type BounceFormat, bounceOf, extentOfReturned, formatOfFlags, returnedBy } from './bounces';

/** Some of the bodies that a handler's clauses cover. */
export interface Bodies {
  readonly handler: MessageHandler;
  /** They have more data after the handler's message. */
  readonly longer: boolean;
  /** For a `bounced` handler. */
  readonly format: BounceFormat;
}

export interface Match {
  /** Where the body is the handler's. For a bounce, where it has the fields that always come back. */
  readonly matches: Bool;
  /** Where it is the handler's message with more data after it. */
  readonly longer: Bool;
  readonly variables: ReadonlyMap<Variable, Datum>;
}

export function messageHandlers(contract: Contract, kind: MessageHandler['kind']): MessageHandler[] {
  return contract.handlers.filter((handler): handler is MessageHandler => handler.kind === kind);
}

function commentBody(text: string): Content {
  return Content.of(new Builder().storeZeros(32).storeBytes(Buffer.from(text)));
}

/** Whether more data can follow the handler's message in a body that no other handler takes. */
export function hasLongerBodies(contract: Contract, { kind, pattern }: MessageHandler): boolean {
  const takesAll = messageHandlers(contract, kind).some((other) => other.pattern.kind === 'any');
  return pattern.kind === 'struct' && (kind === 'bounced' || !takesAll);
}

/** Any of them; for a handler that takes all others, any body at all. */
export function freshBody(world: World, { handler, longer, format }: Bodies): Content {
  const { path } = world;
  const { kind, pattern } = handler;
  if (pattern.kind === 'empty') return Content.EMPTY;
  if (pattern.kind === 'text') return commentBody(pattern.text);
  if (pattern.kind === 'any') return Content.unknown(path, pattern.variable.name, BODY_DEPTH);
  let body = freshCellContent(world, structType(pattern.struct), pattern.variable.name, BODY_DEPTH);
  if (longer) {
    // Nothing can follow a field that takes all the rest, but that may be in an optional that is absent.
    path.narrow(bool(body.pieces.at(-1)?.kind !== 'open'));
    const more = Content.unknown(path, 'trailing', BODY_DEPTH);
    body = body.append(more);
    path.narrow(and(not(new Reader(path, more).isEmpty), fitsCell(body.length, body.refCount)));
  }
  return kind === 'bounced' ? bounceOf(world, body, format) : body;
}

export function matchBody(world: World, contract: Contract, handler: MessageHandler, body: Content): Match {
  const { pattern } = handler;
  const unbound = (matches: Bool): Match => ({ matches, longer: FALSE, variables: new Map() });
  if (pattern.kind === 'empty') return unbound(new Reader(world.path, body).isEmpty);
  if (pattern.kind === 'text') return unbound(world.equalities.contents(body, commentBody(pattern.text)));
  const bound = (datum: Datum, matches: Bool, longer: Bool = FALSE): Match => ({
    matches,
    longer,
    variables: new Map([[pattern.variable, datum]]),
  });
  if (pattern.kind === 'any') {
    const untaken = (): Bool => not(takenByOthers(world, contract, handler, body));
    if (handler.kind !== 'bounced' || contract.from !== undefined)
      return bound({ kind: 'slice', content: body }, untaken());
    // Compiled code knows only the plain prefix: it takes that off, and gives any other body to this handler whole.
    const returned = returnedBy(world, body);
    return returned?.rich === false
      ? bound({ kind: 'slice', content: returned.content }, untaken())
      : bound({ kind: 'slice', content: body }, TRUE);
  }
  const { type } = pattern.variable;
  const content = type.kind === 'bounced' ? returnedBy(world, body)?.content : body;
  if (content === undefined) return unbound(FALSE);
  const parser = new Parser(world, new Reader(world.path, content));
  const read = type.kind === 'bounced' ? parser.struct(type.struct, type.readable) : parser.value(type);
  const { datum, valid } = parser.finish(read, false);
  if (type.kind === 'bounced' || valid === FALSE) return bound(datum, valid);
  const { isEmpty } = parser.reader;
  return bound(datum, and(valid, isEmpty), and(valid, not(isEmpty)));
}

export function takenByOthers(world: World, contract: Contract, handler: MessageHandler, body: Content): Bool {
  const others = messageHandlers(contract, handler.kind).filter(
    (other) => other !== handler && other.pattern.kind !== 'any',
  );
  return any(others.map((other) => matchBody(world, contract, other, body).matches));
}

/** A handler whose clauses speak of a concrete message. */
export interface Taker extends Pick<Bodies, 'handler' | 'longer'>, Pick<Match, 'variables'> {}

/** How a bounce that has the handler's fields stands to its message. Undefined where the chain makes no such bounce. */
function extentOfBounce(world: World, struct: Struct, message: Message): 'exact' | 'longer' | undefined {
  const returned = returnedBy(world, Content.of(message.body));
  const format = formatOfFlags(message.extraFlags);
  if (returned === undefined || returned.rich !== (format !== 'plain')) return undefined;
  if (format !== 'rich-whole')
    return extentOfReturned(struct, (returned.content.toBuilder() as Builder).toSlice(), format);
  const parser = new Parser(world, new Reader(world.path, returned.content));
  if (parser.finish(parser.struct(struct), false).valid !== TRUE) return undefined;
  return parser.reader.isEmpty === TRUE ? 'exact' : 'longer';
}

/** For a concrete world: the handlers that take the message, or else those whose message it starts with. */
export function takersOf(world: World, contract: Contract, message: Message): Taker[] {
  const body = Content.of(message.body);
  const kind = message.kind !== 'internal' ? 'external' : message.bounced ? 'bounced' : 'receive';
  const takers = messageHandlers(contract, kind).flatMap((handler): Taker[] => {
    const { matches, longer, variables } = matchBody(world, contract, handler, body);
    if (matches !== TRUE) return longer === TRUE ? [{ handler, longer: true, variables }] : [];
    const extent =
      kind === 'bounced' && handler.pattern.kind === 'struct'
        ? extentOfBounce(world, handler.pattern.struct, message)
        : 'exact';
    return extent === undefined ? [] : [{ handler, longer: extent === 'longer', variables }];
  });
  const exact = takers.filter(({ longer }) => !longer);
  return exact.length > 0 ? exact : takers;
}
