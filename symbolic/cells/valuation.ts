import type { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import type { Value } from '../../vm/values';
import type { Bool, Int } from '../terms';
import type { AnyCell, Content } from './content';

/** The concrete values that symbolic ones stand for in one witness. */
export interface Valuation {
  /** The libraries that the cells so far refer to. */
  readonly libraries: readonly Cell[];
  int(term: Int): bigint;
  number(term: Int): number;
  holds(condition: Bool): boolean;
  value(value: Value): Value;
  bytes(content: Content): Buffer;
  builder(content: Content): Builder;
  cell(cell: AnyCell): Cell;
}
