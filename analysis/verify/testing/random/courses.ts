// What a random loop goes through, and the instructions that make it go round.
import { ActionTag } from '../../../../vm/action-tags';
import { type Writer, when } from './assembly';
import { SHARE_KEY_BITS } from './inputs';

export const SHARES = `self.shares #${SHARE_KEY_BITS}`;

export interface Course {
  readonly start: string;
  /** Pushes whether there is another round. */
  readonly more: string;
  /** Push the number that a round is about, and a key that no other round has. */
  readonly item: string;
  readonly key: string;
  readonly advance: string;
  /** Pushes the number of rounds, where that is known beforehand. */
  readonly count?: string;
  /** As clauses say them: the number of rounds, the sum of the items, and that each item `v` meets a condition. */
  readonly rounds?: string;
  readonly sum?: string;
  readonly every?: (condition: string) => string;
}

/** `id` keeps the variables of nested loops apart. */
type Maker = (g: Writer, id: number) => Course;

export const before = (g: Writer, text: string) => (g.entry === 'get' ? text : `old(${text})`);

function counter(g: Writer, id: number, isUp: boolean): Course {
  const [i, count] = [`%i${id}`, g.pick('msg.n', 'msg.n', 'msg.few')];
  return {
    start: `${isUp ? '#0' : count} =${i}`,
    more: isUp ? `${i} ${count} ${g.pick('LESS', 'LESS', 'NEQ')}` : g.pick(`${i} #0 GREATER`, i),
    advance: `${i} ${isUp ? 'INC' : 'DEC'} =${i}`,
    ...{ item: g.pick(i, 'msg.a'), key: i, count, rounds: count },
  };
}

function entries(g: Writer, id: number, first: string, next: string): Course {
  const keep = `=%found${id} =%key${id} =%value${id}`;
  const map = before(g, 'self.shares');
  return {
    ...{ start: `${first} ${keep}`, more: `%found${id}`, advance: `${next} ${keep}` },
    ...{ item: `%value${id} PLDU 8`, key: `%key${id}`, rounds: `${map}.size`, sum: `sum(${map})` },
    every: (condition) => `forall (_, v in ${map}) ${condition}`,
  };
}

function chain(id: number, field: string, more: string, item: string): Course {
  const [start, advance] = [field, `%at${id} PLDREFIDX 0`].map((cell) => `${cell} CTOS =%at${id}`);
  return { start, advance, more: `%at${id} ${more}`, item: `%at${id} ${item}`, key: `%round${id}` };
}

function walk(g: Writer, id: number): Course {
  const dictionary = g.pick('DICTU', 'DICTU', 'DICTU', 'DICTI');
  const [end, step] = g.pick(['MIN', 'NEXT'], ['MIN', 'NEXT'], ['MAX', 'PREV']);
  const after = (key: string) => `${key} ${SHARES} ${dictionary}GET${step} NULLSWAPIFNOT2`;
  // The faults: it misses the key 0, or the neighbour of each key.
  const first = g.choices.oneIn(8) ? after('#0') : `${SHARES} ${dictionary}${end} NULLSWAPIFNOT2`;
  return entries(g, id, first, after(`%key${id} ${g.choices.oneIn(8) ? `%round${id} #4 GREATER SUB` : ''}`));
}

export const COURSES: Readonly<Record<string, Maker>> = {
  up: (g, id) => counter(g, id, true),
  down: (g, id) => counter(g, id, false),
  walk,
  drain(g, id) {
    const take = `%left${id} #${SHARE_KEY_BITS} DICTUREMMIN NULLSWAPIFNOT2 #3 ROLL =%left${id}`;
    return entries(g, id, `self.shares =%left${id} ${take}`, take);
  },
  snake: (_, id) => chain(id, 'msg.snake', 'SREFS', 'SBITS'),
  /** Its item is the mode of an action that it has found to be a send. */
  actions: (g, id) =>
    chain(
      id,
      'msg.actions',
      g.pick('SEMPTY NOT', 'SREFS'),
      `LDU 32 SWAP #${ActionTag.send} EQUAL THROWIFNOT 82 PLDU 8`,
    ),
};

/** In a round that `breaks`, `RETALT` leaves the loop. */
type Form = (course: Course, round: string, breaks: boolean) => string;

const repeated = (round: string, name: string, breaks: boolean) =>
  `PUSHCONT { ${round} } ${name}${breaks ? 'BRK' : ''}`;

export const FORMS: Readonly<Record<string, Form>> = {
  while: ({ more }, round, breaks) => `PUSHCONT { ${more} } ${repeated(round, 'WHILE', breaks)}`,
  until: ({ more }, round, breaks) => when(more, repeated(`${round} ${more} EQINT 0`, 'UNTIL', breaks)),
  repeat: ({ more, count }, round, breaks) =>
    count ? `${count} ${repeated(round, 'REPEAT', breaks)}` : `msg.n ${repeated(when(more, round), 'REPEAT', breaks)}`,
  again: ({ more }, round) => repeated(`${more} IFNOTRETALT ${round}`, 'AGAIN', true),
};
