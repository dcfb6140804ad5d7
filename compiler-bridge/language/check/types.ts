/** Resolves written types, and the declarations of types and constants. */
import { bouncedFields, derivedOpcode, isOpenEnded, overflowOf, partWithoutLayout } from '../layout';
import { didYouMean } from '../problems';
import type { Expression, Field, Refinement, Struct, Type } from '../program';
import type { Span } from '../source';
import type {
  ConstSyntax,
  EnumSyntax,
  ExpressionSyntax,
  Name,
  StructSyntax,
  TypedName,
  TypeSyntax,
} from '../syntax/tree';
import {
  ADDRESS,
  BOOL,
  BUILDER,
  CELL,
  ERROR,
  INT,
  MAX_CAPACITY,
  optional,
  partsOf,
  rangeOf,
  SLICE,
  STRING,
  showType,
  structType,
} from '../types';
import { describe } from './conversions';
import { checkAs, checkExpression } from './expressions';
import { isConstant } from './fold';
import type { Declared, Mutable, Namespace } from './namespace';
import { checkIsPure } from './purity';
import { failed, Scope, type Setting } from './scope';

const MAX_TYPE_SIZE = 1000;
const PRIMITIVES = new Map<string, Type>(
  Object.entries({
    Int: INT,
    Bool: BOOL,
    Address: ADDRESS,
    Cell: CELL,
    Slice: SLICE,
    Builder: BUILDER,
    String: STRING,
  }),
);
const GENERICS = new Map(Object.entries({ map: 'map<K, V>', seq: 'seq<T, N>', Ref: 'Ref<S>', bounced: 'bounced<M>' }));

export function isBuiltinType(name: string): boolean {
  return PRIMITIVES.has(name) || GENERICS.has(name);
}

/** Where only constants can be named. */
export function constantScope(namespace: Namespace, place = 'a constant', specification = false): Scope {
  const members = namespace.contract && namespace;
  return new Scope({ namespace, members, place, specification, capabilities: [] });
}

function typeError(scope: Scope, span: Span, message: string, help?: string): Type {
  return scope.error(span, 'bad-type', message, help).type;
}

function checkConstant(scope: Scope, syntax: ExpressionSyntax, type?: Type): Expression {
  const value = type ? checkAs(scope, syntax, type) : checkExpression(scope, syntax);
  if (isConstant(value) || value.type.kind === 'error') return value;
  return scope.error(syntax.span, 'not-constant', 'this cannot be computed at compile time');
}

export function constantNumber(scope: Scope, syntax: ExpressionSyntax, what: string, min: number, max: number): number {
  const value = checkConstant(scope, syntax, INT);
  if (value.kind !== 'int') return min;
  if (value.value >= min && value.value <= max) return Number(value.value);
  scope.error(syntax.span, 'out-of-range', `${what} is from ${min} to ${max}, found ${value.value}`);
  return min;
}

export function resolveConstant({ syntax, namespace }: Declared<ConstSyntax>, use: Span): Expression {
  const { checker } = namespace;
  const value = checker.once(checker.constants, syntax, use, () => {
    const scope = constantScope(namespace);
    return checkConstant(scope, syntax.value, syntax.type && resolveType(scope, syntax.type));
  });
  return value ? { ...value, span: use } : failed(use);
}

/** Reports a type that cannot be written to a cell, or, for code that we compile, may not fit in one. */
export function checkLayout(scope: Scope, type: Type, span: Span, mustFit: boolean): void {
  const part = partWithoutLayout(type);
  const overflow = mustFit ? overflowOf(type) : undefined;
  if (part !== undefined) {
    const holder = part === type ? '' : `, so neither has ${describe(type)}`;
    const help = part.kind === 'slice' ? 'write `Slice as bitsN` or `Slice as remaining`, or use a `Cell`' : undefined;
    scope.error(span, 'no-layout', `${describe(part)} has no layout in a cell${holder}`, help);
  } else if (overflow) scope.error(span, 'cell-overflow', overflow, 'move some fields to a struct behind a `Ref`');
}

function formatted(scope: Scope, inner: Type, { text, span }: Name): Type {
  const [, family, digits] = /^(uint|int|bits|bytes)([1-9]\d{0,3})$/.exec(text) ?? [];
  const bits = Number(digits) * (family === 'bytes' ? 8 : 1);
  if (inner.kind === 'int') {
    if (text === 'coins' || text === 'varuint16') return { ...inner, format: { kind: 'coins' } };
    if ((family === 'uint' && bits <= 256) || (family === 'int' && bits <= 257))
      return { ...inner, format: { kind: family, bits } };
    const help = didYouMean(text, ['coins']) ?? 'the layouts are `uint1` to `uint256`, `int1` to `int257` and `coins`';
    return typeError(scope, span, `\`${text}\` is not a layout of \`Int\``, help);
  }
  if (inner.kind === 'slice') {
    if (text === 'remaining') return { ...inner, format: text };
    if ((family === 'bits' || family === 'bytes') && bits <= 1023) return { ...inner, format: bits };
    return typeError(
      scope,
      span,
      `\`${text}\` is not a layout of \`Slice\``,
      'the layouts are `bits1` to `bits1023` and `remaining`',
    );
  }
  return inner.kind === 'error'
    ? inner
    : typeError(scope, span, `only \`Int\` and \`Slice\` take a layout, found ${describe(inner)}`);
}

