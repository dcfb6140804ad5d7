// One page that needs nothing else: no script, no font and no request.
import { explainExitCode } from '../../vm/exit-codes';
import { type Exploration, type ExploredPath, type HandlerReport, layoutText, titleOf, works } from './report';

const STYLE = `
:root { color-scheme: light dark; --ok: #1a7f37; --bad: #cf222e; --warn: #9a6700; --dim: #6e7781; --line: #8884; }
@media (prefers-color-scheme: dark) { :root { --ok: #3fb950; --bad: #f85149; --warn: #d29922; --dim: #8b949e; } }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; overflow-wrap: anywhere; } h2 { margin-top: 2rem; border-bottom: 1px solid var(--line); }
code, .tree, .listing, table { font: 13px/1.5 ui-monospace, monospace; overflow-wrap: anywhere; }
nav a { margin-right: 1rem; } summary { cursor: pointer; }
.ok { color: var(--ok); } .error { color: var(--bad); } .warning { color: var(--warn); } .dim { color: var(--dim); }
.tree details > :not(summary) { margin-left: .35rem; padding-left: .9rem; border-left: 1px solid var(--line); }
table { border-collapse: collapse; width: 100%; table-layout: fixed; margin: .3rem 0 1rem; }
th { text-align: left; color: var(--dim); font-weight: normal; } td { border-top: 1px solid var(--line); }
th:nth-child(-n+2) { width: 4rem; } th:nth-child(4) { width: 9.5rem; } th:nth-child(5) { width: 22%; }
.bar { height: .7rem; min-width: 2px; background: linear-gradient(to right, currentColor var(--sure), #8886 0); }
summary .bar { height: .25rem; margin-bottom: .3rem; }
.listing div { white-space: pre-wrap; padding-left: calc(var(--depth) * 1.2rem + 1.4rem); text-indent: -1.1rem; }
.reached { background: #2da44e22; } .missed { background: #cf222e33; } .heading { font-weight: bold; }
.listing div::before { content: '  '; } .listing .missed::before { content: '✗ '; }`;

/** Browsers flatten what is nested much deeper. */
const MAX_TREE_DEPTH = 100;

const escaped = (text: string): string => text.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
const number = (value: number): string => value.toLocaleString('en-US');
const tone = (path: ExploredPath): string => (works(path) ? 'ok' : 'error');

function gasText({ gas: { min, max } }: ExploredPath): string {
  return max > min ? `${number(min)} – ${number(max)}` : number(min);
}

function exitText(path: ExploredPath): string {
  const note = `${path.accepted ? '' : ', not accepted'}${path.witness === null ? ', unconfirmed' : ''}`;
  return `<span class="${tone(path)}" title="${escaped(explainExitCode(path.exitCode))}">exit ${path.exitCode}${note}</span>`;
}

function treeHtml({ tree, paths }: Exploration): string {
  const children = tree.map((): number[] => []);
  const ends = tree.map((): number[] => []);
  const counts = tree.map(() => 0);
  for (const [index, { node }] of paths.entries()) ends[node].push(index);
  for (const [index, { parent }] of tree.entries()) if (parent !== null) children[parent].push(index);
  for (let index = tree.length - 1; index >= 0; index--) {
    counts[index] = children[index].reduce((sum, child) => sum + counts[child], ends[index].length);
  }
  const leaf = (index: number): string =>
    `${exitText(paths[index])} <span class="dim">path ${index}, gas ${gasText(paths[index])}</span>`;
  const branch = (start: number, depth: number): string => {
    let node = start;
    const conditions = [tree[node].condition];
    while (children[node].length === 1 && ends[node].length === 0) {
      [node] = children[node];
      conditions.push(tree[node].condition);
    }
    const text = conditions.map(escaped).join('<span class="dim"> ▸ </span>');
    if (counts[node] === 1) return `<div>${text} → ${leaf(ends[node][0])}</div>`;
    const below = depth < MAX_TREE_DEPTH ? children[node].map((child) => branch(child, depth + 1)) : ['<div>…</div>'];
    const inner = [...ends[node].map((index) => `<div>→ ${leaf(index)}</div>`), ...below].join('');
    const open = depth < 2 ? ' open' : '';
    return `<details${open}><summary>${text} <span class="dim">${counts[node]} paths</span></summary>${inner}</details>`;
  };
  return tree.map(({ parent }, index) => (parent === null ? branch(index, 0) : '')).join('\n');
}

