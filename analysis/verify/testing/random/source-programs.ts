// Random contracts that tvmx compiles.
import type { Choices } from '../../../choices';
import { STORAGE_FIELDS } from './inputs';
import {
  conditionsOf,
  DEPTH_EDGES,
  type Entry,
  entryHead,
  fieldsIn,
  messageDeclaration,
  type Probe,
  pickEntry,
  pickLength,
  pickRequires,
  pickWorldProbe,
  type RandomProgram,
  WORLD_PROBES,
} from './program';
import { ANYWHERE, BLOCKS, CHECK_SIGNATURE, IN_TRANSACTIONS } from './source-snippets';

export const INVARIANT = 'the invariant';

/** Collects what the snippets of one program declare. */
export class Writer {
  readonly snippets: string[] = [];
  readonly declarations = new Set<string>();
  readonly members = new Set<string>();
  invariant: string | undefined;
  private names = 0;

  constructor(
    readonly choices: Choices,
    readonly entry: Entry,
  ) {}

  pick<T>(...items: T[]): T {
    return this.choices.pick(items);
  }

  name(stem: string): string {
    return `${stem}${++this.names}`;
  }

  declare(text: string): void {
    this.declarations.add(text);
  }

  declares(start: string): boolean {
    return [...this.declarations].some((text) => text.startsWith(start));
  }

  member(text: string): void {
    this.members.add(text);
  }

  cell(): string {
    const input = this.pick('msg.c', 'msg.c', 'self.kept');
    const wrapped = (cell: string) => `beginCell().storeRef(${cell}).endCell()`;
    return this.choices.oneIn(3) ? this.mapOfCells(input) : this.pick(input, wrapped(input), wrapped(wrapped(input)));
  }

  /** The root of a map that holds the cell under three forks. */
  mapOfCells(cell: string): string {
    this.declare('asm fun rootOf(m: map<Int as uint8, Cell>): Cell { NOP }');
    this.declare(`fun inMap(c: Cell): Cell
      { let m: map<Int as uint8, Cell>; m.set(0, c); m.set(1, c); m.set(2, c); m.set(4, c); return rootOf(m); }`);
    return `inMap(${cell})`;
  }

  worldProbe(name: string): Probe {
    const { code, edges } = WORLD_PROBES[name];
    this.declare(`asm fun ${name}(): Int { ${code} }`);
    return { code: `${name}()`, edges };
  }

  probe(): Probe {
    if (this.choices.oneIn(4)) return { code: `${this.cell()}.depth()`, edges: DEPTH_EDGES };
    if (this.choices.oneIn(8)) return { code: this.pick('msg.a', 'self.small'), edges: [0, 100, 254] };
    if (this.choices.oneIn(6)) return { code: this.pick('curLt()', 'curLt()', 'myCode().depth()'), edges: [0] };
    const name = pickWorldProbe(this.choices, this.entry);
    this.snippets.push(name);
    return this.worldProbe(name);
  }

  condition(): string {
    const owner = this.entry === 'receive' ? 'sender() == self.owner' : 'msg.a != 0';
    if (this.choices.oneIn(2)) return this.pick('msg.a < 100', owner, CHECK_SIGNATURE);
    const { code, edges } = this.probe();
    return `${code} <= ${this.pick(...edges)}`;
  }

  statement(nested = false): string {
    const snippets = { ...ANYWHERE, ...(this.entry === 'get' ? {} : IN_TRANSACTIONS), ...(nested ? {} : BLOCKS) };
    const name = this.choices.oneIn(5)
      ? this.pick('observe', 'observe', 'guard', 'probingFunction')
      : this.pick(...Object.keys(snippets));
    this.snippets.push(name);
    return snippets[name](this);
  }
}

export function randomSourceProgram(choices: Choices): RandomProgram {
  const entry = pickEntry(choices);
  const g = new Writer(choices, entry);
  const body = Array.from({ length: pickLength(choices) }, () => g.statement());
  if (entry === 'external') body.splice(choices.below(body.length + 1), 0, 'acceptMessage();');
  if (entry === 'external' && choices.oneIn(4)) body.unshift(ANYWHERE.lookUp(g));
  const members = [...g.members].join('\n');
  const { message, storage } = fieldsIn(`msg.a ${body.join(' ')} ${members} ${g.invariant}`);
  const hasDefaults = !storage.includes('owner');
  const fields = storage.map((name) => {
    const { type, initial } = STORAGE_FIELDS[name];
    return `${name}: ${type}${initial && !type.startsWith('map') ? ` = ${initial[0]}` : ''};`;
  });
  const source = `${[...g.declarations].join('\n')}
    ${messageDeclaration(message)}
    contract C {
    ${fields.join('\n')}
    ${g.invariant ? `invariant "${INVARIANT}": ${g.invariant};` : ''}
    @contract
    ${hasDefaults ? g.pick('', 'init() {}') : 'init(owner: Address) { self.owner = owner; }'}
    ${members}
    ${entryHead(entry)}
    ${pickRequires(choices, conditionsOf({ entry, message, storage }))}
    @entry
    {
    let x = 0;
    ${body.join('\n')}
    ${entry === 'get' ? 'return x;' : 'self.r = x;'}
    }
    ${entry === 'receive' && choices.oneIn(8) ? 'receive(body: Slice) { self.r = 1; }' : ''}
    }`;
  return { entry, source, message, storage, hasDefaults, snippets: g.snippets };
}