function isKey(type: Type): boolean {
  if (type.kind === 'int') return type.format.kind !== 'coins';
  return type.kind === 'slice' ? typeof type.format === 'number' : type.kind === 'address' || type.kind === 'enum';
}

function resolveGeneric(scope: Scope, syntax: TypeSyntax & { kind: 'named' }): Type {
  const { name, args, capacity, span } = syntax;
  const types = args.map((arg) => resolveType(scope, arg));
  const [first, second] = types;
  const lacksCapacity = name.text === 'seq' && capacity === undefined && !scope.setting.specification;
  if (types.length !== (name.text === 'map' ? 2 : 1) || lacksCapacity) {
    return typeError(scope, span, `this type is written \`${GENERICS.get(name.text)}\``);
  }
  if (types.some((type) => type.kind === 'error')) return ERROR;
  if (name.text === 'map' || name.text === 'seq') {
    const item = second ?? first;
    if (!scope.setting.specification) checkLayout(scope, item, args[args.length - 1].span, false);
    if (name.text === 'seq') {
      const limit = capacity && constantNumber(scope, capacity, 'a capacity', 0, MAX_CAPACITY);
      return { kind: 'seq', item, capacity: limit ?? MAX_CAPACITY };
    }
    if (!isKey(first) && !scope.setting.typeArguments) {
      const help = 'a key is a fixed-width `Int`, an `Address`, an enum or a `Slice as bitsN`';
      return typeError(scope, args[0].span, `\`${showType(first)}\` cannot be the key of a map`, help);
    }
    if (item.kind !== 'optional') return { kind: 'map', key: first, value: item };
    return typeError(
      scope,
      args[1].span,
      "a map's values cannot be optional",
      'make it the field of a struct, which has the same layout',
    );
  }
  if (first.kind !== 'struct')
    return typeError(scope, args[0].span, `expected a struct or a message, found ${describe(first)}`);
  if (first.refinements) {
    const help = name.text === 'Ref' ? 'write `Ref<S> where …`, or give the struct an `invariant`' : undefined;
    return typeError(scope, args[0].span, `\`${name.text}\` cannot keep the \`where\` of this type`, help);
  }
  checkLayout(scope, first, args[0].span, false);
  const { struct } = first;
  return name.text === 'Ref' ? { kind: 'ref', struct } : { kind: 'bounced', struct, readable: bouncedFields(struct) };
}

/** Fills in the condition later, since it may name functions whose signatures need this very type. */
function refinement(setting: Setting, type: Type, syntax: ExpressionSyntax, ofStruct: boolean): Refinement {
  const { namespace } = setting;
  const { span } = syntax;
  const it = { name: 'it', type, role: 'bound', span } as const;
  const result: Mutable<Refinement> = { it, condition: failed(span), span };
  namespace.checker.pending.push(() => {
    const scope = constantScope(namespace, 'a refinement', true).child({ subject: ofStruct ? it : undefined });
    if (!(type.kind === 'struct' && ofStruct && type.struct.fields.some(({ name }) => name === 'it'))) scope.add(it);
    result.condition = checkAs(scope, syntax, BOOL);
    namespace.checker.last.push(() => checkIsPure(scope, result.condition));
  });
  return result;
}

function sizeOf(scope: Scope, type: Type): number {
  const known = type.kind === 'struct' ? scope.setting.namespace.checker.structSizes.get(type.struct) : undefined;
  return known ?? partsOf(type).reduce((sum, part) => sum + sizeOf(scope, part), 1);
}

function limited(scope: Scope, type: Type, span: Span): Type {
  const { checker } = scope.setting.namespace;
  const size = sizeOf(scope, type);
  if (size > MAX_TYPE_SIZE) checker.problems.fatal(span, 'too-large', `this type has more than ${MAX_TYPE_SIZE} parts`);
  if (type.kind === 'struct') checker.structSizes.set(type.struct, size);
  return type;
}

export function resolveType(scope: Scope, syntax: TypeSyntax): Type {
  if (syntax.kind === 'named') {
    if (GENERICS.has(syntax.name.text)) {
      const type = scope.setting.namespace.checker.nested(syntax.span, () => resolveGeneric(scope, syntax));
      return limited(scope, type, syntax.span);
    }
    const type = resolveTypeName(scope, syntax.name);
    return syntax.args.length === 0 || type.kind === 'error'
      ? type
      : typeError(scope, syntax.span, `\`${syntax.name.text}\` takes no type arguments`);
  }
  const inner = resolveType(scope, syntax.inner);
  if (syntax.kind === 'optional') return optional(inner);
  if (syntax.kind === 'formatted') return formatted(scope, inner, syntax.format);
  return {
    ...inner,
    refinements: [...(inner.refinements ?? []), refinement(scope.setting, inner, syntax.condition, false)],
  };
}

