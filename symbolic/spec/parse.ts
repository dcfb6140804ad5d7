// Reading content as a type. A failure that is plain on this path gives undefined; other conditions are collected.
import { Cell } from '../../cells/cell';
import { domainOf } from '../../compiler-bridge/language/domain';
import { keyBits, SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Field, Struct, Type } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { type AnyCell, CellForm, Content, contentOf, presenceOf } from '../cells/content';
import { type Dictionary, type DictionaryBase, MalformedDictionary } from '../cells/dictionary';
import { dictionaryOf } from '../cells/dictionary-view';
import { type Fixed, fixed, flatten, standardAddressValue, unsignedValue } from '../cells/pieces';
import { Reader } from '../cells/reader';
import {
  all,
  and,
  atMost,
  type Bool,
  bitOf,
  bool,
  equal,
  FALSE,
  type Int,
  implies,
  int,
  is,
  lessThan,
  nonZero,
  not,
  or,
  subtract,
  TRUE,
  total,
  within,
} from '../terms';
import type { World } from '../world';
import { boolDatum, type Datum, intDatum, type MapDatum, NOTHING, NULL, optionalDatum, structDatum } from './datum';
import { declaredEntries, declareIfNew, entryLayout, SEQ_KEY } from './fresh';

export interface Parsed {
  /** Meaningful where `valid` holds. */
  readonly datum: Datum;
  readonly valid: Bool;
}

export const FAILED: Parsed = { datum: NOTHING, valid: FALSE };

export function isOrdinary(cell: AnyCell): Bool {
  return cell instanceof Cell ? bool(!cell.exotic) : is(cell.form, CellForm.ordinary);
}

/** Where a number stands for a value of an `Int`, an enum or an `Address`, within its layout. */
export function inDomain(type: Type, term: Int): Bool {
  const domain = domainOf(type);
  return domain ? within(term, domain.min, domain.max) : TRUE;
}

/** An address of any form as an `Address?`, which is null unless it is standard. */
export function addressDatum(address: Content): { datum: Datum; isNone: Bool; isStandard: Bool } {
  const [head] = address.pieces;
  if (head.kind === 'address') {
    const bits = standardAddressValue(head.workchain, head.hash);
    const { isNone, isStandard } = head;
    return { datum: optionalDatum({ kind: 'address', bits }, isStandard), isNone, isStandard };
  }
  const pieces = flatten(address.pieces);
  const [first] = pieces;
  const standard = first.kind === 'fixed' && first.width === 3;
  const datum = standard ? optionalDatum({ kind: 'address', bits: unsignedValue(pieces as Fixed[]) }) : NULL;
  return { datum, isNone: is(address.length, 2), isStandard: bool(standard) };
}

const restsParsing = new WeakMap<DictionaryBase, Map<string, Bool>>();

/** Whether the entries that the path had not touched, when this was first asked of the dictionary, are of these types. */
function restParses(world: World, { base, changes }: Dictionary, key: Type, value: Type): Bool {
  const { path } = world;
  const answers = restsParsing.get(base) ?? new Map<string, Bool>();
  const layout = entryLayout(key, value);
  // A change may have replaced an entry that has been touched since.
  const known = changes.size === 0 ? answers.get(layout) : undefined;
  if (known !== undefined) return known;
  const parses = path.freshBool(`${base.name}.parses`);
  restsParsing.set(base, answers.set(layout, parses));
  base.forRest((entry) => {
    if (path.facts.truth(and(parses, entry.present)) === false) return;
    const valid = and(parseKey(world, key, entry.key).valid, parseContent(world, value, entry.value).valid);
    path.tighten(implies(and(parses, entry.present), valid));
  });
  return parses;
}

export class Parser {
  private readonly conditions: Bool[] = [];

  constructor(
    private readonly world: World,
    readonly reader: Reader,
  ) {}

  finish(datum: Datum | undefined, whole = true): Parsed {
    return datum === undefined
      ? FAILED
      : { datum, valid: all([...this.conditions, whole ? this.reader.isEmpty : TRUE]) };
  }

  private bits(width: number): Int | undefined {
    return this.reader.has(width) ? this.reader.uint(width) : undefined;
  }

  private include(parsed: Parsed, where: Bool): Datum {
    this.conditions.push(implies(where, parsed.valid));
    return parsed.datum;
  }

  struct(struct: Struct, fields: readonly Field[] = struct.fields): Datum | undefined {
    if (struct.opcode !== undefined) {
      const opcode = this.bits(32);
      if (opcode === undefined || !this.world.path.decide(is(opcode, struct.opcode))) return undefined;
    }
    const values: Datum[] = [];
    for (const field of fields) {
      const value = this.value(field.type);
      if (value === undefined) return undefined;
      values.push(value);
    }
    return structDatum(values);
  }

