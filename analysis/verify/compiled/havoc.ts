// What becomes of each part of the machine when a path leaps over code that it does not run.
import type { Effects } from '../../../compiler-bridge/lowering/effects';
import { globalOf } from '../../../compiler-bridge/lowering/representation';
import { Content, SymbolicCell } from '../../../symbolic/cells/content';
import { ANY_DEPTH } from '../../../symbolic/cells/depth';
import { unsignedRange } from '../../../symbolic/cells/pieces';
import type { SymbolicMachine } from '../../../symbolic/machine/symbolic-machine';
import { SKIPPED_ACTIONS } from '../../../symbolic/spec/actions';
import { freshEntry } from '../../../symbolic/spec/stack-values';
import { intValue } from '../../../symbolic/values';
import type { Environment } from '../../../vm/environment';
import { Parameter } from '../../../vm/parameters';
import type { Tuple } from '../../../vm/values';

/** Makes a part unknown, as far as code with these effects can change it. */
type Havoc = (vm: SymbolicMachine, effects: Effects) => void;

/** Why a part can stay as it is. */
const Kept = {
  fixed: 'no instruction changes it',
  control: 'compiled code restores it after each round and each call',
  commits: 'code that commits or sets a limit of gas is never leapt over',
  gas: 'the leap is charged a range of gas',
  stack: 'the compiler says which entries change, and the caller of `havoc` makes those unknown',
  bookkeeping: 'it is of the search, and no instruction reads it',
  assembly: 'only assembly that is never leapt over can read it, or change its effect',
} as const;

type Treatment = Havoc | (typeof Kept)[keyof typeof Kept];

/** The public fields. `havoc` checks the others when it runs. */
type Field<T> = { [K in keyof T]: T[K] extends (...args: never[]) => unknown ? never : K }[keyof T];
type Treatments<T> = Readonly<Record<Field<T>, Treatment> & Record<string, Treatment>>;

const forgetLoads: Havoc = (vm) => {
  vm.loadsUnnoted = true;
};

const forgetLibraries: Havoc = (vm) => {
  vm.librariesUncounted = true;
};

const forgetSignatures: Havoc = (vm, { powers }) => {
  vm.signaturesUncounted ||= powers.has('checksSignatures');
};

const forgetActions: Havoc = (vm, { powers }) => {
  if (powers.has('acts'))
    vm.c5 = new SymbolicCell(Content.unknown(vm.path, vm.path.uniqueName(SKIPPED_ACTIONS)), { name: SKIPPED_ACTIONS });
};

const forgetGlobals: Havoc = (vm, { fields, powers }) => {
  const c7 = [...vm.c7];
  if (powers.has('draws') && Array.isArray(c7[0]))
    c7[0] = (c7[0] as Tuple).with(Parameter.randomSeed, intValue(vm.path.fresh('seed', unsignedRange(256))));
  for (const field of fields) {
    while (c7.length < globalOf(field)) c7.push(null);
    c7[globalOf(field)] = freshEntry(vm.world, field.type, `self.${field.name}`, ANY_DEPTH, false);
  }
  const before = vm.c7.length;
  vm.c7 = c7;
  if (fields.size > 0) vm.globals.mayBeShorter(before);
};

const forgetLevels: Havoc = (vm, { powers }) => {
  if (powers.has('unknown')) vm.meetLevels();
};

function keptAs(reason: Treatment, fields: string): Record<string, Treatment> {
  return Object.fromEntries(fields.split(' ').map((field) => [field, reason]));
}

const MACHINE: Treatments<SymbolicMachine> = {
  stack: Kept.stack,
  c5: forgetActions,
  ...{ c7: forgetGlobals, globals: forgetGlobals },
  ...{ mayHaveLevels: forgetLevels, inputDepth: forgetLevels },
  ...{ loadedCells: forgetLoads, loadedUnknowns: forgetLoads, loadsUnnoted: forgetLoads },
  ...{ openedLibraries: forgetLibraries, librariesUncounted: forgetLibraries, signaturesUncounted: forgetSignatures },
  ...{ pc: Kept.control, op: Kept.control, c0: Kept.control, c1: Kept.control, c2: Kept.control, c3: Kept.control },
  ...{ exitCode: Kept.control, innermost: Kept.control, ...keptAs(Kept.control, 'running child root') },
  ...{ c4: Kept.commits, committed: Kept.commits, commits: Kept.commits, accepted: Kept.commits },
  ...{ gasLimit: Kept.commits, gasCredit: Kept.commits, ...keptAs(Kept.commits, 'chargedEarlier unknownLimit') },
  limitsGas: Kept.commits,
  ...{ gasLeft: Kept.gas, gasUsed: Kept.gas, gas: Kept.gas, charged: Kept.gas, gasSpread: Kept.gas },
  ...{ mostGas: Kept.gas, gasAtEarlyException: Kept.gas },
  ...{
    environment: Kept.fixed,
    version: Kept.fixed,
    tracer: Kept.fixed,
    gasMax: Kept.fixed,
    initialCredit: Kept.fixed,
  },
  ...{ trustsDictionaries: Kept.fixed, stackUnseen: Kept.fixed, commitsAtEnd: Kept.fixed },
  ...{ world: Kept.bookkeeping, path: Kept.bookkeeping, steps: Kept.bookkeeping, gasDependsOn: Kept.bookkeeping },
  ...{
    earlyExits: Kept.bookkeeping,
    rounds: Kept.bookkeeping,
    hasLeapt: Kept.bookkeeping,
    joins: Kept.bookkeeping,
    ...keptAs(Kept.bookkeeping, 'bounds joinsArms beforeStep lastComparison'),
  },
};

const ENVIRONMENT: Treatments<Environment> = {
  signatureChecks: forgetSignatures,
  loadedLibraries: forgetLibraries,
  ...{ options: Kept.fixed, missingLibrary: Kept.bookkeeping, debugRoom: Kept.bookkeeping },
  ...{ extraBalanceReads: forgetLoads, waivedGas: Kept.assembly, hasLibraries: Kept.assembly },
};

/** Forgets all of the machine's state that code with these effects can change, but for the stack. */
export function havoc(vm: SymbolicMachine, effects: Effects): void {
  const treatments = [[vm, MACHINE] as const, [vm.environment, ENVIRONMENT] as const].flatMap(([holder, table]) => {
    const unlisted = Object.keys(holder).find((field) => !(field in table));
    if (unlisted !== undefined) throw new Error(`nothing says what a leap does to \`${unlisted}\``);
    return Object.values(table);
  });
  for (const treatment of new Set(treatments)) if (typeof treatment === 'function') treatment(vm, effects);
}
