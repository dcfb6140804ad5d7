import type { Problems } from '../problems';
import type { Contract, Enum, FunctionDeclaration, Program, Struct } from '../program';
import { shippedDeclarations } from '../shipped';
import type { DeclarationSyntax } from '../syntax/tree';
import { calleesOf } from '../walk';
import { checkContract } from './contracts';
import { declareAsWritten } from './functions';
import { Checker, type Mutable, Namespace } from './namespace';
import { isBuiltinType, resolveConstant, resolveTypeDeclaration } from './types';

const MAX_DECLARATIONS = 2000;

function markRecursion(functions: readonly Mutable<FunctionDeclaration>[]): void {
  const callees = new Map(functions.map((each) => [each, calleesOf(each)]));
  for (const declaration of functions) {
    const reached = new Set(callees.get(declaration));
    for (const callee of reached) for (const next of callees.get(callee) ?? []) reached.add(next);
    declaration.recursive = reached.has(declaration);
  }
}

export function checkProgram(file: string, declarations: readonly DeclarationSyntax[], problems: Problems): Program {
  const all = declarations.flatMap<Pick<DeclarationSyntax, 'name'>>((each) =>
    each.kind === 'contract' ? [each, ...each.members] : [each],
  );
  if (all.length > MAX_DECLARATIONS) {
    problems.fatal(
      all[MAX_DECLARATIONS].name.span,
      'too-large',
      `a program has at most ${MAX_DECLARATIONS} declarations`,
    );
  }
  const checker = new Checker(problems);
  const namespace = new Namespace(checker, declarations, new Namespace(checker, shippedDeclarations()));
  const structs: Struct[] = [];
  const enums: Enum[] = [];
  const functions: FunctionDeclaration[] = [];
  const contracts: Contract[] = [];
  for (const syntax of declarations) {
    const { text, span } = syntax.name;
    if (syntax.kind === 'const') resolveConstant({ syntax, namespace }, span);
    else if (syntax.kind === 'function') functions.push(...declareAsWritten({ syntax, namespace }));
    else if (syntax.kind === 'contract') contracts.push(checkContract(namespace, syntax));
    else {
      if (isBuiltinType(text)) problems.report(span, 'duplicate', `\`${text}\` is a built-in type`);
      const type = resolveTypeDeclaration({ syntax, namespace }, span);
      if (syntax.kind !== 'type' && type.kind === 'struct') structs.push(type.struct);
      if (syntax.kind !== 'type' && type.kind === 'enum') enums.push(type.enum);
    }
  }
  for (const work of checker.pending) work();
  for (const check of checker.last) check();
  problems.throwIfAny();
  markRecursion([...checker.functions.values()].flatMap((instances) => [...instances.values()]));
  return { file, structs, enums, functions, contracts };
}
