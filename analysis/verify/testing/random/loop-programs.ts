// Random assembly with loops, for the invariants that the verifier infers. Most have a fault in a late round, past the
// verifier's bound, so that only a wrong leap can prove what the fault breaks.
import type { Choices } from '../../../choices';
import { add, attempt, programOf, Writer, when } from './assembly';
import { before, COURSES, type Course, FORMS, SHARES } from './courses';
import type { RandomProgram } from './program';

const LATE_ROUNDS = [4, 4, 5, 7, 12, 20];

class Loop {
  readonly course: Course;
  /** Code for before and after the loop. */
  readonly start: string[] = [];
  readonly end: string[] = [];
  breaks = false;

  constructor(
    readonly g: Writer,
    readonly id: number,
    readonly courseName = g.pick('up', 'up', 'down', 'walk', 'walk', 'walk', 'drain', 'snake', 'actions'),
  ) {
    this.course = g.take(COURSES, [courseName])(g, id);
  }

  /** Pushes a flag that is seldom set. */
  late(): string {
    const { g, course, id } = this;
    const round = g.pick(...LATE_ROUNDS);
    const byData = g.pick(`${course.key} #${round} EQUAL`, `${course.item} #255 EQUAL`, `x #${round} EQUAL`);
    return g.pick(`%round${id} #${round} EQUAL`, `%round${id} #${round} GEQ`, byData);
  }

  /** Mostly with one of the faults in its place in a late round. */
  faulty(usual: string, ...faults: string[]): string {
    return this.g.choices.oneIn(4) ? usual : when(this.late(), this.g.pick(...faults), usual);
  }

  /** The same for a value, half of the time with no branch. */
  faultyValue(usual: string, ...faults: string[]): string {
    const { g } = this;
    return g.choices.oneIn(2) ? this.faulty(usual, ...faults) : `${this.late()} ${g.pick(...faults)} ${usual} CONDSEL`;
  }

  write(): string {
    const { g, course, id } = this;
    const tasks = { ...ANYWHERE, ...(g.entry === 'get' ? {} : IN_TRANSACTIONS) };
    const isList = this.courseName === 'actions' && g.entry !== 'get';
    const fitting = isList
      ? ['adopt']
      : course.sum
        ? ['sum', 'check']
        : g.entry === 'get'
          ? ['count']
          : ['send', 'insert'];
    const table = isList ? { ...tasks, adopt } : tasks;
    const steps = [g.take(table, g.choices.oneIn(2) ? fitting : undefined)(this)];
    if (g.choices.oneIn(4)) steps.push(g.take(tasks)(this));
    if (g.choices.oneIn(4)) steps.splice(g.choices.below(2), 0, g.take(DETOURS, id > 0 ? ['leave'] : undefined)(this));
    const round = `${steps.join(' ')} %round${id} INC =%round${id} ${course.advance}`;
    const loop = g.take(FORMS, g.choices.oneIn(3) ? ['while'] : undefined)(course, round, this.breaks);
    return [`#0 =%round${id}`, course.start, ...this.start, loop, ...this.end].join('\n');
  }
}

type Tasks = Readonly<Record<string, (loop: Loop) => string>>;

function claimCount(g: Writer, measure: string, rounds: string | undefined): void {
  g.claim(...['==', '<=', '>='].map((relation) => rounds && `${measure} ${relation} ${rounds}`));
}

