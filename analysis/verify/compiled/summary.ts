// A call of a recursive or trusted function, taken by the function's clauses.

import type { FunctionDeclaration } from '../../../compiler-bridge/language/program';
import { effectsOfCall } from '../../../compiler-bridge/lowering/effects';
import { ANY_DEPTH } from '../../../symbolic/cells/depth';
import { type Claim, claimsOfKind, implicitClaim } from '../../../symbolic/clauses/claims';
import type { Held } from '../../../symbolic/clauses/compiled/held';
import { type Call, valueAt } from '../../../symbolic/clauses/compiled/watcher';
import { keptFields } from '../../../symbolic/clauses/obligations';
import { unlessLimited } from '../../../symbolic/limits';
import type { SymbolicMachine } from '../../../symbolic/machine/symbolic-machine';
import { holds } from '../../../symbolic/spec/evaluate';
import type { Frame } from '../../../symbolic/spec/frame';
import { freshEntry } from '../../../symbolic/spec/stack-values';
import { all, type Bool, FALSE, implies, is, not } from '../../../symbolic/terms';
import { Exit } from '../../../vm/errors';
import type { Pass } from '../pass';
import { anyExitCode, type Leaps, throwUnknown } from './leaps';

export class Summary {
  constructor(
    private readonly vm: SymbolicMachine,
    private readonly pass: Pass,
    private readonly call: Call,
    private readonly callee: FunctionDeclaration,
  ) {}

  get applies(): boolean {
    const { callee, call } = this;
    if ((!callee.recursive && !callee.trusted) || call.standing.checked) return false;
    const { powers } = effectsOfCall(callee);
    if (powers.has('commits') || (powers.has('unknown') && !callee.trusted)) return false;
    return this.pass.relies(call.standing.facts, implicitClaim('shape', callee, call.owner));
  }

  /** A call that has returned leaves its result in place of its arguments. No clause rules out one that never ends. */
  leap(leaps: Leaps): 'returned' | 'threw' | 'endless' {
    const { vm, callee } = this;
    const { name, parameters, returns } = callee;
    const values = parameters.map(({ name, type }, i): Held => [name, type, valueAt(vm, parameters.length - 1 - i)]);
    leaps.taken.push({ premise: `what \`${name}\` ensures`, values });
    leaps.charge(vm, undefined, `the call of ${name}`);
    const fields = leaps.forget(vm, effectsOfCall(callee));
    const outcome = vm.path.choose('outcome', 3);
    if (outcome === 2) return 'endless';
    if (outcome === 1) {
      this.throwSomething();
      return 'threw';
    }
    vm.path.tighten(all(this.known('aborts').map((claim) => not(this.conditionOf(claim)))));
    vm.stack.length -= parameters.length;
    if (returns.kind !== 'void') {
      vm.push(freshEntry(vm.world, returns, 'any.result', ANY_DEPTH, false));
      values.push(['result', returns, valueAt(vm, 0)]);
    }
    values.push(...fields);
    return 'returned';
  }

  /** A field that held no value of its type beforehand has none to compare with. */
  assumeModifies(after: () => Frame): void {
    const { world, path } = this.vm;
    const changed = new Set([...effectsOfCall(this.callee).fields].map(({ name }) => name));
    for (const claim of this.known('modifies')) {
      const kept = keptFields(world, claim, after(), 1).filter(
        ({ name, comparable }) => changed.has(name) && comparable,
      );
      path.define(all(kept.map((field) => field.kept)));
    }
  }

  private throwSomething(): void {
    const { vm } = this;
    vm.path.tighten(all(this.known('succeeds').map((claim) => not(this.conditionOf(claim)))));
    const code = anyExitCode(vm, effectsOfCall(this.callee).powers.has('quits'));
    const told: number[] = [Exit.success, Exit.alternativeSuccess];
    for (const claim of this.known('aborts')) {
      const exitCode = claim.clause?.kind === 'aborts' ? claim.clause.exitCode : undefined;
      if (exitCode === undefined) continue;
      vm.path.tighten(implies(this.conditionOf(claim), is(code, exitCode)));
      told.push(exitCode);
    }
    throwUnknown(vm, code, told);
  }

  private known(kind: 'aborts' | 'succeeds' | 'modifies'): Claim[] {
    return claimsOfKind(this.callee, kind).filter((claim) => this.pass.relies(this.call.standing.facts, claim));
  }

  /** False where it cannot be computed, so that nothing follows from the clause. */
  private conditionOf({ clause }: Claim): Bool {
    if (clause === undefined || !('condition' in clause)) return FALSE;
    return unlessLimited(() => holds(this.vm.world, clause.condition, this.call.entry(), 0)) ?? FALSE;
  }
}
