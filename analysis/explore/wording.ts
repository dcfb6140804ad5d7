// Terms as a person would write them. The text is for reading only: it is shortened, and nothing parses it.
import { type Bool, type Int, Model, not, type Term, variablesOf } from '../../symbolic/terms';
import { linear } from '../../symbolic/terms/linear';
import type { Fields, Label } from './fields';
import { opcodeText } from './report';

const MAX_DEPTH = 4;
const MAX_OPERANDS = 4;
const MAX_LENGTH = 140;
const MAX_AMOUNT_LENGTH = 40;

const abs = (value: bigint): bigint => (value < 0n ? -value : value);

function numberText(value: bigint, isCode = false): string {
  if (value < 0n) return `-${numberText(-value)}`;
  if (isCode && value > 0xffffn && value < 1n << 32n) return opcodeText(value);
  if (value < 1n << 56n) return value.toString();
  const exponent = value.toString(2).length;
  if (value === 1n << BigInt(exponent - 1)) return `2^${exponent - 1}`;
  if (value + 1n === 1n << BigInt(exponent)) return `2^${exponent} - 1`;
  const hex = value.toString(16);
  return hex.length > 24 ? `0x${hex.slice(0, 8)}…` : value.toString();
}

const FORMS: readonly string[] = ['a standard address', 'addr_none', 'an external address'];

/** A condition on the form or the workchain of one address, told by trying every value. */
function addressText(name: string, condition: Bool): string | undefined {
  const [variable, ...others] = variablesOf(condition);
  if (others.length > 0 || variable.hi > 255) return undefined;
  const values = Array.from({ length: Number(variable.hi) + 1 }, (_, value) => value);
  const allowed = values.filter((value) => new Model(new Map([[variable.name, BigInt(value)]])).holds(condition));
  const holds = allowed.length === 1;
  const [odd, ...more] = holds ? allowed : values.filter((value) => !allowed.includes(value));
  if (odd === undefined || more.length > 0) return undefined;
  if (variable.name.includes('.form')) return `${name} is ${holds ? '' : 'not '}${FORMS[odd]}`;
  const workchain = variable.name.includes('.masterchain') ? -odd || 0 : (odd << 24) >> 24;
  return `${name}.workchain ${holds ? '==' : '!='} ${workchain}`;
}

export class Wording {
  constructor(private readonly fields: Fields) {}

  private labels(term: Term): Label[] {
    return variablesOf(term).map((variable) => this.fields.labelOf(variable));
  }

  /** Whether it says only that data is long enough, or well formed. */
  isAboutShape(condition: Bool): boolean {
    return this.labels(condition).some(({ role }) => role === 'shape');
  }

  condition(condition: Bool): string {
    const text = this.bool(condition, 0);
    return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text;
  }

  /** An amount in full where that is short, and otherwise what it is computed from. */
  amount(term: Int): string {
    const text = this.int(term);
    const names = this.labels(term).flatMap(({ name, role }) => (role === 'value' ? [name] : []));
    return text.length <= MAX_AMOUNT_LENGTH ? text : `f(${[...new Set(names)].slice(0, MAX_OPERANDS).join(', ')})`;
  }

