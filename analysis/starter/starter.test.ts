import { dirname, join } from 'node:path';
import { beginCell } from '@ton/core';
import { checkSource } from '../../compiler-bridge/language/load';
import { scratchProject } from '../../compiler-bridge/sources/testing/project';
import { starterSpec } from '.';

const write = scratchProject();

/** The spec on one line without comments, once it checks both as it is and with its suggestions taken up. */
async function starter(name, content) {
  const file = write(name, content);
  const spec = await starterSpec(file, { specFile: join(dirname(file), 'specs', 'spec.tvx') });
  expect(checkSource(spec).contracts[0].from!.written).toBe(`../${name}`);
  const [suggested] = checkSource(spec.replace(/^ {4}\/\/ (always|receive| {4})/gm, '$1')).contracts;
  expect(suggested.handlers.at(-1)!.clauses.map(({ kind }) => kind)).toContain('gas');
  return spec.replace(/\/\/.*/g, '').replace(/\s+/g, ' ');
}

test('code without an ABI gets the smallest specification', async () => {
  expect(await starter('my-wallet.boc', beginCell().endCell().toBoc())).toBe(
    'contract MyWallet from "../my-wallet.boc" { data: Slice as remaining; } ',
  );
});

test('Tolk layouts follow the ABI, and end where the language has no type', async () => {
  const spec = await starter(
    'demo.tolk',
    `enum Color: uint8 { Red, Green }
    enum Sparse { A = 1, B = 5 }
    struct Box<T> { item: T }
    struct Node { next: Cell<Node>? }
    struct Demo { in: bool, invariant: bool, \`odd name\`: bits8 }
    struct Storage {
      admin: address?, color: Color, sparse: Sparse, box: Box<int8>, node: Node, demo: Cell<Demo>, count: Cell<uint8>,
      limits: map<uint32, coins?>, byStruct: map<Box<int8>, bool>, big: varuint32, last: bool
    }
    struct (0x01020304) Ping { id: uint64, tip: coins? }
    struct (0x0f) Short { id: uint64 }
    type Allowed = Ping | Short
    contract Demo { storage: Storage, incomingMessages: Allowed }
    fun onInternalMessage(in: InMessage) {}
    get fun pair(x: int): (int, cell) { return (x, createEmptyCell()) }
    get fun items(): tuple { return createEmptyTuple() }`,
  );
  for (const part of [
    'enum Color as uint8 { Red, Green }',
    'struct Box_int8 { item: Int as int8; }',
    'struct Node { next: Cell?; }',
    'struct Demo2 { in_: Bool; invariant: Bool; odd_name: Slice as bits8; }',
    'struct Boxed { value: Int as uint8; } struct Boxed2 { value: Int? as coins; }',
    'message(0x01020304) Ping { id: Int as uint64; tip: Int? as coins; }',
    'admin: Address?; color: Color; sparse: Int as uint3; box: Box_int8; node: Node; demo: Ref<Demo2>; count: Ref<Boxed>;',
    'limits: map<Int as uint32, Boxed2>; byStruct: Cell?; big: Slice as remaining; receive(msg: Ping);',
    'receive(msg: Short) requires msg.prefix == 15; get fun pair(x: Int): Items; }',
  ]) {
    expect(spec).toContain(part);
  }
});

test('Tolk without a contract declaration has its roles guessed', async () => {
  const spec = await starter(
    'plain.tolk',
    `struct (0x00000001) Up { by: uint8 }
    struct (0x00000002) Down { by: uint8 }
    type Inbound = Up | Down
    struct CounterStorage { count: int32 }
    fun onInternalMessage(in: InMessage) {
      val count = CounterStorage.fromCell(contract.getData()).count;
      match (Inbound.fromSlice(in.body)) { Up => { throw count } Down => {} }
    }`,
  );
  expect(spec).toContain('{ count: Int as int32; receive(msg: Up); receive(msg: Down); }');
});

test('Tact layouts have its storage header and its spills', async () => {
  const spec = await starter(
    'demo.tact',
    `struct Point { x: Int as int32 }
    message(0x12) Big { a: Int; b: Int; c: Int; d: Int; note: String? }
    contract Demo {
      owner: Address; points: map<Int as uint8, Point>; names: map<Address, Cell>; flags: map<Int, Bool>;
      init(owner: Address) { self.owner = owner; }
      receive(msg: Big) {} receive() {} receive("go") {}
      get fun origin(): Point { return Point { x: 0 }; }
    }`,
  );
  for (const part of [
    'struct BigMore { d: Int; note: Cell?; } message(0x00000012) Big { a: Int; b: Int; c: Int; more: Ref<BigMore>; }',
    'struct DemoMore { names: map<Address, Cell>; flags: map<Int, Bool>; }',
    'contractCodes: Cell; deployed: Bool; owner: Address; points: map<Int as uint8, Ref<Point>>; more: Ref<DemoMore>;',
    'invariant self.deployed; receive(msg: Big); receive(); receive("go"); get fun origin(): Point2;',
  ]) {
    expect(spec).toContain(part);
  }
});
