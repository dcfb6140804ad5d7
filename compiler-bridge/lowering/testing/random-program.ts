/** Seeded random programs that check and end. Each has `receive(msg: Go)` and `get fun run(a, b, c)`. */
import { Dice } from '../../../vm/testing/dice';

const ADDRESSES = ['0:00', '0:ff', '-1:33', '0:80'].map((text) => `address("${text}${'5'.repeat(62)}")`);
const BIG = [
  '255',
  '65536',
  '-32769',
  '(1 << 64)',
  '(1 << 120) - 1',
  '-(1 << 200)',
  '(1 << 255)',
  '123456789012345678901',
  '-(1 << 256)',
];

const DECLARATIONS = `
enum Color as uint2 { Red, Green, Blue }
struct Point { x: Int as int16; y: Int as uint32 = 7; on: Bool }
struct Box { p: Point; o: Int? as int64; c: Color; s: Small; r: Ref<Point> }
type Small = seq<Int as int32, 4>;
type Points = seq<Point, 3>;
type Maybes = seq<Int? as int32, 3>;
type Signed = map<Int as int8, Int>;
type Owned = map<Address, Point>;
type Nested = map<Int as uint4, Small>;
message(0x60) Go { a: Int; b: Int as int32; c: Bool }`;

const FIELDS: Record<string, [string, string][]> = {
  Point: [
    ['x', 'Int'],
    ['y', 'Int'],
    ['on', 'Bool'],
  ],
  Box: [
    ['p', 'Point'],
    ['o', 'Int?'],
    ['c', 'Color'],
    ['s', 'Small'],
    ['r', 'Ref<Point>'],
  ],
};
FIELDS['Ref<Point>'] = FIELDS.Point;
const ITEMS: Record<string, string> = { Small: 'Int', Points: 'Point', Maybes: 'Int?' };
const MAPS: Record<string, [string, string]> = {
  Signed: ['Int', 'Int'],
  Owned: ['Address', 'Point'],
  Nested: ['Int', 'Small'],
};
const OPTIONALS = ['Int?', 'Bool?', 'Point?', 'Signed?', 'Address?', 'Small?'];
const TYPES = [
  'Int',
  'Int',
  'Int',
  'Bool',
  'Color',
  'Address',
  ...Object.keys({ ...FIELDS, ...ITEMS, ...MAPS }),
  ...OPTIONALS,
];
const STORED = TYPES.filter((type) => !['Int', 'Int?', 'Box', 'Address'].includes(type));

interface Named {
  text: string;
  type: string;
  fixed?: boolean;
}

export class RandomProgram {
  private names = 0;
  private scope: Named[] = [];
  private functions: { name: string; parameters: string[]; returns: string }[] = [];
  private returns = '';
  private readonly dice: Dice;

  /** With `aids` off, the same program comes out without its clauses and proof aids. */
  constructor(
    seed: number,
    private readonly aids = true,
  ) {
    this.dice = new Dice(seed);
  }

  below(limit: number): number {
    return this.dice.between(0, limit - 1);
  }

  private oneOf(...makers: (() => string | undefined)[]): string {
    for (;;) {
      const text = this.dice.pick(makers)();
      if (text !== undefined) return text;
    }
  }

  private aid(text: string): string {
    return this.below(3) === 0 && this.aids ? text : '';
  }

  /** A variable, or a part of one. */
  private place(wanted: (type: string) => boolean, writable: boolean, depth = 0): Named | undefined {
    const found: Named[] = [];
    const visit = (text: string, type: string, risky: boolean): void => {
      if (wanted(type) && (!risky || this.below(6) === 0)) found.push({ text, type });
      for (const [name, field] of FIELDS[type] ?? []) visit(`${text}.${name}`, field, risky);
      if (ITEMS[type]) visit(`${text}[@]`, ITEMS[type], true);
      if (
        ['Point?', 'Signed?', 'Small?'].includes(type) &&
        !(writable && wanted(type.slice(0, -1)) && wanted('Bool'))
      ) {
        visit(`${text}!!`, type.slice(0, -1), true);
      }
    };
    for (const { text, type, fixed } of this.scope) if (!(writable && fixed)) visit(text, type, false);
    if (found.length === 0) return undefined;
    const { text, type } = this.dice.pick(found);
    return {
      type,
      text: text.replace(/@/g, () =>
        depth > 0 && this.below(3) === 0 ? `(${this.value('Int', depth - 1)} & 1)` : '0',
      ),
    };
  }