const ANYWHERE: Tasks = {
  count(loop) {
    claimCount(loop.g, loop.g.result, loop.course.rounds);
    return add(loop.faultyValue('#1', '#0', '#2', '#-50'));
  },
  countOnStack(loop) {
    claimCount(loop.g, loop.g.result, loop.course.rounds);
    const [wrap, unwrap] = loop.g.pick(['', ''], ['TUPLE 1', 'UNTUPLE 1']);
    loop.start.push(`#0 ${wrap}`);
    loop.end.unshift(add(unwrap));
    return `${unwrap} ${loop.faultyValue('#1', '#0', '#2')} ADD ${wrap}`;
  },
  sum(loop) {
    const { item, sum } = loop.course;
    claimCount(loop.g, loop.g.result, sum);
    return add(loop.faultyValue(item, '#0', `${item} INC`, `${item} NEGATE`));
  },
  check(loop) {
    const { g, course } = loop;
    g.claim(course.every?.('v <= msg.a'), course.every?.('v <= 254 || msg.a == 255'));
    return `${course.item} ${loop.faultyValue('msg.a', '#255', '#1023')} LEQ THROWIFNOT 83`;
  },
  largest(loop) {
    const { g, course } = loop;
    g.claim(course.every?.(`v <= ${g.result}`), `${g.result} <= 255`);
    return loop.faulty(`${course.item} x MAX =x`, '', `${course.item} =x`, '#256 =x');
  },
  capped(loop) {
    loop.g.claim(`${loop.g.result} <= msg.a`);
    return `${add(loop.course.item)} ${loop.faulty('x msg.a LEQ THROWIFNOT 84', '')}`;
  },
  /** The fault takes some rounds to get to `x`, so each guess falls only after the one before it. */
  relay(loop) {
    loop.g.claim(`${loop.g.result} == 0`);
    loop.start.push('#0 =%near #0 =%far');
    return `%near =x %far =%near ${loop.faultyValue('#0', '#1', '#-1')} =%far`;
  },
  /** An invariant that every round keeps, but that is seldom false at the start. */
  badStart(loop) {
    loop.g.claim(`${loop.g.result} >= 0`, `${loop.g.result} >= 0 || msg.n <= 3`);
    loop.start.push(`msg.a #${loop.g.pick(0, 255)} EQUAL #100 MUL =x`);
    return add('#1');
  },
  remember(loop) {
    loop.g.claim(`${loop.g.result} == 0`);
    loop.start.push('PUSHNULL =%seen');
    loop.end.push(add('%seen ISNULL INC'));
    return when(loop.late(), `${loop.g.pick(loop.course.key, 'MYCODE', 'NEWC', 'TUPLE 0')} =%seen`);
  },
  build(loop) {
    claimCount(loop.g, loop.g.result, loop.course.rounds);
    loop.start.push('NEWC =%built');
    loop.end.push(add('%built BBITS'));
    return `%built ${loop.faultyValue('#1', '#0', '#300')} STZEROES =%built`;
  },
  costly: (loop) => loop.faulty('', 'NEWC ENDC CTOS DROP', '#20 PUSHCONT { } REPEAT', 'THROW 85'),
};

const send = (to: string, value: string, mode: string) =>
  `NEWC STSLICECONST b{010000} ${to} STSLICER ${value} STGRAMS #107 STZEROES ENDC ${mode} SENDRAWMSG`;

