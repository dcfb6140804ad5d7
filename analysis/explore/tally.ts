// Gathers the results of tasks into a report.

import { hashToHex } from '../../cells/sha256';
import { type ReplayCaseJson, replayToJson } from '../../chain/replay/format';
import type { CallWitness } from '../../symbolic/clauses/evidence';
import type { Gap } from '../../symbolic/limits';
import type { Subject } from '../../symbolic/run/situation';
import type { LineFinder } from '../../vm/trace/gas-profiler';
import type { CodeMap } from './code-map';
import { weightOf } from './fields';
import { methodName } from './methods';
import {
  type Exploration,
  type ExploredPath,
  type Finding,
  type HandlerReport,
  type LayoutField,
  type ListingLine,
  RULES,
  type TreeNode,
  titleOf,
  works,
} from './report';
import type { EntryPoint, FindingData, FollowedPath, PathDetails, Result, WitnessData } from './task';
import { BLOCK_SEED } from './witnesses';

interface Merged extends Pick<FollowedPath, 'ending' | 'leapt'> {
  readonly entry: EntryPoint;
  details: PathDetails;
  gas: ExploredPath['gas'];
}

const MAX_TRIES = 4;

const KINDS: readonly string[] = ['internal', 'bounced', 'external', 'getter'];
const SPECIAL_METHODS: ReadonlyMap<number, string> = new Map([
  [0, 'internal messages'],
  [-1, 'external messages'],
  [-2, 'tick-tock'],
]);

const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

function inOrder({ details: a }: Merged, { details: b }: Merged): number {
  return (
    KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) ||
    compareText(a.method ?? a.opcode ?? '~', b.method ?? b.opcode ?? '~') ||
    a.exitCode - b.exitCode
  );
}

/** The layout that tells most, from a path that works where there is one. */
function fullest(
  paths: readonly Merged[],
  pick: (details: PathDetails) => readonly LayoutField[],
): readonly LayoutField[] {
  const working = paths.filter(({ details }) => works(details));
  const layouts = (working.length > 0 ? working : paths).map(({ details }) => pick(details));
  return layouts.reduce((best, next) => (weightOf(next) > weightOf(best) ? next : best), layouts[0] ?? []);
}

