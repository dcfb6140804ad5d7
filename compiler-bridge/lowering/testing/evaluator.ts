/** A plain evaluator of checked programs, which knows nothing of stacks or instructions. */
import { type Builder, beginCell, type Cell, Dictionary } from '@ton/core';
import type { Block, Expression, Routine, Statement, Type, Variable } from '../../language/program';

/** Enums and addresses are numbers; structs, references and sequences are arrays. Nothing is changed in place. */
export type Plain = bigint | boolean | null | undefined | Plain[] | Map<bigint, Plain>;

export class Thrown {
  constructor(readonly code: number) {}
}

class Returned {
  constructor(readonly value: Plain) {}
}

function demand(condition: boolean, code: number): void {
  if (!condition) throw new Thrown(code);
}

function machineInt(value: bigint): bigint {
  demand(BigInt.asIntN(257, value) === value, 4);
  return value;
}

function divide(a: bigint, b: bigint): bigint {
  demand(b !== 0n, 4);
  return (a - (((a % b) + b) % b)) / b;
}

function arithmetic(operator: string, a: bigint, b: bigint): bigint {
  if (operator === '<<' || operator === '>>') demand(b >= 0n && b <= 1023n, 5);
  const operations = {
    '+': () => a + b,
    '-': () => a - b,
    '*': () => a * b,
    '/': () => divide(a, b),
    '%': () => a - b * divide(a, b),
    '<<': () => a << b,
    '>>': () => a >> b,
    '&': () => a & b,
    '|': () => a | b,
    '^': () => a ^ b,
  };
  return machineInt(operations[operator]());
}

function widthOf(key: any): number {
  return key.kind === 'address' ? 267 : key.kind === 'enum' ? key.enum.bits : key.format.bits;
}

export function dictionaryOf(entries: Iterable<[bigint, Plain]>, key: any, value: Type): Cell | null {
  const bits = widthOf(key);
  const codec = { serialize: (item, builder) => void pack(builder, item, value), parse: () => null };
  const dictionary = Dictionary.empty<bigint, any>(Dictionary.Keys.BigUint(bits), codec);
  for (const [k, v] of entries) dictionary.set(BigInt.asUintN(bits, k), v);
  return dictionary.size === 0 ? null : beginCell().storeDictDirect(dictionary).endCell();
}

export function itemsOf(items: Plain[], type: Type): Cell | null {
  return dictionaryOf(
    items.map((item, index) => [BigInt(index), item]),
    { format: { bits: 16 } },
    type,
  );
}

function fits(value: any, type: Type): boolean {
  if (value === null) return true;
  if (type.kind === 'optional') return fits(value, type.inner);
  if (type.kind === 'struct') return type.struct.fields.every((field) => fits(value[field.index], field.type));
  if (type.kind !== 'int') return true;
  const { format } = type;
  return (
    (format.kind === 'int' ? BigInt.asIntN : BigInt.asUintN)(format.kind === 'coins' ? 120 : format.bits, value) ===
    value
  );
}

/** Writes a value in its layout, through @ton/core. */
export function pack(builder: Builder, value: any, type: Type): Builder {
  demand(fits(value, type), 5);
  switch (type.kind) {
    case 'int':
      if (type.format.kind === 'coins') return builder.storeCoins(value);
      return builder.storeUint(BigInt.asUintN(type.format.bits, value), type.format.bits);
    case 'bool':
      return builder.storeBit(value);
    case 'enum':
    case 'address':
      return builder.storeUint(value, widthOf(type));
    case 'ref':
      return builder.storeRef(pack(beginCell(), value, { kind: 'struct', struct: type.struct }));
    case 'map':
      return builder.storeMaybeRef(dictionaryOf(value, type.key, type.value));
    case 'seq':
      return builder.storeUint(value.length, 16).storeMaybeRef(itemsOf(value, type.item));
    case 'struct':
      if (type.struct.opcode !== undefined) builder.storeUint(type.struct.opcode, 32);
      return type.struct.fields.reduce((into, field) => pack(into, value[field.index], field.type), builder);
    case 'optional':
      if (type.inner.kind === 'address')
        return value === null ? builder.storeUint(0, 2) : pack(builder, value, type.inner);
      return value === null ? builder.storeBit(false) : pack(builder.storeBit(true), value, type.inner);
    default:
      throw new Error(`cannot pack ${type.kind}`);
  }
}

function entriesOf(collection: any): [bigint, Plain][] {
  if (Array.isArray(collection)) return collection.map((item, index) => [BigInt(index), item]);
  return [...collection].sort(([a], [b]) => (a < b ? -1 : 1));
}

