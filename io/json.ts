import { InputError } from './input-error';

/** Whether `text` is JSON, or could be made so by adding to it. */
function startsJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch (error) {
    const { message } = error as SyntaxError;
    return message.startsWith('Unexpected end') || Number(/ at position (\d+)/.exec(message)?.[1]) >= text.length;
  }
}

/** Node does not always say where a fault is, so this searches for the longest start that has none. */
function faultPosition(text: string): number {
  let sound = 0;
  for (let faulty = text.length + 1; faulty - sound > 1; ) {
    const middle = (sound + faulty) >>> 1;
    if (startsJson(text.slice(0, middle))) sound = middle;
    else faulty = middle;
  }
  return sound;
}

/** `JSON.parse`, with a syntax error as an `InputError` that has its line and column. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const position = faultPosition(text);
    const lines = text.slice(0, position).split('\n');
    const cause = position === text.length ? 'it ends too early' : `unexpected ${JSON.stringify(text[position])}`;
    const column = lines[lines.length - 1].length + 1;
    throw new InputError({ line: lines.length, column, code: 'bad-json', message: `not valid JSON: ${cause}` });
  }
}
