import type { Cell as CoreCell } from '@ton/core';
import type { Cell } from '../../cells/cell';
import { toCoreCell } from '../../cells/ton-core';
import { InputError } from '../../io/input-error';
import { didYouMean, quoted } from '../language/problems';
import type { Contract, FunctionDeclaration, Program } from '../language/program';
import { problemAt, type Span } from '../language/source';
import { type Abi, abiOf } from './abi';
import { Assembler } from './assemble';
import { ContractLowering } from './contract';
import type { DebugMap } from './debug-map';

/** Functions as code that can be entered on its own. */
export interface CompiledFunctions {
  /**
   * The first cell of every `code` and `asm` function: the very cell that the deployed code calls, if it does.
   * To run one, put its arguments on the stack and the storage in the globals, set c3 to `offline`, and jump to it.
   */
  readonly functions: ReadonlyMap<FunctionDeclaration, Cell>;
  /** Code that is never deployed. It takes a method id: `INIT_METHOD_ID`, or that of a recursive function. */
  readonly offline: Cell;
  /** For the deployed code, the offline code and the functions alike. */
  readonly debug: DebugMap;
}

export interface CompiledContract extends CompiledFunctions {
  readonly contract: Contract;
  readonly code: CoreCell;
  /** `code` as a cell of ours. */
  readonly root: Cell;
  /** `offline` has the method `INIT_METHOD_ID`, which leaves the storage in c4: there is an `init`, or all defaults. */
  readonly hasInit: boolean;
  /** As TASM; made on first use. */
  readonly assembly: string;
  readonly abi: Abi;
}

function disassemble(code: CoreCell): string {
  const { text, runtime } = require('ton-assembly') as typeof import('ton-assembly');
  return text.print(runtime.decompileCell(code));
}

function finish(
  lowering: ContractLowering,
  assembler: Assembler,
  span: Span,
  declared: readonly FunctionDeclaration[],
): CompiledFunctions & { readonly hasInit: boolean } {
  const { unit, hasInit } = lowering.offline(span, declared);
  const offline = assembler.assemble(unit);
  const entered = [...lowering.functions].filter(([{ kind }]) => kind !== 'logic');
  const functions = new Map(entered.map(([declaration, linked]) => [declaration, assembler.assemble(linked.unit)]));
  return { functions, offline, hasInit, debug: assembler.debug };
}

/** The contract of a program that has bodies: the one with this name, or else the only one, imports aside. */
export function contractToCompile({ file, contracts }: Program, name?: string): Contract {
  const compiled = contracts.filter((contract) => contract.from === undefined);
  const own = compiled.filter(({ span }) => span.source.file === file);
  const candidates =
    name === undefined ? (own.length > 0 ? own : compiled) : compiled.filter((each) => each.name === name);
  if (candidates.length === 1) return candidates[0];
  const names = compiled.map((contract) => contract.name);
  if (candidates.length > 1) {
    throw new InputError({
      file,
      code: 'several-contracts',
      message: `it has several contracts: ${quoted(names)}`,
      help: 'name one',
    });
  }
  const message =
    name === undefined ? 'it has no contract with bodies to compile' : `it has no contract \`${name}\` to compile`;
  throw new InputError({ file, code: 'no-contract', message, help: name && didYouMean(name, names) });
}

export function compileContract(program: Program, contract: Contract = contractToCompile(program)): CompiledContract {
  if (contract.from) {
    throw new InputError(
      problemAt(contract.from.span, 'no-contract', `\`${contract.name}\` describes code, and has none to compile`),
    );
  }
  const lowering = new ContractLowering(contract);
  const assembler = new Assembler();
  // The deployed code comes first, so that nothing outside it has a say in its cells.
  const root = assembler.assemble(lowering.deployed(contract));
  const code = toCoreCell(root);
  let assembly: string | undefined;
  return {
    ...finish(lowering, assembler, contract.span, [...contract.methods, ...program.functions]),
    contract,
    code,
    root,
    abi: abiOf(contract, program.structs),
    get assembly(): string {
      assembly ??= disassemble(code);
      return assembly;
    },
  };
}

/** The free functions of a program, for one that has no contract to compile them with. */
export function compileFunctions({ file, functions }: Program): CompiledFunctions {
  const start: Span = { source: { file, text: '' }, start: 0, end: 0, line: 1, column: 1 };
  return finish(new ContractLowering(undefined), new Assembler(), start, functions);
}