  /** Why a run ends with a cell overflow, a cell underflow or a dictionary error, where its last choice says why. */
  malformed(condition: Bool, overflows: boolean): string | undefined {
    const labels = this.labels(condition);
    if (overflows) return labels.some(({ role }) => role !== 'value') ? 'the fields do not fit a cell' : undefined;
    const shapes = labels.filter(({ role }) => role === 'shape');
    const roots = [...new Set(shapes.map(({ name }) => name.split(/[.[]/)[0]))];
    return roots.length > 0 ? `${roots.join(' or ')} is malformed` : undefined;
  }

  /** The names of the addresses or values that `term` is made of, each once. */
  names(term: Term): string[] {
    return [...new Set(this.labels(term).map(({ name }) => name))];
  }

  private bool(condition: Bool, depth: number): string {
    const holds = condition.kind !== 'not';
    const inner = condition.kind === 'not' ? condition.operand : condition;
    if (depth > MAX_DEPTH) return '…';
    if (inner.kind === 'atMost' || inner.kind === 'equals') return this.comparison(inner, holds, depth);
    if (inner.kind !== 'all') return String(holds === (inner.kind === 'truth' && inner.value));
    // A valid signature has a key that is not weak, which goes without saying.
    const valid = inner.operands.find((each) => this.names(each).join() === 'signature.valid');
    if (valid !== undefined && valid.kind !== 'all') return this.bool(holds ? valid : not(valid), depth);
    // Two addresses are equal part by part, which one comparison of their accounts says well enough.
    const isAccount = (term: Term): boolean => this.labels(term).some(({ role }) => role === 'account');
    const isPart = (term: Term): boolean => this.labels(term).every(({ role }) => role === 'address-part');
    const operands = isAccount(inner) ? inner.operands.filter((operand) => !isPart(operand)) : inner.operands;
    const texts = [...new Set(operands.map((operand) => this.bool(holds ? operand : not(operand), depth + 1)))];
    const text = [...texts.slice(0, MAX_OPERANDS), ...(texts.length > MAX_OPERANDS ? ['…'] : [])].join(
      holds ? ' && ' : ' || ',
    );
    return depth > 0 && texts.length > 1 ? `(${text})` : text;
  }

  private comparison(atom: Extract<Bool, { kind: 'atMost' | 'equals' }>, holds: boolean, depth: number): string {
    const { form, value, kind } = atom;
    const labels = this.labels(form);
    const names = this.names(form);
    const sign = holds ? '==' : '!=';
    if (kind === 'equals' && labels.some(({ role }) => role === 'account') && names.length === 2) {
      const [first, second] = names[1] === 'sender' ? names.reverse() : names;
      return `${first} ${sign} ${second}`;
    }
    const part = labels.every(({ role }) => role === 'address-part') && names.length === 1;
    const said = part ? addressText(names[0], holds ? atom : not(atom)) : undefined;
    if (said !== undefined) return said;
    if (form.kind === 'variable' && form.hi === 1n && /[a-z)]$/.test(names[0]) && labels[0].role !== 'address-part') {
      const isSet = (kind === 'equals' && value === 1n) === holds;
      if (labels[0].role === 'value') return `${isSet ? '' : '!'}${names[0]}`;
    }
    const { parts } = linear(form);
    const side = (positive: boolean, constant: bigint): string =>
      this.sum(
        parts.filter(([, factor]) => factor > 0n === positive).map(([part, factor]) => [part, abs(factor)]),
        constant,
        depth,
        kind === 'equals',
      );
    if (kind === 'equals') return `${side(true, 0n)} ${sign} ${side(false, value)}`;
    const strict = abs(value + 1n) < abs(value) || ((value + 1n) % 8n === 0n && value > 0n) || value % 100n === 99n;
    const [left, right] = [side(true, 0n), side(false, strict ? value + 1n : value)];
    // The order of a term's parts is arbitrary, so what the sender chooses is put first.
    const turned = right.startsWith('msg') && !left.startsWith('msg');
    const relation = `${holds === turned ? '>' : '<'}${strict === holds ? '' : '='}`;
    return turned ? `${right} ${relation} ${left}` : `${left} ${relation} ${right}`;
  }

  private sum(parts: readonly (readonly [Int, bigint])[], constant: bigint, depth: number, isCode = false): string {
    const ordered = [...parts].sort(([, a], [, b]) => Number(b > 0n) - Number(a > 0n));
    const items = ordered.slice(0, MAX_OPERANDS).map(([part, factor]): [bigint, string] => {
      const text = this.int(part, depth + 1);
      return [factor, abs(factor) === 1n ? text : `${numberText(abs(factor))} * ${text}`];
    });
    if (parts.length > MAX_OPERANDS) items.push([1n, '…']);
    if (constant !== 0n || items.length === 0) items.push([constant, numberText(abs(constant), isCode)]);
    return items
      .map(([sign, text], i) => `${sign < 0n ? (i === 0 ? '-' : ' - ') : i === 0 ? '' : ' + '}${text}`)
      .join('');
  }

  int(term: Int, depth = 0): string {
    if (term.kind === 'constant') return numberText(term.value);
    if (term.kind === 'variable') {
      const { name, role } = this.fields.labelOf(term);
      return role === 'address-part' ? `${name}.${/\.(\w+)(#\d+)?$/.exec(term.name)?.[1]}` : name;
    }
    if (depth > MAX_DEPTH) return '…';
    const inner = (child: Int): string => this.int(child, depth + 1);
    const grouped = (text: string): string => (depth > 0 ? `(${text})` : text);
    switch (term.kind) {
      case 'sum':
        return grouped(this.sum(term.parts, term.constant, depth));
      case 'product':
        return term.factors.map(inner).join(' * ');
      case 'quotient':
        return grouped(`${inner(term.a)} / ${inner(term.b)}`);
      case 'remainder':
        return grouped(`${inner(term.a)} % ${inner(term.b)}`);
      case 'choice':
        return grouped(`${this.bool(term.condition, depth + 2)} ? ${inner(term.yes)} : ${inner(term.no)}`);
      case 'digits':
        return `size(${inner(term.a)})`;
      default:
        return grouped(term.children.map((child) => inner(child as Int)).join(' & '));
    }
  }
}
