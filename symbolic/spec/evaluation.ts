import type { FunctionDeclaration } from '../../compiler-bridge/language/program';
import type { Span } from '../../compiler-bridge/language/source';
import type { DictionaryBase } from '../cells/dictionary';
import type { Path } from '../path';
import { and, any, type Bool, FALSE, type Int, not, TRUE } from '../terms';
import type { World } from '../world';
import { type Datum, type DatumOf, NOTHING, type PlainDatum, select } from './datum';
import type { Frame } from './frame';

/** Where `condition` holds, the expression has no value. */
export interface Fault {
  readonly condition: Bool;
  readonly cause: string;
  readonly span: Span | undefined;
}

/**
 * One evaluation of a condition. It builds a term and seldom forks: a part that is needed only sometimes is evaluated
 * under a guard, and what goes wrong in it counts only there.
 */
export class Evaluation {
  readonly path: Path;
  readonly faults: Fault[] = [];
  guard: Bool = TRUE;
  /** The expression being evaluated. */
  span: Span | undefined;
  /** Set for a dry run that only looks for the keys that an expression reads. */
  probe: ((base: DictionaryBase, key: Int) => void) | undefined;
  /** Told of each call of a logic function outside a quantifier. With it, no recursive call is computed outright. */
  onCall: ((callee: FunctionDeclaration, frame: Frame) => void) | undefined;

  constructor(readonly world: World) {
    this.path = world.path;
  }

  /** True where every part that was needed had a value. */
  get defined(): Bool {
    return not(any(this.faults.map((fault) => fault.condition)));
  }

  /** Notes that there is no value where `condition` holds. */
  fail(cause: string, condition: Bool = TRUE): Datum {
    const where = and(this.guard, condition);
    if (this.path.facts.truth(where) !== false) this.faults.push({ condition: where, cause, span: this.span });
    return NOTHING;
  }

  /** Evaluates a part that is needed only where `condition` holds, unless it plainly never does. */
  under<T>(condition: Bool, evaluate: () => T): T | undefined {
    const outer = this.guard;
    const guard = and(outer, condition);
    if (this.probe === undefined && (guard === FALSE || this.path.facts.truth(guard) === false)) return undefined;
    this.guard = guard;
    try {
      return evaluate();
    } finally {
      this.guard = outer;
    }
  }

  /** False where the solver shows that the guard never holds. Ask before a part that can cost many paths. */
  isNeeded(): boolean {
    return !this.path.excludes(this.guard);
  }

  branches(condition: Bool, yes: () => Datum, no: () => Datum): Datum {
    return select(condition, this.under(condition, yes) ?? NOTHING, this.under(not(condition), no) ?? NOTHING);
  }

  /** Applies `operation` to each value that `datum` can be. */
  each(datum: Datum, operation: (plain: PlainDatum) => Datum): Datum {
    if (datum.kind === 'nothing') return NOTHING;
    if (datum.kind !== 'either') return operation(datum);
    return this.branches(
      datum.condition,
      () => this.each(datum.yes, operation),
      () => this.each(datum.no, operation),
    );
  }

  /** As `each`, for a datum whose type the checker has settled. */
  as<Kind extends PlainDatum['kind']>(kind: Kind, datum: Datum, operation: (plain: DatumOf<Kind>) => Datum): Datum {
    return this.each(datum, (plain) => {
      if (plain.kind !== kind) throw new Error(`a ${plain.kind} stands where the checker promised a ${kind}`);
      return operation(plain as DatumOf<Kind>);
    });
  }

  /** The one value that `datum` is on this path, forking where it can be several. */
  settle(datum: Datum): Exclude<Datum, { kind: 'either' }> {
    return datum.kind === 'either' ? this.settle(this.path.decide(datum.condition) ? datum.yes : datum.no) : datum;
  }
}
