/**
 * How the values of a compiled program are held by the machine. Each is exactly one stack entry.
 *
 * | Type                | TVM value                                                                            |
 * |---------------------|--------------------------------------------------------------------------------------|
 * | `Int`               | an integer. Its layout binds it only when it is stored, so it may be any 257-bit one |
 * | `Bool`              | -1 or 0                                                                              |
 * | enum                | the member's number                                                                  |
 * | `Address`           | a slice of 267 bits                                                                  |
 * | `Cell`, `Builder`   | a cell, a builder                                                                    |
 * | `Slice`, `String`   | a slice, of any length until it is stored                                            |
 * | `Ref<S>`            | the cell, which parses exactly as `S`                                                |
 * | struct, message     | a tuple of its fields, without the opcode                                            |
 * | `bounced<M>`        | a tuple of its readable fields                                                       |
 * | `map<K, V>`         | its root cell, or null when it is empty. Keys and leaves are in their layouts        |
 * | `seq<T, N>`         | the tuple `[size, map<Int as uint16, T>]`, with keys 0 to size-1 and size at most N  |
 * | `T?`                | null, or the `T`; but a `map?` is null or the tuple `[map]`                          |
 *
 * Refinements are not part of the representation: only what comes in a message or through `fromCell` is checked.
 *
 * Variables are on the stack, where the debug map says. The field `self.f` is the global `globalOf(f)`, from the
 * entry of a handler to its exit. c4 keeps the earlier storage until the handler has exited or calls `commit()`.
 *
 * A function takes one entry for each parameter, the last on top, and leaves one for its result, if it has one.
 * A get-method and `init` take and leave a struct as its fields, at any depth, one entry each (see `flattened`);
 * between their `entry` and `exit` marks they are like any function.
 */
import type { Field, Type } from '../language/program';

/** A tuple, and so a struct and the list of globals, has at most this many entries. */
export const MAX_TUPLE = 255;

export const SEQ_SIZE = 0;
export const SEQ_ITEMS = 1;

/** The index in c7. Index 0 is the machine's own. */
export function globalOf(field: Field): number {
  return field.index + 1;
}

/** A present `T?` is wrapped in a tuple where a `T` can itself be null. */
export function isBoxed(inner: Type): boolean {
  return inner.kind === 'map';
}

/** The types of the stack entries that a get-method or an `asm` function takes or leaves for one value. */
export function flattened(type: Type): Type[] {
  if (type.kind === 'void') return [];
  return type.kind === 'struct' ? type.struct.fields.flatMap((field) => flattened(field.type)) : [type];
}

/** The exit codes that compiled code raises itself. */
export const ExitCode = {
  /** An index, a size, a length or an argument is out of range. */
  outOfRange: 5,
  malformed: 9,
  unknownMethod: 11,
  nullValue: 128,
  unknownMessage: 130,
  refinement: 133,
} as const;
