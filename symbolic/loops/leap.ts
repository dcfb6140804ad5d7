// One leap over any number of rounds, by a summary. It is sound whatever the summary says: the state at the leap must
// fit it, and so must the state after one more round, on each path that gets there.
import { UNLIMITED_GAS } from '../../vm/gas';
import type { Value } from '../../vm/values';
import type { Entry } from '../cells/dictionary';
import type { SymbolicMachine } from '../machine/symbolic-machine';
import type { Path } from '../path';
import { all, type Bool, type Int, implies, Model, not, offset, scale, subtract, variablesOf, ZERO } from '../terms';
import { type ActionTemplate, keyOfTemplate } from './action-templates';
import { enterState, stateOf, surroundingsOfRound } from './machine-state';
import { type Findings, type Place, placeOf, type Scope, WrongForm } from './places';
import { type CursorPart, type Form, filling, isPlaceholder, type Measures, ROUNDS, type Summary } from './summary';
import { stepsIn, type Walk, walksIn } from './walks';

const CURSOR_PARTS: readonly CursorPart[] = ['key', 'keySlice', 'value'];

/** How a state differs from what the summary allows. It fits where all of this is empty. */
export interface Misfit {
  readonly wider?: Form;
  readonly broken: ReadonlySet<Bool>;
  readonly templates: ReadonlyMap<string, readonly ActionTemplate[]>;
  readonly cost?: number;
}

export const NO_MISFIT: Misfit = { broken: new Set(), templates: new Map() };

export function fits({ wider, broken, templates, cost }: Misfit): boolean {
  return wider === undefined && broken.size === 0 && templates.size === 0 && cost === undefined;
}

/** Those that the solver does not show to follow from the path. */
function unproved(path: Path, claims: ReadonlyMap<Bool, Bool>): Set<Bool> {
  const open = new Map([...claims].filter(([, claim]) => path.facts.truth(claim) !== true));
  const broken = new Set<Bool>();
  const drop = (isBroken: (claim: Bool) => boolean): void => {
    for (const [key, claim] of open) if (isBroken(claim) && open.delete(key)) broken.add(key);
  };
  while (open.size > 0) {
    const answer = path.solve([not(all([...open.values()]))], path.doubtful ? 'glance' : 'branch');
    if (answer === 'unsatisfiable') break;
    const before = open.size;
    if (answer instanceof Model) drop((claim) => !answer.holds(claim));
    if (open.size < before) continue;
    drop((claim) => path.solve([not(claim)], 'glance') !== 'unsatisfiable');
    break;
  }
  return broken;
}

function walkedIn(form: Form): number[] {
  if (form.kind === 'cursor') return [form.walk];
  return (form.kind === 'tuple' ? form.items : []).flatMap(walkedIn);
}

export class Leap {
  readonly scope: Scope;
  readonly walk: Walk | undefined;
  /** The entry that the walk stands at after the leap. */
  readonly cursor: Entry | undefined;
  /** How many constraints the path had before the round. */
  constraintsBefore = 0;
  private readonly surroundings: readonly unknown[];
  private readonly state: Place;
  private readonly gas: Int;
  private readonly steps: number;

  /** Throws `WrongForm` where the state at the leap is not of the summary's form. */
  constructor(
    private readonly vm: SymbolicMachine,
    readonly summary: Summary,
    label: string,
  ) {
    const { world, path } = vm;
    const shared = path.unknownCount;
    const initial = stateOf(vm);
    const parts = this.cursorParts(initial);
    const rounds = path.fresh(`${label}.rounds`, { lo: 0n, hi: BigInt(UNLIMITED_GAS) });
    const [now, leap]: Measures[] = [new Map([[ROUNDS, rounds]]), new Map([[ROUNDS, ZERO]])];
    const walked = new Set(walkedIn(summary.form));
    this.scope = {
      world,
      summary,
      label,
      rounds,
      filledNull: false,
      shared,
      now,
      leap,
      partsAtLeap: (value) => (parts.get(value) ?? []).filter(({ walk }) => walked.size === 0 || walked.has(walk)),
    };
    if (walked.size > 1) throw new WrongForm();
    this.walk = walksIn(world)[[...walked][0]];
    this.walk?.measure(leap);
    this.walk?.forget(label);
    this.walk?.measure(now);
    this.cursor = this.walk?.cursor;
    this.state = placeOf(this.scope, 'state', initial, summary.form);
    if (!enterState(vm, this.state.value)) throw new WrongForm();
    this.spectate();
    vm.loadsUnnoted = true;
    vm.librariesUncounted = true;
    vm.chargeBetween(0, scale(rounds, BigInt(summary.cost)));
    this.gas = vm.gas.max;
    this.steps = stepsIn(world);
    this.surroundings = surroundingsOfRound(vm);
  }

