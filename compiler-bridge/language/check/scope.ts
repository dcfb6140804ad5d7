import type { Contract, Expression, Field, Type, Variable } from '../program';
import type { Span } from '../source';
import type { Name } from '../syntax/tree';
import { ERROR } from '../types';
import type { Namespace } from './namespace';
import { type Facts, factsOf, intersection, union } from './narrowing';

/** What an expression may speak of, besides its variables. */
export type Capability = 'old' | 'out' | 'message' | 'environment';

export interface Setting {
  readonly namespace: Namespace;
  /** Names the place in messages, as in "an `invariant`". */
  readonly place: string;
  readonly specification: boolean;
  readonly capabilities: readonly Capability[];
  readonly contract?: Contract;
  /** The contract's constants, functions and get-methods. */
  readonly members?: Namespace;
  /** The type of `result`, where it can be named. */
  readonly result?: Type;
  /** In a struct's invariant: the value whose fields are named bare. */
  readonly subject?: Variable;
  readonly typeArguments?: ReadonlyMap<string, Type>;
  /** The message may be external. */
  readonly optionalSender?: boolean;
  /** Inside `old`. */
  readonly old?: boolean;
  /** In the body of `init`, where a field has to be set before it is read. */
  readonly initializing?: boolean;
}

/** The fact that `init` has set a field. */
export function isSet(field: Field): string {
  return `set ${field.name}`;
}

/** The variables and facts at one point of a routine. */
export class Scope {
  private readonly variables = new Map<string, Variable>();

  constructor(
    readonly setting: Setting,
    private readonly parent?: Scope,
    private readonly flow: { facts: Facts } = { facts: new Set() },
  ) {}

  get facts(): Facts {
    return this.flow.facts;
  }

  set facts(facts: Facts) {
    this.flow.facts = facts;
  }

  child(changes?: Partial<Setting>): Scope {
    return new Scope(changes ? { ...this.setting, ...changes } : this.setting, this, this.flow);
  }

  lookup(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.parent?.lookup(name);
  }

  names(): string[] {
    return [...this.variables.keys(), ...(this.parent?.names() ?? [])];
  }

  declare({ text, span }: Name, type: Type, role: Variable['role']): Variable {
    return this.add({ name: text, type, role, span });
  }

  add(variable: Variable): Variable {
    const earlier = this.variables.get(variable.name);
    if (earlier)
      this.error(variable.span, 'duplicate', `\`${variable.name}\` is already declared on line ${earlier.span.line}`);
    if (variable.name !== '_') this.variables.set(variable.name, variable);
    return variable;
  }

  /** The facts here, and those that an outcome of `condition` adds. */
  factsIf(condition: Expression, outcome: boolean): Facts {
    const { specification, old = false } = this.setting;
    return union(this.facts, factsOf(condition, outcome, { specification, old }));
  }

  /** Checks something that runs only if `condition` comes out as `outcome`. */
  assuming<Result>(condition: Expression, outcome: boolean, check: () => Result): Result {
    const before = this.facts;
    this.facts = this.factsIf(condition, outcome);
    const result = check();
    this.facts = intersection(before, this.facts);
    return result;
  }

  /** Reports a fault, and gives an expression that causes no further one. */
  error(span: Span, code: string, message: string, help?: string): Expression {
    this.setting.namespace.checker.problems.report(span, code, message, help);
    return failed(span);
  }

  /** Reports `what` unless this place has the capability. */
  need(capability: Capability, what: string, span: Span): void {
    const { capabilities, place } = this.setting;
    if (capabilities.includes(capability)) return;
    const help = place === 'an `invariant`' ? 'use `always` to speak of a run and its message' : undefined;
    this.error(span, 'not-allowed-here', `\`${what}\` has no meaning in ${place}`, help);
  }
}

export function failed(span: Span): Expression {
  return { kind: 'null', type: ERROR, span };
}
