/** The syntax of a `.tvx` file as written: nothing is resolved or typed. */
import type { Span } from '../source';

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export type TypeSyntax = { span: Span } & (
  | { kind: 'named'; name: Name; args: TypeSyntax[]; capacity?: ExpressionSyntax }
  | { kind: 'optional'; inner: TypeSyntax }
  | { kind: 'formatted'; inner: TypeSyntax; format: Name }
  | { kind: 'refined'; inner: TypeSyntax; condition: ExpressionSyntax }
);

/** `x in s`, `k, v in m` or `i in a..b`. */
export interface BinderSyntax {
  names: Name[];
  source: ExpressionSyntax;
  to?: ExpressionSyntax;
}

export type ExpressionSyntax = { span: Span } & (
  | { kind: 'number'; value: bigint }
  | { kind: 'string'; value: string }
  | { kind: 'name'; name: Name }
  | { kind: 'unary'; operator: string; operand: ExpressionSyntax }
  | { kind: 'binary'; operator: string; left: ExpressionSyntax; right: ExpressionSyntax }
  | { kind: 'conditional'; condition: ExpressionSyntax; whenTrue: ExpressionSyntax; whenFalse: ExpressionSyntax }
  | { kind: 'unwrap'; operand: ExpressionSyntax }
  | { kind: 'is' | 'as'; operand: ExpressionSyntax; name: Name }
  | { kind: 'member'; object: ExpressionSyntax; name: Name }
  | { kind: 'index'; object: ExpressionSyntax; index: ExpressionSyntax }
  | { kind: 'call'; receiver?: ExpressionSyntax; name: Name; args: ExpressionSyntax[] }
  | { kind: 'struct'; name: Name; fields: { name: Name; value: ExpressionSyntax }[] }
  | { kind: 'forall' | 'exists'; binder: BinderSyntax; body: ExpressionSyntax }
);
export type SyntaxOf<Kind extends ExpressionSyntax['kind']> = ExpressionSyntax & { kind: Kind };

export type ClauseSyntax = { label?: string; span: Span } & (
  | { kind: 'modifies'; fields: Name[] }
  | {
      kind: 'invariant' | 'always' | 'requires' | 'ensures' | 'assert' | 'aborts' | 'succeeds' | 'gas' | 'decreases';
      value: ExpressionSyntax;
      exitCode?: ExpressionSyntax;
    }
);

export type LoopSyntax = { span: Span; clauses: ClauseSyntax[]; body: StatementSyntax[] } & (
  | { kind: 'while' | 'until' | 'repeat'; value: ExpressionSyntax }
  | { kind: 'foreach'; binder: BinderSyntax }
);

export type StatementSyntax =
  | LoopSyntax
  | ({ span: Span } & (
      | { kind: 'let'; ghost: boolean; name: Name; type?: TypeSyntax; value?: ExpressionSyntax }
      | { kind: 'destructure'; name: Name; fields: { field: Name; as: Name }[]; rest: boolean; value: ExpressionSyntax }
      | { kind: 'assign'; target: ExpressionSyntax; operator: string; value: ExpressionSyntax }
      | { kind: 'expression'; value: ExpressionSyntax }
      | { kind: 'return'; value?: ExpressionSyntax }
      | { kind: 'block'; body: StatementSyntax[] }
      | { kind: 'if'; condition: ExpressionSyntax; whenTrue: StatementSyntax[]; whenFalse?: StatementSyntax[] }
      | { kind: 'try'; body: StatementSyntax[]; name?: Name; handler: StatementSyntax[] }
      | { kind: 'match'; subject: ExpressionSyntax; arms: { patterns: ExpressionSyntax[]; body: StatementSyntax[] }[] }
      | { kind: 'assert'; clause: ClauseSyntax }
    ));

/** A field or a parameter. */
export interface TypedName {
  name: Name;
  type: TypeSyntax;
  initial?: ExpressionSyntax;
}

export interface RoutineSyntax {
  name: Name;
  parameters: TypedName[];
  returns?: TypeSyntax;
  clauses: ClauseSyntax[];
  body?: StatementSyntax[];
  span: Span;
}

export interface FunctionSyntax extends RoutineSyntax {
  kind: 'function';
  /** Such as `logic`, `lemma`, `get` and `asm`. */
  modifiers: Set<string>;
  typeParameters: Name[];
  methodId?: ExpressionSyntax;
  definition?: ExpressionSyntax;
  argumentOrder?: Name[];
  resultOrder?: number[];
  assembly?: Span;
}

export interface HandlerSyntax extends RoutineSyntax {
  kind: 'receive' | 'bounced' | 'external' | 'init';
  text?: string;
}

export interface ConstSyntax {
  kind: 'const';
  name: Name;
  type?: TypeSyntax;
  value: ExpressionSyntax;
}

export interface StructSyntax {
  kind: 'struct' | 'message';
  name: Name;
  opcode?: ExpressionSyntax;
  fields: TypedName[];
  clauses: ClauseSyntax[];
}

export interface EnumSyntax {
  kind: 'enum';
  name: Name;
  format?: Name;
  members: Name[];
}

export interface ContractSyntax {
  kind: 'contract';
  name: Name;
  from?: Name;
  fields: TypedName[];
  clauses: ClauseSyntax[];
  members: (ConstSyntax | FunctionSyntax | HandlerSyntax)[];
}

export type DeclarationSyntax =
  | ConstSyntax
  | StructSyntax
  | EnumSyntax
  | FunctionSyntax
  | ContractSyntax
  | { kind: 'type'; name: Name; type: TypeSyntax };

export interface FileSyntax {
  imports: Name[];
  declarations: DeclarationSyntax[];
}
