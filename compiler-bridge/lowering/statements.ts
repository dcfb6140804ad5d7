import type { Block, Expression, Loop, Statement, StatementOf } from '../language/program';
import { blocksOf, statementsIn } from '../language/walk';
import { countUp, type Iteration, iterate } from './collections';
import type { LoopMark, LoopState } from './debug-map';
import { effectsOf } from './effects';
import type { Emitter } from './emitter';
import { ARITHMETIC, lower } from './expressions';
import type { Item } from './items';
import { pinPlace, write } from './places';

/** How the body of a `try` ended. */
const Outcome = { completed: 0, returned: 1, threw: -1 } as const;

const RESTORED_REGISTERS = (1 << 4) | (1 << 5) | (1 << 7);

const exitCache = new WeakMap<Block, boolean>();

/** Nothing after it can run. */
export function exits(block: Block): boolean {
  const known = exitCache.get(block);
  const result =
    known ??
    block.some((statement) => {
      if (statement.kind === 'expression')
        return statement.value.kind === 'builtin' && statement.value.name === 'throw';
      if (statement.kind === 'return') return true;
      return ['block', 'if', 'try', 'match'].includes(statement.kind) && blocksOf(statement).every(exits);
    });
  exitCache.set(block, result);
  return result;
}

/**
 * Lowers what one continuation's `return` leaves: a routine, or the body of a `try`. In `tail` position c0 is that
 * way out; inside a branch or a loop it is not, and c1 is set to it.
 */
export class BodyLowering {
  private usesAlternative = false;

  constructor(
    private readonly e: Emitter,
    /** How many entries a `return` hands on. */
    private readonly results: number,
    private readonly inTry = false,
  ) {}

  /** `end` runs where the block reaches its end. */
  whole(body: Block, end: () => void): void {
    const { e } = this;
    const code = e.block(0, () => {
      this.block(body, true);
      if (!exits(body)) end();
    });
    if (this.usesAlternative) e.emit(0, 'SAMEALTSAVE');
    e.append(code);
  }

  /** Leaves, with the result, if there is one, on top. */
  leave(tail: boolean): void {
    const { e } = this;
    if (this.inTry) e.emit(0, ...(this.results === 0 ? ['PUSHNULL'] : []), `PUSHINT ${Outcome.returned}`);
    else {
      e.dropTo(0, this.results);
      e.mark({ kind: 'exit' });
    }
    if (!tail) e.emit(0, 'RETALT');
    this.usesAlternative ||= !tail;
  }

  private block(block: Block, tail: boolean): void {
    const { e } = this;
    const { height } = e;
    for (const statement of block) {
      e.at(statement.span, () => {
        e.mark({ kind: 'statement', statement });
        this.statement(statement, tail);
      });
      if (exits([statement])) {
        e.abandon(height);
        return;
      }
    }
    // A proof aid could stand here, and must not change the code by its mark.
    e.mark();
    e.dropTo(height);
  }

  private branch(block: Block, tail: boolean): Item[] {
    return this.e.block(-1, () => this.block(block, tail));
  }

  private statement(statement: Statement, tail: boolean): void {
    const { e } = this;
    switch (statement.kind) {
      case 'let':
        lower(e, statement.value);
        e.declare(statement.variable);
        break;
      case 'destructure': {
        const { value, bindings } = statement;
        const count = value.type.kind === 'struct' ? value.type.struct.fields.length : 0;
        lower(e, value);
        e.emit(count - 1, `UNTUPLE ${count}`);
        for (const { field, variable } of bindings) e.declare(variable, count - 1 - field.index);
        break;
      }
      case 'assign':
        e.scoped(0, () => {
          const place = pinPlace(e, statement.target);
          if (statement.operator) lower(e, place);
          lower(e, statement.value);
          if (statement.operator) e.emit(-1, ARITHMETIC[statement.operator]);
          write(e, place);
        });
        break;
      case 'expression':
        e.scoped(0, () => lower(e, statement.value));
        break;
      case 'return':
        if (statement.value) lower(e, statement.value);
        this.leave(tail);
        break;
      case 'block':
        this.block(statement.body, tail);
        break;
      case 'if':
        this.conditional(statement, tail);
        break;
      case 'match':
        this.match(statement, tail);
        break;
      case 'try':
        this.attempt(statement, tail);
        break;
      case 'while':
      case 'until':
      case 'repeat':
      case 'foreach':
        e.scoped(0, () => this.loop(statement));
        break;
    }
  }

  private conditional({ condition, whenTrue, whenFalse, hasElse }: StatementOf<'if'>, tail: boolean): void {
    const { e } = this;
    const negated = condition.kind === 'not';
    const on = (outcome: boolean): string => (outcome === negated ? 'IFNOT' : 'IF');
    lower(e, condition.kind === 'not' ? condition.operand : condition);
    if (exits(whenTrue) || exits(whenFalse)) {
      const leaves = exits(whenTrue);
      e.control(-1, `${on(leaves)}JMP`, this.branch(leaves ? whenTrue : whenFalse, tail));
      this.block(leaves ? whenFalse : whenTrue, tail);
    } else if (!hasElse) e.control(-1, on(true), this.branch(whenTrue, false));
    else {
      const branches = [this.branch(whenTrue, false), this.branch(whenFalse, false)];
      e.control(-1, 'IFELSE', ...(negated ? branches.reverse() : branches));
    }
  }

