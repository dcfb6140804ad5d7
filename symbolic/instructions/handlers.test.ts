import { bocFromBase64 } from '../../cells/boc';
import { Environment } from '../../vm/environment';
import type { Instruction } from '../../vm/instruction';
import { Machine } from '../../vm/machine';
import { Dice } from '../../vm/testing/dice';
import { fromVector, VECTORS } from '../../vm/testing/vectors';
import { NAN } from '../../vm/values';
import type { Solver } from '../solver/solver';
import { hashText } from '../terms';
import { randomStep } from '../testing/programs';
import {
  checkSoundness,
  concreteRun,
  expectSound,
  FIRST_SEED,
  type Finding,
  newSolver,
  obscureTop,
  SCALE,
  type Setup,
  setupOf,
} from '../testing/soundness';
import { symbolicHandlers } from '.';

const SLOW = /^(BLS|RIST|P256|ECRECOVER|SECP)/;
const INTRICATE = /^(SENDMSG|LDGRAMS|LDMSGADDRQ|LDDICTQ|HASHEXT|DIV\/MOD|CONFIGPARAM)$/;

let solver: Solver;
beforeAll(async () => {
  solver = await newSolver();
});

/** The vectors bring what chance does not, such as messages and curve points. */
function vectorsByInstruction(): Map<Instruction, Setup[]> {
  const found = new Map<Instruction, Setup[]>();
  for (const { code, stack } of VECTORS.cases) {
    const setup = setupOf(bocFromBase64(code), [...stack.map(fromVector), 0n]);
    const { instruction } = new Machine({ ...setup, stack: [], environment: new Environment(setup.options) }).pc.next;
    if (!found.has(instruction)) found.set(instruction, []);
    found.get(instruction)!.push(setup);
  }
  return found;
}

const vectors = vectorsByInstruction();

/** Most random operands are refused, so every other case looks a while for some that are not. */
function caseOf(instruction: Instruction, dice: Dice, wantsSuccess: boolean): Setup {
  for (let tries = wantsSuccess ? 6 : 0; ; tries--) {
    const given = vectors.get(instruction);
    const step = given && dice.chance(0.4) ? undefined : randomStep(dice, instruction);
    const setup = step ? setupOf(step.encoded.toCell(), step.operands) : dice.pick(given!);
    if (tries === 0 || (!setup.stack.includes(NAN) && concreteRun(setup).exitCode === 0)) return setup;
  }
}

test.each([...symbolicHandlers()].map(([instruction, handler]) => [instruction.name, instruction, handler] as const))(
  'the symbolic %s admits what the concrete one does',
  (name, instruction, handler) => {
    const run = jest.spyOn(handler, 'run');
    const findings = new Map<string, Finding>();
    const wanted = Math.ceil((SLOW.test(name) ? 1 : INTRICATE.test(name) ? 12 : 3) * SCALE);
    let agreed = 0;
    for (let i = FIRST_SEED; agreed < wanted && i < FIRST_SEED + wanted * 4 + 10; i++) {
      const seed = hashText(name) + i;
      run.mockClear();
      const finding = checkSoundness(
        solver,
        caseOf(instruction, new Dice(seed), i % 2 === 0),
        seed,
        (vm, op, disguise, dice) => {
          if (op.instruction === instruction) obscureTop(vm, disguise, dice, 6, 0.7);
        },
      );
      if (run.mock.calls.length === 0 && !finding.startsWith('unsound')) continue;
      findings.set(`case ${i}`, finding);
      if (finding === 'agrees') agreed++;
    }
    run.mockRestore();
    expectSound(findings, 0.1);
  },
);
