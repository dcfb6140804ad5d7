// A leap takes a path over any number of rounds, or over a call, to a state that no real run need reach.

import { Cell } from '../../../cells/cell';
import type { Effects, Power } from '../../../compiler-bridge/lowering/effects';
import { globalOf } from '../../../compiler-bridge/lowering/representation';
import type { Held } from '../../../symbolic/clauses/compiled/held';
import { SOME_FAILURE } from '../../../symbolic/loops/rounds';
import type { SymbolicMachine } from '../../../symbolic/machine/symbolic-machine';
import { mayChangeCode } from '../../../symbolic/spec/actions';
import { type Int, int, is } from '../../../symbolic/terms';
import { intValue, Unmodelled } from '../../../symbolic/values';
import { EXCEPTION_QUIT } from '../../../vm/continuations';
import { UNLIMITED_GAS } from '../../../vm/gas';
import { Parameter } from '../../../vm/parameters';
import type { Pass } from '../pass';
import { havoc } from './havoc';

const NO_EFFECTS: Effects = { variables: new Set(), fields: new Set(), powers: new Set() };
const MAX_EXIT_CODE = 0xffffn;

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

  /** Makes unknown whatever `effects` can change outside the stack, and gives the fields among that. */
  forget(vm: SymbolicMachine, effects: Effects): Held[] {
    const { powers, fields } = effects;
    for (const power of powers) this.skipped.add(power);
    const ownCode = Array.isArray(vm.c7[0]) ? vm.c7[0][Parameter.code] : undefined;
    if (powers.has('acts') && ownCode instanceof Cell && mayChangeCode(vm.path, vm.asAnyCell(vm.c5), ownCode))
      this.skipped.add('setsCode');
    havoc(vm, effects);
    return fieldsHeld(vm, fields);
  }

  /** Every leap pays with this. `most` is undefined where nothing bounds its gas. */
  charge(vm: SymbolicMachine, most: Int | undefined, cause: string): void {
    if (most === undefined) this.unmetered++;
    this.pass.approximate = true;
    havoc(vm, NO_EFFECTS);
    vm.chargeBetween(0, most ?? int(UNLIMITED_GAS));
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
    // A get-method that ends with 0 or 1 returns the argument of the exception.
    vm.stack = [new Unmodelled('the argument of an exception')];
    vm.halt(exitCode ?? SOME_FAILURE);
    return;
  }
  vm.stack = [0n, intValue(code)];
  vm.jump(vm.c2);
}
