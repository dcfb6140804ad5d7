/** Code that builds cells from structs: bodies, addresses and outbound messages. */
import type { Expression, StructType } from '../language/program';
import { store, storeOpcode } from './cells';
import type { Emitter } from './emitter';
import { isNull } from './equality';
import { lower, lowerAs } from './expressions';
import { bindFields } from './places';

function storeConstant(e: Emitter, value: number, bits: number): void {
  e.emit(0, `PUSHINT ${value}`, 'SWAP', `STU ${bits}`);
}

/** Pushes a builder that holds the struct. */
export function lowerToBuilder(e: Emitter, value: Expression): void {
  const { struct } = value.type as StructType;
  e.scoped(1, () => {
    const values = bindFields(e, value);
    e.emit(1, 'NEWC');
    storeOpcode(e, struct);
    for (const { index, type } of struct.fields) {
      lowerAs(e, values[index], type);
      store(e, type);
    }
  });
}

/** builder -> builder, with a `StateInit` that has only code and data. */
function storeStateInit(e: Emitter, code: Expression, data: Expression): void {
  const parts = [code, data].map((part) => (part.kind === 'wrap' ? part.operand : part));
  if (parts.every(({ type }) => type.kind === 'cell')) {
    storeConstant(e, 0b00110, 5);
    for (const part of parts) {
      lower(e, part);
      store(e, part.type);
    }
    return;
  }
  storeConstant(e, 0, 2);
  for (const part of [code, data]) {
    lower(e, part);
    store(e, part.type);
  }
  storeConstant(e, 0, 1);
}

export function lowerContractAddress(e: Emitter, stateInit: Expression): void {
  e.scoped(1, () => {
    const [code, data] = bindFields(e, stateInit);
    e.emit(1, 'NEWC');
    storeStateInit(e, code, data);
    // addr_std with no anycast, in workchain 0.
    e.emit(0, 'HASHBU', `PUSHINT ${0b100 << 8}`, 'NEWC', 'STU 11', 'STU 256', 'BTOS');
  });
}

/** No extra currencies, two fees of zero, a logical time and a time: the network fills those in. */
const ZERO_HEADER_BITS = 1 + 4 + 4 + 64 + 32;

/** The `StateInit` is inline and the body behind a reference, so every message fits. */
export function lowerSend(e: Emitter, parameters: Expression): void {
  e.scoped(0, () => {
    const [to, value, mode, bounce, body, code, data] = bindFields(e, parameters);
    // int_msg_info, ihr_disabled, bounce, not bounced, no source.
    if (bounce.kind === 'bool') e.emit(1, `PUSHINT ${bounce.value ? 0b011000 : 0b010000}`, 'NEWC', 'STU 6');
    else {
      lower(e, bounce);
      e.emit(0, 'PUSHINT 1', 'NEWC', 'STU 2', 'STI 1');
      storeConstant(e, 0, 3);
    }
    lower(e, to);
    store(e, to.type);
    lower(e, value);
    e.emit(-1, 'STGRAMS');
    const withoutInit = (): void => storeConstant(e, 0, ZERO_HEADER_BITS + 1);
    const withInit = (): void => {
      storeConstant(e, 0b10, ZERO_HEADER_BITS + 2);
      storeStateInit(e, code, data);
    };
    if (code.kind === 'null' && data.kind === 'null') withoutInit();
    else if (code.kind === 'wrap' || data.kind === 'wrap') withInit();
    else {
      isNull(e, code);
      isNull(e, data);
      e.emit(-1, 'AND');
      e.branch(0, withoutInit, withInit);
    }
    lower(e, body);
    store(e, body.type);
    e.emit(0, 'ENDC');
    lower(e, mode);
    e.emit(-2, 'SENDRAWMSG');
  });
}
