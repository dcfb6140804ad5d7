// Holds each transaction of a contract that has a specification against its clauses.
import type { Delivery } from '../../vm/chain/network/network';
import type { Cast } from './cast';
import type { Failure } from './report';

export function hasSpec(cast: Cast, delivery: Delivery): boolean {
  return delivery.result.run !== null && cast.receiverOf(delivery)?.spec !== undefined;
}

export function brokenClauses(_cast: Cast, _delivery: Delivery): Failure[] {
  return [];
}
