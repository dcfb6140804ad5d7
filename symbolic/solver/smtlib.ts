import type { Bool, Int, Term, Variable } from '../terms';

export interface Script {
  /** Declarations and assertions. */
  readonly text: string;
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
  readonly variables: Variable[] = [];
  nonLinear = false;
  private readonly names = new Map<Term, string>();
  private readonly bitNames = new Map<string, string[]>();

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
    this.lines.push(`(declare-const ${name} Int)`);
    if (typeof variable.lo === 'bigint') this.lines.push(`(assert (<= ${numeral(variable.lo)} ${name}))`);
    if (typeof variable.hi === 'bigint') this.lines.push(`(assert (<= ${name} ${numeral(variable.hi)}))`);
    return name;
  }

  private define(term: Exclude<Term, { kind: 'constant' | 'truth' | 'variable' }>): string {
    const body = this.body(term);
    const name = `t${this.lines.length}`;
    this.lines.push(`(define-fun ${name} () ${'lo' in term ? 'Int' : 'Bool'} ${body})`);
    return name;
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
        let text = String(term.hi);
        for (let count = BigInt(term.hi) - 1n; count >= term.lo; count--) {
          text = `(ite (< ${a} ${1n << (count * BigInt(term.unit))}) ${count} ${text})`;
        }
        return text;
      }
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
  const writer = new Writer();
  for (const constraint of constraints) {
    const name = writer.name(constraint);
    writer.lines.push(`(assert ${name})`);
  }
  return { text: writer.lines.join('\n'), variables: writer.variables, nonLinear: writer.nonLinear };
}

/** Reads the answer to `(get-value (v0 v1 …))`. */
export function readValues(answer: string, variables: readonly Variable[]): Map<string, bigint> {
  const values = new Map<string, bigint>();
  for (const [, index, minus, digits] of answer.matchAll(/\(v(\d+)\s+(\(-\s+)?(\d+)/g)) {
    values.set(variables[Number(index)].name, minus ? -BigInt(digits) : BigInt(digits));
  }
  return values;
}