  private key(type: string, depth: number): string {
    const text = this.value(MAPS[type][0], depth);
    return MAPS[type][0] !== 'Int' || this.below(12) === 0 ? text : `(${text} & 3)${type === 'Signed' ? ' - 2' : ''}`;
  }

  /** Usually small enough for any layout. */
  private stored(type: string, depth: number): string {
    return type === 'Int' && this.below(8) > 0 ? `(${this.value(type, depth)} & 1023)` : this.value(type, depth);
  }

  private literal(type: string, depth: number): string {
    if (type === 'Int')
      return this.below(25) === 0
        ? `(a ^ ${this.dice.pick(BIG)})`
        : `${this.dice.pick([0, 1, 1, 2, 3, 5, -1, -4, 11, 127, 128, -128, -129, 1000])}`;
    if (type === 'Bool') return this.dice.pick(['true', 'false']);
    if (type === 'Color') return `Color.${this.dice.pick(['Red', 'Green', 'Blue'])}`;
    if (type === 'Address') return this.dice.pick(ADDRESSES);
    if (type.endsWith('?'))
      return `some${type.slice(0, -1)}(${this.value('Bool', depth)}, ${this.value(type.slice(0, -1), depth)})`;
    if (type === 'Ref<Point>') return `refer(${this.value('Point', depth)})`;
    if (!FIELDS[type]) return `new${type}(${this.below(4)})`;
    const given = FIELDS[type].filter(([name]) => !['y', 'o', 's'].includes(name) || this.below(3) > 0);
    return `${type} { ${given.map(([name, field]) => `${name}: ${this.stored(field, depth)}`).join(', ')} }`;
  }

  private call(returns: string | undefined, depth: number): string | undefined {
    const callable = this.functions.filter((each) => returns === undefined || each.returns === returns);
    if (callable.length === 0) return undefined;
    const { name, parameters } = this.dice.pick(callable);
    return `${name}(${parameters.map((type) => this.value(type, depth)).join(', ')})`;
  }

