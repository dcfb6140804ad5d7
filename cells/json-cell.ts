import { wrong } from '../io/json-fields';
import { bocFromText } from './boc';
import type { Cell } from './cell';

/** A JSON field that holds a BoC. */
export function asCell(value: unknown): Cell {
  if (typeof value !== 'string') throw wrong(value, 'a BoC in base64');
  return bocFromText(value);
}
