// The files that `tvmx explore` writes besides its report.
import { join } from 'node:path';
import { explorationPage } from '../analysis/explore/html';
import type { Exploration } from '../analysis/explore/report';
import { testSuite } from '../analysis/explore/test-suite';
import { nameOfFile } from '../compiler-bridge/sources/loaded-code';
import { writeAtomically } from '../io/files';
import { printable } from './output';
import { explorationSarif } from './reports/sarif';
import { checkOutput } from './write-output';

export interface Outputs {
  readonly save?: string;
  readonly emitTests?: string;
  readonly sarif?: string;
  readonly html?: string;
}

export function checkOutputs({ save, sarif, html }: Outputs, inputs: readonly string[]): void {
  for (const output of [save, sarif, html]) for (const input of inputs) if (output) checkOutput(output, input);
}

/** Gives a paragraph that tells of them, if there are any. */
export function writeOutputs(outputs: Outputs, reports: readonly (Exploration & { file: string })[]): string[] {
  const { save, emitTests, sarif, html } = outputs;
  const files = new Map<string, string>();
  if (save !== undefined && reports.length > 0) files.set(save, JSON.stringify(reports[0].witnesses, null, 2));
  if (sarif !== undefined) files.set(sarif, explorationSarif(reports));
  if (html !== undefined) files.set(html, explorationPage(reports));
  const names = new Set<string>();
  for (const report of emitTests === undefined ? [] : reports) {
    let name = nameOfFile(report.file);
    while (names.has(name.toLowerCase())) name += '_';
    names.add(name.toLowerCase());
    for (const [file, text] of testSuite(name, report)) files.set(join(emitTests as string, file), text);
  }
  for (const [file, text] of files) writeAtomically(file, text);
  return files.size === 0 ? [] : [[...files.keys()].map((file) => printable(`wrote ${file}`)).join('\n')];
}
