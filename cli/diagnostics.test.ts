import { renderProblem } from './diagnostics';

test('a fault has its line and a caret, with tabs widened', () => {
  const problem = {
    file: 'a.tvx',
    line: 12,
    column: 6,
    length: 4,
    code: 'unknown-name',
    message: 'no `totl`',
    help: 'did you mean `total`?',
  };
  expect(renderProblem({ ...problem, sourceLine: '\tlet totl;' }).split('\n')).toEqual([
    'error[unknown-name]: no `totl`',
    '  --> a.tvx:12:6',
    '   |',
    '12 |     let totl;',
    '   |         ^^^^',
    '   = help: did you mean `total`?',
  ]);
});

test('a fault with no place is its message', () => {
  expect(renderProblem({ code: 'usage', message: 'name a command' })).toBe('error[usage]: name a command');
});

test('a long line is cut, and control characters are not printed', () => {
  const text = renderProblem({
    line: 1,
    column: 5001,
    code: 'x',
    message: '\x1b[2J',
    sourceLine: `${'a'.repeat(5000)}!${'b'.repeat(5000)}`,
  });
  const [shown, carets] = text.split('\n').slice(-2);
  expect([shown.indexOf('!'), text.length < 500, text.includes('\x1b')]).toEqual([carets.indexOf('^'), true, false]);
});
