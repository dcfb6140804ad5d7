import type { Explanation } from '../../compiler-bridge/language/english';
import { defineCommand, Status } from '../command';
import { printable } from '../output';
import { SPEC_ARGUMENT } from '../spec-options';

const WIDTH = 96;

function wrapped(text: string): string[] {
  return text.match(new RegExp(`\\S.{0,${WIDTH}}(?=\\s|$)|\\S+`, 'g')) ?? [];
}

function describe(clauses: readonly Explanation[]): string {
  const titleOf = (clause: Explanation | undefined): string =>
    [clause?.contract, clause?.routine].filter(Boolean).join('.');
  const lines = clauses.flatMap((clause, i) => [
    ...(titleOf(clause) === titleOf(clauses[i - 1]) ? [] : [titleOf(clause)]),
    `  ${clause.label} (line ${clause.line})`,
    ...wrapped(clause.text).map((line) => `      ${line}`),
  ]);
  return lines.map(printable).join('\n') || 'The file has no clauses.';
}

export const explain = defineCommand({
  usage: 'explain <spec>',
  summary: 'Put each clause of a specification in plain English',
  examples: [['tvmx explain bank.tvx', 'Read what the clauses promise, before trusting their proofs']],
  options: (parser) => parser.positional('spec', SPEC_ARGUMENT),
  run({ spec }) {
    const english =
      require('../../compiler-bridge/language/english') as typeof import('../../compiler-bridge/language/english');
    const clauses = english.explain(spec);
    return { status: Status.ok, json: { clauses }, text: () => describe(clauses) };
  },
});