  private value(type: string, depth: number): string {
    const read = () => this.place((each) => each === type, false, depth)?.text;
    if (depth <= 0) return this.oneOf(read, read, () => this.literal(type, 0));
    const of = (each: string) => this.value(each, depth - 1);
    const int = () => of('Int');
    const map = Object.keys(MAPS).find((each) => `${MAPS[each][1]}?` === type);
    const makers = [
      read,
      () => this.literal(type, depth - 1),
      () => this.call(type, depth - 1),
      () => `(${of('Bool')} ? ${of(type)} : ${of(type)})`,
      () => (OPTIONALS.includes(`${type}?`) ? `(${this.optional(`${type}?`, depth)} ?? ${of(type)})` : undefined),
      () => map && `${of(map)}.get(${this.key(map, depth - 1)})`,
      () => (FIELDS[type] && type !== 'Ref<Point>' ? `${type}.fromCell(${of(type)}.toCell())` : undefined),
    ];
    if (type === 'Int') {
      const binary = () => `(${int()} ${this.dice.pick([...'+-+-*&|^'])} ${int()})`;
      makers.push(
        binary,
        binary,
        binary,
        () => `(${int()} ${this.dice.pick([...'/%'])} ${this.below(6) === 0 ? int() : `(${int()} | 1)`})`,
        // Counts stay under 257: far past that, TVM overflows even on 0 << n.
        () =>
          `((a ^ ${int()}) ${this.dice.pick(['<<', '>>'])} ${this.below(6) === 0 ? `(${int()} % 258 - 1)` : `(${int()} & 7)`})`,
        () => `(${this.dice.pick([...'-~'])}(${int()}))`,
        () =>
          this.oneOf(
            () => `${this.dice.pick(['min', 'max'])}(${int()}, ${int()})`,
            () => `${this.dice.pick(['abs', 'sqrt', 'log2'])}(${this.below(4) === 0 ? int() : `abs(${int()}) + 1`})`,
            () => `pow(a ^ ${int()}, ${this.below(6) === 0 ? int() : `${int()} & 7`})`,
            () => `mulDiv(${int()}, ${int()}, ${int()} | 1)`,
            () => `triangle(${int()} & 3)`,
            () => `${this.optional('Int?', depth)}!!`,
          ),
        () => `${of(this.dice.pick(Object.keys({ ...ITEMS, ...MAPS })))}.size`,
        () => `sum(${of(this.dice.pick(['Small', 'Signed']))})`,
        () => `${of('Point')}.x`,
        () => this.mutation(['Small'], (target) => `(${target}.isEmpty() ? 0 : ${target}.pop())`),
      );
    }
    if (type === 'Bool') {
      const [compared, keyed] = [this.dice.pick(TYPES), this.dice.pick(Object.keys(MAPS))];
      makers.push(
        () => `(${int()} ${this.dice.pick(['<', '<=', '>', '>=', '==', '!='])} ${int()})`,
        () =>
          `(${of(compared)} ${this.dice.pick(['==', '!='])} ${of(this.below(4) === 0 ? compared.replace('?', '') : compared)})`,
        () => `(${of('Bool')} ${this.dice.pick(['&&', '||'])} ${of('Bool')})`,
        () => `!${of('Bool')}`,
        () => `(${of(this.dice.pick(OPTIONALS))} ${this.dice.pick(['==', '!='])} null)`,
        () => `${of(keyed)}.exists(${this.key(keyed, depth - 1)})`,
        () => this.mutation([keyed], (target) => `${target}.del(${this.key(keyed, depth - 1)})`),
      );
    }
    return this.oneOf(...makers);
  }

  /** Optional by its type, whatever the checker knows of it. */
  private optional(type: string, depth: number): string {
    return this.place((each) => each === type, false)?.text ?? this.literal(type, depth - 1);
  }

  private mutation(types: string[], make: (target: string, type: string) => string): string | undefined {
    const place = this.place((type) => types.includes(type), true, 1);
    return place && make(place.text, place.type);
  }

  private declare(type: string, fixed = false): string {
    const text = `v${this.names++}`;
    this.scope.push({ text, type, fixed });
    return text;
  }

  private block(depth: number, head: () => string = () => '', count = this.below(4)): string {
    const { length } = this.scope;
    const lines = [head(), ...Array.from({ length: count }, () => this.aid('assert a == a; ') + this.statement(depth))];
    lines.push(this.aid(`ghost let g${this.names++} = a; obvious(a);`));
    this.scope.length = length;
    return `{\n${lines.filter(Boolean).join('\n')}\n}`;
  }

  private leave(): string {
    return `return${this.returns === '' ? '' : ` ${this.value(this.returns, 2)}`};`;
  }

