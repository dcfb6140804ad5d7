import { MAX_BITS } from '../../cells/cell';
import { Exit, TvmException } from '../../vm/errors';
import { Gas } from '../../vm/gas';
import { DICTIONARY_FORMS, type DictionaryForm, type ValueKind } from '../../vm/instructions/dictionary';
import { type KeyKind, maxKeyBits } from '../../vm/instructions/dictionary-operands';
import { type AnyCell, Content } from '../cells/content';
import { type Dictionary, type Entry, type KeyOrder, lowestRank, rankOf } from '../cells/dictionary';
import { dictionaryOf } from '../cells/dictionary-view';
import { fixed } from '../cells/pieces';
import { Reader } from '../cells/reader';
import { noteStep } from '../loops/walks';
import { and, fitsWidth, type Int, is, lowBits, maximum, negate, offset, signedBits } from '../terms';
import { chargeDelete, chargeSet, walk } from './dictionary-costs';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';

type FormOf<Operation> = DictionaryForm & { readonly operation: Operation };

/** The operand, which an instruction that changes nothing gives back as it is. */
interface Popped {
  readonly root: AnyCell | null;
  readonly dictionary: Dictionary;
  readonly keyBits: number;
}

function popDictionary(vm: SymbolicOperands, maxBits: number = MAX_BITS): Popped {
  const keyBits = vm.popSmallInt(maxBits);
  const root = vm.asMaybeCell(vm.pop());
  return { root, dictionary: dictionaryOf(vm.world, root, keyBits), keyBits };
}

function keyOfSlice(reader: Reader, bits: number): Int {
  if (!reader.has(bits)) throw new TvmException(Exit.cellUnderflow);
  return reader.uint(bits);
}

/** Undefined for an integer that does not fit. */
function popKey(vm: SymbolicOperands, bits: number, kind: KeyKind): Int | undefined {
  if (kind === 'slice') return keyOfSlice(vm.popReader(), bits);
  const key = vm.popTerm();
  if (!vm.path.expect(fitsWidth(key, bits, kind === 'signed'))) return undefined;
  return kind === 'signed' ? lowBits(key, bits) : key;
}

function inRange(key: Int | undefined): Int {
  if (key === undefined) throw new TvmException(Exit.rangeCheck);
  return key;
}

/** A slice that is too short for a key is noticed only after the value's type is. */
function popKeyToSet(vm: SymbolicOperands, bits: number, kind: KeyKind): () => Int {
  const source = kind === 'slice' ? vm.popReader() : inRange(popKey(vm, bits, kind));
  return () => (source instanceof Reader ? keyOfSlice(source, bits) : source);
}

function popValue(vm: SymbolicOperands, kind: ValueKind): Content {
  return kind === 'slice' ? vm.popContent() : kind === 'ref' ? Content.ofRef(vm.popAnyCell()) : vm.popBuilderContent();
}

export function pushValue(vm: SymbolicOperands, value: Content | undefined, kind: ValueKind): void {
  if (value === undefined) return;
  if (kind !== 'ref') {
    vm.pushContent(value);
    return;
  }
  vm.require(and(is(value.length, 0), is(value.refCount, 1)), Exit.dictionaryError);
  vm.push(new Reader(vm.path, value).ref());
}

function find(
  vm: SymbolicOperands,
  dictionary: Dictionary,
  key: Int,
  rebuilds: boolean,
): { entry: Entry; old?: Content } {
  walk(vm, dictionary, { rebuilds });
  const entry = dictionary.base.entryFor(key);
  return { entry, old: vm.path.decide(dictionary.holds(entry)) ? dictionary.valueOf(entry) : undefined };
}

export function lookUp(vm: SymbolicOperands, kind: KeyKind): Content | undefined {
  const { dictionary, keyBits } = popDictionary(vm);
  const key = popKey(vm, keyBits, kind);
  return key && find(vm, dictionary, key, false).old;
}

/** Pushes the root with `entry` set to `value`, or deleted for null. */
function pushChanged(vm: SymbolicOperands, dictionary: Dictionary, entry: Entry, value: Content | null): void {
  if (value === null) chargeDelete(vm, dictionary);
  else chargeSet(vm, dictionary, entry.key, value);
  const changed = dictionary.with(entry, value);
  vm.requireShallow(changed.depth);
  vm.push(changed.toCell());
}

function set(vm: SymbolicOperands, form: FormOf<'set'>): void {
  const { root, dictionary, keyBits } = popDictionary(vm);
  const key = popKeyToSet(vm, keyBits, form.key);
  const value = popValue(vm, form.value);
  if (form.mode === 'set' && !form.givesOld) {
    const bits = key();
    walk(vm, dictionary, { rebuilds: true });
    pushChanged(vm, dictionary, dictionary.base.entryFor(bits), value);
    return;
  }
  const { entry, old } = find(vm, dictionary, key(), true);
  const asked = (old === undefined) === (form.mode === 'add');
  if (asked || form.mode === 'set') pushChanged(vm, dictionary, entry, value);
  else vm.push(root);
  if (form.givesOld) pushValue(vm, old, form.value);
  vm.pushBool(asked);
}

