// YAML and JSON documents, with every number kept as it was written and every value with its line.
import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLMap } from 'yaml';
import { InputError } from '../../io/input-error';
import { Input, type Member, type Place } from './input';

const MAX_DOCUMENT_LENGTH = 8 << 20;
const MAX_DEPTH = 100;
/** Counting an alias as all that it stands for. */
const MAX_VALUES = 2_000_000;

interface Converted {
  readonly input: Input;
  readonly size: number;
}

class Converter {
  readonly lines = new LineCounter();
  private readonly anchors = new Map<string, Converted>();
  private size = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  placeAt(start: number, end: number): Place {
    const { line, col } = this.lines.linePos(start);
    const lineEnd = this.text.indexOf('\n', start);
    const sourceLine = this.text.slice(start - col + 1, lineEnd < 0 ? undefined : lineEnd);
    const length = Math.max(1, Math.min(end - start, sourceLine.length - col + 1));
    return { file: this.file, line, column: col, length, sourceLine };
  }

  private members(node: YAMLMap, place: () => Place, depth: number): Map<string, Member> {
    const [merged, own] = [new Map<string, Member>(), new Map<string, Member>()];
    for (const pair of node.items) {
      const key = this.convert(pair.key as Node | null, place, depth);
      const value = this.convert(pair.value as Node | null, key.place, depth);
      const name = key.text('a key');
      if (own.has(name)) throw key.fault('duplicate-key', `\`${name}\` is given twice`);
      // In `{ value: 1,500 TON }` the comma ends the value.
      const start = (pair.key as Node | null)?.range?.[0] ?? 0;
      if (node.flow && pair.value === null && /^\d,\d$/.test(this.text.slice(start - 2, start + 1))) {
        const message = 'this number is ambiguous: a comma may mark decimals or thousands';
        throw key.fault('ambiguous-amount', message, 'write `1.5 TON` or `1_500 TON`');
      }
      if (name !== '<<') own.set(name, { key, value });
      else {
        const bases = value.isList ? value.list().toReversed() : [value];
        for (const member of bases.flatMap((base) => base.members())) merged.set(member.key.text(), member);
      }
    }
    return merged.size === 0 ? own : new Map([...merged, ...own]);
  }

  convert(node: Node | null, outer: () => Place, depth: number): Input {
    const range = node?.range;
    const place = range ? () => this.placeAt(range[0], range[1]) : outer;
    const refuse = (code: string, message: string, help?: string): InputError =>
      new InputError({ ...place(), code, message, help });
    if (depth > MAX_DEPTH) throw refuse('too-deep', `values are nested more than ${MAX_DEPTH} deep`);
    if (++this.size > MAX_VALUES) throw refuse('too-large', `the document has over ${MAX_VALUES} values`);
    if (isAlias(node)) {
      const anchored = this.anchors.get(node.source);
      if (anchored === undefined) throw refuse('bad-yaml', `no whole value above has the anchor \`&${node.source}\``);
      this.size += anchored.size;
      if (this.size > MAX_VALUES) throw refuse('too-large', `the document has over ${MAX_VALUES} values`);
      return anchored.input;
    }
    if (node?.tag?.startsWith('!')) {
      throw refuse('bad-yaml', 'YAML takes a value that starts with `!` for a tag', 'put it in quotes');
    }
    const before = this.size;
    let content: Input['content'] = null;
    if (isMap(node)) content = this.members(node, place, depth + 1);
    else if (isSeq(node)) content = node.items.map((item) => this.convert(item as Node, place, depth + 1));
    else if (isScalar(node)) {
      content = node.value === null || typeof node.value === 'boolean' ? node.value : (node.source as string);
    }
    const input = new Input(content, place);
    if (node?.anchor) this.anchors.set(node.anchor, { input, size: this.size - before });
    return input;
  }
}

/** `text` is YAML, of which JSON is a part. `file` names it in faults. */
export function parseInputDocument(text: string, file: string): Input {
  if (text.length > MAX_DOCUMENT_LENGTH) {
    throw new InputError({ file, code: 'too-large', message: `the file is over ${MAX_DOCUMENT_LENGTH >> 20} MiB` });
  }
  const converter = new Converter(text, file);
  const options = { lineCounter: converter.lines, prettyErrors: false, uniqueKeys: false, schema: 'core' };
  const { contents, errors } = parseDocument(text, options);
  if (errors.length > 0) {
    const [{ pos, code, message }] = errors;
    const place = converter.placeAt(...pos);
    const special = /x\{|:\s+(>|!=)/.test(place.sourceLine ?? '');
    const help = special ? 'put `x{…}`, and a comparison that starts with `>` or `!`, in quotes' : undefined;
    const cause = code === 'MULTIPLE_DOCS' ? 'the file has more than one document' : message;
    throw new InputError({ ...place, code: 'bad-yaml', message: `not valid YAML or JSON: ${cause}`, help });
  }
  return converter.convert(contents as Node | null, () => ({ file, line: 1 }), 0);
}
