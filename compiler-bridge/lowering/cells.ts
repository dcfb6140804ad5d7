/** Code that reads and writes values in their layouts. */
import { OPCODE_BITS, SEQ_INDEX_BITS } from '../language/layout';
import type { Field, Struct, Type } from '../language/program';
import type { Emitter } from './emitter';
import { ExitCode, globalOf, isBoxed } from './representation';

/** An instruction that takes its width as an operand up to 256, and from the stack beyond. */
function sized(name: string, bits: number): string[] {
  return bits <= 256 ? [`${name} ${bits}`] : [`PUSHINT ${bits}`, `${name}X`];
}

export function opcodeBits(opcode: number): string {
  return opcode.toString(16).padStart(OPCODE_BITS / 4, '0');
}

/** slice -> value slice */
export function load(e: Emitter, type: Type): void {
  switch (type.kind) {
    case 'int': {
      const { format } = type;
      e.emit(1, ...(format.kind === 'coins' ? ['LDGRAMS'] : sized(format.kind === 'int' ? 'LDI' : 'LDU', format.bits)));
      break;
    }
    case 'bool':
      e.emit(1, 'LDI 1');
      break;
    case 'enum':
      e.emit(1, `LDU ${type.enum.bits}`);
      break;
    case 'address':
      e.emit(1, 'LDSTDADDR');
      break;
    case 'cell':
    case 'ref':
      e.emit(1, 'LDREF');
      break;
    case 'map':
      e.emit(1, 'LDDICT');
      break;
    case 'slice':
      e.emit(1, ...(typeof type.format === 'number' ? sized('LDSLICE', type.format) : ['PUSHSLICE x{}']));
      break;
    case 'seq':
      e.emit(1, `LDU ${SEQ_INDEX_BITS}`, 'LDDICT', 'ROTREV', 'TUPLE 2', 'SWAP');
      break;
    case 'struct':
      loadFields(e, type.struct);
      e.exchange(type.struct.fields.length, 1);
      e.tuple(type.struct.fields.length);
      e.emit(0, 'SWAP');
      break;
    case 'optional':
      loadOptional(e, type.inner);
      break;
    default:
      throw new Error(`${type.kind} has no layout`);
  }
}

function loadOptional(e: Emitter, inner: Type): void {
  if (inner.kind === 'address') e.emit(1, 'LDOPTSTDADDR');
  else if (inner.kind === 'cell' || inner.kind === 'ref') e.emit(1, 'LDDICT');
  else {
    e.emit(1, 'LDI 1', 'SWAP');
    const present = (): void => {
      load(e, inner);
      if (isBoxed(inner)) e.emit(0, 'SWAP', 'TUPLE 1', 'SWAP');
    };
    e.branch(1, present, () => e.emit(1, 'PUSHNULL', 'SWAP'));
  }
}

/** slice -> field... slice */
function loadFields(e: Emitter, { opcode, fields }: Pick<Struct, 'opcode' | 'fields'>): void {
  if (opcode !== undefined) e.emit(0, `SDBEGINS x{${opcodeBits(opcode)}}`);
  for (const field of fields) load(e, field.type);
}

/** slice -> tuple. With `exact`, nothing may follow the fields. */
export function loadTuple(e: Emitter, struct: Pick<Struct, 'opcode' | 'fields'>, exact: boolean): void {
  loadFields(e, struct);
  e.emit(-1, exact ? 'ENDS' : 'DROP');
  e.tuple(struct.fields.length);
}

/** slice -> value, which has to be all of the slice. */
export function loadWhole(e: Emitter, type: Type): void {
  if (type.kind === 'struct') loadTuple(e, type.struct, true);
  else {
    load(e, type);
    e.emit(-1, 'ENDS');
  }
}

/** slice -> slice, once it is known to have just that many bits. */
export function checkLength(e: Emitter, bits: number): void {
  const fail = ExitCode.outOfRange;
  e.emit(0, 'PUSH 0', 'SBITREFS', `THROWIF ${fail}`, `PUSHINT ${bits}`, 'EQUAL', `THROWIFNOT ${fail}`);
}

/** builder -> builder */
export function storeOpcode(e: Emitter, { opcode }: Struct): void {
  if (opcode !== undefined) e.emit(0, `PUSHINT ${opcode}`, `STUR ${OPCODE_BITS}`);
}