function setOptionalRef(vm: SymbolicOperands, form: DictionaryForm): void {
  const { root, dictionary, keyBits } = popDictionary(vm);
  const key = popKeyToSet(vm, keyBits, form.key);
  const operand = vm.pop();
  const value = vm.isNull(operand) ? null : Content.ofRef(vm.asAnyCell(operand));
  const { entry, old } = find(vm, dictionary, key(), true);
  if (value === null && old === undefined) vm.push(root);
  else pushChanged(vm, dictionary, entry, value);
  if (old === undefined) vm.push(null);
  else pushValue(vm, old, 'ref');
}

function remove(vm: SymbolicOperands, form: FormOf<'delete'>): void {
  const { root, dictionary, keyBits } = popDictionary(vm);
  const { entry, old } = find(vm, dictionary, inRange(popKey(vm, keyBits, form.key)), true);
  if (old === undefined) vm.push(root);
  else pushChanged(vm, dictionary, entry, null);
  if (form.givesOld) pushValue(vm, old, form.value);
  vm.pushBool(old !== undefined);
}

function pushEntry(vm: SymbolicOperands, dictionary: Dictionary, entry: Entry | undefined, form: DictionaryForm): void {
  if (entry !== undefined) {
    const { keyBits } = dictionary.base;
    pushValue(vm, dictionary.valueOf(entry), form.value);
    if (form.key === 'slice') {
      vm.charge(Gas.cellCreate);
      vm.pushContent(new Content([fixed(keyBits, entry.key)]));
    } else {
      vm.pushTerm(form.key === 'signed' ? signedBits(entry.key, keyBits) : entry.key);
    }
  }
  vm.pushBool(entry !== undefined);
}

function step({ world }: SymbolicOperands, dictionary: Dictionary, order: KeyOrder, floor: Int): Entry | undefined {
  const entry = dictionary.next(order, floor);
  noteStep(world, dictionary, order, floor, entry);
  return entry;
}

function first(vm: SymbolicOperands, form: FormOf<'first'>): void {
  const { root, dictionary, keyBits } = popDictionary(vm, maxKeyBits(form.key));
  walk(vm, dictionary, { times: form.removes ? 2 : 1, rebuilds: form.removes });
  const entry = step(
    vm,
    dictionary,
    { descending: form.descending, signed: form.key === 'signed' },
    lowestRank(keyBits),
  );
  if (form.removes && entry === undefined) vm.push(root);
  else if (form.removes) pushChanged(vm, dictionary, entry as Entry, null);
  pushEntry(vm, dictionary, entry, form);
}

function next(vm: SymbolicOperands, form: FormOf<'next'>): void {
  const { dictionary, keyBits } = popDictionary(vm, maxKeyBits(form.key));
  const order = { descending: form.descending, signed: form.key === 'signed' };
  let rank: Int;
  if (form.key === 'slice') rank = rankOf(keyOfSlice(vm.popReader(), keyBits), keyBits, order);
  else rank = form.descending ? negate(vm.popTerm()) : vm.popTerm();
  const floor = maximum(offset(rank, form.orEqual ? -1 : 0), lowestRank(keyBits));
  // A key past every key is answered without a walk, so the gas has no floor.
  walk(vm, dictionary, { times: 2, certain: form.key === 'slice' });
  pushEntry(vm, dictionary, step(vm, dictionary, order, floor), form);
}

function handlerOf(form: DictionaryForm): SymbolicHandler[] {
  const { name } = form;
  switch (form.operation) {
    case 'get':
    case 'get-optional-ref':
      return [
        on(name, 3, (vm) => {
          const value = lookUp(vm, form.key);
          pushValue(vm, value, form.value);
          if (form.operation === 'get') vm.pushBool(value !== undefined);
          else if (value === undefined) vm.push(null);
        }),
      ];
    case 'set':
      return [on(name, 4, (vm) => set(vm, form))];
    case 'set-optional-ref':
      return [on(name, 4, (vm) => setOptionalRef(vm, form))];
    case 'delete':
      return [on(name, 3, (vm) => remove(vm, form))];
    case 'first':
      return [on(name, 2, (vm) => first(vm, form))];
    case 'next':
      return [on(name, 3, (vm) => next(vm, form))];
    case 'subdictionary':
      return [];
  }
}

export const DICTIONARY_HANDLERS: readonly SymbolicHandler[] = DICTIONARY_FORMS.flatMap(handlerOf);
