import type { Bool, Bound, Int, Interval, Term, Variable } from '../terms';
import { asBitField, type BitField, cutPositions } from './bit-fields';

export interface Script {
  /** Declarations, and what is true of them whatever the constraints say. */
  readonly text: string;
  /** For each constraint, a Boolean that switches it on. */
  readonly switches: readonly string[];
  /** The definitions of digit counts, which are costly and seldom needed. Without them, any count in range will do. */
  readonly details: string;
  /** The variable that is called `v0`, `v1` and so on. */
  readonly variables: readonly Variable[];
  readonly nonLinear: boolean;
}

function numeral(value: bigint): string {
  return value < 0n ? `(- ${-value})` : String(value);
}

/** Writes each shared term once. Names follow the order of the walk, so the text depends on the terms alone. */
class Writer {
  readonly lines: string[] = [];
  readonly details: string[] = [];
  readonly variables: Variable[] = [];
  nonLinear = false;
  private readonly names = new Map<Term, string>();
  private readonly bitNames = new Map<string, string[]>();

  private readonly fieldNames = new Map<Int, string[]>();

  constructor(private readonly cuts: ReadonlyMap<Int, readonly number[]>) {}

  name(term: Term): string {
    if (term.kind === 'constant') return numeral(term.value);
    if (term.kind === 'truth') return String(term.value);
    let name = this.names.get(term);
    if (name === undefined) {
      name = term.kind === 'variable' ? this.declare(term) : this.define(term);
      this.names.set(term, name);
    }
    return name;
  }

  private declare(variable: Variable): string {
    const name = `v${this.variables.push(variable) - 1}`;
    this.declareWithin(name, variable);
    return name;
  }

  private declareWithin(name: string, { lo, hi }: Interval): void {
    this.lines.push(`(declare-const ${name} Int)`);
    if (typeof lo === 'bigint') this.lines.push(`(assert (<= ${numeral(lo)} ${name}))`);
    if (typeof hi === 'bigint') this.lines.push(`(assert (<= ${name} ${numeral(hi)}))`);
  }

  private define(term: Exclude<Term, { kind: 'constant' | 'truth' | 'variable' }>): string {
    const field = asBitField(term);
    const body = field ? this.field(field) : this.body(term);
    const name = `t${this.lines.length}`;
    this.lines.push(`(define-fun ${name} () ${'lo' in term ? 'Int' : 'Bool'} ${body})`);
    return name;
  }

  private field({ source, from, to }: BitField): string {
    const cuts = this.cuts.get(source) as readonly number[];
    const weighed = (names: readonly string[], lowest: number, end: number): string =>
      `(+ 0 ${cuts.map((cut, i) => (cut >= lowest && cut < end ? `(* ${1n << BigInt(cut - lowest)} ${names[i]})` : '')).join(' ')} 0)`;
    let names = this.fieldNames.get(source);
    if (names === undefined) {
      const whole = this.name(source);
      names = cuts.map((cut) => `f${this.fieldNames.size}_${cut}`);
      this.fieldNames.set(source, names);
      names.forEach((name, i) => {
        const top = i === cuts.length - 1;
        const shifted = (end: Bound): Bound => (typeof end === 'bigint' ? end >> BigInt(cuts[i]) : end);
        this.declareWithin(
          name,
          top
            ? { lo: shifted(source.lo), hi: shifted(source.hi) }
            : { lo: 0n, hi: (1n << BigInt(cuts[i + 1] - cuts[i])) - 1n },
        );
      });
      this.lines.push(`(assert (= ${whole} ${weighed(names, 0, Infinity)}))`);
    }
    return weighed(names, from, to);
  }

  /** Booleans for the bits of `term`, lowest first. Z3 copes with these far better than with `int2bv`. */
  private bits(term: Int, width: number): string[] {
    const key = `${term.key}:${width}`;
    let bits = this.bitNames.get(key);
    if (bits === undefined) {
      const value = this.name(term);
      bits = Array.from({ length: width }, (_, i) => `b${this.bitNames.size}_${i}`);
      this.bitNames.set(key, bits);
      this.lines.push(...bits.map((bit) => `(declare-const ${bit} Bool)`), `(assert (= ${value} ${weigh(bits)}))`);
    }
    return bits;
  }

