// Random assembly for what the verifier takes on one path: cuts at unknown places, and small branches.
import type { Choices } from '../../../choices';
import { add, programOf, Writer, when } from './assembly';
import { before } from './courses';
import { pickEntry, pickLength, type RandomProgram } from './program';

const FRONT = 'msg.tail #512 SDSKIPLAST';

/** Each is seldom true, or seldom false. */
const condition = (g: Writer) =>
  g.pick(
    'msg.a #100 GREATER',
    'msg.a #255 EQUAL',
    'msg.a',
    'msg.a #1 AND',
    'self.small #255 LESS',
    'msg.a self.small EQUAL',
  );

/** On the number on top of the stack. Some only look pure: they can throw, or they write a global. */
function arm(g: Writer, nested = false): string {
  const plain = g.pick('', 'INC', 'NEGATE', 'DROP #7', 'msg.a ADD', '#3 MUL', 'INC INC DEC DEC', 'self.small MAX');
  const tricky = g.pick(
    'msg.a DIV',
    'msg.a ADD UFITS 8',
    '#1 msg.a LSHIFT_VAR ADD',
    'DUP INC =self.small',
    'DROP PUSHNULL',
    'DUP',
    'RET INC',
  );
  if (!nested && g.choices.oneIn(6)) return when(condition(g), arm(g, true), arm(g, true));
  return g.choices.oneIn(3) ? tricky : plain;
}

const SNIPPETS: Readonly<Record<string, (g: Writer) => string>> = {
  trailingSignature(g) {
    const check = `${FRONT} HASHSU msg.tail #512 SDCUTLAST self.key CHKSIGNU THROWIFNOT 75`;
    g.claim('msg.tail.bits() >= 512', `${g.result} == msg.tail.bits() - 512`);
    const guarded = g.pick(check, check, when(`msg.tail SBITS #${g.pick(511, 512, 513, 767)} NEQ`, check));
    return `${guarded} ${add(`${FRONT} ${g.pick('SBITS', 'SBITS', 'PLDU 8', '#1 SDCUTLAST PLDU 1')}`)}`;
  },
  bitOfSlice(g) {
    g.claim('msg.at < msg.tail.bits()', `${g.result} <= 1`);
    const bit = g.pick(
      'msg.at SDSKIPFIRST',
      'msg.at #1 SDSUBSTR',
      'msg.at LDSLICEX NIP',
      'msg.at SDSKIPLAST #1 SDCUTLAST',
    );
    return add(`${g.pick('msg.tail', FRONT)} ${bit} ${g.pick('PLDU 1', 'PLDU 1', 'PLDI 1')}`);
  },
  numberOfSlice(g) {
    g.claim('msg.at <= 256', 'msg.at <= msg.tail.bits()');
    return add(`msg.tail msg.at ${g.pick('PLDUX', 'PLDIX', 'LDUX DROP', 'LDUX NIP SBITS', 'SDCUTFIRST SBITS')}`);
  },
  /** Cuts a slice in two and joins the parts, at times with another bit between or in the other order. */
  splice(g) {
    const [front, back] = ['msg.tail msg.at SDCUTFIRST STSLICER', 'msg.tail msg.at SDSKIPFIRST STSLICER'];
    const flipped = `${front} STSLICECONST b{1} msg.tail msg.at INC SDSKIPFIRST STSLICER`;
    g.claim(`${g.result} == 0`, `${g.result} == -1`);
    const look = g.pick('msg.tail SDEQ', 'PLDU 8 msg.tail PLDU 8 EQUAL', 'HASHSU msg.tail HASHSU EQUAL');
    return add(`NEWC ${g.pick(`${front} ${back}`, `${back} ${front}`, flipped)} ENDC CTOS ${look}`);
  },
  bitOfNumber(g) {
    g.claim(`${g.result} == (${before(g, 'self.flags')} >> msg.at) % 2`, `${g.result} == 0`, 'msg.at <= 255');
    return add(
      g.pick(
        'self.flags msg.at RSHIFT_VAR #1 AND',
        'self.flags msg.at POW2 AND SGN',
        'self.flags msg.at POW2 DIV #2 MOD',
      ),
    );
  },
  setBit(g) {
    if (g.entry !== 'get') g.claim('self.flags > old(self.flags)', 'self.flags >= old(self.flags)', 'self.flags != 0');
    return `self.flags #1 msg.at LSHIFT_VAR ${g.pick('OR', 'XOR', 'ADD', 'NOT AND')} DUP =self.flags SGN =x`;
  },
  pad: (g) =>
    add(
      `NEWC msg.at ${g.pick('STZEROES', 'STONES')} msg.a STUR 8 ENDC CTOS ${g.pick('PLDU 8', 'SBITS', '#8 SDCUTLAST PLDU 8')}`,
    ),
  branch: (g) => `x ${when(condition(g), arm(g), g.pick('', arm(g)))} =x`,
  swap: (g) => `x msg.a ${when(condition(g), 'SWAP', g.pick('', 'DROP DUP'))} ${g.pick('SUB', 'NIP', 'DROP')} =x`,
  /** The arms leave slices or cells, or only one of them does. */
  choose(g) {
    const [first, second, look] = g.pick(
      ['PUSHSLICE x{AB}', 'PUSHSLICE x{C}', 'SBITS'],
      ['PUSHSLICE x{AB}', 'msg.tail', 'PLDU 8'],
      ['PUSHNULL', 'msg.a', 'ISNULL'],
      ['PUSHNULL', 'MYCODE', 'CDEPTH'],
    );
    return add(`${when(condition(g), first, second)} ${look}`);
  },
  guard: (g) =>
    `${when(condition(g), g.pick('#0', 'x'), g.pick('#-1', 'msg.a'))} ${g.pick('THROWIF 70', 'THROWIFNOT 71')}`,
};

export function randomStraightProgram(choices: Choices): RandomProgram {
  const g = new Writer(choices, pickEntry(choices));
  const body = Array.from({ length: pickLength(choices) }, () =>
    g.take(SNIPPETS, choices.oneIn(4) ? ['branch'] : undefined)(g),
  );
  if (g.entry === 'external') body.splice(choices.below(body.length + 1), 0, 'ACCEPT');
  return programOf(g, body);
}