function equal(a: any, b: any): boolean {
  if (a === null || b === null || typeof a !== 'object') return a === b;
  const [x, y] = [entriesOf(a), entriesOf(b)];
  return x.length === y.length && x.every(([key, value], index) => key === y[index][0] && equal(value, y[index][1]));
}

function squareRoot(n: bigint): bigint {
  demand(n >= 0n, 5);
  let root = 0n;
  for (let bit = 1n << 128n; bit > 0n; bit >>= 1n) if ((root + bit) ** 2n <= n) root += bit;
  return root;
}

function power(base: bigint, exponent: bigint): bigint {
  demand(exponent >= 0n, 5);
  if (base * base <= 1n) return exponent === 0n ? 1n : base ** (2n - (exponent % 2n));
  demand(exponent <= 257n, 4);
  return machineInt(base ** exponent);
}

const FUNCTIONS = {
  min: (a, b) => (a - b < 0n ? a : b),
  max: (a, b) => (a - b > 0n ? a : b),
  abs: (a) => machineInt(a < 0n ? -a : a),
  pow: power,
  sqrt: squareRoot,
  log2: (a) => {
    demand(a > 0n, 5);
    return BigInt(a.toString(2).length - 1);
  },
  mulDiv: (a, b, c) => machineInt(divide(a * b, c)),
  get: (map, key) => map.get(key) ?? null,
  exists: (map, key) => map.has(key),
  size: (collection) => BigInt(entriesOf(collection).length),
  isEmpty: (collection) => entriesOf(collection).length === 0,
  sum: (collection) => entriesOf(collection).reduce((total, [, value]) => machineInt(total + (value as bigint)), 0n),
  throw: (code) => demand(false, Number(code)),
  throwIf: (code, condition) => demand(!condition, Number(code)),
  throwUnless: (code, condition) => demand(condition, Number(code)),
};

interface Place {
  get(): any;
  set(value: Plain): void;
}

export class Evaluator {
  variables = new Map<Variable, Plain>();

  constructor(
    public storage: Plain[],
    /** Sees each statement before it runs. */
    private readonly observe: (statement: Statement, state: Evaluator) => void = () => {},
  ) {}

  call(routine: Routine, args: Plain[]): Plain {
    const outer = this.variables;
    this.variables = new Map(routine.parameters.map((parameter, index) => [parameter, args[index]]));
    try {
      this.run(routine.body!);
      return undefined;
    } catch (signal) {
      if (signal instanceof Returned) return signal.value;
      throw signal;
    } finally {
      this.variables = outer;
    }
  }

  private run(block: Block): void {
    for (const statement of block) {
      this.observe(statement, this);
      this.statement(statement);
    }
  }

  private statement(node: Statement): void {
    switch (node.kind) {
      case 'let':
        this.variables.set(node.variable, this.value(node.value));
        break;
      case 'destructure': {
        const fields = this.value(node.value);
        for (const { field, variable } of node.bindings) this.variables.set(variable, fields[field.index]);
        break;
      }
      case 'assign': {
        const place = this.place(node.target);
        place.set(
          node.operator ? arithmetic(node.operator, place.get(), this.value(node.value)) : this.value(node.value),
        );
        break;
      }
      case 'expression':
        this.value(node.value);
        break;
      case 'return':
        throw new Returned(node.value && this.value(node.value));
      case 'block':
        this.run(node.body);
        break;
      case 'if':
        this.run(this.value(node.condition) ? node.whenTrue : node.whenFalse);
        break;
      case 'match': {
        const member = Number(this.value(node.subject));
        this.run(node.arms.find(({ members }) => members.includes(member))!.body);
        break;
      }
      case 'while':
        while (this.value(node.condition)) this.run(node.body);
        break;
      case 'until':
        do this.run(node.body);
        while (!this.value(node.condition));
        break;
      case 'repeat':
        for (let left = this.value(node.count); left > 0n; left--) this.run(node.body);
        break;
      case 'foreach': {
        const domain: any = node.domain;
        for (const [key, value] of entriesOf(this.value(domain.map ?? domain.seq))) {
          this.variables.set(domain.key ?? domain.index, key).set(domain.value ?? domain.item, value);
          this.run(node.body);
        }
        break;
      }
      case 'try': {
        const [variables, storage] = [new Map(this.variables), this.storage];
        try {
          this.run(node.body);
        } catch (signal) {
          if (!(signal instanceof Thrown)) throw signal;
          [this.variables, this.storage] = [variables.set(node.exitCode!, BigInt(signal.code)), storage];
          this.run(node.handler);
        }
      }
    }
  }

