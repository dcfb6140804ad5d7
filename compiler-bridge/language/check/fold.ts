import type { ArithmeticOperator, Expression } from '../program';

/** Past this, an operation is left for run time, so that a hostile constant costs nothing. */
const MAX_BITS = 4096n;

function floorDivide(a: bigint, b: bigint): bigint {
  return a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
}

function arithmetic(operator: ArithmeticOperator, a: bigint, b: bigint): bigint | undefined {
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      return b === 0n ? undefined : floorDivide(a, b);
    case '%':
      return b === 0n ? undefined : a - b * floorDivide(a, b);
    case '<<':
      return b < 0n || b > 1023n ? undefined : a << b;
    case '>>':
      return b < 0n || b > 1023n ? undefined : a >> b;
    case '&':
      return a & b;
    case '|':
      return a | b;
    case '^':
      return a ^ b;
  }
}

function builtin(name: string, [a, b]: readonly bigint[]): bigint | undefined {
  if (name === 'min') return a < b ? a : b;
  if (name === 'max') return a > b ? a : b;
  if (name === 'abs') return a < 0n ? -a : a;
  if (name === 'log2') return a > 0n ? BigInt(a.toString(2).length - 1) : undefined;
  if (name === 'pow') return b >= 0n && b * BigInt(a.toString(2).length) <= MAX_BITS ? a ** b : undefined;
  return undefined;
}

function constantOf(node: Expression): bigint | boolean | undefined {
  if (node.kind === 'builtin') {
    const values = node.args.flatMap((arg) => (arg.kind === 'int' ? [arg.value] : []));
    return values.length === node.args.length ? builtin(node.name, values) : undefined;
  }
  if ('operand' in node) {
    const { kind, operand } = node;
    if (kind === 'not' && operand.kind === 'bool') return !operand.value;
    if (kind === 'negate' && operand.kind === 'int') return -operand.value;
    return kind === 'complement' && operand.kind === 'int' ? ~operand.value : undefined;
  }
  if (!('left' in node)) return undefined;
  const { left, right } = node;
  if (left.kind === 'bool' && right.kind === 'bool') {
    if (node.kind === 'equals') return left.value === right.value;
    return node.kind === 'and' ? left.value && right.value : left.value === (node.kind === 'or') || right.value;
  }
  if (left.kind !== 'int' || right.kind !== 'int') return undefined;
  const [a, b] = [left.value, right.value];
  if (node.kind === 'arithmetic') return arithmetic(node.operator, a, b);
  return node.kind === 'compare' ? { '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b }[node.operator] : a === b;
}

/** Evaluates a node whose operands are literals, on unbounded integers. */
export function fold(node: Expression): Expression {
  const { type, span } = node;
  if (node.kind === 'conditional' && node.condition.kind === 'bool') {
    return { ...(node.condition.value ? node.whenTrue : node.whenFalse), span, copied: true };
  }
  if (node.kind === 'field' && node.object.kind === 'struct' && isConstant(node.object)) {
    return { ...node.object.values[node.field.index], span };
  }
  const value = constantOf(node);
  if (typeof value === 'boolean') return { kind: 'bool', value, type, span };
  if (value === undefined || BigInt.asIntN(Number(MAX_BITS), value) !== value) return node;
  return { kind: 'int', value, type, span };
}

/** A literal, or a struct, an optional or a reference made of literals. */
export function isConstant(node: Expression): boolean {
  if (node.kind === 'struct') return node.values.every(isConstant);
  if (node.kind === 'wrap' || node.kind === 'ref') return isConstant(node.operand);
  if (node.kind === 'builtin' && node.name === 'toCell') return isConstant(node.args[0]);
  return ['int', 'bool', 'null', 'enum', 'address', 'data', 'empty'].includes(node.kind);
}