  /** The invariants that do not hold at the leap. Call it before `assume`. */
  brokenAtFirst(): Set<Bool> {
    const { path } = this.vm;
    const isKnown = (invariant: Bool): boolean =>
      variablesOf(invariant).every((each) => isPlaceholder(each) || path.isAmongFirst(each, this.scope.shared));
    const foreign = [...this.summary.invariants, ...this.summary.universals].filter((each) => !isKnown(each));
    return new Set([...foreign, ...this.brokenAt(this.scope.leap)]);
  }

  /** Takes an entry that stands for any of the dictionary's rest. */
  private spectate(): void {
    const { walk, summary, vm } = this;
    if (walk && summary.universals.length > 0) walk.dictionary.base.takeFromRest(vm.path.freshBool('any.entry'));
  }

  assume(): void {
    const { path } = this.vm;
    const { now, leap } = this.scope;
    const { invariants, universals } = this.summary;
    if (!path.replaying) {
      // The state at the leap is one that fits.
      const values = [...now].flatMap(([name, term]) =>
        term.kind === 'variable' ? [[term.name, path.model.value(leap.get(name) ?? ZERO)] as const] : [],
      );
      const near = path.model.with(values);
      if (path.constraints.every((constraint) => near.holds(constraint))) path.model = near;
    }
    const filled = filling({ now, leap });
    path.tighten(all(invariants.map((invariant) => filled.bool(invariant))));
    const base = this.walk?.dictionary.base;
    const state = (entry: Entry): void => path.tighten(all(universals.map((each) => this.forEntry(each, entry, now))));
    if (base && universals.length > 0) {
      for (const entry of base.entries) state(entry);
      base.forRest(state);
    }
    this.constraintsBefore = path.constraints.length;
  }

  keptSurroundings(): boolean {
    const after = surroundingsOfRound(this.vm);
    return after.length === this.surroundings.length && after.every((each, i) => each === this.surroundings[i]);
  }

  /** Whether the round gave a null its first value, or began a walk, by the `wider` form that it needs. */
  setUp(wider: Form | undefined): boolean {
    const hasCursor = walkedIn(wider ?? this.summary.form).length > 0;
    return this.scope.filledNull || (!hasCursor && stepsIn(this.vm.world) > this.steps);
  }

  /** Call at the start of the next round, where it has kept the surroundings. */
  close(): Misfit & Pick<Findings, 'measures'> {
    const { vm, summary, scope } = this;
    const findings: Findings = { measures: new Map([[ROUNDS, offset(scope.rounds, 1)]]), templates: new Map() };
    const { measures } = findings;
    const wider = this.state.match(stateOf(vm), findings);
    if (wider !== undefined) return { ...NO_MISFIT, measures, wider };
    this.walk?.measure(measures);
    this.spectate();
    const most = Math.min(Number(vm.path.facts.range(subtract(vm.gas.max, this.gas)).hi), UNLIMITED_GAS);
    const templates = new Map<string, ActionTemplate[]>();
    for (const [place, found] of findings.templates) {
      const known = summary.templates[place]?.map(keyOfTemplate);
      const others = known ? found.filter((each) => !known.includes(keyOfTemplate(each))) : [];
      if (others.length > 0) templates.set(place, others);
    }
    return { measures, templates, broken: this.brokenAt(measures), cost: most > summary.cost ? most : undefined };
  }

  private cursorParts(state: Value): Map<Value, { walk: number; part: CursorPart }[]> {
    const leaves = (value: Value): Value[] => (Array.isArray(value) ? value.flatMap(leaves) : [value]);
    const walks = walksIn(this.vm.world);
    const partsOf = (value: Value): { walk: number; part: CursorPart }[] =>
      walks.flatMap((own, walk) =>
        CURSOR_PARTS.filter((part) => own.isPart(value, part)).map((part) => ({ walk, part })),
      );
    return new Map(walks.length === 0 ? [] : leaves(state).map((value) => [value, partsOf(value)]));
  }

  private forEntry(universal: Bool, entry: Entry, now: Measures): Bool {
    const attributes = (this.walk as Walk).attributes(entry);
    return implies(entry.present, filling({ now, leap: this.scope.leap, entry: attributes }).bool(universal));
  }

  /** The last entry of the dictionary stands for any of its rest, as `spectate` has taken it for that. */
  private brokenAt(now: Measures): Set<Bool> {
    const { invariants, universals } = this.summary;
    const filled = filling({ now, leap: this.scope.leap });
    const entries = this.walk?.dictionary.base.entries ?? [];
    const claims = new Map<Bool, Bool>([
      ...invariants.map((each) => [each, filled.bool(each)] as const),
      ...universals.map((each) => [each, all(entries.map((entry) => this.forEntry(each, entry, now)))] as const),
    ]);
    return unproved(this.vm.path, claims);
  }
}
