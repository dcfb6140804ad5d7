/**
 * A checked `.tvx` program. Every name is resolved, every expression is typed, and every conversion between `T` and
 * `T?` is a node. Declarations and variables are unique objects: compare them with `===` and use them as `Map` keys.
 */
import type { Address, Cell } from '@ton/core';
import type { Span } from './source';

// Types

export type IntFormat =
  /** Plain `Int` is 257 signed bits. */
  | { readonly kind: 'int'; readonly bits: number }
  | { readonly kind: 'uint'; readonly bits: number }
  /** `VarUInteger 16`. */
  | { readonly kind: 'coins' };

/** `condition` speaks of the refined value as the variable `it`. In a struct's invariant, `start` is `it.start`. */
export interface Refinement {
  readonly it: Variable;
  readonly condition: Expression;
  readonly span: Span;
}

interface Refined {
  /** The name of the `type` declaration that this type was written as. */
  readonly alias?: string;
  /** Its `where` conditions. A struct's own invariants are on its declaration; `refinementsOf` gives both. */
  readonly refinements?: readonly Refinement[];
}

export interface IntType extends Refined {
  readonly kind: 'int';
  readonly format: IntFormat;
}

export interface SliceType extends Refined {
  readonly kind: 'slice';
  /** A number of bits, or all that remains. A plain `Slice` has no layout in a cell. */
  readonly format?: number | 'remaining';
}

/** A presence bit and then `inner`, except that `Address?` is an address or `addr_none`. `inner` is never optional. */
export interface OptionalType extends Refined {
  readonly kind: 'optional';
  readonly inner: Type;
}

export interface MapType extends Refined {
  readonly kind: 'map';
  /** A fixed-width `Int`, an `Address`, an enum or a `Slice as bitsN`. */
  readonly key: Type;
  readonly value: Type;
}

export interface SeqType extends Refined {
  readonly kind: 'seq';
  readonly item: Type;
  readonly capacity: number;
}

export interface StructType extends Refined {
  readonly kind: 'struct';
  readonly struct: Struct;
}

/** A reference to a cell that holds exactly the struct. */
export interface RefType extends Refined {
  readonly kind: 'ref';
  readonly struct: Struct;
}

/** The first 256 bits of a message. `readable` are the leading fields that always fit; no other can be named. */
export interface BouncedType extends Refined {
  readonly kind: 'bounced';
  readonly struct: Struct;
  readonly readable: readonly Field[];
}

export interface EnumType extends Refined {
  readonly kind: 'enum';
  readonly enum: Enum;
}

/**
 * `builder`, `string`, `null` and `void` have no layout. `null` is the type of a literal that met no optional, and
 * `error` is never part of a program that checks.
 */
export interface PlainType extends Refined {
  readonly kind: 'bool' | 'address' | 'cell' | 'builder' | 'string' | 'null' | 'void' | 'error';
}

export type Type =
  IntType | SliceType | OptionalType | MapType | SeqType | StructType | RefType | BouncedType | EnumType | PlainType;

export interface Field {
  readonly name: string;
  /** Its position in the struct. */
  readonly index: number;
  readonly type: Type;
  /** The written default, if any. */
  readonly initial?: Expression;
  readonly span: Span;
}

/** A `struct`, a `message` (which has an opcode) or a contract's storage. It never contains itself. */
export interface Struct {
  readonly name: string;
  readonly opcode?: number;
  readonly fields: readonly Field[];
  readonly invariants: readonly Refinement[];
  readonly span: Span;
}

export interface Enum {
  readonly name: string;
  readonly bits: number;
  /** A member's number is its position. */
  readonly members: readonly string[];
  readonly span: Span;
}

// Expressions

export interface Variable {
  readonly name: string;
  readonly type: Type;
  /**
   * `bound` belongs to a quantifier or a refinement. `counter` is the `i` of `foreach (i, x in s)`: it cannot be
   * assigned, and in the loop's clauses it is the number of items done. A `ghost` never reaches the code.
   */
  readonly role: 'parameter' | 'local' | 'counter' | 'ghost' | 'bound';
  readonly span: Span;
}

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '<<' | '>>' | '&' | '|' | '^';

