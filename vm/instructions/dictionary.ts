// Reading and changing the entries of a dictionary.
import { type DictionaryValue, type Entry, type SetMode, valueRef } from '../../cells/dictionary';
import type { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import {
  KEY_KINDS,
  type KeyKind,
  keyInRange,
  keyOfInteger,
  keyOfSlice,
  maxKeyBits,
  popHashmap,
  popKey,
  pushKey,
} from './dictionary-operands';

export type ValueKind = 'slice' | 'ref' | 'builder';

/** What an instruction does, whatever its keys and values are. */
export type DictionaryAction =
  | { readonly operation: 'get' | 'get-optional-ref' | 'set-optional-ref' }
  | { readonly operation: 'set'; readonly mode: SetMode; readonly givesOld: boolean }
  | { readonly operation: 'delete'; readonly givesOld: boolean }
  | { readonly operation: 'first'; readonly descending: boolean; readonly removes: boolean }
  | { readonly operation: 'next'; readonly descending: boolean; readonly orEqual: boolean }
  | { readonly operation: 'subdictionary'; readonly dropsPrefix: boolean };

export type DictionaryForm = DictionaryAction & {
  readonly opcode: number;
  readonly name: string;
  readonly key: KeyKind;
  readonly value: ValueKind;
};

type FormOf<Operation> = DictionaryForm & { readonly operation: Operation };

/** One form for each kind of key, `step` opcodes apart. `*` in the name stands for the key's letter. */
function forms(
  first: number,
  step: number,
  name: string,
  value: ValueKind,
  action: DictionaryAction,
): DictionaryForm[] {
  return KEY_KINDS.map(([key, letter], i) => ({
    ...action,
    opcode: first + i * step,
    name: name.replace('*', letter),
    key,
    value,
  }));
}

function sliceAndRefForms(first: number, name: string, action: DictionaryAction): DictionaryForm[] {
  return [...forms(first, 2, name, 'slice', action), ...forms(first + 1, 2, `${name}REF`, 'ref', action)];
}

const SET_MODES: readonly SetMode[] = ['set', 'replace', 'add'];

/** Every instruction of this family, by what it does. */
export const DICTIONARY_FORMS: readonly DictionaryForm[] = [
  ...sliceAndRefForms(0xf40a, 'DICT*GET', { operation: 'get' }),
  ...[0, 1, 2, 3, 4, 5].flatMap((i) => {
    const action = { operation: 'set', mode: SET_MODES[i >> 1], givesOld: (i & 1) === 1 } as const;
    const name = `DICT*${action.mode.toUpperCase()}${action.givesOld ? 'GET' : ''}`;
    return [
      ...sliceAndRefForms(0xf412 + i * 8, name, action),
      ...forms(0xf441 + i * 4, 1, `${name}B`, 'builder', action),
    ];
  }),
  ...forms(0xf459, 1, 'DICT*DEL', 'slice', { operation: 'delete', givesOld: false }),
  ...sliceAndRefForms(0xf462, 'DICT*DELGET', { operation: 'delete', givesOld: true }),
  ...forms(0xf469, 1, 'DICT*GETOPTREF', 'ref', { operation: 'get-optional-ref' }),
  ...forms(0xf46d, 1, 'DICT*SETGETOPTREF', 'ref', { operation: 'set-optional-ref' }),
  ...['NEXT', 'NEXTEQ', 'PREV', 'PREVEQ'].flatMap((name, i) =>
    forms(0xf474 + i, 4, `DICT*GET${name}`, 'slice', { operation: 'next', descending: i > 1, orEqual: (i & 1) === 1 }),
  ),
  ...['MIN', 'MAX', 'REMMIN', 'REMMAX'].flatMap((name, i) =>
    sliceAndRefForms(0xf482 + i * 8, `DICT*${name}`, { operation: 'first', descending: (i & 1) === 1, removes: i > 1 }),
  ),
  ...forms(0xf4b1, 1, 'SUBDICT*GET', 'slice', { operation: 'subdictionary', dropsPrefix: false }),
  ...forms(0xf4b5, 1, 'SUBDICT*RPGET', 'slice', { operation: 'subdictionary', dropsPrefix: true }),
];

function pushValue(vm: Machine, value: Slice | null, kind: ValueKind): void {
  if (value !== null) vm.push(kind === 'ref' ? valueRef(value) : value);
}

function pushEntry(vm: Machine, entry: Entry | null, form: DictionaryForm): void {
  if (entry !== null) {
    pushValue(vm, entry.value, form.value);
    pushKey(vm, entry.key, form.key);
  }
  vm.pushBool(entry !== null);
}

/** A slice that is too short for a key is noticed only after the value's type is, so `keyOfSlice` must follow. */
function popKeyToSet(vm: Machine, bits: number, kind: KeyKind): Slice {
  return kind === 'slice' ? vm.popSlice() : keyInRange(keyOfInteger(vm.popIntOrNan(), bits, kind));
}

function popValue(vm: Machine, kind: ValueKind): DictionaryValue {
  return kind === 'slice' ? vm.popSlice() : kind === 'ref' ? vm.popCell() : vm.popBuilder();
}

function lookUp(vm: Machine, kind: KeyKind): Slice | null {
  const map = popHashmap(vm, 3);
  const key = popKey(vm, map.keyBits, kind);
  return key === null ? null : map.get(key);
}

function get(vm: Machine, form: DictionaryForm): void {
  const value = lookUp(vm, form.key);
  pushValue(vm, value, form.value);
  vm.pushBool(value !== null);
}

function getOptionalRef(vm: Machine, form: DictionaryForm): void {
  const value = lookUp(vm, form.key);
  vm.push(value === null ? null : valueRef(value));
}

function set(vm: Machine, form: FormOf<'set'>): void {
  const map = popHashmap(vm, 4);
  const key = popKeyToSet(vm, map.keyBits, form.key);
  const value = popValue(vm, form.value);
  const old = map.set(keyOfSlice(key, map.keyBits), value, form.mode);
  vm.push(map.root);
  if (form.givesOld) pushValue(vm, old, form.value);
  if (form.givesOld || form.mode !== 'set') vm.pushBool((old === null) === (form.mode === 'add'));
}

function setOptionalRef(vm: Machine, form: DictionaryForm): void {
  const map = popHashmap(vm, 4);
  const source = popKeyToSet(vm, map.keyBits, form.key);
  const value = vm.popMaybeCell();
  const key = keyOfSlice(source, map.keyBits);
  const old = value === null ? map.delete(key) : map.set(key, value);
  vm.push(map.root);
  vm.push(old === null ? null : valueRef(old));
}

function remove(vm: Machine, form: FormOf<'delete'>): void {
  const map = popHashmap(vm, 3);
  const old = map.delete(keyInRange(popKey(vm, map.keyBits, form.key)));
  vm.push(map.root);
  if (form.givesOld) pushValue(vm, old, form.value);
  vm.pushBool(old !== null);
}

function first(vm: Machine, form: FormOf<'first'>): void {
  const map = popHashmap(vm, 2, maxKeyBits(form.key));
  const entry = map.first({ descending: form.descending, signed: form.key === 'signed' });
  if (form.removes) {
    if (entry !== null) map.delete(entry.key);
    vm.push(map.root);
  }
  pushEntry(vm, entry, form);
}

function next(vm: Machine, form: FormOf<'next'>): void {
  const map = popHashmap(vm, 3, maxKeyBits(form.key));
  const order = { descending: form.descending, signed: form.key === 'signed' };
  let entry: Entry | null = null;
  if (form.key === 'slice') {
    entry = map.next(keyOfSlice(vm.popSlice(), map.keyBits, 'key hint'), order, form.orEqual);
  } else {
    const hint = vm.popInt();
    const key = keyOfInteger(hint, map.keyBits, form.key);
    if (key !== null) entry = map.next(key, order, form.orEqual);
    else if (hint >= 0n === form.descending) entry = map.first(order);
  }
  pushEntry(vm, entry, form);
}

function subdictionary(vm: Machine, form: FormOf<'subdictionary'>): void {
  const map = popHashmap(vm, 4);
  const prefix = popKey(vm, vm.popSmallInt(Math.min(maxKeyBits(form.key), map.keyBits)), form.key, 'key prefix');
  if (prefix === null) throw new TvmException(Exit.cellUnderflow, 'not enough bits for a dictionary key prefix');
  vm.push(map.subdictionary(prefix, form.dropsPrefix));
}

function handlerOf(form: DictionaryForm): (vm: Machine) => void {
  switch (form.operation) {
    case 'get':
      return (vm) => get(vm, form);
    case 'get-optional-ref':
      return (vm) => getOptionalRef(vm, form);
    case 'set':
      return (vm) => set(vm, form);
    case 'set-optional-ref':
      return (vm) => setOptionalRef(vm, form);
    case 'delete':
      return (vm) => remove(vm, form);
    case 'first':
      return (vm) => first(vm, form);
    case 'next':
      return (vm) => next(vm, form);
    case 'subdictionary':
      return (vm) => subdictionary(vm, form);
  }
}

export const DICTIONARY_INSTRUCTIONS: readonly Instruction[] = DICTIONARY_FORMS.map((form) =>
  instruction(form.opcode.toString(16).toUpperCase(), form.name, handlerOf(form)),
);