  private simple(): string {
    const type = this.dice.pick(TYPES);
    const assign = () => {
      const place = this.place(() => true, true, 2);
      return place && `${place.text} = ${this.stored(place.type, 2)};`;
    };
    const bind = () => {
      const value = this.value(type, 3);
      return `let ${this.declare(type)}: ${type} = ${value};`;
    };
    const set = (target: string, map: string) => {
      const held = MAPS[map][1];
      return `${target}.set(${this.key(map, 1)}, ${this.stored(this.below(4) === 0 ? `${held}?` : held, 2)});`;
    };
    return this.oneOf(
      bind,
      bind,
      assign,
      assign,
      () =>
        this.mutation(['Int'], (target) => `${target} ${this.dice.pick([...'+-+-*&|^%'])}= ${this.stored('Int', 2)};`),
      () => this.mutation(['Bool'], (target) => `${target} ${this.dice.pick(['&&', '||'])}= ${this.value('Bool', 1)};`),
      () => this.mutation(Object.keys(MAPS), set),
      () =>
        this.mutation(
          Object.keys(ITEMS),
          (target, seq) =>
            `if (${target}.size < ${3 + this.below(2)}) { ${target}.push(${this.stored(ITEMS[seq], 2)}); }`,
        ),
      () => this.call(undefined, 2)?.concat(';'),
      () =>
        `${this.dice.pick(['throwIf', 'throwUnless'])}(${this.dice.pick(['50', '700', '40000', '(a & 7) + 200'])}, ${this.value('Bool', 1)});`
          .replace(/^/, this.below(4) > 0 ? 'if (a == 1) {' : '{')
          .concat('}'),
      () => {
        const value = this.value('Point', 2);
        return `let Point { on: ${this.declare('Bool')}, x: ${this.declare('Int')}, .. } = ${value};`;
      },
    );
  }

  private statement(depth: number): string {
    if (depth <= 0 || this.below(5) < 3) return this.simple();
    const block = (head?: () => string) => this.block(depth - 1, head);
    const clauses = () => this.aid(' invariant a == a; decreases a; ');
    const ending = () =>
      `${block().slice(0, -1)}${this.below(3) > 0 ? this.leave() : 'throw(77);'} ${this.aid('assert false;')}}`;
    const branch = () => (this.below(4) === 0 ? ending() : block());
    const scoped = (make: () => string) => () => {
      const { length } = this.scope;
      const text = make();
      this.scope.length = length;
      return text;
    };
    const counted = (make: (counter: string) => string) =>
      scoped(() => {
        const counter = this.declare('Int', true);
        return `{ let ${counter} = 0; ${make(counter)} }`;
      });
    return this.oneOf(
      block,
      () => `if (${this.value('Bool', 2)}) ${branch()}`,
      () => `if (${this.value('Bool', 2)}) ${branch()} else ${branch()}`,
      () =>
        `match (${this.value('Color', 2)}) { Color.Green => ${branch()} ${this.below(2) ? `Color.Red => ${branch()} Color.Blue` : '_'} => ${branch()} }`,
      () => `repeat (${this.value('Int', 1)} % 4 - 1)${clauses()} ${branch()}`,
      counted(
        (i) => `while (${i} < 3 && (${i} == 0 || ${this.value('Bool', 1)}))${clauses()} ${block(() => `${i} += 1;`)}`,
      ),
      counted((i) => `do${clauses()} ${block(() => `${i} += 1;`)} until (${i} > 2 || ${this.value('Bool', 1)});`),
      scoped(() => {
        const type = this.dice.pick(Object.keys({ ...ITEMS, ...MAPS }));
        const source = this.value(type, 1);
        const types = MAPS[type] ?? [...(this.below(2) ? ['Int'] : []), ITEMS[type]];
        return `foreach (${types.map((each) => this.declare(each, true)).join(', ')} in ${source})${clauses()} ${branch()}`;
      }),
      scoped(() => `try ${branch()} catch (${this.declare('Int')}) ${branch()}`),
      scoped(() => `try ${ending()} catch (${this.declare('Int')}) ${branch()}`),
      () => {
        const known = this.dice.pick(this.scope.filter(({ type }) => type === 'Int?').concat(this.scope[0]));
        return known.type === 'Int?' ? `if (${known.text} != null) ${block(() => `a += ${known.text};`)}` : undefined;
      },
    );
  }