  value(type: Type): Datum | undefined {
    const { reader } = this;
    switch (type.kind) {
      case 'int': {
        const { format } = type;
        if (format.kind !== 'coins' && !reader.has(format.bits)) return undefined;
        const term = format.kind === 'coins' ? reader.varUint(4) : reader[format.kind](format.bits);
        return term && intDatum(term);
      }
      case 'bool': {
        const bit = this.bits(1);
        return bit && boolDatum(nonZero(bit));
      }
      case 'enum': {
        const member = this.bits(type.enum.bits);
        if (member !== undefined) this.conditions.push(inDomain(type, member));
        return member && intDatum(member);
      }
      case 'address': {
        const address = reader.standardAddress();
        return address && { kind: 'address', bits: unsignedValue(address.pieces as Fixed[]) };
      }
      case 'slice':
        if (typeof type.format !== 'number') return { kind: 'slice', content: reader.takeRest() };
        return reader.has(type.format) ? { kind: 'slice', content: reader.content(int(type.format)) } : undefined;
      case 'cell':
      case 'ref':
        return reader.has(0, 1) ? this.referenced(type, reader.ref()) : undefined;
      case 'optional':
        return this.optional(type.inner);
      case 'struct':
        return this.struct(type.struct);
      case 'map':
        return this.map(type.key, type.value, reader.maybeRef());
      case 'seq': {
        const size = this.bits(SEQ_INDEX_BITS);
        return size && this.seq(type, size, reader.maybeRef());
      }
      default:
        return undefined;
    }
  }

  referenced(type: Type, cell: AnyCell): Datum {
    if (type.kind !== 'ref') return { kind: 'cell', cell };
    const parsed = parseCell(this.world, structType(type.struct), cell);
    const datum = this.include(parsed, presenceOf(cell));
    return datum.kind === 'struct' ? { ...datum, cell, parses: parsed.valid } : datum;
  }

  private optional(inner: Type): Datum | undefined {
    const { reader } = this;
    if (inner.kind === 'address') {
      const address = reader.address();
      if (address === undefined) return undefined;
      const { datum, isNone, isStandard } = addressDatum(address);
      this.conditions.push(or(isNone, isStandard));
      return datum;
    }
    if (inner.kind === 'cell' || inner.kind === 'ref') {
      const cell = reader.maybeRef();
      return cell === null ? NULL : cell && optionalDatum(this.referenced(inner, cell), presenceOf(cell));
    }
    const bit = this.bits(1);
    if (bit === undefined) return undefined;
    if (!this.world.path.decide(nonZero(bit))) return NULL;
    const value = this.value(inner);
    return value && optionalDatum(value);
  }

  map(key: Type, value: Type, root: AnyCell | null | undefined): MapDatum | undefined {
    if (root === undefined) return undefined;
    const { world } = this;
    declareIfNew(world, root, key, value);
    let dictionary: Dictionary;
    try {
      dictionary = dictionaryOf(world, root, keyBits(key));
    } catch (error) {
      if (error instanceof MalformedDictionary) return undefined;
      throw error;
    }
    const { base } = dictionary;
    const declared = declaredEntries(base)?.layout === entryLayout(key, value);
    const start = this.conditions.length;
    this.conditions.push(dictionary.ordinary);
    // Nothing is known of some other dictionary, until its entries are all spelt out without a fault.
    const speltOut = base.malformedAs === undefined ? is(base.restSize, 0) : FALSE;
    if (!declared && world.path.facts.truth(speltOut) !== true) {
      this.conditions.push(or(speltOut, is(dictionary.size, 0), restParses(world, dictionary, key, value)));
    }
    for (const entry of declared ? dictionary.changes.keys() : [...base.entries]) {
      const held = dictionary.holds(entry);
      if (world.path.facts.truth(held) === false) continue;
      this.include(parseKey(world, key, entry.key), held);
      this.include(parseContent(world, value, dictionary.valueOf(entry)), held);
    }
    return { kind: 'map', root, dictionary, key, value, parses: all(this.conditions.slice(start)) };
  }

  seq(type: Type & { kind: 'seq' }, size: Int, root: AnyCell | null | undefined): Datum | undefined {
    declareIfNew(this.world, root ?? null, SEQ_KEY, type.item, size);
    const start = this.conditions.length;
    const items = this.map(SEQ_KEY, type.item, root);
    if (items === undefined) return undefined;
    const { dictionary } = items;
    const { base } = dictionary;
    const wasSequence = declaredEntries(base)?.sequence === true;
    const known = wasSequence ? [...dictionary.changes.keys()] : base.entries;
    // As many distinct keys as the size, all below it, are exactly the keys from 0 up.
    this.conditions.push(atMost(size, int(type.capacity)), equal(dictionary.size, size));
    this.conditions.push(...known.map((entry) => implies(dictionary.holds(entry), lessThan(entry.key, size))));
    if (wasSequence) {
      const dropped = known.map((entry) =>
        bitOf(and(entry.present, not(dictionary.holds(entry)), atMost(size, entry.key))),
      );
      this.conditions.push(or(atMost(base.size, size), equal(total(dropped), subtract(base.size, size))));
    } else if (this.world.path.known(base.restSize) !== 0n) {
      this.conditions.push(or(is(size, 0), this.world.path.freshBool(`${base.name}.inOrder`)));
    }
    return { kind: 'seq', size, items, parses: all(this.conditions.slice(start)) };
  }
}

/** `content` as exactly one value of `type`. */
export function parseContent(world: World, type: Type, content: Content): Parsed {
  const parser = new Parser(world, new Reader(world.path, content));
  return parser.finish(parser.value(type));
}

export function parseCell(world: World, type: Type, cell: AnyCell): Parsed {
  const ordinary = isOrdinary(cell);
  if (ordinary === FALSE) return FAILED;
  const { datum, valid } = parseContent(world, type, contentOf(cell));
  return { datum, valid: and(ordinary, valid) };
}

/** A key's bits as a value. It never forks, as the key may be of an entry that is not there. */
export function parseKey(world: World, type: Type, bits: Int): Parsed {
  if (type.kind !== 'address') return parseContent(world, type, new Content([fixed(keyBits(type), bits)]));
  return { datum: { kind: 'address', bits }, valid: inDomain(type, bits) };
}
