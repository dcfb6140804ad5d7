import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileContract, compileFunctions } from '../lowering/compile';
import { BUILTINS } from './check/builtins';
import { checkSource } from './load';
import { shippedDeclarations } from './shipped';

const MANUAL = readFileSync(join(__dirname, '../../docs/language.md'), 'utf8');
const BLOCKS = [...MANUAL.matchAll(/```tvx\n(.*?)```/gs)].map((match) => match[1]);

test.each(BLOCKS.map((text) => [text.split('\n')[0], text]))(
  'the example that begins `%s` checks and compiles',
  (_, text) => {
    const program = checkSource(text);
    const compiled = program.contracts.some(({ from }) => !from) ? compileContract(program) : compileFunctions(program);
    expect(compiled.offline.bits).toBeGreaterThan(0);
  },
);

test('every function that ships is in the manual', () => {
  const names = [
    ...BUILTINS.keys(),
    ...shippedDeclarations().flatMap(({ kind, name }) => (kind === 'function' ? [name.text] : [])),
  ];
  expect(names.filter((name) => !new RegExp(`[\`.]${name}\\b`).test(MANUAL))).toEqual([]);
});