function spanning(a: ExploredPath['gas'], b: ExploredPath['gas'] = a): ExploredPath['gas'] {
  return { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
}

/** A path that has leapt over a loop is shown by the dearest with a witness that ends as it does, where there is one. */
function withLeapsFolded(paths: readonly Merged[]): Merged[] {
  const shown = new Map<string, Merged>();
  for (const path of paths.filter(({ details }) => details.witness !== undefined).sort((a, b) => a.gas.max - b.gas.max))
    shown.set(path.ending, path);
  const leaps = new Map(paths.filter(({ leapt }) => leapt).map((path) => [path.ending, path]));
  return paths.flatMap((path) => {
    const leap = leaps.get(path.ending);
    if (path.leapt) return shown.has(path.ending) ? [] : [path];
    if (leap === undefined || shown.get(path.ending) !== path) return [path];
    return [{ ...path, gas: spanning(path.gas, leap.gas), leapt: true }];
  });
}

function sizeOf(witness: PathDetails['witness']): number {
  if (witness === undefined) return 0;
  if (!('item' in witness)) return witness.code.length + witness.data.length + witness.stack.length;
  const { account, transaction, message } = witness.item;
  return account.length + (transaction ?? message ?? '').length;
}

class Tree {
  readonly nodes: TreeNode[] = [];
  private readonly indexes = new Map<string, number>();

  add(route: readonly string[]): number {
    return route.reduce<number | null>((parent, condition) => {
      const key = `${parent} ${condition}`;
      const index = this.indexes.get(key) ?? this.nodes.push({ parent, condition }) - 1;
      this.indexes.set(key, index);
      return index;
    }, null) as number;
  }
}

export class Tally {
  /** Keys of the work that is done, in the order in which it was. */
  readonly settled: string[] = [];
  witnessBytes = 0;
  private readonly paths = new Map<string, Merged>();
  private readonly settledPaths = new Set<string | undefined>();
  /** How often a witness was sought for a path. */
  private readonly tries = new Map<string, number>();
  private readonly failureGas = new Map<string, ExploredPath['gas']>();
  private readonly findings = new Map<string, FindingData>();
  private readonly outcomes = new Set<string>();
  private readonly missingLibraries = new Set<string>();
  private readonly gaps = new Map<EntryPoint | undefined, Map<string, Gap & { count: number }>>();

  constructor(private readonly lineOf?: LineFinder) {}

  get pathCount(): number {
    return this.paths.size;
  }

  get findingCount(): number {
    return this.findings.size;
  }

  isSettled(key: string | undefined): boolean {
    return this.settledPaths.has(key);
  }

  leave(gap: Gap, entry?: EntryPoint, count = 1): void {
    const gaps = this.gaps.get(entry) ?? new Map<string, Gap & { count: number }>();
    this.gaps.set(entry, gaps.set(gap.reason, { ...gap, count: count + (gaps.get(gap.reason)?.count ?? 0) }));
  }

  /** True where it brings an exit code or a finding that its handler did not have. */
  add(entry: EntryPoint, { path, failures, gaps, findings, settled, missingLibrary }: Result): boolean {
    const before = this.outcomes.size + this.findings.size;
    for (const gap of new Map(gaps.map((each) => [each.reason, each])).values()) this.leave(gap, entry);
    if (missingLibrary !== undefined) this.missingLibraries.add(missingLibrary);
    for (const finding of findings) if (!this.findings.has(finding.key)) this.findings.set(finding.key, finding);
    this.settled.push(...settled);
    for (const { key, gas } of failures) this.failureGas.set(key, spanning(gas, this.failureGas.get(key)));
    const known = path && this.paths.get(path.key);
    const details = known?.details.witness === undefined ? path?.details : undefined;
    if (path !== undefined && known !== undefined) {
      known.gas = spanning(known.gas, path.gas);
      if (details?.witness !== undefined) known.details = details;
    } else if (path !== undefined && details !== undefined) {
      this.paths.set(path.key, { entry, details, gas: path.gas, ending: path.ending, leapt: path.leapt });
      this.outcomes.add(`${titleOf(details)} ${details.exitCode}`);
    }
    // The first witness of an ending that a leap has too.
    if (path !== undefined && details?.witness !== undefined && this.paths.has(`${path.ending} after a leap`))
      this.outcomes.add(path.ending);
    if (path !== undefined && details !== undefined) {
      const tries = (this.tries.get(path.key) ?? 0) + 1;
      this.tries.set(path.key, tries);
      const isDone = path.leapt || details.witness !== undefined || tries >= MAX_TRIES;
      if (isDone && this.settledPaths.size !== this.settledPaths.add(path.key).size) this.settled.push(path.key);
    }
    this.witnessBytes += sizeOf(details?.witness);
    return this.outcomes.size + this.findings.size > before;
  }

  drop(entry: EntryPoint): void {
    this.gaps.delete(entry);
    for (const [key, path] of this.paths) if (path.entry === entry) this.paths.delete(key);
  }

  report(subject: Subject, map: CodeMap, reached: ReadonlySet<number>): Exploration {
    const witnesses = replayToJson({ ...subject, randomSeed: BLOCK_SEED, cases: [] });
    const libraries = new Set(witnesses.libraries);
    const cases: ReplayCaseJson[] = witnesses.cases;
    const calls: CallWitness[] = [];
    const keep = (witness: WitnessData | CallWitness): number => {
      if (!('item' in witness)) return calls.push(witness) - 1;
      for (const library of witness.libraries) libraries.add(library);
      return cases.push(witness.item) - 1;
    };
    const merged = withLeapsFolded(
      [...this.paths].map(([key, path]) => ({ ...path, gas: spanning(path.gas, this.failureGas.get(key)) })),
    ).sort(inOrder);
    const tree = new Tree();
    const paths = merged.map(({ details, gas, leapt }): ExploredPath => {
      const { route, layout: _layout, storage: _storage, results: _results, witness, ...rest } = details;
      const node = tree.add([titleOf({ ...details, opcode: null }), ...route]);
      return {
        ...rest,
        gas,
        ...(leapt && { anyRounds: true }),
        node,
        witness: witness === undefined ? null : keep(witness),
      };
    });
    const findings = [...this.findings.values()]
      .sort((a, b) => compareText(`${RULES[a.rule].level} ${a.key}`, `${RULES[b.rule].level} ${b.key}`))
      .map(({ rule, kind, opcode, message, witness, followUp }): Finding => {
        const common = { rule, level: RULES[rule].level, kind, opcode, message, witness: keep(witness) };
        return followUp === undefined ? common : { ...common, followUp: keep(followUp) };
      });
    const gaps = this.allGaps();
    return {
      codeHash: hashToHex(subject.code.hash()),
      complete: gaps.length === 0,
      gaps,
      missingLibraries: [...new Set([...map.missingLibraries, ...this.missingLibraries])].sort(),
      coverage: { instructions: map.size, reached: reached.size },
      findings,
      storage: fullest(merged, (details) => details.storage),
      handlers: handlersOf(merged),
      paths,
      tree: tree.nodes,
      witnesses: libraries.size === 0 ? witnesses : { ...witnesses, libraries: [...libraries] },
      calls,
      listing: listingOf(map, reached, this.lineOf),
    };
  }

  private allGaps(): Exploration['gaps'] {
    const totals = new Map<string, Gap & { count: number }>();
    for (const gap of [...this.gaps.values()].flatMap((gaps) => [...gaps.values()])) {
      totals.set(gap.reason, { ...gap, count: gap.count + (totals.get(gap.reason)?.count ?? 0) });
    }
    return [...totals.values()].sort((a, b) => b.count - a.count || compareText(a.reason, b.reason));
  }
}

function handlersOf(merged: readonly Merged[]): HandlerReport[] {
  const groups = new Map<string, number[]>();
  for (const [index, { details }] of merged.entries()) {
    const group = groups.get(titleOf(details)) ?? [];
    groups.set(titleOf(details), group);
    group.push(index);
  }
  return [...groups.values()].map((paths) => {
    const { entry, details } = merged[paths[0]];
    const { kind, opcode, method } = details;
    const layout = fullest(
      paths.map((index) => merged[index]),
      (each) => each.layout,
    );
    const returned = paths.flatMap((index) => (works(merged[index].details) ? [merged[index].details.results] : []));
    const results = returned.find((types) => types?.includes('null') === false) ?? returned[0];
    const getter =
      entry.kind === 'getter'
        ? { method, methodId: entry.methodId, arguments: entry.arguments.map(({ type }) => type), results }
        : {};
    return { kind, opcode, ...getter, layout, paths };
  });
}

function listingOf(map: CodeMap, reached: ReadonlySet<number>, lineOf?: LineFinder): ListingLine[] {
  return map.lines.map(({ depth, op, methodId = 0 }, index) => {
    if (op === undefined) {
      const name = SPECIAL_METHODS.get(methodId) ?? methodName(methodId);
      return { depth, text: `method ${methodId}${name.startsWith('method_') ? '' : `: ${name}`}` };
    }
    // The code of a continuation follows on lines of its own.
    const text = op.text.replace(/ \([\dA-F]{64}\)/g, '').replace(/^(PUSHCONT) .*/, '$1');
    return { depth, text, reached: reached.has(index), source: lineOf?.(op) };
  });
}
