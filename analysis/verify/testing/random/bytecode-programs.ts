// Random assembly that leans on the world around a run.
import { hashToInt } from '../../../../cells/sha256';
import type { Choices } from '../../../choices';
import { add, attempt, programOf, Writer } from './assembly';
import { OWN_LIBRARY, SIGNED_HASH } from './inputs';
import {
  COMMIT_EDGES,
  DEPTH_EDGES,
  GAS_LIMITS,
  NOTE_OPCODE,
  type Probe,
  pickEntry,
  pickLength,
  pickWorldProbe,
  type RandomProgram,
  WORLD_PROBES,
} from './program';

const CHECK_SIGNATURE = `#${SIGNED_HASH} msg.sig self.key CHKSIGNU`;
const OPEN_OWN_LIBRARY = `NEWC STSLICECONST x{02} #${hashToInt(OWN_LIBRARY.hash())} STUR 256 #-1 ENDXC CTOS PLDU 8`;
const lookUp = (map: string, key = '#0') => `${key} ${map} #256 DICTUGET NULLSWAPIFNOT NIP`;
const mapOfCells = (cell: string) =>
  [0, 1, 2, 4].reduce((map, key) => `${cell} #${key} ${map} #8 DICTUSETREF`, 'PUSHNULL');

class Assembler extends Writer {
  cell(): string {
    const input = this.pick('msg.c', 'msg.c', 'self.kept');
    const wrapped = (cell: string) => `${cell} NEWC STREF ENDC`;
    const inStoredMap = `${input} msg.k self.map #256 DICTUSETREF`;
    return this.pick(input, wrapped(input), wrapped(wrapped(input)), mapOfCells(input), inStoredMap);
  }

  probe(): Probe {
    if (this.choices.oneIn(3)) return { code: `${this.cell()} CDEPTH`, edges: DEPTH_EDGES };
    if (this.choices.oneIn(6)) return { code: this.pick('msg.a', 'self.small'), edges: [0, 100, 254] };
    const name = pickWorldProbe(this.choices, this.entry);
    this.snippets.push(name);
    return WORLD_PROBES[name];
  }

  condition(): string {
    const owner = this.entry === 'receive' ? 'INMSG_SRC self.owner SDEQ' : 'msg.a';
    if (this.choices.oneIn(2)) return this.pick('msg.a #100 LESS', 'rest SEMPTY', owner, CHECK_SIGNATURE);
    const { code, edges } = this.probe();
    return `${code} #${this.pick(...edges)} LEQ`;
  }

  statement(nested = false): string {
    const names = Object.keys({
      ...ANYWHERE,
      ...(this.entry === 'get' ? {} : IN_TRANSACTIONS),
      ...(nested ? {} : BLOCKS),
    });
    const name = this.choices.oneIn(4) ? this.pick('observe', 'observe', 'guard') : this.pick(...names);
    this.snippets.push(name);
    return { ...ANYWHERE, ...IN_TRANSACTIONS, ...BLOCKS }[name](this);
  }
}

type Snippets = Readonly<Record<string, (g: Assembler) => string>>;

const ANYWHERE: Snippets = {
  observe: (g) => add(g.probe().code),
  guard: (g) => `${g.condition()} THROWIFNOT ${g.pick(70, 71)}`,
  signature: (g) => `${CHECK_SIGNATURE} ${g.pick('THROWIFNOT 75', 'THROWIFNOT 75', 'DROP', add('NEGATE'))}`,
  lookUp: (g) => `${lookUp('self.map', 'msg.k')} ${g.pick('DROP', 'THROWIF 73', 'THROWIFNOT 73', add('NEGATE'))}`,
  gasLimit: (g) => `${g.pick('', `${lookUp('self.map', 'msg.k')} DROP`)} #${g.pick(...GAS_LIMITS)} SETGASLIMIT`,
  libraries(g) {
    const load = (cell: string) => g.pick(`${lookUp(cell)} DROP`, `${cell} CTOS DROP`, `${cell} XLOADQ DROP2`);
    const [same, cells] = [load('CELL'), ['msg.c', 'msg.d', 'msg.e'].slice(g.pick(0, 0, 0, 1))];
    return `${cells.map((cell) => attempt(same.replace('CELL', cell))).join(' ')} ${add(OPEN_OWN_LIBRARY)}`;
  },
  loop(g) {
    const body = g.pick(add('#1'), add('#1'), `${CHECK_SIGNATURE} DROP`, 'msg.c NEWC STREF ENDC =msg.c');
    const count = body.includes('CHKSIGNU') ? g.pick('msg.few', '#12') : g.pick('msg.few', 'msg.many');
    const after = g.pick('', `${CHECK_SIGNATURE} THROWIFNOT 75`, add('msg.c CDEPTH'));
    return `${count} PUSHCONT { ${body} } REPEAT ${after} ${g.pick('', 'x #8 LESS THROWIFNOT 77')}`;
  },
};