const IN_TRANSACTIONS: Tasks = {
  send(loop) {
    const { g, course } = loop;
    const usual = send('self.owner', '#1000', '#1');
    const about = ['m.to == self.owner', 'm.value == 1000', 'm.mode == 1'].map((each) => `forall (m in out) ${each}`);
    g.claim(...about, '!codeChanged()');
    claimCount(g, 'out.size', course.rounds);
    return g.pick(
      () => send(loop.faultyValue('self.owner', 'MYADDR'), '#1000', '#1'),
      () => send('self.owner', loop.faultyValue('#1000', '#1001', course.key), '#1'),
      () => send('self.owner', '#1000', loop.faultyValue('#1', '#3')),
      () => loop.faulty(usual, '', `${usual} ${usual}`, 'NEWC ENDC SETCODE', 'NEWC ENDC POPCTR c5', '#0 #0 RAWRESERVE'),
    )();
  },
  insert(loop) {
    const { g, course } = loop;
    const set = (value: string) => `NEWC ${value} ${course.key} ${SHARES} DICTUSETB =self.shares`;
    g.claim(
      'self.shares.size >= old(self.shares.size)',
      'forall (k, _ in old(self.shares)) self.shares.exists(k)',
      'forall (k, v in self.shares) v == 1 || old(self.shares).exists(k)',
      course.rounds && `self.shares.size <= old(self.shares.size) + ${course.rounds}`,
    );
    const [drop, clear] = [`#1 ${SHARES} DICTUDEL DROP =self.shares`, 'PUSHNULL =self.shares'];
    return loop.faulty(set('#1 STUR 8'), set('#2 STUR 8'), set('#1 STUR 7'), drop, clear);
  },
  delete(loop) {
    const { g, course } = loop;
    g.claim(
      'self.shares.size <= old(self.shares.size)',
      'sum(self.shares) <= old(sum(self.shares))',
      course.sum
        ? 'self.shares.size == 0'
        : course.rounds && `self.shares.size >= old(self.shares.size) - ${course.rounds}`,
    );
    const refill = `NEWC #255 STUR 8 #999 ${SHARES} DICTUSETB =self.shares`;
    return loop.faulty(`${course.key} ${SHARES} DICTUDEL DROP =self.shares`, '', refill, 'PUSHNULL =self.shares');
  },
  /** Between rounds the fields are in c4 alone. */
  rewrite(loop) {
    const { g, course } = loop;
    g.claim('unchanged(self.twin)', 'self.small >= old(self.small)');
    claimCount(g, `self.small - ${before(g, 'self.small')}`, course.rounds);
    loop.end.push('RELOAD');
    const change = loop.faulty('self.small INC =self.small', '', '#0 =self.small', '#77 =self.twin');
    return `RELOAD ${change} SAVE ${g.pick('', '', '', 'COMMIT')}`;
  },
  commit(loop) {
    loop.g.claim('unchanged(self.twin)');
    const [usual, fault] = ['self.twin', '#77 =self.twin SAVE COMMIT'];
    loop.end.push(loop.g.pick('', 'THROW 86', 'x THROWIF 86'));
    return `${usual} ${when(loop.late(), fault)} =self.twin`;
  },
};

/** Checks each action of the message's list, and then makes that list its own, as a wallet does. */
function adopt(loop: Loop): string {
  loop.g.claim('forall (m in out) (m.mode & 2) == 2', '!codeChanged()', 'out.size <= 12');
  loop.end.push(`${loop.g.pick('', `%round${loop.id} #12 LEQ THROWIFNOT 87`)} msg.actions POPCTR c5`);
  return loop.faulty(`${loop.course.item} #2 AND THROWIFNOT 88`, '', `${loop.course.item} DROP`);
}

const DETOURS: Tasks = {
  leave(loop) {
    loop.breaks = true;
    return `${loop.late()} ${loop.g.pick('IFRETALT', 'IFRETALT', 'THROWIF 89', 'THROWIF 0')}`;
  },
  caught: (loop) => attempt(`${loop.late()} THROWIF 89`, add('#1')),
  nested: (loop) => new Loop(loop.g, loop.id + 1, loop.g.pick('up', 'down', 'down', 'walk')).write(),
};

export function randomLoopProgram(choices: Choices): RandomProgram {
  const g = new Writer(choices, choices.pick(['receive', 'receive', 'receive', 'receive', 'external', 'get'] as const));
  const loop = new Loop(g, 0).write();
  // Compilers have a `catch` restore these registers.
  const restoring = ['c4', 'c5', 'c7'].map((register) => `PUSHCTR ${register} SWAP SETCONTCTR ${register}`).join(' ');
  const guarded = `PUSHCONT { ${loop} } PUSHCONT { DROP2 ${g.pick('', add('#1'))} } ${g.pick('', restoring)} TRY`;
  return programOf(g, [g.entry === 'external' ? 'ACCEPT' : '', choices.oneIn(6) ? guarded : loop]);
}