/** The built-ins that a specification can hold. A method's receiver is the first argument. */
export type SpecBuiltin =
  | 'sender' // Address; an Address? in `always`
  | 'value'
  | 'myBalance'
  | 'now'
  | 'myAddress'
  | 'isExternal'
  | 'isBounced'
  | 'signedBy' // (key)
  | 'codeChanged'
  | 'min'
  | 'max'
  | 'abs'
  | 'pow' // (base, exponent); undefined for a negative exponent
  | 'sqrt' // rounds down; undefined below 0
  | 'log2' // rounds down; undefined below 1
  | 'sha256' // (slice): of its data bits
  | 'toCell' // (struct)
  | 'contractAddress' // (StateInit), a struct of `code` and `data`
  | 'hash' // (cell): its representation hash
  | 'beginParse' // (cell): Slice
  | 'bits' // (slice)
  | 'refs' // (slice)
  | 'workchain' // (address)
  | 'get' // (map, key): V?
  | 'exists' // (map, key)
  | 'size' // (map or seq)
  | 'sum'; // (map or seq of Int)

/** These change their first argument, which is a place: see `Assign`. On any other expression the change is lost. */
export type MutatingBuiltin =
  | 'set'
  | 'del'
  | 'push'
  | 'pop'
  | 'loadUint'
  | 'loadInt'
  | 'loadBool'
  | 'loadCoins'
  | 'loadAddress'
  | 'loadMaybeAddress'
  | 'loadRef'
  | 'loadMaybeRef'
  | 'loadBits'
  | 'skipBits';

/** Only in bodies. Others, such as `setCode` and `storeUint`, are `asm` functions of the prelude. */
export type CodeBuiltin =
  'send' | 'commit' | 'throw' | 'throwIf' | 'throwUnless' | 'forwardFee' | 'isEmpty' | MutatingBuiltin;

export type Builtin = SpecBuiltin | CodeBuiltin;

export type Domain =
  /** `from` up to, but without, `to`. */
  | { readonly kind: 'range'; readonly variable: Variable; readonly from: Expression; readonly to: Expression }
  | { readonly kind: 'seq'; readonly index?: Variable; readonly item: Variable; readonly seq: Expression }
  | { readonly kind: 'map'; readonly key: Variable; readonly value: Variable; readonly map: Expression };

export type ExpressionNode =
  | { readonly kind: 'int'; readonly value: bigint }
  | { readonly kind: 'bool'; readonly value: boolean }
  /** Its type is the optional that it stands for. */
  | { readonly kind: 'null' }
  | { readonly kind: 'enum'; readonly value: number }
  | { readonly kind: 'address'; readonly value: Address }
  /** A constant `Cell`, or the content of a constant `Slice` or `String`, as its type says. */
  | { readonly kind: 'data'; readonly value: Cell }
  /** The empty map or sequence of its type. */
  | { readonly kind: 'empty' }
  | { readonly kind: 'variable'; readonly variable: Variable }
  /** `self.f`. A bare `self` is a `struct` node of all the fields. */
  | { readonly kind: 'storage'; readonly field: Field }
  /** Storage before the run; in a function's clauses and body, storage and parameters at its entry. Locals stay. */
  | { readonly kind: 'old'; readonly operand: Expression }
  | { readonly kind: 'result' }
  /** A sequence of structs with the fields `to: Address?`, `value`, `mode`, `bounce` and `body: Cell`. */
  | { readonly kind: 'out' }
  /** `object` is a struct or a `bounced<M>`. A field of a `Ref` is read through a `deref`. */
  | { readonly kind: 'field'; readonly object: Expression; readonly field: Field }
  | { readonly kind: 'index'; readonly seq: Expression; readonly index: Expression }
  /** One value for each field, in the order of the declaration, defaults filled in. */
  | { readonly kind: 'struct'; readonly struct: Struct; readonly values: readonly Expression[] }
  /** `Ref<S>` to `S`, and `S` to `Ref<S>`. */
  | { readonly kind: 'deref' | 'ref'; readonly operand: Expression }
  /** `T` to `T?`. */
  | { readonly kind: 'wrap'; readonly operand: Expression }
  /** `T?` to `T`: `!!`, or, with `narrowed`, a use after a test for null. */
  | { readonly kind: 'unwrap'; readonly operand: Expression; readonly narrowed: boolean }
  | { readonly kind: 'not' | 'negate' | 'complement'; readonly operand: Expression }
  | ({ readonly kind: 'arithmetic'; readonly operator: ArithmeticOperator } & Operands)
  | ({ readonly kind: 'compare'; readonly operator: '<' | '<=' | '>' | '>=' } & Operands)
  /** By content. Both sides have one type, up to layouts and capacities. `a != b` is `not` of this. */
  | ({ readonly kind: 'equals' } & Operands)
  | ({ readonly kind: 'and' | 'or' | 'implies' } & Operands)
  /** `left` is optional. `right` has the type of the whole: `T`, or `T?`. */
  | ({ readonly kind: 'coalesce' } & Operands)
  | {
      readonly kind: 'conditional';
      readonly condition: Expression;
      readonly whenTrue: Expression;
      readonly whenFalse: Expression;
    }
  /** `operand`, a `Cell` or a `Slice`, parses exactly as the struct; and that struct (also `S.fromCell(c)`). */
  | { readonly kind: 'is' | 'as'; readonly operand: Expression; readonly struct: Struct }
  | { readonly kind: 'forall' | 'exists'; readonly domain: Domain; readonly body: Expression }
  | { readonly kind: 'builtin'; readonly name: Builtin; readonly args: readonly Expression[] }
  /** A specification calls logic functions only. Their arguments may differ from the parameters in layout. */
  | { readonly kind: 'call'; readonly callee: FunctionDeclaration; readonly args: readonly Expression[] };

