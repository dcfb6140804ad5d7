// What `tvmx init` can say of code that has no ABI: the layouts and handlers that a short exploration sees.
import type { Cell } from '../../cells/cell';
import { allFields, type Field, type Layout, Outline, REST } from '../../compiler-bridge/starter/outline';
import { exploreCode } from '.';
import { type HandlerReport, type LayoutField, works } from './report';

const SECONDS = 30;
const PATIENCE = 300;

const STACK_TYPES: Readonly<Record<string, Layout>> = {
  int: { type: 'Int' },
  slice: { type: 'Slice' },
  cell: { type: 'Cell' },
  null: { type: 'Cell?' },
};

function layoutOf(outline: Outline, { name, type, fields }: LayoutField, owner: string): Layout {
  if (fields !== undefined) {
    const inner = `${owner}${name[0].toUpperCase()}${name.slice(1)}`;
    const reference = outline.reference(outline.struct(inner, fieldsOf(outline, fields, inner)));
    return type === 'cell' ? reference : outline.optional(reference);
  }
  if (type === 'uint1') return { type: 'Bool' };
  if (/^(uint\d+|coins)$/.test(type)) return { type: 'Int', format: type };
  if (type.startsWith('bits')) return { type: 'Slice', format: type };
  if (type === 'address') return { type: 'Address?' };
  if (type === 'cell' || type === 'cell?') return { type: type.replace('c', 'C') };
  if (type.startsWith('map')) return { type: 'Cell?', note: `a map with keys of ${type.slice(3)} bits` };
  return type === 'rest' ? REST : { ...REST, note: `this starts with a ${type}` };
}

function fieldsOf(outline: Outline, fields: readonly LayoutField[], owner: string): Field[] {
  return fields.map((field) => ({ name: field.name, layout: layoutOf(outline, field, owner) }));
}

function addGetter(
  outline: Outline,
  { method = '', methodId = 0, arguments: types = [], results }: HandlerReport,
): void {
  const typed = (list: readonly string[], prefix: string): readonly Field[] | null =>
    allFields(list.map((type, i) => ({ name: `${prefix}${i + 1}`, layout: STACK_TYPES[type] ?? null })));
  const values = results === undefined || results.length === 0 ? null : typed(results, 'value');
  const result = values && (values.length === 1 ? values[0].layout : outline.struct(`Result_${method}`, values));
  outline.addGetter(method, methodId, typed(types, 'arg'), result);
}

function addReceiver(outline: Outline, { kind, opcode, layout }: HandlerReport): void {
  const keyword = kind === 'internal' ? 'receive' : 'external';
  const isTagged = opcode !== null && layout[0]?.type === 'uint32';
  // An internal body with no opcode is what is left over, and has no layout of its own.
  if (!isTagged && (kind === 'internal' || layout.every(({ type }) => type === 'rest'))) return;
  const name = `${kind === 'internal' ? 'Op' : 'External'}${isTagged ? `_${opcode.slice(2)}` : ''}`;
  const fields = fieldsOf(outline, layout.slice(isTagged ? 1 : 0), name);
  const { type } = outline.struct(name, fields, isTagged ? Number(opcode) : undefined);
  const head = `${keyword}(msg: ${type})`;
  if (!outline.handlers.some((other) => other.head === head)) outline.handlers.push({ head });
}

export async function exploredOutline(code: Cell, name: string): Promise<Outline> {
  const { storage, handlers, paths, gaps } = await exploreCode(code, { timeout: SECONDS, patience: PATIENCE });
  const outline = new Outline(name);
  if (storage.some(({ type }) => type !== 'rest')) outline.storage = fieldsOf(outline, storage, 'Storage');
  for (const handler of handlers.filter((each) => each.paths.some((index) => works(paths[index])))) {
    if (handler.kind === 'getter') addGetter(outline, handler);
    else if (handler.kind !== 'bounced') addReceiver(outline, handler);
  }
  if (outline.handlers.length > 0) {
    outline.note = 'These layouts are what the code read on its longest paths. Give the fields their real names.';
  }
  if (gaps.some(({ kind }) => kind === 'time')) {
    outline.handlers.push({ head: null, note: 'exploration ran out of time, so there may be more handlers' });
  }
  return outline;
}