function resolveTypeName(scope: Scope, { text, span }: Name): Type {
  const { namespace, typeArguments } = scope.setting;
  const known = typeArguments?.get(text) ?? PRIMITIVES.get(text);
  if (known) return known;
  const [declared] = namespace.find(text);
  if (declared) return resolveTypeDeclaration(declared, span);
  const names = [...PRIMITIVES.keys(), ...GENERICS.keys(), ...namespace.names(['struct', 'message', 'enum', 'type'])];
  const help = /^(?:u?int\d+|coins)$/.test(text) ? `write \`Int as ${text}\`` : didYouMean(text, names);
  return scope.error(span, 'unknown-type', `there is no type \`${text}\``, help).type;
}

export function resolveStruct(scope: Scope, name: Name): Struct | undefined {
  return resolveStructType(scope, name)?.struct;
}

/** It keeps the refinements of an alias. */
export function resolveStructType(scope: Scope, name: Name): (Type & { readonly kind: 'struct' }) | undefined {
  const type = resolveTypeName(scope, name);
  if (type.kind === 'struct') return type;
  if (type.kind !== 'error') typeError(scope, name.span, `expected a struct or a message, found ${describe(type)}`);
  return undefined;
}

export function resolveTypeDeclaration({ syntax, namespace }: Declared, use: Span): Type {
  const scope = constantScope(namespace);
  const { checker } = namespace;
  if (syntax.kind === 'const' || syntax.kind === 'function' || syntax.kind === 'contract') {
    return typeError(scope, use, `\`${syntax.name.text}\` is a ${syntax.kind}, not a type`);
  }
  const resolve = (): Type => {
    if (syntax.kind === 'type') return { ...resolveType(scope, syntax.type), alias: syntax.name.text };
    return syntax.kind === 'enum' ? declareEnum(scope, syntax) : declareStruct(scope, syntax);
  };
  return checker.once(checker.types, syntax, use, resolve) ?? ERROR;
}

export function reportDuplicates(scope: Scope, names: readonly Name[]): void {
  const seen = new Set<string>();
  for (const { text, span } of names) {
    if (seen.has(text)) scope.error(span, 'duplicate', `\`${text}\` is named twice`);
    seen.add(text);
  }
}

function declareEnum(scope: Scope, { name, format, members }: EnumSyntax): Type {
  reportDuplicates(scope, members);
  const needed = Math.max(1, 32 - Math.clz32(Math.max(members.length - 1, 0)));
  const layout = format && formatted(scope, INT, format);
  const bits = layout?.kind === 'int' && layout.format.kind === 'uint' ? layout.format.bits : needed;
  if (format && layout?.kind === 'int' && (layout.format.kind !== 'uint' || bits < needed)) {
    typeError(scope, format.span, `${members.length} members need a layout of \`uint${needed}\` or wider`);
  }
  if (members.length === 0) typeError(scope, name.span, 'an enum needs at least one member');
  return { kind: 'enum', enum: { name: name.text, bits, members: members.map(({ text }) => text), span: name.span } };
}

function checkDefault(scope: Scope, syntax: ExpressionSyntax, type: Type): Expression {
  const value = checkConstant(scope, syntax, type);
  if (value.kind !== 'int' || type.kind !== 'int') return value;
  const { min, max } = rangeOf(type.format);
  if (value.value >= min && value.value <= max) return value;
  return scope.error(syntax.span, 'out-of-range', `${value.value} does not fit in \`${showType(type)}\``);
}

export function resolveFields(scope: Scope, written: readonly TypedName[]): Field[] {
  reportDuplicates(
    scope,
    written.map(({ name }) => name),
  );
  return written.map(({ name, type: typeSyntax, initial }, index) => {
    const type = resolveType(scope, typeSyntax);
    if (index < written.length - 1 && isOpenEnded(type)) {
      typeError(scope, typeSyntax.span, `\`${name.text}\` takes the rest of the cell, so it must be the last field`);
    }
    return { name: name.text, index, type, initial: initial && checkDefault(scope, initial, type), span: name.span };
  });
}

function declareStruct(scope: Scope, syntax: StructSyntax): Type {
  const { text: name, span } = syntax.name;
  const struct: Mutable<Struct> = { name, fields: resolveFields(scope, syntax.fields), invariants: [], span };
  const type = limited(scope, structType(struct), span);
  if (syntax.opcode) struct.opcode = constantNumber(scope, syntax.opcode, 'an opcode', 0, 0xffffffff);
  else if (syntax.kind === 'message') struct.opcode = derivedOpcode(struct);
  struct.invariants = syntax.clauses.flatMap((clause) =>
    'value' in clause ? [refinement(scope.setting, type, clause.value, true)] : [],
  );
  return type;
}
