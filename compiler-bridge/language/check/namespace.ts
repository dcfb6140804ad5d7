import type { Problems } from '../problems';
import type { Contract, Expression, FunctionDeclaration, Struct, Type } from '../program';
import type { Span } from '../source';
import type { DeclarationSyntax } from '../syntax/tree';

export const MAX_DEPTH = 500;

export type Mutable<Shape> = { -readonly [Key in keyof Shape]: Shape[Key] };

/** The state of one run of the type checker. Declarations are resolved when they are first named. */
export class Checker {
  readonly types = new Map<DeclarationSyntax, Type>();
  readonly constants = new Map<DeclarationSyntax, Expression>();
  /** A generic function has one instance for each list of type arguments. */
  readonly functions = new Map<DeclarationSyntax, Map<string, Mutable<FunctionDeclaration>>>();
  readonly structSizes = new Map<Struct, number>();
  /** Work that needs every type and signature to be known, such as bodies. */
  readonly pending: (() => void)[] = [];
  /** Checks that need every body. */
  readonly last: (() => void)[] = [];
  private readonly resolving = new Set<DeclarationSyntax>();
  private depth = 0;

  constructor(readonly problems: Problems) {}

  nested<Result>(span: Span, check: () => Result): Result {
    if (++this.depth > MAX_DEPTH) {
      const help = 'split it into functions or variables';
      this.problems.fatal(span, 'too-deep', `this is more than ${MAX_DEPTH} operations deep`, help);
    }
    const result = check();
    this.depth--;
    return result;
  }

  /** Resolves a declaration once; nothing, where it is named while it is being resolved. */
  once<Value>(
    cache: Map<DeclarationSyntax, Value>,
    syntax: DeclarationSyntax,
    use: Span,
    resolve: () => Value,
  ): Value | undefined {
    if (this.resolving.has(syntax)) {
      this.problems.report(use, 'cycle', `\`${syntax.name.text}\` is defined in terms of itself`);
    } else if (!cache.has(syntax)) {
      this.resolving.add(syntax);
      cache.set(syntax, this.nested(use, resolve));
      this.resolving.delete(syntax);
    }
    return cache.get(syntax);
  }
}

export interface Declared<Syntax extends DeclarationSyntax = DeclarationSyntax> {
  readonly syntax: Syntax;
  readonly namespace: Namespace;
}

/** The shipped declarations, those of a program, or those of a contract; each hides the ones before. */
export class Namespace {
  private readonly declared = new Map<string, DeclarationSyntax[]>();

  constructor(
    readonly checker: Checker,
    declarations: readonly DeclarationSyntax[],
    readonly parent?: Namespace,
    readonly contract?: Contract,
  ) {
    for (const syntax of declarations) {
      const { text, span } = syntax.name;
      const key = keyOf(syntax);
      const earlier = this.declared.get(key);
      if (earlier === undefined) this.declared.set(key, [syntax]);
      // Shipped functions may be overloaded, and extensions of different types may share a name.
      else if (parent === undefined || key.startsWith('.')) earlier.push(syntax);
      else {
        const { source, line } = earlier[0].name.span;
        const file = source === span.source ? '' : ` of ${source.file}`;
        checker.problems.report(span, 'duplicate', `\`${text}\` is already declared on line ${line}${file}`);
      }
    }
  }

  get shipped(): Namespace {
    return this.parent?.shipped ?? this;
  }

  /** The declarations of this very namespace. Extension functions go by `.name`. */
  own(name: string): Declared[] {
    return (this.declared.get(name) ?? []).map((syntax) => ({ syntax, namespace: this }));
  }

  find(name: string): Declared[] {
    const own = this.own(name);
    if (this.parent === undefined || (own.length > 0 && !name.startsWith('.'))) return own;
    return [...own, ...this.parent.find(name)];
  }

  names(kinds: readonly DeclarationSyntax['kind'][], inherited = true): string[] {
    const own = [...this.declared].filter(([, [{ kind }]]) => kinds.includes(kind)).map(([name]) => name);
    return inherited && this.parent ? [...own, ...this.parent.names(kinds)] : own;
  }
}

function keyOf(syntax: DeclarationSyntax): string {
  return syntax.kind === 'function' && syntax.modifiers.has('extends') ? `.${syntax.name.text}` : syntax.name.text;
}