interface Operands {
  readonly left: Expression;
  readonly right: Expression;
}

export type Expression = ExpressionNode & {
  readonly type: Type;
  readonly span: Span;
  /** What was written came down to this node. It is a copy of the node's value, and so never a place. */
  readonly copied?: true;
};
export type ExpressionOf<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

// Clauses

export type ClauseNode =
  | { readonly kind: 'invariant' | 'always' | 'requires' | 'ensures' | 'assert'; readonly condition: Expression }
  | { readonly kind: 'succeeds'; readonly condition: Expression }
  | { readonly kind: 'aborts'; readonly condition: Expression; readonly exitCode?: number }
  /** The fields that may change. */
  | { readonly kind: 'modifies'; readonly fields: readonly Field[] }
  | { readonly kind: 'gas'; readonly limit: Expression }
  | { readonly kind: 'decreases'; readonly measure: Expression };

export type Clause = ClauseNode & {
  /** The written label, or else the clause's own text from its keyword on. */
  readonly label: string;
  readonly labelled: boolean;
  /** The line of its keyword. */
  readonly line: number;
  readonly span: Span;
};
export type ClauseOf<Kind extends Clause['kind']> = Clause & { readonly kind: Kind };

// Statements

/** `target` is a place: a `variable` or `storage` node under any `field`, `index`, `deref` and `unwrap` nodes. */
export interface Assign {
  readonly kind: 'assign';
  readonly target: Expression;
  /** For `+=` and its kin. The indexes in `target` are evaluated once, before `value`. */
  readonly operator?: ArithmeticOperator;
  readonly value: Expression;
}

export type LoopNode = (
  | { readonly kind: 'while' | 'until'; readonly condition: Expression }
  | { readonly kind: 'repeat'; readonly count: Expression }
  /** Walks the collection as it was when the loop began. */
  | { readonly kind: 'foreach'; readonly domain: Domain & { readonly kind: 'seq' | 'map' } }
) & {
  /** `invariant` and `decreases`. Of the loop's own variables they can name only a `counter`. */
  readonly clauses: readonly Clause[];
  readonly body: Block;
};

export type StatementNode =
  /** `let _ = e;` is an `expression`. */
  | { readonly kind: 'let' | 'ghost'; readonly variable: Variable; readonly value: Expression }
  | {
      readonly kind: 'destructure';
      readonly bindings: readonly { readonly field: Field; readonly variable: Variable }[];
      readonly value: Expression;
    }
  | Assign
  | { readonly kind: 'expression'; readonly value: Expression }
  | { readonly kind: 'return'; readonly value?: Expression }
  | { readonly kind: 'block'; readonly body: Block }
  | {
      readonly kind: 'if';
      readonly condition: Expression;
      readonly whenTrue: Block;
      readonly whenFalse: Block;
      readonly hasElse: boolean;
    }
  | LoopNode
  | { readonly kind: 'try'; readonly body: Block; readonly exitCode?: Variable; readonly handler: Block }
  /** Each member of the enum is in exactly one arm. */
  | {
      readonly kind: 'match';
      readonly subject: Expression;
      readonly arms: readonly { readonly members: readonly number[]; readonly body: Block }[];
    }
  | { readonly kind: 'assert'; readonly clause: ClauseOf<'assert'> }
  /** A lemma used as a statement: prove its `requires` here, then assume its `ensures`. */
  | { readonly kind: 'lemma'; readonly lemma: FunctionDeclaration; readonly args: readonly Expression[] };

