// Holds the runs of a contract that has a specification against its clauses.

import type { Delivery } from '../../chain/network/network';
import type { AccountAddress } from '../../chain/state/addresses';
import { parseAddress } from '../../chain/state/core-values';
import type { Contract } from '../../compiler-bridge/language/program';
import type { DebugMap } from '../../compiler-bridge/lowering/debug-map';
import type { LoadedCode } from '../../compiler-bridge/sources';
import { type Checked, checkCall, checkTransaction } from '../../symbolic/clauses/concrete';
import type { Cast } from './cast';
import type { Failure } from './report';
import type { GetAction } from './steps';

const RAW_ADDRESS = /(?:-1|\b0):[\da-f]{64}\b/g;

/** The map to the source, where the code is that of the specification's own bodies. */
function debugOf(spec: Contract, loaded: LoadedCode | undefined): DebugMap | undefined {
  return loaded?.tvx?.compiled.contract === spec ? loaded.tvx.compiled.debug : undefined;
}

export class ClauseChecker {
  /** Whether the clauses applied to each transaction of a contract that has some. */
  private readonly applied = new WeakMap<Delivery, boolean>();

  constructor(private readonly cast: Cast) {}

  private failuresOf(address: AccountAddress, { breaches }: Checked): Failure[] {
    const named = (text: string): string => text.replace(RAW_ADDRESS, (raw) => this.cast.nameOf(parseAddress(raw)));
    return breaches.map(({ claim, reason, failure }) => {
      const sides = failure?.sides.map(({ text, value }) => `${text} = ${named(value)}`).join(', ');
      const message = `${this.cast.nameOf(address)} breaks "${claim.label}": ${reason}${sides ? `, with ${sides}` : ''}`;
      return { kind: 'clause', file: claim.span.source.file, line: claim.line, message };
    });
  }

  transaction(delivery: Delivery): Failure[] {
    const { spec, loaded } = this.cast.receiverOf(delivery) ?? {};
    if (spec === undefined || delivery.result.run === null) return [];
    const checked = checkTransaction(spec, delivery.request, delivery.result, undefined, debugOf(spec, loaded));
    this.applied.set(delivery, checked.admissible);
    return this.failuresOf(delivery.address, checked);
  }

  call({ on, methodId, stack }: GetAction): Failure[] {
    const { spec, loaded } = this.cast.sourceAt(on) ?? {};
    const getter = spec?.handlers.find((handler) => handler.kind === 'getter' && handler.methodId === methodId);
    const call = this.cast.network.getMethodCall(on, methodId, stack);
    if (!spec || !call || getter?.kind !== 'getter') return [];
    return this.failuresOf(on, checkCall(spec, getter, call, undefined, debugOf(spec, loaded)));
  }

  /** How many of these were checked, and a note for each contract where some could not be. */
  tally(deliveries: readonly Delivery[]): { readonly checked: number; readonly notes: readonly string[] } {
    const unchecked = deliveries.filter((delivery) => this.applied.get(delivery) === false);
    const notes = [...new Set(unchecked.map(({ address }) => this.cast.nameOf(address)))].map(
      (name) =>
        `some transactions of ${name} were not checked: its storage broke its layout or an invariant beforehand`,
    );
    return { checked: deliveries.filter((delivery) => this.applied.get(delivery)).length, notes };
  }
}
