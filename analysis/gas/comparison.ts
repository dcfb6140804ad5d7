// Two sets of gas figures, message by message.
import { InputError } from '../../io/input-error';
import type { GasBaseline } from './baseline';
import type { GasFigures, GasProfile } from './profile';

export type GasVerdict = 'regressed' | 'improved' | 'same' | 'new' | 'gone';

export interface GasDifference {
  readonly name: string;
  readonly verdict: GasVerdict;
  /** The figure that decides the verdict. */
  readonly measure: 'bound' | 'max' | 'mean' | 'min';
  /** Null where the message is new or gone, or where it has no bound. */
  readonly before: number | null;
  readonly after: number | null;
}

export interface GasComparison {
  readonly messages: readonly GasDifference[];
  readonly regressed: number;
  /** How many of the earlier messages did not run, and so were not checked. */
  readonly gone: number;
}

export interface InstructionDifference {
  readonly name: string;
  readonly before: number;
  readonly after: number;
}

export interface BuildComparison extends GasComparison {
  readonly total: { readonly before: number; readonly after: number };
  /** Those whose gas differs, the greatest difference first. */
  readonly instructions: readonly InstructionDifference[];
}

type Measure = GasDifference['measure'];

function figureOf({ bound, runs, min, max, total }: GasFigures, measure: Measure): number | null {
  return { bound: bound ?? null, max, min, mean: total / runs }[measure];
}

/** The mean and the least of different runs say nothing of the code, so they count only for equal numbers of runs. */
function measuresOf(before: GasFigures, after: GasFigures): Measure[] {
  if (before.bound !== undefined && after.bound !== undefined) return ['bound'];
  return before.runs === after.runs && before.runs > 1 ? ['max', 'mean', 'min'] : ['max'];
}

function differenceOf(old: GasFigures, fresh: GasFigures, tolerance: number): GasDifference {
  const differences = measuresOf(old, fresh).map((measure): GasDifference => {
    const [before, after] = [figureOf(old, measure), figureOf(fresh, measure)];
    const [from, to] = [before ?? Number.POSITIVE_INFINITY, after ?? Number.POSITIVE_INFINITY];
    const verdict = to * 100 > from * (100 + tolerance) ? 'regressed' : to < from ? 'improved' : 'same';
    return { name: fresh.name, verdict, measure, before, after };
  });
  const first = (wanted: GasVerdict): GasDifference | undefined =>
    differences.find(({ verdict }) => verdict === wanted);
  return first('regressed') ?? first('improved') ?? differences[0];
}

function unmatched(figures: GasFigures, verdict: 'new' | 'gone'): GasDifference {
  const measure = figures.bound === undefined ? 'max' : 'bound';
  const figure = figureOf(figures, measure);
  const [before, after] = verdict === 'new' ? [null, figure] : [figure, null];
  return { name: figures.name, verdict, measure, before, after };
}

/** A figure regresses where it rises by more than `tolerance` percent. Either side may be a whole profile. */
export function compareGas(before: GasBaseline, after: GasBaseline, tolerance = 0): GasComparison {
  if (!(tolerance >= 0 && Number.isFinite(tolerance))) {
    throw new InputError({ code: 'usage', message: 'the tolerance is a number of percent, 0 or more' });
  }
  const waiting = new Map(before.messages.map((figures) => [figures.name, figures]));
  const present = after.messages.map((fresh) => {
    const old = waiting.get(fresh.name);
    waiting.delete(fresh.name);
    return old === undefined ? unmatched(fresh, 'new') : differenceOf(old, fresh, tolerance);
  });
  return {
    messages: [...present, ...[...waiting.values()].map((old) => unmatched(old, 'gone'))],
    regressed: present.filter(({ verdict }) => verdict === 'regressed').length,
    gone: waiting.size,
  };
}

function compareInstructions(before: GasProfile, after: GasProfile): InstructionDifference[] {
  const [old, fresh] = [before, after].map(
    ({ instructions }) => new Map(instructions.map((row) => [row.name, row.gas])),
  );
  return [...new Set([...old.keys(), ...fresh.keys()])]
    .map((name) => ({ name, before: old.get(name) ?? 0, after: fresh.get(name) ?? 0 }))
    .filter((row) => row.before !== row.after)
    .sort((a, b) => Math.abs(b.after - b.before) - Math.abs(a.after - a.before));
}

export function compareBuilds(before: GasProfile, after: GasProfile): BuildComparison {
  const total = { before: before.total, after: after.total };
  return { ...compareGas(before, after), total, instructions: compareInstructions(before, after) };
}
