// Times and durations as scenarios write them.
import type { Input } from '../../compiler-bridge/codec/input';

const MAX_TIME = 2 ** 32 - 1;
const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/i, 3600],
  [/^(d|days?)$/i, 86_400],
  [/^(w|weeks?)$/i, 7 * 86_400],
  [/^(y|years?)$/i, 365 * 86_400],
];

/** Seconds, from a number of them or from a text such as `1h 30m`. */
export function readDuration(input: Input): number {
  const wanted = 'a duration such as `90`, `10m`, `1h 30m` or `7d`';
  const text = input.text(wanted).trim();
  if (/^[\d_]+$/.test(text)) return input.number(0, MAX_TIME);
  let seconds = 0;
  const rest = text.slice(0, 200).replace(/(\d+(?:\.\d+)?)\s*([a-z]+)\s*/gi, (_, count, unit) => {
    seconds += Number(count) * (UNITS.find(([spelling]) => spelling.test(unit))?.[1] ?? Number.NaN);
    return '';
  });
  if (text === '' || rest !== '' || !(Math.abs(seconds - Math.round(seconds)) < 1e-6)) throw input.expected(wanted);
  return Math.round(seconds);
}

/** Unix time, or a date in ISO 8601, which is in UTC unless it names a zone. */
export function readTime(input: Input): number {
  const wanted = 'a Unix time in seconds, or a date such as `2027-01-15T08:00:00Z`';
  const text = input.text(wanted).trim();
  if (/^[\d_]+$/.test(text)) return input.number(0, MAX_TIME);
  const [, day, time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.0+)? ?(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const seconds = Date.parse(`${day}T${time}${zone}`) / 1000;
  // `Date` rolls 30 February over into March.
  if (!(seconds >= 0 && seconds <= MAX_TIME) || !new Date(day).toISOString().startsWith(day))
    throw input.expected(wanted);
  return seconds;
}
