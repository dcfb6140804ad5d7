// The notes and the warnings of a report.
import type { Contract, Routine } from '../../compiler-bridge/language/program';
import { type Claim, worksClaimOf } from '../../symbolic/clauses/claims';
import { BUG_REPORT } from '../../symbolic/limits';
import type { AnyCode } from './any-code';
import { type GivenStorage, readsEnvironment } from './given-storage';
import type { Goal } from './goal';
import type { Ledger, Refutation } from './ledger';
import type { Warning } from './report';
import type { Specified } from './subjects';

export function notesOnContract({ contract, compiled, subject }: Specified): string[] {
  const notes = contract.clauses
    .filter(readsEnvironment)
    .map(
      ({ label }) =>
        `"${label}" speaks of the time, the balance or the address, and the first two change between runs. It is taken as given before each.`,
    );
  if (contract.from === undefined && compiled === undefined)
    notes.push(
      `The code is not that of ${contract.name}'s bodies, so \`init\`, its functions and the clauses in bodies were not checked.`,
    );
  if (compiled?.hasInit === false && subject.data === undefined)
    notes.push(
      `${contract.name} has neither \`init\` nor a default for each field. Check its first storage with --data.`,
    );
  return notes;
}

export function notesOnVerdicts(ledger: Ledger, generalGoals: readonly (Goal | undefined)[]): string[] {
  return ledger.all.flatMap(({ claim, verdict, holds }) => {
    const { label, kind, routine } = claim;
    if (routine === undefined && kind !== 'always' && !holds)
      return [`The other verdicts take "${label}" as given, and that is ${verdict}.`];
    const narrowed = kind === 'requires' && holds && generalGoals.some((goal) => goal?.failed(claim));
    return narrowed ? [`"${label}" is proved only for the messages that meet their handler's \`requires\`.`] : [];
  });
}

/** A real run outweighs a proof. Gives a note for each that it does. */
export function enterFound(ledger: Ledger, found: ReadonlyMap<Claim, Refutation>, trusts: boolean): string[] {
  return ledger.all.flatMap((account) => {
    const { claim, holds } = account;
    account.refutation ??= found.get(claim);
    if (!holds || !found.has(claim)) return [];
    return trusts
      ? [`A real run breaks "${claim.label}", so a trusted function does not meet its clauses.`]
      : [`"${claim.label}" was proved, and a real run breaks it. Trust no other verdict here. ${BUG_REPORT}`];
  });
}

function warning(
  kind: Warning['kind'],
  { span, line, label }: Pick<Claim, 'span' | 'line' | 'label'>,
  message: string,
): Warning {
  return { kind, message, file: span.source.file, line, subject: label };
}

function isMeantToFail({ clauses }: Routine): boolean {
  return clauses.some(
    (clause) => clause.kind === 'aborts' && clause.condition.kind === 'bool' && clause.condition.value,
  );
}

export function warningsOnHandlers(contract: Contract, goals: readonly Goal[]): Warning[] {
  return contract.handlers
    .filter(
      (handler) => !isMeantToFail(handler) && goals.some((goal) => goal.neverReaches(worksClaimOf(contract, handler))),
    )
    .map(({ name, span }) =>
      warning(
        'never-succeeds',
        { span, line: span.line, label: name },
        `${name} can never succeed, so what is proved of it says little. Check its layout, that of the storage, and its \`requires\``,
      ),
    );
}

export function warningsOnClauses(ledger: Ledger, tested: readonly AnyCode[], carrying: ReadonlySet<Claim>): Warning[] {
  const carried = ledger.all.filter(({ claim, verdict }) => carrying.has(claim) && verdict !== 'refuted');
  return [
    ...tested
      .filter(({ holdsAnyway }) => holdsAnyway)
      .map(({ claim }) => warning('always-true', claim, `"${claim.label}" holds whatever the code does`)),
    ...carried.map(({ claim }) =>
      warning(
        'carried-value',
        claim,
        `"${claim.label}" reads the \`value\` of a message in mode 64 or 128, which is not the amount that it carries`,
      ),
    ),
  ];
}

export function warningsOnStorage({ unchecked }: GivenStorage): Warning[] {
  return unchecked.map((claim) =>
    warning(
      'unchecked-data',
      claim,
      `"${claim.label}" was not checked on the given storage: it needs more than that, or a map is too large`,
    ),
  );
}
