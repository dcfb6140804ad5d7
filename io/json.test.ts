import type { InputError } from './input-error';
import { parseJson } from './json';

test.each([
  ['{\n  "a": 1,\n}', 3, 1, 'unexpected "}"'],
  ['{\n  "a": nope\n}', 2, 9, 'unexpected "o"'],
  ['{ "a": [1, 2', 1, 13, 'it ends too early'],
  ['{} x', 1, 4, 'unexpected "x"'],
  ['', 1, 1, 'it ends too early'],
])('the fault in %j has its place', (text, line, column, cause) => {
  expect.assertions(1);
  try {
    parseJson(text);
  } catch (error) {
    expect((error as InputError).problems).toEqual([
      { line, column, code: 'bad-json', message: `not valid JSON: ${cause}` },
    ]);
  }
});