const IN_TRANSACTIONS: Snippets = {
  commit(g) {
    const after = g.pick('', 'THROW 78', `${CHECK_SIGNATURE} THROWIFNOT 75`, `${CHECK_SIGNATURE} DROP THROW 78`);
    return `x #${g.pick(1, 9)} ADD =self.r SAVE COMMIT ${after}`;
  },
  deepCommit(g) {
    const guard = g.pick('', `msg.c CDEPTH #${g.pick(...COMMIT_EDGES)} GREATER THROWIF 72`);
    const store = `${g.pick(g.cell(), mapOfCells('msg.c'))} ${g.pick('=self.kept SAVE', 'POPCTR c4')}`;
    return `${guard} ${attempt(`${store} COMMIT`, `NEWC ENDC =self.kept ${g.pick(add('#9'), 'NEWC ENDC SETCODE')}`)}`;
  },
  keep: (g) => `${g.cell()} =self.kept`,
  accept: () => 'ACCEPT',
  trailing: (g) => add(`rest ${g.pick('SBITS', 'SREFS', 'SEMPTY INC')}`),
  setCode: (g) => `${g.pick('MYCODE', 'msg.c', 'NEWC ENDC')} SETCODE`,
  setEntry: () => 'msg.a NEWC STU 8 msg.k self.map #256 DICTUSETB =self.map',
  /** Stores a cell as a map, once the code has found it to be one with a single entry. */
  adoptMap: () => 'msg.c #256 DICTUREMMIN THROWIFNOT 80 DROP LDU 8 ENDS DROP ISNULL THROWIFNOT 81 msg.c =self.map',
  ownerOnly(g) {
    const check = `${g.entry === 'receive' ? 'INMSG_SRC self.owner SDEQ' : CHECK_SIGNATURE} THROWIFNOT 403`;
    return g.pick(check, `rest SEMPTY PUSHCONT { ${check} } IF`, `rest SREFS PUSHCONT { ${check} } IFNOT`);
  },
  send: (g) =>
    `NEWC STSLICECONST b{011000} self.owner STSLICER #100000000 STGRAMS #1 STZEROES #${g.pick(0, 1, 3)} STGRAMS ` +
    `#102 STZEROES #${NOTE_OPCODE} STUR 32 msg.a STUR 8 ENDC #${g.pick(0, 1, 3)} SENDRAWMSG`,
};

const BLOCKS: Snippets = {
  branch: (g) => `${g.condition()} PUSHCONT { ${g.statement(true)} } PUSHCONT { ${g.pick('', add('#3'))} } IFELSE`,
  attempt: (g) => attempt(g.statement(true), add('#5')),
};

export function randomBytecodeProgram(choices: Choices): RandomProgram {
  const entry = pickEntry(choices);
  const g = new Assembler(choices, entry);
  const body = Array.from({ length: pickLength(choices) }, () => g.statement());
  if (entry === 'external') body.splice(choices.below(body.length + 1), 0, 'ACCEPT');
  if (entry === 'external' && choices.oneIn(3)) body.unshift(ANYWHERE.lookUp(g));
  return programOf(g, body);
}
