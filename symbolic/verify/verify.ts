import { InputError } from '../../cells/input-error';
import type { Clause } from '../../compiler-bridge/language/program';
import { subexpressions } from '../../compiler-bridge/language/walk';
import { Deadline } from '../limits';
import { DEFAULT_BOUND } from '../machine/symbolic-machine';
import { type Progress, Search } from '../search';
import { Solver } from '../solver/solver';
import { GasBound } from './gas-bound';
import { GetterEntry } from './getter-entry';
import { claimsOf, Ledger } from './ledger';
import { MessageEntry } from './message-entry';
import type { VerifyReport } from './report';
import { loadSpecification, type SubjectOptions } from './subjects';
import type { Target } from './target';

export interface VerifyOptions extends SubjectOptions {
  /** How many rounds of a loop or a recursion may depend on an unknown. 8 by default. */
  readonly bound?: number;
  /** In seconds. Clauses that are open by then are `unknown`. */
  readonly timeout?: number;
  /** Ends the search as the timeout does. */
  readonly signal?: AbortSignal;
  /** Checks only the clauses with these labels, and bounds no gas. */
  readonly only?: readonly string[];
  readonly onProgress?: (progress: Progress) => void;
}

const EVERY_MESSAGE = [
  ['any-internal', 'any internal message'],
  ['external', 'any external message'],
] as const;

function dependsOnSurroundings(clause: Clause): boolean {
  const parts = clause.kind === 'invariant' ? subexpressions(clause.condition) : [];
  return parts.some((part) => part.kind === 'builtin' && (part.name === 'now' || part.name === 'myBalance'));
}

/** Gives the gas bounds that it starts, which is none where only some clauses are asked for. */
function addEntries(search: Search, ledger: Ledger, target: Target, withGas: boolean): GasBound[] {
  const { contract, subject } = target;
  const bounds: GasBound[] = [];
  const boundFor = (routine: string): GasBound | undefined => {
    if (withGas) bounds.push(new GasBound(subject, contract.name, routine));
    return withGas ? bounds.at(-1) : undefined;
  };
  const general = ledger.open(claimsOf(contract));
  for (const { label } of contract.clauses.filter(dependsOnSurroundings)) {
    target.notes.add(
      `"${label}" speaks of the time or the balance, which change between runs. It is taken as given before each.`,
    );
  }
  for (const handler of contract.handlers) {
    if (handler.kind === 'init') continue;
    const accounts = ledger.open(claimsOf(contract, handler));
    const gas = boundFor(handler.kind === 'getter' ? `get ${handler.name}` : handler.name);
    if (accounts.length === 0 && gas === undefined) continue;
    search.add(
      handler.kind === 'getter'
        ? new GetterEntry(target, handler, accounts, gas)
        : new MessageEntry(target, handler, accounts, gas),
    );
  }
  if (general.length > 0)
    for (const [kind, name] of EVERY_MESSAGE) search.add(new MessageEntry(target, kind, general, boundFor(name)));
  return bounds;
}

function unprovedAssumptions(ledger: Ledger): string[] {
  return ledger.all
    .filter(
      ({ claim, verdict }) =>
        claim.routine === undefined && claim.clause?.kind !== 'always' && !['proved', 'vacuous'].includes(verdict),
    )
    .map(({ claim, verdict }) => `The other verdicts take "${claim.label}" as given, and that is ${verdict}.`);
}

/** Checks every clause of a `.tvx` file on the bytecode. Throws an `InputError` on bad input. */
export async function verify(file: string, options: VerifyOptions = {}): Promise<VerifyReport> {
  const started = performance.now();
  const deadline = new Deadline(options.timeout, options.signal);
  const { contracts } = await loadSpecification(file, options);
  const solver = await Solver.create(deadline);
  const search = new Search(solver);
  const ledger = new Ledger(options.only && new Set(options.only));
  const notes = new Set<string>();
  const bounds = contracts.flatMap(({ contract, subject }) =>
    addEntries(
      search,
      ledger,
      { contract, subject, bound: options.bound ?? DEFAULT_BOUND, notes },
      options.only === undefined,
    ),
  );
  ledger.expectLabels(file);
  if (ledger.all.length === 0)
    throw new InputError({ file, code: 'nothing-to-verify', message: 'it has no contract and no clause' });
  if (options.only !== undefined)
    notes.add('Only some clauses were checked. They take the invariants and the storage layout as given.');

  await search.run(options.onProgress);
  return {
    clauses: ledger.all.map((account) => account.report()),
    gas: bounds.flatMap((bound) => bound.report() ?? []),
    notes: [...notes, ...unprovedAssumptions(ledger)],
    statistics: { ...solver.statistics, paths: search.paths, seconds: (performance.now() - started) / 1000 },
  };
}
