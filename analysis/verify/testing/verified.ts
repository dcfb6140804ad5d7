import { scratchProject } from '../../../compiler-bridge/sources/testing/project';
import { BUG_REPORT } from '../../../symbolic/limits';
import { verifyWatched } from '../verify';

/** As `verify`, and it fails the test where the report asks for a bug report. */
export async function verified(file: string, options: Parameters<typeof verifyWatched>[1] = {}) {
  const report = await verifyWatched(file, options);
  const texts = [...report.notes, ...report.clauses.map(({ reason }) => reason)];
  expect(texts.filter((text) => text.includes(BUG_REPORT))).toEqual([]);
  return report;
}

/** Gives functions that verify a program, and find the clause labelled `t` in its report. */
export function scratchVerifier() {
  const write = scratchProject();
  let files = 0;
  const source = async (text: string, options = {}) => {
    const report = await verified(write(`s${files++}.tvx`, text), options);
    return { ...report, t: report.clauses.find(({ label }) => label === 't')! };
  };
  /** The assembly starts with the body on top of the stack, and the contract has one `uint8` field. */
  const check = (assembly: string, clauses: string, options = {}) => {
    const name = `c${files++}.tasm`;
    write(name, `DROP ${assembly}`);
    return source(
      `struct M { a: Int as uint8; c: Cell }\ncontract C from "${name}" { x: Int as uint8; ${clauses} }`,
      options,
    );
  };
  /** `declarations` describe the contract, whose code is `from "code"`. */
  const tolk = (code: string, declarations: string, options = {}) => {
    const name = `c${files++}.tolk`;
    write(name, code);
    return source(declarations.replace('from "code"', `from "${name}"`), options);
  };
  return { write, source, check, tolk };
}

export const STORE = 'NEWC STU 8 ENDC POPCTR c4';

export const send = (value: string, mode = 1) =>
  `NEWC STSLICECONST b{010000} MYADDR STSLICER ${value} STGRAMS PUSHINT_8 107 STZEROES ENDC PUSHINT_16 ${mode} SENDRAWMSG`;
