// The unknowns that a run starts from, narrowed to what its clauses range over.
import type { Getter, MessageHandler } from '../../compiler-bridge/language/program';
import { type AnyCell, Content } from '../../symbolic/cells/content';
import { BODY_DEPTH } from '../../symbolic/cells/depth';
import { type Bodies, freshBody, type Match, matchBody, takenByOthers } from '../../symbolic/clauses/bodies';
import { RICH_FLAGS } from '../../symbolic/clauses/bounces';
import { requiredAtStart } from '../../symbolic/clauses/moments';
import { argumentsRefined, storageAssumptions, storageIn } from '../../symbolic/clauses/obligations';
import { Inbound, type InboundKind } from '../../symbolic/run/inbound';
import { Situation } from '../../symbolic/run/situation';
import type { Frame, Surroundings } from '../../symbolic/spec/frame';
import { freshOnStack, variablesOnStack } from '../../symbolic/spec/stack-values';
import { and, type Bool, is, lowBits, not, ZERO } from '../../symbolic/terms';
import type { World } from '../../symbolic/world';
import type { Value } from '../../vm/values';
import { type ContractTarget, freshStorage, surroundingsIn, surroundingsOf } from './target';

/** Some messages of one handler, or every message of one kind. */
export type Messages = Bodies | InboundKind;

export const EVERY_MESSAGE = [
  ['any-internal', 'any internal message'],
  ['external', 'any external message'],
] as const;

const KINDS: Readonly<Record<MessageHandler['kind'], InboundKind>> = {
  receive: 'internal',
  bounced: 'bounced',
  external: 'external',
};

/** Called once the surroundings are made, and before any clause is evaluated. */
type Prepare<T> = (surroundings: Surroundings) => T;

interface Started<T> {
  readonly data: AnyCell;
  readonly before: Frame;
  readonly prepared: T;
}

function covered(world: World, { contract }: ContractTarget, bodies: Bodies, match: Match, inbound: Inbound): Bool {
  const { handler, longer, format } = bodies;
  const { body, extraFlags } = inbound;
  if (handler.kind === 'bounced' && handler.pattern.kind === 'struct')
    return and(match.matches, format === 'plain' ? is(lowBits(extraFlags, 1), 0) : is(extraFlags, RICH_FLAGS[format]));
  return longer ? and(match.longer, not(takenByOthers(world, contract, handler, body))) : match.matches;
}

export function startMessage<T>(
  world: World,
  target: ContractTarget,
  messages: Messages,
  prepare: Prepare<T>,
): Started<T> & { readonly inbound: Inbound } {
  const { contract, subject } = target;
  const { path } = world;
  const bodies = typeof messages === 'string' ? undefined : messages;
  const data = freshStorage(world, contract);
  const body = bodies ? freshBody(world, bodies) : Content.unknown(path, 'body', BODY_DEPTH);
  const inbound = new Inbound(world, typeof messages === 'string' ? messages : KINDS[messages.handler.kind], body);
  const match = bodies && matchBody(world, contract, bodies.handler, body);
  const surroundings = surroundingsOf(inbound, subject.code);
  const prepared = prepare(surroundings);
  const before: Frame = {
    surroundings,
    variables: match?.variables ?? new Map(),
    storage: storageIn(world, contract, data),
  };
  if (bodies && match) path.narrow(covered(world, target, bodies, match, inbound));
  path.narrow(storageAssumptions(world, contract, before));
  if (bodies) path.narrow(requiredAtStart(world, bodies.handler, before));
  return { data, before, prepared, inbound };
}

export function startGetter<T>(
  world: World,
  { contract, subject }: ContractTarget,
  getter: Getter,
  prepare: Prepare<T>,
): Started<T> & { readonly situation: Situation; readonly passed: readonly Value[] } {
  const { path } = world;
  const data = freshStorage(world, contract);
  const situation = new Situation(world, ZERO);
  const surroundings = surroundingsIn(situation, subject.code);
  const prepared = prepare(surroundings);
  const foreign = contract.from !== undefined;
  const passed = getter.parameters.flatMap(({ name, type }) => freshOnStack(world, type, name, foreign));
  const variables = variablesOnStack(world, getter.parameters, passed, foreign);
  const before: Frame = { surroundings, variables, storage: storageIn(world, contract, data) };
  path.narrow(storageAssumptions(world, contract, before));
  path.narrow(argumentsRefined(world, getter, before));
  path.narrow(requiredAtStart(world, getter, before));
  return { data, before, prepared, situation, passed };
}
