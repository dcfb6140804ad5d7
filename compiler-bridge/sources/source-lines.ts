import type { LineFinder, SourceLine } from '../../vm/trace/gas-profiler';
import type { Source, Span } from '../language/source';
import type { LoadedCode } from './loaded-code';

const linesBySource = new WeakMap<Source, readonly SourceLine[]>();

function lineOf({ source, line }: Span): SourceLine {
  const { file } = source;
  const lines =
    linesBySource.get(source) ?? source.text.split('\n').map((text, i) => ({ file, line: i + 1, text: text.trim() }));
  linesBySource.set(source, lines);
  return lines[line - 1];
}

/** Undefined for code that has no map to its source. */
export function lineFinderOf(loaded: LoadedCode | undefined): LineFinder | undefined {
  const debug = loaded?.tvx?.compiled.debug;
  if (debug === undefined) return undefined;
  return ({ code }) => {
    const span = debug.at(code)?.span;
    return span && lineOf(span);
  };
}