  private place(node: Expression): Place {
    if (node.kind === 'variable') {
      return {
        get: () => this.variables.get(node.variable),
        set: (value) => void this.variables.set(node.variable, value),
      };
    }
    if (node.kind === 'storage') {
      const set = (value) => {
        this.storage = this.storage.with(node.field.index, value);
      };
      return { get: () => this.storage[node.field.index], set };
    }
    const { object, seq, operand } = node as any;
    const outer = this.place(object ?? seq ?? operand);
    const at = node.kind === 'index' ? this.value(node.index) : undefined;
    const get = () => this.select(node, outer.get(), at);
    const set = (value) => {
      if (node.kind === 'index' || node.kind === 'deref') demand(fits(value, node.type), 5);
      if (node.kind === 'index') get();
      outer.set(operand ? value : outer.get().with(node.kind === 'field' ? node.field.index : Number(at), value));
    };
    return { get, set };
  }

  private select(node: Expression, from: any, at?: bigint): Plain {
    if (node.kind === 'field') return from[node.field.index];
    if (node.kind === 'unwrap') demand(from !== null, 128);
    if (node.kind !== 'index') return from;
    demand(at! >= 0n && at! < from.length, 5);
    return from[Number(at)];
  }

  private mutate(name: string, [receiver, ...rest]: readonly Expression[]): Plain {
    const place = this.place(receiver);
    const type: any = receiver.type;
    const [first, second] = rest.map((arg) => this.value(arg));
    demand(name === 'set' ? fits(second, type.value) : name !== 'push' || fits(first, type.item), 5);
    const before = place.get();
    if (type.kind === 'seq') {
      demand(name === 'pop' ? before.length > 0 : before.length < type.capacity, 5);
      place.set(name === 'pop' ? before.slice(0, -1) : [...before, first]);
      return before.at(-1);
    }
    demand(fits(first, type.key), 5);
    const after = new Map<bigint, Plain>(before);
    if (name === 'del' || second === null) after.delete(first);
    else after.set(first, second);
    place.set(after);
    return before.has(first);
  }

  value(node: Expression): any {
    const both = (): any[] => [this.value((node as any).left), this.value((node as any).right)];
    switch (node.kind) {
      case 'int':
      case 'bool':
        return node.value;
      case 'enum':
        return BigInt(node.value);
      case 'address':
        return beginCell().storeAddress(node.value).asSlice().loadUintBig(267);
      case 'null':
        return null;
      case 'empty':
        return node.type.kind === 'map' ? new Map() : [];
      case 'variable':
      case 'storage':
        return this.place(node).get();
      case 'field':
        return this.select(node, this.value(node.object));
      case 'index':
        return this.select(node, this.value(node.seq), this.value(node.index));
      case 'unwrap':
      case 'deref':
      case 'wrap':
        return this.select(node, this.value(node.operand));
      case 'ref': {
        const value = this.value(node.operand);
        demand(fits(value, node.operand.type), 5);
        return value;
      }
      case 'struct':
        return node.values.map((value) => this.value(value));
      case 'not':
        return !this.value(node.operand);
      case 'negate':
        return machineInt(-this.value(node.operand));
      case 'complement':
        return ~this.value(node.operand);
      case 'arithmetic':
        return arithmetic(node.operator, this.value(node.left), this.value(node.right));
      case 'compare': {
        const [a, b] = both();
        return { '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b }[node.operator];
      }
      case 'equals':
        return equal(...(both() as [Plain, Plain]));
      case 'and':
        return this.value(node.left) && this.value(node.right);
      case 'or':
        return this.value(node.left) || this.value(node.right);
      case 'coalesce':
        return this.value(node.left) ?? this.value(node.right);
      case 'conditional':
        return this.value(this.value(node.condition) ? node.whenTrue : node.whenFalse);
      case 'as':
        // Only ever `S.fromCell(x.toCell())`.
        return this.value({ ...node, kind: 'ref', operand: (node.operand as any).args[0] });
      case 'builtin':
        if (['set', 'del', 'push', 'pop'].includes(node.name)) return this.mutate(node.name, node.args);
        return FUNCTIONS[node.name](...node.args.map((arg) => this.value(arg)));
      case 'call': {
        const args = node.args.map((arg) => this.value(arg));
        return node.callee.body ? this.call(node.callee, args) : FUNCTIONS[node.callee.name](...args);
      }
      default:
        throw new Error(`cannot evaluate ${node.kind}`);
    }
  }
}
