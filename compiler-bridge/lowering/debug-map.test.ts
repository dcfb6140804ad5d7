import { Cell } from '../../cells/cell';
import { decodeCell } from '../../vm/code';
import { Machine } from '../../vm/machine';
import { checkSource } from '../language/load';
import { compileContract, compileFunctions } from './compile';

/** Enters a function on its own, and shows `visit` each mark with the machine. */
function enter(source, name, args, visit = (_mark, _vm) => {}) {
  const program = checkSource(source);
  const { functions, offline, debug } =
    program.contracts.length > 0 ? compileContract(program) : compileFunctions(program);
  const trail = [];
  const before = (vm, op) => {
    for (const mark of debug.at(op.code)?.marks ?? []) {
      trail.push(`${mark.kind} ${mark.span.line}`);
      visit(mark, vm);
    }
  };
  const environment = { options: { version: 12, tracer: { before, after() {}, note() {} } } } as any;
  const vm = new Machine({
    environment,
    code: offline,
    stack: args,
    gas: { limit: 1e6, max: 1e6, credit: 0 },
    data: Cell.EMPTY,
  });
  vm.pc = decodeCell([...functions].find(([declaration]) => declaration.name === name)[1], 12);
  expect(vm.run()).toBe(0);
  return { trail, stack: vm.stack };
}

test('equal functions and empty blocks keep their own marks', () => {
  const source = `fun a() {}
    fun b() {}
    fun f(x: Bool) { a(); b();
      if (x) { assert x; } else {
        assert !x; }
    }`;
  const calls = [
    'entry 3',
    'statement 3',
    'call 3',
    'entry 1',
    'exit 1',
    'returned 3',
    'statement 3',
    'call 3',
    'entry 2',
    'exit 2',
    'returned 3',
  ];
  expect(enter(source, 'f', [-1n]).trail).toEqual([...calls, 'statement 4', 'statement 4', 'exit 3']);
  expect(enter(source, 'f', [0n]).trail).toEqual([...calls, 'statement 4', 'statement 5', 'exit 3']);
});

test.each([
  ['while (n < 2) { n += 1; }', 'enter head back head back head exit'],
  ['do { n += 1; } until (n == 2);', 'enter head back head back exit'],
  ['repeat (2) { n += 1; }', 'enter head back head back head exit'],
  ['foreach (x in s) { n += x; }', 'enter head back head exit'],
  ['foreach (k, v in m) { n += v; }', 'enter head back head exit'],
])('the marks of %s', (loop, expected) => {
  const source = `fun f(n: Int): Int { let s: seq<Int, 2>; s.push(2); let m: map<Int, Int>; m.set(1, 2); ${loop} return n; }`;
  const kinds = [];
  const { stack } = enter(source, 'f', [0n], (mark) => {
    if (!mark.loop) return;
    kinds.push(mark.kind.slice('loop-'.length));
    expect([...mark.effects.variables].map(({ name }) => name)).toEqual(['n']);
  });
  expect([kinds.join(' '), stack]).toEqual([expected, [2n]]);
});

test('a loop goes on from whatever is written to its variables and state', () => {
  const source = 'fun f(count: Int): Int { let total = 0; repeat (count) { total += 2; } return total; }';
  const { stack } = enter(source, 'f', [1000n], (mark, vm) => {
    if (mark.kind !== 'loop-enter') return;
    const [total] = mark.effects.variables;
    vm.stack[vm.stack.length - 1 - mark.variables.get(total)] = 50n;
    vm.stack[vm.stack.length - 1 - mark.state.done] = 997n;
  });
  expect(stack).toEqual([56n]);
});

test('a loop knows the fields that its calls change', () => {
  const program = checkSource(`contract C { a: Int = 0; b: Int = 0;
    fun bump() { self.b += 1; }
    receive() { while (self.b < self.a) { self.bump(); } } }`);
  const head = compileContract(program)
    .debug.entries.flatMap(({ marks }) => marks)
    .find(({ kind }) => kind === 'loop-head') as any;
  expect([...head.effects.fields].map(({ name }) => name)).toEqual(['b']);
});

test('a recursive function that no contract calls runs on its own', () => {
  const source = 'fun fib(n: Int): Int { return n < 2 ? n : fib(n - 1) + fib(n - 2); } contract C { receive() {} }';
  expect(enter(source, 'fib', [10n]).stack).toEqual([55n]);
});
