import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import { readMap, withEntry } from './maps';
import { expectEnd, isPadded, malformed, VALIDATION_CELLS } from './tlb';

/** A `CurrencyCollection`: nanotons, and a dictionary of extra currencies. */
export interface Currency {
  readonly coins: bigint;
  readonly extra: Cell | null;
}

export const NO_CURRENCY: Currency = { coins: 0n, extra: null };

const ID_BITS = 32;
const LENGTH_BITS = 5;
/** Sums of valid dictionaries may outgrow what one validation takes. */
const MAX_EXTRA_CELLS = 1 << 17;

export function loadCurrency(slice: Slice): Currency {
  return { coins: slice.loadCoins(), extra: slice.loadMaybeRef() };
}

export function storeCurrency(builder: Builder, { coins, extra }: Currency): Builder {
  return builder.storeCoins(coins).storeMaybeRef(extra);
}

export function isZero({ coins, extra }: Currency): boolean {
  return coins === 0n && extra === null;
}

export function minCoins(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

/**
 * Throws a `CellError` on a malformed dictionary. Otherwise tells whether it is also in the form that the chain
 * keeps, where every amount is above zero and in its fewest bytes.
 */
export function checkExtra(extra: Cell | null, maxCells: number = VALIDATION_CELLS): boolean {
  if (extra === null) return true;
  let canonical = true;
  for (const amount of readMap(extra, ID_BITS, maxCells).values()) {
    if (isPadded(amount, LENGTH_BITS)) canonical = false;
    if (amount.loadVarUint(LENGTH_BITS) === 0n) canonical = false;
    expectEnd(amount);
  }
  return canonical;
}

export function expectCanonicalExtra(extra: Cell | null): void {
  if (extra !== null && !checkExtra(extra)) throw malformed('an amount of an extra currency is zero or padded');
}

/** Amounts by currency id. */
export function extraAmounts(extra: Cell | null): Map<bigint, bigint> {
  return new Map(
    [...readMap(extra, ID_BITS, MAX_EXTRA_CELLS)].map(([id, item]) => [id, item.loadVarUint(LENGTH_BITS)]),
  );
}

export function withExtraAmount(extra: Cell | null, id: bigint, amount: bigint): Cell | null {
  return withEntry(extra, ID_BITS, id, amount === 0n ? null : new Builder().storeVarUint(amount, LENGTH_BITS));
}

export function addExtra(a: Cell | null, b: Cell | null): Cell | null {
  if (a === null || b === null) return a ?? b;
  const held = extraAmounts(a);
  let sum: Cell | null = a;
  for (const [id, amount] of extraAmounts(b)) sum = withExtraAmount(sum, id, (held.get(id) ?? 0n) + amount);
  return sum;
}

/** Undefined where `a` falls short in any currency. */
export function subtractExtra(a: Cell | null, b: Cell | null): Cell | null | undefined {
  if (b === null) return a;
  const held = extraAmounts(a);
  let rest = a;
  for (const [id, amount] of extraAmounts(b)) {
    const left = (held.get(id) ?? 0n) - amount;
    if (left < 0n) return undefined;
    rest = withExtraAmount(rest, id, left);
  }
  return rest;
}

export function add(a: Currency, b: Currency): Currency {
  return { coins: a.coins + b.coins, extra: addExtra(a.extra, b.extra) };
}

/** Null where `a` falls short in any currency. */
export function subtract(a: Currency, b: Currency): Currency | null {
  const extra = subtractExtra(a.extra, b.extra);
  return extra === undefined || a.coins < b.coins ? null : { coins: a.coins - b.coins, extra };
}

/** `wanted`, with each currency cut to what `available` has of it. */
export function clamp(wanted: Currency, available: Currency): Currency {
  let { extra } = wanted;
  if (extra !== null) {
    const held = extraAmounts(available.extra);
    for (const [id, amount] of extraAmounts(extra)) {
      const most = held.get(id) ?? 0n;
      if (amount > most) extra = withExtraAmount(extra, id, most);
    }
  }
  return { coins: minCoins(wanted.coins, available.coins), extra };
}

export function withCoins({ extra }: Currency, coins: bigint): Currency {
  return { coins, extra };
}
