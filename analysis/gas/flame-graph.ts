// A call tree as one self-contained SVG: callers above callees, each as wide as its gas.
import type { FrameKind, GasFrame } from '../../vm/trace/gas-profiler';

const MIN_WIDTH = 960;
const LETTER_WIDTH = 7.3;
const ROW = 20;
const HEAD = 56;

/** Frames with a smaller share are left out, which bounds the size of the file. */
const LEAST_SHARE = 1 / 20_000;

/** A frame with a smaller share of the page has no room for a label. */
const LABELLED_SHARE = 0.025;

const KINDS: Readonly<Record<FrameKind, { readonly hue: number; readonly legend: string }>> = {
  group: { hue: 210, legend: 'contract, message' },
  call: { hue: 45, legend: 'call, branch, loop' },
  line: { hue: 130, legend: 'source line' },
  instruction: { hue: 16, legend: 'instruction' },
};

const STYLE = `
text { font: 12px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; fill: #1b1b1b; pointer-events: none }
.title { font-size: 15px; font-weight: bold }
.frame { cursor: pointer }
.frame rect { stroke: #fff; stroke-width: 1 }
.narrow text { display: none }
.frame:hover rect { stroke: #1b1b1b }`;

/** Each frame keeps its start and its width as shares of the whole, and a click stretches one over the page. */
const ZOOM = `
const frames = [...document.querySelectorAll('.frame')];
for (const chosen of frames) chosen.addEventListener('click', () => {
  for (const frame of frames) {
    const start = (frame.dataset.start - chosen.dataset.start) / chosen.dataset.share;
    const left = Math.max(start, 0);
    const width = Math.min(start + frame.dataset.share / chosen.dataset.share, 1) - left;
    frame.setAttribute('x', left * 100 + '%');
    frame.setAttribute('width', Math.max(width, 0) * 100 + '%');
    frame.classList.toggle('narrow', width < ${LABELLED_SHARE});
  }
});`;

/** Also drops the characters that XML cannot hold at all. */
function escaped(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ').replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** The same name has the same shade everywhere. */
function colourOf({ name, kind }: GasFrame): string {
  const mixed = [...name].reduce((sum, character) => (sum * 31 + character.charCodeAt(0)) % 1009, 0);
  return `hsl(${KINDS[kind].hue + (mixed % 13) - 6},75%,${70 + (mixed % 14)}%)`;
}

function percent(share: number): string {
  return `${+(share * 100).toFixed(4)}%`;
}

function legend(): string[] {
  return Object.values(KINDS).map(({ hue, legend: text }, index) => {
    const x = 8 + index * 170;
    return `<rect x="${x}" y="33" width="12" height="12" fill="hsl(${hue},75%,76%)"/><text x="${x + 17}" y="43">${text}</text>`;
  });
}

export function flameGraph(root: GasFrame, title = 'Gas'): string {
  const boxes: string[] = [];
  let rows = 0;
  const draw = (frame: GasFrame, gasBefore: number, depth: number): void => {
    const [start, share] = [gasBefore / root.gas, frame.gas / root.gas];
    if (!(share >= LEAST_SHARE)) return;
    rows = Math.max(rows, depth + 1);
    const [name, gas] = [escaped(frame.name), frame.gas.toLocaleString('en-US')];
    // A name may be cut off, but a number that is cut off reads as another number.
    const fits = (frame.name.length + gas.length + 4) * LETTER_WIDTH < share * MIN_WIDTH;
    boxes.push(
      `<svg class="frame${share < LABELLED_SHARE ? ' narrow' : ''}" ` +
        `x="${percent(start)}" y="${HEAD + depth * ROW}" width="${percent(share)}" height="${ROW}" ` +
        `data-start="${start}" data-share="${share}"><title>${name}: ${gas} gas, ${(share * 100).toFixed(1)}%</title>` +
        `<rect width="100%" height="${ROW}" fill="${colourOf(frame)}"/><text x="4" y="14">` +
        `${fits ? `${name} · ${gas}` : name}</text></svg>`,
    );
    frame.children.reduce((used, child) => {
      draw(child, used, depth + 1);
      return used + child.gas;
    }, gasBefore);
  };
  draw(root, 0, 0);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="100%" height="${HEAD + rows * ROW + 8}" style="min-width:${MIN_WIDTH}px">`,
    `<title>${escaped(title)}</title><style>${STYLE}\n</style><rect width="100%" height="100%" fill="#fff"/>`,
    `<text class="title" x="8" y="21">${escaped(title)}</text>`,
    ...legend(),
    '<text x="99.4%" y="43" text-anchor="end">click to zoom; the top row resets</text>',
    ...boxes,
    `<script><![CDATA[${ZOOM}\n]]></script></svg>\n`,
  ].join('\n');
}

/** Several trees under one root, so that one graph shows them beside each other at the same scale. */
export function sideBySide(trees: readonly (readonly [name: string, calls: GasFrame])[]): GasFrame {
  const children = trees.map(([name, calls]) => ({ ...calls, name }));
  return { name: 'both', kind: 'group', gas: children.reduce((sum, { gas }) => sum + gas, 0), children };
}