  private body(term: Exclude<Term, { kind: 'constant' | 'truth' | 'variable' }>): string {
    switch (term.kind) {
      case 'sum': {
        const parts = term.parts.map(([atom, factor]) => `(* ${numeral(factor)} ${this.name(atom)})`);
        return `(+ ${numeral(term.constant)} ${parts.join(' ')})`;
      }
      case 'product':
        this.nonLinear = true;
        return `(* ${term.factors.map((factor) => this.name(factor)).join(' ')})`;
      case 'quotient':
      case 'remainder': {
        // SMT-LIB rounds down only for a positive divisor.
        const [a, b] = [this.name(term.a), this.name(term.b)];
        const positive = term.kind === 'quotient' ? `(div ${a} ${b})` : `(mod ${a} ${b})`;
        const negative = term.kind === 'quotient' ? `(div (- ${a}) (- ${b}))` : `(- (mod (- ${a}) (- ${b})))`;
        this.nonLinear ||= term.b.kind !== 'constant';
        if (term.b.lo > 0) return positive;
        return `(ite (> ${b} 0) ${positive} ${term.b.lo >= 0 ? '0' : `(ite (< ${b} 0) ${negative} 0)`})`;
      }
      case 'choice':
        return `(ite ${this.name(term.condition)} ${this.name(term.yes)} ${this.name(term.no)})`;
      case 'digits': {
        const a = this.name(term.a);
        const name = `d${this.lines.length}`;
        this.declareWithin(name, term);
        for (let count = BigInt(term.lo); count < term.hi; count++) {
          this.details.push(`(assert (= (<= ${name} ${count}) (< ${a} ${1n << (count * BigInt(term.unit))})))`);
        }
        return name;
      }
      case 'power':
        throw new Error('a power reached Z3 with its exponent open');
      case 'bitAnd': {
        const [a, b] = [this.bits(term.a, term.width), this.bits(term.b, term.width)];
        const result = weigh(a.map((bit, i) => `(and ${bit} ${b[i]})`));
        // True of any two such numbers, and slow to derive from the bits.
        const [x, y] = [this.name(term.a), this.name(term.b)];
        this.lines.push(
          `(assert (let ((r ${result})) (and (<= 0 r) (<= r ${x}) (<= r ${y}) (< (- (+ ${x} ${y}) r) ${1n << BigInt(term.width)})` +
            ` (= (= ${x} ${y}) (= (+ ${x} ${y}) (* 2 r))))))`,
        );
        return result;
      }
      case 'atMost':
        return `(<= ${this.name(term.form)} ${numeral(term.value)})`;
      case 'equals':
        return `(= ${this.name(term.form)} ${numeral(term.value)})`;
      case 'not':
        return `(not ${this.name(term.operand)})`;
      case 'all':
        return `(and ${term.operands.map((operand) => this.name(operand)).join(' ')})`;
    }
  }
}

function weigh(bits: readonly string[]): string {
  return `(+ 0 ${bits.map((bit, i) => `(ite ${bit} ${1n << BigInt(i)} 0)`).join(' ')})`;
}

export function toScript(constraints: readonly Bool[]): Script {
  const writer = new Writer(cutPositions(constraints));
  const switches = constraints.map((constraint, i) => {
    const name = writer.name(constraint);
    writer.lines.push(`(declare-const c${i} Bool)(assert (=> c${i} ${name}))`);
    return `c${i}`;
  });
  const { lines, details, variables, nonLinear } = writer;
  return { text: lines.join('\n'), switches, details: details.join('\n'), variables, nonLinear };
}

/** Reads the answer to `(get-value (v0 v1 …))`. */
export function readValues(answer: string, variables: readonly Variable[]): Map<string, bigint> {
  const values = new Map<string, bigint>();
  for (const [, index, minus, digits] of answer.matchAll(/\(v(\d+)\s+(\(-\s+)?(\d+)/g)) {
    values.set(variables[Number(index)].name, minus ? -BigInt(digits) : BigInt(digits));
  }
  return values;
}
