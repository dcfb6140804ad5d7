// A leap takes a path over any number of rounds, or over a call, to a state that no real run need reach.

import type { Type } from '../../../compiler-bridge/language/program';
import type { Effects, Power } from '../../../compiler-bridge/lowering/effects';
import { globalOf } from '../../../compiler-bridge/lowering/representation';
import { EXCEPTION_QUIT } from '../../../vm/continuations';
import { Parameter } from '../../../vm/parameters';
import type { Tuple, Value } from '../../../vm/values';
import { ANY_DEPTH } from '../../cells/depth';
import { unsignedRange } from '../../cells/pieces';
import type { SymbolicMachine } from '../../machine/symbolic-machine';
import { freshEntry } from '../../spec/stack-values';
import { type Int, int, is } from '../../terms';
import { intValue } from '../../values';
import type { Pass } from '../pass';

/** No exception has this code, so no clause that names an exit code is met by it. */
export const SOME_FAILURE = 0x10000;
const MAX_EXIT_CODE = 0xffffn;

export type Held = readonly [name: string, type: Type, value: Value];

export interface Leap {
  /** As in `the invariant of the loop on line 7`. */
  readonly premise: string;
  /** What the path went on with. */
  readonly values: readonly Held[];
}

/** Those of one path. */
export class Leaps {
  /** The ones that rest on the user's clauses, which may be too weak. */
  readonly taken: Leap[] = [];
  /** How many were over an amount of gas that has no known bound. */
  unmetered = 0;
  /** What the code that was leapt over may have done. */
  readonly skipped: Set<Power> = new Set();

  constructor(private readonly pass: Pass) {}

  get any(): boolean {
    return this.taken.length > 0 || this.unmetered > 0;
  }

  /** Makes unknown whatever `effects` can change outside the stack, and gives the fields among that. */
  forget(vm: SymbolicMachine, { fields, powers }: Effects): Held[] {
    const { world, path } = vm;
    for (const power of powers) this.skipped.add(power);
    const c7 = [...vm.c7];
    if (powers.has('draws'))
      c7[0] = (c7[0] as Tuple).with(Parameter.randomSeed, intValue(path.fresh('seed', unsignedRange(256))));
    for (const field of fields) {
      while (c7.length < globalOf(field)) c7.push(null);
      c7[globalOf(field)] = freshEntry(world, field.type, `self.${field.name}`, ANY_DEPTH, false);
    }
    vm.c7 = c7;
    return fieldsHeld(vm, fields);
  }

  /** Every leap pays with this. `most` is undefined where nothing bounds its gas. */
  charge(vm: SymbolicMachine, most: Int | undefined, cause: string): void {
    if (most === undefined) this.unmetered++;
    this.pass.approximate = true;
    vm.loadsUnnoted = true;
    vm.chargeBetween(0, most ?? int(vm.gasMax));
    vm.gasDependsOn.add(cause);
  }
}

export function fieldsHeld({ c7 }: SymbolicMachine, fields: Effects['fields']): Held[] {
  return [...fields].map((field) => [`self.${field.name}`, field.type, c7[globalOf(field)] ?? null]);
}

/** The codes 0 and 1 end a run as a success. */
export function anyExitCode({ path }: SymbolicMachine, maySucceed: boolean): Int {
  return path.fresh('any.exitCode', { lo: maySucceed ? 0n : 2n, hi: MAX_EXIT_CODE });
}

/** Uncaught, only the codes that are `told` apart get a path of their own. */
export function throwUnknown(vm: SymbolicMachine, code: Int, told: readonly number[] = []): void {
  if (vm.c2 === EXCEPTION_QUIT) {
    const exitCode =
      code.kind === 'constant' ? Number(code.value) : told.find((each) => vm.path.decide(is(code, each)));
    vm.halt(exitCode ?? SOME_FAILURE);
    return;
  }
  vm.stack = [0n, intValue(code)];
  vm.jump(vm.c2);
}