  private routine(name: string, parameters: string[], returns: string, fields: Named[], count: number): string {
    this.scope = [{ text: 'a', type: 'Int' }, ...fields];
    this.returns = returns;
    const list = ['a: Int', ...parameters.map((type) => `${this.declare(type)}: ${type}`)].join(', ');
    // Most faults are caught, so that a run goes on to the statements after them.
    const guarded = () =>
      this.below(3) === 0 ? this.statement(3) : `try ${this.block(2, undefined, 3)} catch (code) { a += code; }`;
    const body = Array.from({ length: count }, guarded).join('\n');
    const head = `${this.aid('trusted ')}fun ${name}(${list})${returns && `: ${returns}`}${this.aid(' ensures a == a; ')}`;
    const text = `${head} {\n${body}\n${this.leave()} ${this.aid('assert true;')}\n}`;
    this.functions.push({
      name: fields.length > 0 ? `self.${name}` : name,
      parameters: ['Int', ...parameters],
      returns,
    });
    return text;
  }

  text(): string {
    const fields = [
      { text: 'self.n', type: 'Int' },
      // Three addresses would not fit the cell.
      ...[STORED, STORED, STORED.filter((type) => type !== 'Address?')].map((types, index) => ({
        text: `self.f${index}`,
        type: this.dice.pick(types),
      })),
    ];
    const helper = (name: string, visible: Named[]) =>
      this.routine(
        name,
        Array.from({ length: this.below(3) }, () => this.dice.pick(TYPES)),
        this.dice.pick([...TYPES, '', 'Int', 'Bool']),
        visible,
        1 + this.below(2),
      );
    this.scope = [];
    const initial = fields.slice(1).map(({ text, type }) => `${text} = ${this.initial(type)};`);
    const free = [helper('first', []), helper('second', [])];
    const methods = [helper('third', fields), this.routine('main', ['Int', 'Bool'], 'Int', fields, 2 + this.below(4))];
    return `${DECLARATIONS}
${this.aids ? 'lemma obvious(n: Int) ensures n == n; {}' : ''}
${OPTIONALS.map((type) => `fun some${type.slice(0, -1)}(given: Bool, x: ${type.slice(0, -1)}): ${type} { return given ? x : null; }`).join('\n')}
${Object.keys({ ...ITEMS, ...MAPS })
  .map((type) => this.maker(type))
  .join('\n')}
fun refer(p: Point): Ref<Point> { return p; }
fun triangle(n: Int): Int { if (n <= 0) { return 0; } return n + triangle(n - 1); }
${free.join('\n')}
contract Random {
n: Int = 3;
${fields
  .slice(1)
  .map(({ text, type }) => `${text.slice(5)}: ${type};`)
  .join('\n')}
${this.aid('invariant self.n == self.n;')}
init() { ${initial.join(' ')} }
${methods.join('\n')}
receive(msg: Go)${this.aid(' ensures true; ')} { if (msg.b == 2) { self.n = 1; return; } self.n ^= self.main(msg.a, msg.b, msg.c); }
get fun run(a: Int, b: Int, c: Bool): Int { return self.main(a, b, c) ^ self.n; }
}`;
  }

  private initial(type: string): string {
    if (type.endsWith('?')) return this.below(3) === 0 ? 'null' : this.initial(type.slice(0, -1));
    return FIELDS[type] ? 'Point { x: -3, on: true }' : this.literal(type, 0);
  }

  private maker(type: string): string {
    const item = {
      Int: 'n * 7 - 9',
      'Int?': 'n == 1 ? null : n',
      Point: 'Point { x: n, on: n > 1 }',
      Small: 'newSmall(n)',
    };
    const key = { Signed: 'n - 2', Nested: 'n', Owned: `n == 1 ? ${ADDRESSES[2]} : ${ADDRESSES[1]}` }[type];
    const add = key ? `set(${key}, ${item[MAPS[type][1]]})` : `push(${item[ITEMS[type]]})`;
    return `fun new${type}(n: Int): ${type} { let r: ${type}; repeat (n) { r.${add}; n -= 1; } return r; }`;
  }
}
