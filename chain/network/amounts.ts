// Integers and amounts as people write them.
import { InputError } from '../../io/input-error';

/** What this module needs of a `BN`. */
interface BigNumber {
  toString(base: 10): string;
  bitLength(): number;
}

/** Nanotons, or a text such as `1.5 TON`. */
export type Amount = bigint | number | string | BigNumber;

const DECIMALS = 9;
const MAX_COINS = (1n << 120n) - 1n;
const MAX_LENGTH = 1100;
const WHOLE = /^([+-]?)(0x[\da-f]+|0b[01]+|\d+)$/i;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const UNIT = /\s*(nano[ -]?)?(?:ton|toncoin|gram)s?$/i;

function refuse(message: string, help?: string): InputError {
  return new InputError({ code: 'bad-amount', message, help });
}

function ambiguous(text: string, reason: string, help: string): InputError {
  return new InputError({ code: 'ambiguous-amount', message: `\`${text}\` is ambiguous: ${reason}`, help });
}

/** An exact integer: decimal, `0x` or `0b`, or coins with their unit. `_` may part the digits. */
export function parseInteger(written: string): bigint {
  const text = written.trim();
  if (text.length > MAX_LENGTH) throw refuse(`a number has at most ${MAX_LENGTH} characters`);
  const unit = UNIT.exec(text);
  const digits = text.slice(0, unit?.index).replace(/(?<=[\da-f])_(?=[\da-f])/gi, '');
  const whole = unit === null ? WHOLE.exec(digits) : null;
  if (whole !== null) return whole[1] === '-' ? -BigInt(whole[2]) : BigInt(whole[2]);
  if (/^[+-]?[\d.]+(,[\d.]+)+$/.test(digits)) {
    throw ambiguous(text, 'a comma may mark decimals or thousands', 'write `1.5 TON` or `1_500 TON`');
  }
  const parts = DECIMAL.exec(digits);
  if (parts === null) throw refuse(`\`${text}\` is not a number`, 'write an integer, or an amount such as `1.5 TON`');
  const [, sign, integer, fraction = '', exponent] = parts;
  if (unit === null && exponent === undefined) {
    throw ambiguous(text, 'it has a decimal point but no unit', `write \`${text} TON\`, or a whole number of nanotons`);
  }
  const shift = Number(exponent ?? 0) - fraction.length + (unit !== null && !unit[1] ? DECIMALS : 0);
  const [mantissa, scale] = [BigInt(integer + fraction), 10n ** BigInt(Math.abs(shift))];
  if (shift < 0 && mantissa % scale !== 0n) {
    throw refuse(`\`${text}\` is not a whole number${unit === null ? '' : ' of nanotons'}`);
  }
  return (sign === '-' ? -1n : 1n) * (shift < 0 ? mantissa / scale : mantissa * scale);
}

export function toInteger(value: Amount): bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'string') return parseInteger(value);
  if (typeof value !== 'number') {
    if (typeof value?.bitLength === 'function') return BigInt(value.toString(10));
    throw refuse('expected a bigint, a number, a BN or a text such as `1.5 TON`');
  }
  if (Number.isSafeInteger(value)) return BigInt(value);
  if (!Number.isInteger(value)) return parseInteger(value.toString());
  throw refuse(`the number ${value} is past 2^53, so it may have lost digits`, 'pass a bigint');
}

export function toCoins(value: Amount): bigint {
  const coins = toInteger(value);
  if (coins < 0n) throw refuse('an amount cannot be negative');
  if (coins > MAX_COINS) throw refuse('an amount has at most 120 bits');
  return coins;
}

/** Such as `1.5 TON`, which `parseInteger` reads back exactly. */
export function formatCoins(coins: bigint): string {
  const digits = (coins < 0n ? -coins : coins).toString().padStart(DECIMALS + 1, '0');
  const decimal = `${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`.replace(/\.?0*$/, '');
  return `${coins < 0n ? '-' : ''}${decimal} TON`;
}