export type Statement = StatementNode & { readonly span: Span };
export type StatementOf<Kind extends Statement['kind']> = Statement & { readonly kind: Kind };
export type Loop = Statement & LoopNode;
export type Block = readonly Statement[];

// Declarations

/** What functions and handlers share. */
export interface Routine {
  /** A function's or get-method's name; for other handlers, as in `receive(Deposit)` or `init`. */
  readonly name: string;
  readonly parameters: readonly Variable[];
  readonly returns: Type;
  /** In `requires` and `ensures`, a parameter means the value that was passed. */
  readonly clauses: readonly Clause[];
  readonly body?: Block;
  /** Its head, up to the clauses. */
  readonly span: Span;
}

export interface FunctionDeclaration extends Routine {
  /**
   * - `code`: has a `body`.
   * - `asm`: has `assembly`.
   * - `logic`: has a `definition`, which an opaque one may lack. It may be recursive.
   * - `lemma`: its `body`, if any, holds only `assert`, `ghost`, `lemma`, `if`, `match`, `block` and `return`.
   */
  readonly kind: 'code' | 'asm' | 'logic' | 'lemma';
  /** Callers know it by its `ensures` alone. */
  readonly opaque: boolean;
  /** Its clauses are assumed. */
  readonly trusted: boolean;
  /** It can reach itself through calls. */
  readonly recursive: boolean;
  /** The contract whose `self` it sees. */
  readonly contract?: Contract;
  readonly definition?: Expression;
  readonly assembly?: Assembly;
}

export interface Assembly {
  readonly text: string;
  readonly span: Span;
  /** The parameters' positions in the order that they are pushed, as in `asm(b a)`. */
  readonly argumentOrder: readonly number[];
  /** As in `asm(-> 1 0)`: for each value of the result, its position among those that the code leaves. */
  readonly resultOrder?: readonly number[];
}

/** The bodies that a handler takes. Where there is a `variable`, it is the handler's one parameter. */
export type BodyPattern =
  /** In a `bounced` handler, `variable` has a `BouncedType`. */
  | { readonly kind: 'struct'; readonly struct: Struct; readonly variable: Variable }
  | { readonly kind: 'empty' }
  /** 32 zero bits, then the text in UTF-8, all in one cell. */
  | { readonly kind: 'text'; readonly text: string }
  /** `receive(body: Slice)`: every body that no other handler of its kind takes. */
  | { readonly kind: 'any'; readonly variable: Variable };

export interface MessageHandler extends Routine {
  readonly kind: 'receive' | 'bounced' | 'external';
  readonly pattern: BodyPattern;
}

export interface Getter extends Routine {
  readonly kind: 'getter';
  readonly methodId: number;
}

export interface Init extends Routine {
  readonly kind: 'init';
}

export type Handler = MessageHandler | Getter | Init;

export interface Contract {
  readonly name: string;
  /** The code that it describes: as written, and resolved against the declaring file. Absent when it is compiled. */
  readonly from?: { readonly written: string; readonly path: string; readonly span: Span };
  /** Its fields, as a struct of the contract's name. */
  readonly storage: Struct;
  /** Its `invariant` and `always` clauses. */
  readonly clauses: readonly Clause[];
  /** In source order. */
  readonly handlers: readonly Handler[];
  readonly methods: readonly FunctionDeclaration[];
  readonly span: Span;
}

/** The declarations of a file and of all that it imports, without those that ship with the language. */
export interface Program {
  readonly file: string;
  readonly structs: readonly Struct[];
  readonly enums: readonly Enum[];
  /** Free functions, logic functions and lemmas. */
  readonly functions: readonly FunctionDeclaration[];
  readonly contracts: readonly Contract[];
}
