import { Problems } from '../problems';
import type { Span } from '../source';
import { parseFile } from '../syntax/declarations';
import type { DeclarationSyntax } from '../syntax/tree';
import { PRELUDE } from './prelude';
import { PROPERTIES } from './properties';

const SOURCES = [
  { file: '<prelude>', text: PRELUDE },
  { file: '<properties>', text: PROPERTIES },
];

let parsed: DeclarationSyntax[] | undefined;

/** What every program can name without declaring it. */
export function shippedDeclarations(): readonly DeclarationSyntax[] {
  if (parsed === undefined) {
    const problems = new Problems();
    parsed = SOURCES.flatMap((source) => parseFile(source, problems).declarations);
    problems.throwIfAny();
  }
  return parsed;
}

export function isShipped({ source }: Span): boolean {
  return SOURCES.includes(source);
}
