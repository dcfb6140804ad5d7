import { type Declaration, type Field, type HandlerOutline, layoutText, type Outline, writable } from './outline';

/** Names from a source file go into comments, which must stay one line. */
function comment(text: string): string {
  return `// ${text.replace(/\s+/g, ' ')}`;
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' ? line : `    ${line}`));
}

function paragraphs(...groups: readonly (readonly string[])[]): string[] {
  return groups.filter((group) => group.length > 0).flatMap((group, i) => (i === 0 ? group : ['', ...group]));
}

function fieldLine({ name, layout }: Field): string {
  return `${name}: ${layoutText(layout)};${layout.note === undefined ? '' : ` ${comment(layout.note)}`}`;
}

function declarationLines(declaration: Declaration): string[] {
  const { name } = declaration;
  if (declaration.kind === 'enum')
    return [`enum ${name} as uint${declaration.bits} { ${declaration.members.join(', ')} }`];
  const { opcode, fields } = declaration;
  const head = opcode === undefined ? `struct ${name}` : `message(0x${opcode.toString(16).padStart(8, '0')}) ${name}`;
  return fields.length === 0 ? [`${head} {}`] : [`${head} {`, ...indented(fields.map(fieldLine)), '}'];
}

function handlerLines({ head, requires, note }: HandlerOutline): string[] {
  const notes = note === undefined ? [] : [comment(note)];
  if (head === null) return notes;
  return [...notes, ...(requires === undefined ? [`${head};`] : [head, `    requires ${requires};`])];
}

/** Clauses that check once their comment marks are taken off. Whether they are true is for the reader to say. */
function suggestions(storage: readonly Field[], handlers: readonly HandlerOutline[]): string[] {
  const addresses = storage.filter(({ layout }) => /^Address\??$/.test(layout.type));
  const owner = (addresses.find(({ name }) => /owner|admin/i.test(name)) ?? addresses[0])?.name;
  const receiver = handlers.find(({ head, requires }) => head?.startsWith('receive') && requires === undefined);
  const ideas = [
    'always "the code is fixed": !codeChanged();',
    ...(owner === undefined ? [] : [`always "${owner} is fixed": self.${owner} == old(self.${owner});`]),
    receiver?.head ?? 'receive()',
    ...indented([
      ...(owner === undefined ? [] : [`aborts "strangers are refused" if sender() != self.${owner};`]),
      'ensures "sends at most one message": out.size <= 1;',
      'modifies "leaves the storage alone": nothing;',
      'gas "budget": <= 20000;',
    ]),
  ];
  return [
    "// Some clauses to start from. A handler's clauses take the place of its semicolon.",
    ...ideas.map((line) => `// ${line}`),
  ];
}

/** A specification that describes the code in the file `from`, and claims nothing yet. */
export function specText(outline: Outline, from: string): string {
  const storage = writable(outline.storage);
  const members = paragraphs(
    storage.map(fieldLine),
    outline.invariants.map((condition) => `invariant ${condition};`),
    outline.handlers.flatMap(handlerLines),
    suggestions(storage, outline.handlers),
  );
  const contract = [
    ...(outline.note === undefined ? [] : [comment(outline.note)]),
    `contract ${outline.name} from ${JSON.stringify(from)} {`,
    ...indented(members),
    '}',
  ];
  return `${paragraphs(...outline.declarations.map(declarationLines), contract).join('\n')}\n`;
}
