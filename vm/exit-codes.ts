// Exit codes of the compute phase and result codes of the action phase, in words.

const OUT_OF_GAS = 'out of gas';

const EXIT_CODES: ReadonlyMap<number, string> = new Map([
  [-14, OUT_OF_GAS],
  [0, 'success'],
  [1, 'success, by the alternative return'],
  [2, 'stack underflow'],
  [3, 'stack overflow'],
  [4, 'integer overflow or division by zero'],
  [5, 'integer out of its expected range'],
  [6, 'invalid opcode'],
  [7, 'a value of the wrong type'],
  [8, 'cell overflow: more written than a cell holds'],
  [9, 'cell underflow: a read past the end of the data, or data left over'],
  [10, 'malformed dictionary'],
  [11, 'no such method, or an unknown error'],
  [12, 'fatal error'],
  [13, OUT_OF_GAS],
  [14, 'virtualisation error'],
]);

/** Codes that a contract throws itself, where compilers and libraries agree on a meaning. */
const CONVENTIONS: ReadonlyMap<number, string> = new Map([
  [63, 'in Tolk, a message with an unexpected opcode'],
  [128, 'in Tact and .tvx, a null value'],
  [129, 'in Tact, an invalid serialisation prefix'],
  [130, 'in Tact and .tvx, a message that no handler takes'],
  [132, 'in Tact, access denied'],
  [133, 'in Tact, a stopped contract; in .tvx, a broken refinement'],
  [134, 'in Tact, an invalid argument'],
  [135, 'in Tact, contract code that was not found'],
  [136, 'in Tact, an invalid standard address'],
  [138, 'in Tact, an address outside the basechain'],
  [0xffff, 'by convention, an unknown opcode'],
]);

const ACTION_RESULTS: ReadonlyMap<number, string> = new Map([
  [0, 'success'],
  [32, 'the action list is malformed'],
  [33, 'more than 255 actions'],
  [34, 'an invalid or unsupported action'],
  [35, 'an outgoing message has an invalid source address'],
  [36, 'an outgoing message has an invalid destination address'],
  [37, 'not enough TON'],
  [38, 'not enough of an extra currency'],
  [39, 'an outgoing message does not fit a cell'],
  [40, 'a message is too large, or its value does not cover its fees'],
  [41, 'the library to change was not found'],
  [42, 'the libraries could not be changed'],
  [43, 'a library is too large or too deep'],
  [44, 'a message carries too many extra currencies'],
  [45, 'a message has invalid extra flags'],
  [46, 'this account may not change libraries in that way'],
  [47, 'the outgoing messages together are too large'],
  [50, 'the account would exceed its size limits'],
]);

/** What an exit code of the compute phase or of a get-method means. */
export function explainExitCode(code: number): string {
  const convention = CONVENTIONS.get(code);
  return EXIT_CODES.get(code) ?? `thrown by the contract${convention === undefined ? '' : `; ${convention}`}`;
}

/** What a result code of the action phase means. */
export function explainActionResult(code: number): string {
  return ACTION_RESULTS.get(code) ?? 'an action failed';
}
