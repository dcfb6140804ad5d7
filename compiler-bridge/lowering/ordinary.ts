// TVM opens a library cell as the library. A map that holds one reads like any other, until the library is taken away.
import { keyBits } from '../language/layout';
import type { MapType } from '../language/program';
import type { Emitter } from './emitter';
import { ExitCode } from './representation';

/** No cell of a map costs `requireOrdinaryMap` more, and nor does the walk's start and end. */
export const MAX_GAS_PER_CELL = 1000;

/** cell -> slice */
export function openOrdinary(e: Emitter): void {
  e.emit(0, 'XCTOS', `THROWIF ${ExitCode.malformed}`);
}

/** cell -> slice. Code may open a library, which has no content in a specification. */
export function openCell(e: Emitter): void {
  if (e.specified) openOrdinary(e);
  else e.emit(0, 'CTOS');
}

/** keyBits slice -> keyBits slice length */
function labelLength(e: Emitter): void {
  e.emit(1, 'LDU 1', 'SWAP');
  const counted = (): void => {
    // The bit that a label repeats stands before its length.
    e.emit(1, 'LDU 1', 'SWAP', 'SDSKIPFIRST', 'PUSH 1', 'UBITSIZE', 'LDUX', 'SWAP');
  };
  e.branch(1, counted, () => e.emit(1, 'PUSH 0', 'SDCNTLEAD1'));
}

/** list -> list. The list is null, or the tuple of a cell, the bits of its keys, and the rest of the list. */
function visitFirst(e: Emitter): void {
  e.emit(2, 'UNTUPLE 3', 'ROTREV', 'SWAP');
  openOrdinary(e);
  labelLength(e);
  e.emit(0, 'ROT', 'SUBR', 'DEC', 'PUSH 0', 'LESSINT 0');
  const fork = (): void =>
    e.emit(-2, 'SWAP', 'LDREF', 'PLDREFIDX 0', 'PUSH 2', 'PUSH 4', 'TUPLE 3', 'ROT', 'SWAP', 'TUPLE 3', 'POP 1');
  e.branch(-2, () => e.emit(-2, 'DROP2'), fork);
}

/** map -> map, once its own cells are known to be ordinary. */
export function requireOrdinaryMap(e: Emitter, type: MapType): void {
  e.intrinsic('ordinary', [type], () => {
    e.emit(1, 'PUSH 0', 'ISNULL');
    const walk = e.block(-1, () => {
      e.emit(1, 'PUSH 0', `PUSHINT ${keyBits(type.key)}`, 'PUSHNULL', 'TUPLE 3');
      e.control(
        0,
        'WHILE',
        e.block(0, () => e.emit(1, 'PUSH 0', 'ISNULL', 'NOT')),
        e.block(0, () => visitFirst(e)),
      );
      e.emit(-1, 'DROP');
    });
    e.control(-1, 'IFNOT', walk);
  });
}
