// Dictionaries whose values are code: how a contract finds a method by its id.
import type { Slice } from '../../cells/slice';
import { decode } from '../code';
import { Ordinary } from '../continuations';
import { type Details, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { type KeyKind, keyOfInteger, popHashmap } from './dictionary-operands';

export interface DictionaryJumpForm {
  readonly opcode: number;
  readonly name: string;
  readonly key: KeyKind;
  readonly calls: boolean;
  /** Whether a key that is not found stays on the stack. */
  readonly keepsKey: boolean;
}

export const DICTIONARY_JUMP_FORMS: readonly DictionaryJumpForm[] = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => ({
  opcode: (bits & 4 ? 0xf4bc : 0xf4a0) + (bits & 3),
  name: `DICT${bits & 1 ? 'U' : 'I'}GET${bits & 2 ? 'EXEC' : 'JMP'}${bits & 4 ? 'Z' : ''}`,
  key: bits & 1 ? 'unsigned' : 'signed',
  calls: (bits & 2) !== 0,
  keepsKey: (bits & 4) !== 0,
}));

export function runSlice(vm: Machine, code: Slice, calls: boolean): void {
  const target = new Ordinary(decode(code, vm.version));
  if (calls) vm.call(target);
  else vm.jump(target);
}

/** For an instruction whose argument is a key length, and whose operand is the root in its reference. */
export function constantDictionary(name: string): Details {
  return {
    payload: { size: () => [0, 1], operand: (payload) => payload.peekRef() },
    text: (keyBits) => `${name} ${keyBits} (xC_,1)`,
  };
}

function dispatch(vm: Machine, form: DictionaryJumpForm): void {
  const map = popHashmap(vm, 3);
  const index = vm.popInt();
  const key = keyOfInteger(index, map.keyBits, form.key);
  const code = key === null ? null : map.get(key);
  if (code !== null) runSlice(vm, code, form.calls);
  else if (form.keepsKey) vm.push(index);
}

export const DICTIONARY_JUMP_INSTRUCTIONS: readonly Instruction[] = [
  ...DICTIONARY_JUMP_FORMS.map((form) =>
    instruction(form.opcode.toString(16).toUpperCase(), form.name, (vm) => dispatch(vm, form)),
  ),
  instruction(
    'F4A4/14:10',
    'DICTPUSHCONST',
    (vm, keyBits, op) => {
      vm.push(op.operand);
      vm.pushNumber(keyBits);
    },
    constantDictionary('DICTPUSHCONST'),
  ),
];
