// What the generators of assembly share: the code around their snippets, and a specification of its storage and message.
// In a snippet, `x`, `rest`, `%local`, `msg.f` and `self.f` push a variable, `=name` pops into one, and `#n` pushes a
// number. `SAVE` writes the fields to c4, and `RELOAD` reads them.
import type { Choices } from '../../../choices';
import { MESSAGE_FIELDS, STORAGE_FIELDS } from './inputs';
import {
  conditionsOf,
  type Entry,
  entryHead,
  fieldsIn,
  GETTER_ID,
  messageDeclaration,
  NOTE,
  NOTE_OPCODE,
  OPCODE,
  pickRequires,
  type RandomProgram,
  resultOf,
} from './program';

const SELECTORS = { receive: 0, external: -1, get: GETTER_ID };

export const add = (code: string) => `${code} x ADD =x`;
export const attempt = (body: string, handler = '') => `PUSHCONT { ${body} } PUSHCONT { DROP2 ${handler} } TRY`;
export const when = (condition: string, then: string, otherwise = '') =>
  `${condition} PUSHCONT { ${then} } ${otherwise ? `PUSHCONT { ${otherwise} } IFELSE` : 'IF'}`;

export class Writer {
  readonly snippets: string[] = [];
  readonly claims: string[] = [];
  /** How a clause names the final `x`. */
  readonly result: string;

  constructor(
    readonly choices: Choices,
    readonly entry: Entry,
  ) {
    this.result = resultOf(entry);
  }

  pick<T>(...items: T[]): T {
    return this.choices.pick(items);
  }

  /** One of a table's entries, whose name goes into the listing. */
  take<T>(table: Readonly<Record<string, T>>, names = Object.keys(table)): T {
    const name = this.choices.pick(names);
    this.snippets.push(name);
    return table[name];
  }

  claim(...claims: (string | false | undefined)[]): void {
    this.claims.push(...claims.flatMap((claim) => claim || []));
  }
}

/** Refunds the amount of a bounced `Note`. The first knows only the plain format. */
const BOUNCE_HANDLERS = [
  '',
  'DUP PLDU 32 #4294967294 EQUAL PUSHCONT { PLDREFIDX 0 CTOS } PUSHCONT { PLAIN } IFELSE',
].map((rich) =>
  `${rich || 'PLAIN'} LDU 32 SWAP #${NOTE_OPCODE} EQUAL THROWIFNOT 130 PLDU 8 self.r ADD =self.r SAVE`.replace(
    'PLAIN',
    'LDU 32 SWAP #4294967295 EQUAL PUSHCONT { RETALT } IFNOT',
  ),
);

/** Gives each variable a global. */
function assemble(text: string, storage: readonly string[]): string {
  const save = `NEWC ${storage.map((name) => `self.${name} SWAP ${STORAGE_FIELDS[name].store}`).join(' ')} ENDC POPCTR c4`;
  const load = `PUSHCTR c4 CTOS ${storage.map((name) => `${STORAGE_FIELDS[name].load} SWAP =self.${name}`).join(' ')} DROP`;
  const globals: string[] = [];
  return text
    .replaceAll('SAVE', save)
    .replaceAll('RELOAD', load)
    .replace(/(?<!\S)(=?)(x|rest|%\w+|(?:msg|self)\.\w+)(?!\S)/g, (_, sets, name) => {
      if (!globals.includes(name)) globals.push(name);
      return `${sets ? 'SETGLOB' : 'GETGLOB'} ${globals.indexOf(name) + 1}`;
    })
    .replace(/#(-?\d+)/g, (_, number) => `${Math.abs(number) < 2 ** 15 ? 'PUSHINT_16' : 'PUSHINT_LONG'} ${number}`);
}

export function programOf(g: Writer, body: readonly string[]): RandomProgram {
  const { choices, entry } = g;
  const { message, storage } = fieldsIn(['msg.a', ...body, ...g.claims].join(' '));
  const bounces = g.snippets.includes('send');
  const readBody = [
    `LDU 32 SWAP #${OPCODE} EQUAL THROWIFNOT 130`,
    ...message.map((name) => `${MESSAGE_FIELDS[name].load} SWAP =msg.${name}`),
    `${g.pick('', '', 'DUP ENDS')} =rest`,
  ];
  const lines = [
    'RELOAD',
    entry === 'get' ? '' : `INMSG_BOUNCED PUSHCONT { DROP ${bounces ? choices.pick(BOUNCE_HANDLERS) : ''} } IFJMP`,
    `#${SELECTORS[entry]} EQUAL THROWIFNOT 11`,
    ...(entry === 'get' ? [...message.map((name) => `=msg.${name}`).reverse(), 'PUSHSLICE x{} =rest'] : readBody),
    '#0 =x',
    ...body,
    entry === 'get' ? 'x' : 'x =self.r SAVE',
  ];
  const source = `${messageDeclaration(message)}
    ${bounces ? NOTE : ''}
    contract C from "code.tasm" {
    ${storage.map((name) => `${name}: ${STORAGE_FIELDS[name].type};`).join('\n')}
    @contract
    ${entryHead(entry)}
    ${pickRequires(choices, conditionsOf({ entry, message, storage }))}
    @entry
    ${bounces ? 'bounced(msg: bounced<Note>)\n@bounced' : ''}
    }`;
  const { snippets, claims } = g;
  return { entry, source, assembly: assemble(lines.join('\n'), storage), message, storage, snippets, claims };
}