function handlerHtml(handler: HandlerReport, paths: readonly ExploredPath[], most: number): string {
  const rows = [...handler.paths]
    .sort((a, b) => paths[b].gas.max - paths[a].gas.max)
    .map((index) => {
      const path = paths[index];
      const [width, sure] = [path.gas.max / most, path.gas.min / Math.max(path.gas.max, 1)].map((x) =>
        (100 * x).toFixed(1),
      );
      const bar = `<div class="bar ${tone(path)}" style="width:${width}%;--sure:${sure}%"></div>`;
      const cells = [
        index,
        `<span class="${tone(path)}">${path.exitCode}</span>`,
        escaped(path.condition),
        gasText(path),
        bar,
      ];
      return `<tr>${cells.map((cell) => `<td>${cell}`).join('')}`;
    });
  const max = handler.paths.reduce((sum, index) => Math.max(sum, paths[index].gas.max), 0);
  const layout = handler.arguments?.join(', ') ?? layoutText(handler.layout);
  return `<details><summary><code>${escaped(titleOf(handler))}</code>
<span class="dim">${rows.length} ${rows.length === 1 ? 'path' : 'paths'}, at most ${number(max)} gas</span>
<div class="bar dim" style="width:${((100 * max) / most).toFixed(1)}%;--sure:100%"></div></summary>
<code>${escaped(layout)}</code><table><tr><th>path<th>exit<th>last condition<th>gas<th>${rows.join('\n')}</table></details>`;
}

function section(report: Exploration & { file: string }, id: number): string {
  const { file, codeHash, paths, coverage, findings, gaps, handlers, listing, storage } = report;
  const most = paths.reduce((sum, { gas }) => Math.max(sum, gas.max), 1);
  const list = (items: readonly string[]): string => `<ul>${items.map((item) => `<li>${item}`).join('')}</ul>`;
  const found = findings.map(
    (each) =>
      `<b class="${each.level}">${each.rule}</b> in <code>${escaped(titleOf(each))}</code>: ${escaped(each.message)}`,
  );
  const lines = listing.map(({ depth, text, reached, source }, i) => {
    const origin =
      source && source !== listing[i - 1]?.source
        ? `  <span class="dim">${source.line}: ${escaped(source.text)}</span>`
        : '';
    const kind = reached === undefined ? 'heading' : reached ? 'reached' : 'missed';
    return `<div class="${kind}" style="--depth:${Math.min(depth, 30)}">${escaped(text)}${origin}</div>`;
  });
  const parts = [
    ['Findings', found.length > 0 ? list(found) : '<p>None.</p>'],
    ['Gas by path', handlers.map((handler) => handlerHtml(handler, paths, most)).join('\n')],
    ['Path tree', `<div class="tree">${treeHtml(report)}</div>`],
    ['Code', `<p class="dim">No path reaches the lines marked ✗.</p><div class="listing">${lines.join('\n')}</div>`],
  ];
  return `<h1>${escaped(file)}</h1><code class="dim">${codeHash}</code>
<p>${number(paths.length)} paths; ${number(coverage.reached)} of ${number(coverage.instructions)} instructions reached.
${report.complete ? '<b class="ok">Complete.</b>' : '<b class="warning">Incomplete:</b>'}</p>
${report.complete ? '' : list(gaps.map(({ reason, count }) => `${escaped(reason)} <span class="dim">× ${count}</span>`))}
${storage.length > 0 ? `<p>Storage: <code>${escaped(layoutText(storage))}</code></p>` : ''}
<nav>${parts.map(([title], i) => `<a href="#s${id}-${i}">${title}</a>`).join('')}</nav>
${parts.map(([title, html], i) => `<h2 id="s${id}-${i}">${title}</h2>\n${html}`).join('\n')}`;
}

export function explorationPage(reports: readonly (Exploration & { file: string })[]): string {
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>tvmx explore: ${escaped(reports.map(({ file }) => file).join(', '))}</title>
<style>${STYLE}</style>
${reports.map(section).join('\n')}
</html>
`;
}