/** builder value -> builder */
export function store(e: Emitter, type: Type): void {
  switch (type.kind) {
    case 'int': {
      const { format } = type;
      if (format.kind === 'coins') e.emit(-1, 'STGRAMS');
      else e.emit(-1, 'SWAP', ...sized(format.kind === 'int' ? 'STI' : 'STU', format.bits));
      break;
    }
    case 'bool':
      e.emit(-1, 'STIR 1');
      break;
    case 'enum':
      e.emit(-1, `STUR ${type.enum.bits}`);
      break;
    case 'address':
      e.emit(-1, 'SWAP', 'STSTDADDR');
      break;
    case 'cell':
    case 'ref':
      e.emit(-1, 'STREFR');
      break;
    case 'map':
      e.emit(-1, 'SWAP', 'STDICT');
      break;
    case 'slice':
      if (typeof type.format === 'number') checkLength(e, type.format);
      e.emit(-1, 'STSLICER');
      break;
    case 'seq':
      e.emit(-1, 'UNTUPLE 2', 'XCHG_0I 2', `STU ${SEQ_INDEX_BITS}`, 'STDICT');
      break;
    case 'struct':
      e.emit(0, 'SWAP');
      storeOpcode(e, type.struct);
      storeFields(e, type.struct.fields, (field) => ['PUSH 1', `INDEX ${field.index}`]);
      e.emit(-1, 'POP 1');
      break;
    case 'optional':
      storeOptional(e, type.inner);
      break;
    default:
      throw new Error(`${type.kind} has no layout`);
  }
}

function storeOptional(e: Emitter, inner: Type): void {
  if (inner.kind === 'address') e.emit(-1, 'SWAP', 'STOPTSTDADDR');
  else if (inner.kind === 'cell' || inner.kind === 'ref') e.emit(-1, 'SWAP', 'STDICT');
  else {
    e.emit(1, 'PUSH 0', 'ISNULL');
    const present = (): void => {
      e.emit(0, 'PUSHINT 1', 'ROT', 'STU 1', 'SWAP', ...(isBoxed(inner) ? ['INDEX 0'] : []));
      store(e, inner);
    };
    e.branch(-1, () => e.emit(-1, 'DROP', 'PUSHINT 0', 'STUR 1'), present);
  }
}

function storeFields(e: Emitter, fields: readonly Field[], fetch: (field: Field) => string[]): void {
  for (const field of fields) {
    e.emit(1, ...fetch(field));
    store(e, field.type);
  }
}

/** From c4 to the globals. The last goes first, so that their tuple grows once. */
export function loadStorage(e: Emitter, storage: Struct): void {
  if (storage.fields.length === 0) return;
  e.emit(1, 'PUSHCTR 4', 'CTOS');
  loadFields(e, storage);
  e.emit(-1, 'DROP');
  for (const field of storage.fields.toReversed()) e.emit(-1, `SETGLOB ${globalOf(field)}`);
}

/** From the globals to c4. */
export function saveStorage(e: Emitter, storage: Struct): void {
  e.emit(1, 'NEWC');
  storeFields(e, storage.fields, (field) => [`GETGLOB ${globalOf(field)}`]);
  e.emit(-1, 'ENDC', 'POPCTR 4');
}

/** struct -> its fields at any depth; any other value stays. */
export function flatten(e: Emitter, type: Type): void {
  if (type.kind !== 'struct') return;
  const { fields } = type.struct;
  e.emit(fields.length - 1, `UNTUPLE ${fields.length}`);
  if (fields.every((field) => field.type.kind !== 'struct')) return;
  const base = e.height - fields.length;
  for (const field of fields) {
    e.exchange(1, e.height - base - 1);
    flatten(e, field.type);
  }
}

/** The top `count` entries, which are the flattened values of these types -> one entry for each type. */
export function unflatten(e: Emitter, types: readonly Type[], count: number): void {
  if (types.every(({ kind }) => kind !== 'struct' && kind !== 'bool')) return;
  const base = e.height - count;
  const take = (type: Type): void => {
    if (type.kind === 'struct') {
      for (const field of type.struct.fields) take(field.type);
      e.tuple(type.struct.fields.length);
      return;
    }
    e.exchange(1, e.height - base - 1);
    // A caller may pass 1 for true.
    if (type.kind === 'bool') e.emit(0, 'NEQINT 0');
  };
  for (const type of types) take(type);
}
