// The message bodies that a handler takes.

import { Builder } from '../../cells/builder';
import { BOUNCED_BITS } from '../../compiler-bridge/language/layout';
import type { Contract, MessageHandler, Variable } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { Content } from '../cells/content';
import { BODY_DEPTH } from '../cells/depth';
import { constantBits } from '../cells/pieces';
import { Reader } from '../cells/reader';
import type { Datum } from '../spec/datum';
import { freshCellContent } from '../spec/fresh';
import { Parser, parseContent } from '../spec/parse';
import { all, and, atMost, type Bool, FALSE, int, is, not } from '../terms';
import type { World } from '../world';

const BOUNCE_PREFIX = 0xffffffff;

export interface Match {
  readonly matches: Bool;
  readonly variables: ReadonlyMap<Variable, Datum>;
}

export function messageHandlers(contract: Contract, kind: MessageHandler['kind']): MessageHandler[] {
  return contract.handlers.filter((handler): handler is MessageHandler => handler.kind === kind);
}

function commentBody(text: string): Content {
  return Content.of(new Builder().storeZeros(32).storeBytes(Buffer.from(text)));
}

/** Any body that the handler takes; for one that takes all others, any body at all. */
export function freshBody(world: World, { kind, pattern }: MessageHandler): Content {
  const { path } = world;
  if (pattern.kind === 'empty') return Content.EMPTY;
  if (pattern.kind === 'text') return commentBody(pattern.text);
  if (pattern.kind === 'any') return Content.unknown(path, pattern.variable.name, BODY_DEPTH);
  const whole = freshCellContent(world, structType(pattern.struct), pattern.variable.name, BODY_DEPTH);
  if (kind !== 'bounced') return whole;
  const kept = path.decide(atMost(whole.length, int(BOUNCED_BITS)))
    ? whole.pieces
    : new Reader(path, whole).take(BOUNCED_BITS);
  return new Content([constantBits(32, BOUNCE_PREFIX), ...kept]);
}

export function matchBody(world: World, contract: Contract, handler: MessageHandler, body: Content): Match {
  const { pattern } = handler;
  const reader = new Reader(world.path, body);
  if (pattern.kind === 'empty') return { matches: reader.isEmpty, variables: new Map() };
  if (pattern.kind === 'text')
    return { matches: world.equalities.contents(body, commentBody(pattern.text)), variables: new Map() };
  const bound = (datum: Datum, matches: Bool): Match => ({ matches, variables: new Map([[pattern.variable, datum]]) });
  if (pattern.kind === 'any') {
    const others = messageHandlers(contract, handler.kind).filter((other) => other !== handler);
    return bound(
      { kind: 'slice', content: body },
      all(others.map((other) => not(matchBody(world, contract, other, body).matches))),
    );
  }
  const { type } = pattern.variable;
  if (type.kind !== 'bounced') {
    const { datum, valid } = parseContent(world, type, body);
    return bound(datum, valid);
  }
  const prefixed = reader.has(32) ? is(reader.uint(32), BOUNCE_PREFIX) : FALSE;
  const parser = new Parser(world, reader);
  const { datum, valid } = parser.finish(
    prefixed === FALSE ? undefined : parser.struct(type.struct, type.readable),
    false,
  );
  return bound(datum, and(prefixed, valid));
}
