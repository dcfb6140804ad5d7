// Runs the `console` blocks of the manual with the built command. A code block with a file name writes that file
// first, and a `diff` block adds its `+` lines to it. The output must hold the lines shown, in order.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const ROOT = join(__dirname, '..');
const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  readFileSync(join(ROOT, page), 'utf8').includes('```console'),
);

function patched(text, diff) {
  const lines = diff.trimEnd().split('\n');
  const before = lines
    .filter((line) => !line.startsWith('+'))
    .map((line) => line.slice(1))
    .join('\n');
  expect(text).toContain(before);
  return text.replace(before, lines.map((line) => line.slice(1)).join('\n'));
}

/** Which made-up address a counterexample uses is of no account. */
const withoutAddresses = (text) => text.replace(/[0-9a-f]{8}…[0-9a-f]{8}/g, 'ADDRESS');

function runShown(folder, shown) {
  const [command, ...expected] = shown.trimEnd().split('\n');
  const [program, ...args] = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
  expect(program).toBe('tvmx');
  const run = spawnSync(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args], { cwd: folder, encoding: 'utf8' });
  const shows = (verdict) => expected.some((line) => line.startsWith(`  ${verdict}`));
  expect([run.stderr, run.status]).toEqual(['', shows('refuted') ? 1 : shows('unknown') ? 3 : 0]);
  let rest = withoutAddresses(run.stdout);
  for (const line of expected.filter((each) => each.trim() !== '…').map(withoutAddresses)) {
    expect(rest).toContain(line);
    rest = rest.slice(rest.indexOf(line) + line.length);
  }
}

test.each(pages)('%s', (page) => {
  const folder = mkdtempSync(join(tmpdir(), 'tvmx-manual-'));
  symlinkSync(join(ROOT, 'fixtures'), join(folder, 'fixtures'));
  try {
    for (const [, language, name, body] of readFileSync(join(ROOT, page), 'utf8').matchAll(
      /^```(\w+) ?(\S*)\n(.*?)^```/gms,
    )) {
      const file = join(folder, name);
      if (language === 'console') for (const shown of body.split(/^\$ /m).slice(1)) runShown(folder, shown);
      else if (name !== '') writeFileSync(file, language === 'diff' ? patched(readFileSync(file, 'utf8'), body) : body);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
});