  private match(statement: StatementOf<'match'>, tail: boolean): void {
    const { e } = this;
    const { height } = e;
    const allExit = exits([statement]);
    lower(e, statement.subject);
    for (const arm of statement.arms) {
      if (allExit && arm === statement.arms.at(-1)) {
        this.block(arm.body, tail);
        return;
      }
      if (arm.members.length === 0) e.emit(0, 'PUSHINT 0');
      arm.members.forEach((member, index) => {
        e.emit(0, `PUSH ${Math.min(index, 1)}`, `PUSHINT ${member}`, 'EQUAL', ...(index > 0 ? ['OR'] : []));
      });
      e.emit(1);
      const leaves = exits(arm.body);
      e.control(-1, leaves ? 'IFJMP' : 'IF', this.branch(arm.body, leaves && tail));
    }
    e.dropTo(height);
  }

  /**
   * An exception empties the stack. So the body runs on a copy of the routine's entries, with the originals and the
   * callers' put aside by TRYARGS, and hands back a value and an `Outcome`. The handler restores c4, c5 and c7.
   */
  private attempt(statement: StatementOf<'try'>, tail: boolean): void {
    const { e } = this;
    const { height } = e;
    const unpack = `UNTUPLE ${height}`;
    const body = e.block(0, () => {
      e.emit(0, unpack);
      new BodyLowering(e, this.results, true).whole(statement.body, () =>
        e.emit(0, `TUPLE ${height}`, `PUSHINT ${Outcome.completed}`),
      );
    });
    e.emit(0, `TUPLE ${height}`, 'PUSH 0');
    e.control(
      0,
      `SETCONTCTRMANY ${RESTORED_REGISTERS}`,
      body,
      e.block(0, () => e.emit(0, 'POP 1', `PUSHINT ${Outcome.threw}`)),
    );
    e.emit(0, 'TRYARGS 1 2');
    // The stack is the saved entries, the value and the outcome.
    const restore = (): void => {
      e.emit(0, 'SWAP', unpack);
      e.exchange(1, height);
      e.emit(1);
    };
    if (statementsIn(statement.body).some(({ kind }) => kind === 'return')) {
      const returned = e.block(0, () => {
        e.emit(0, 'DROP');
        restore();
        this.leave(tail);
      });
      e.emit(0, 'PUSH 0', `EQINT ${Outcome.returned}`);
      e.control(0, 'IFJMP', returned);
    }
    const caught = e.block(0, () => {
      restore();
      if (statement.exitCode) e.declare(statement.exitCode);
      e.mark({ kind: 'catch', statement });
      this.block(statement.handler, false);
      if (!exits(statement.handler)) e.dropTo(height);
    });
    e.control(
      0,
      'IFELSE',
      caught,
      e.block(0, () => e.emit(0, 'POP 1', unpack)),
    );
  }

  private loop(loop: Loop): void {
    const { e } = this;
    const iteration = startLoop(e, loop);
    const isPlain = loop.kind === 'while' || loop.kind === 'until';
    const round: Block = isPlain
      ? [...loop.body, { kind: 'expression', value: loop.condition, span: loop.span }]
      : loop.body;
    const changes = effectsOf(round);
    const effects = { ...changes, variables: new Set([...changes.variables].filter((each) => e.has(each))) };
    const mark = (kind: LoopMark['kind'], stop?: number): void =>
      e.mark({ kind, loop, effects, stop, state: iteration.state() });
    const { height } = e;
    mark('loop-enter');
    if (loop.kind === 'until') {
      const body = e.block(0, () => {
        mark('loop-head');
        this.block(loop.body, false);
        if (exits(loop.body)) return;
        iteration.test();
        mark('loop-back', 0);
      });
      e.control(0, 'UNTIL', body);
    } else {
      const test = e.block(0, () => {
        mark('loop-head');
        iteration.test();
      });
      const body = e.block(iteration.extra, () => {
        iteration.begin();
        this.block(loop.body, false);
        if (exits(loop.body)) return;
        e.dropTo(height);
        iteration.advance();
        mark('loop-back');
      });
      e.control(0, 'WHILE', test, body);
    }
    mark('loop-exit');
  }
}

/** `repeat` counts on the stack rather than in a REPEAT continuation, where a proof by induction could not reach. */
function startLoop(e: Emitter, loop: Loop): Iteration {
  if (loop.kind === 'foreach') return iterate(e, loop.domain);
  if (loop.kind === 'repeat') {
    const zero: Expression = { kind: 'int', value: 0n, type: loop.count.type, span: loop.span };
    return countUp(e, zero, loop.count);
  }
  const nothing = (): void => {};
  const state = (): LoopState => ({ kind: 'plain' });
  return { test: () => lower(e, loop.condition), extra: 0, begin: nothing, advance: nothing, state };
}
