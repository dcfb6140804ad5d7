import { join } from 'node:path';
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { readReplayFile } from '../../chain/replay/files';
import { replayCase } from '../../chain/replay/replay';
import { code } from '../../chain/testing/programs';
import { randomProgram } from '../../chain/testing/random-programs';
import { SHARED, sharedTest } from '../../chain/testing/shared-data';
import type { Tracer } from '../../vm/environment';
import { NEWEST_VERSION } from '../../vm/instruction';
import { instructionTable } from '../../vm/instructions';
import { Parameter } from '../../vm/parameters';
import { Dice } from '../../vm/testing/dice';
import type { RandomValues } from '../../vm/testing/random-values';
import type { Tuple, Value } from '../../vm/values';
import { symbolicHandlers } from '../instructions';
import type { Solver } from '../solver/solver';
import { randomCode, randomValues } from '../testing/programs';
import {
  checkSoundness,
  expectSound,
  FIRST_SEED,
  type Finding,
  newSolver,
  type Obscure,
  obscureTop,
  SCALE,
  type Setup,
  setupOf,
} from '../testing/soundness';

let solver: Solver;
beforeAll(async () => {
  solver = await newSolver();
});

const handled = (pattern: RegExp) => [...symbolicHandlers().keys()].filter(({ name }) => pattern.test(name));
const named = (names: string) => names.split(' ').map((name) => instructionTable().named(name)!);

const atStart: Obscure = (vm, _, disguise, dice) => {
  if (vm.steps === 0) obscureTop(vm, disguise, dice, Infinity, 1);
};

const nowAndThen: Obscure = (vm, op, disguise, dice) => {
  atStart(vm, op, disguise, dice);
  obscureTop(vm, disguise, dice, 1, 0.15);
};

function checkMany(count: number, make: (dice: Dice, seed: number) => Setup, obscure: Obscure, share = 0.8): void {
  const findings = new Map<string, Finding>();
  for (let seed = FIRST_SEED; seed < FIRST_SEED + count * SCALE; seed++) {
    findings.set(`seed ${seed}`, checkSoundness(solver, make(new Dice(seed), seed), seed, obscure));
  }
  expectSound(findings, share);
}

/** Coins, some in more bytes than they need, addresses of every form, optional references and plain bits. */
function record(dice: Dice, values: RandomValues): Builder {
  const builder = new Builder();
  for (let count = dice.between(1, 5); count > 0; count--) {
    const [bytes, size] = [dice.between(0, 15), dice.pick([0, 1, 8, 256, 300])];
    const field = dice.oneOf(
      () => new Builder().storeNumber(bytes, 4).storeLowBits(dice.bits(dice.between(0, bytes * 8)), bytes * 8),
      () => new Builder().storeNumber(0b100, 3).storeLowBits(dice.bits(264), 264),
      () => new Builder().storeNumber(1, 2).storeNumber(size, 9).storeLowBits(dice.bits(size), size),
      () => new Builder().storeZeros(2),
      () => new Builder().storeMaybeRef(dice.chance(0.6) ? values.cell() : null),
      () => new Builder().storeLowBits(dice.bits(32), dice.pick([1, 3, 4, 32])),
    );
    if (builder.fits(field.bits, field.refs.length)) builder.storeBuilder(field);
  }
  return builder;
}

const FIELDS = named(
  'LDGRAMS LDGRAMS LDMSGADDR LDMSGADDRQ LDMSGADDRQ LDSTDADDRQ LDOPTSTDADDRQ LDDICT LDDICTQ LDREF LDU LDI CTOS SEMPTY SDEQ ' +
    'STSLICE STSLICE STGRAMS STDICT BTOS ENDC HASHSU HASHCU SBITREFS SDSKIPFIRST SDCUTLAST REWRITESTDADDRQ PARSEMSGADDRQ',
);

describe('some explored path admits a concrete run', () => {
  test('of code that reads the same fields in several ways and writes them again', () => {
    checkMany(
      40,
      (dice) => {
        const stack = [new Builder(), record(dice, randomValues(dice)).toSlice()];
        return setupOf(randomCode(dice, stack, FIELDS, 10), stack);
      },
      atStart,
    );
  });

  test('of any code on cells', () => {
    const instructions = handled(/^(P?LD|S[DCSTEBRUP]|B[A-KM-Z]|END|[CX][A-NT]|HASH|SHA|REWRITE|PARSE|RAW)/);
    checkMany(
      30,
      (dice) => {
        const values = randomValues(dice);
        const stack = [values.cell(), values.builder(), values.slice(), record(dice, values).toSlice()];
        return setupOf(randomCode(dice, stack, instructions, 8, values), stack);
      },
      nowAndThen,
    );
  });

  test('of code on dictionaries', () => {
    const instructions = handled(/^DICT(?!.*(JMP|EXEC))/);
    checkMany(
      20,
      (dice) => {
        const values = randomValues(dice);
        const stack = [dice.chance(0.2) ? null : values.dictionary()];
        return setupOf(randomCode(dice, stack, instructions, 4, values), stack);
      },
      nowAndThen,
      0.6,
    );
  });

  test('of arithmetic', () => {
    const instructions = handled(
      /ADD$|SUB$|MUL|DIV|SHIFT|SHR|AND$|OR$|NOT|MIN(MAX)?$|^Q?MAX|ABS|FITS|SIZE$|LESS|EQ(UAL|INT)|CMP$|SGN/,
    ).filter(({ name }) => !/^(DICT|BLS|RIST|SECP|[CS]D|RAND)/.test(name));
    checkMany(
      60,
      (dice) => {
        const values = randomValues(dice);
        const stack = [values.int(), values.int(), values.int()];
        return setupOf(randomCode(dice, stack, instructions, 8, values), stack);
      },
      nowAndThen,
    );
  });

  test('of code from the whole instruction table', () => {
    checkMany(20, (_, seed) => setupOf(randomProgram(seed, 15).code, [0n]), nowAndThen, 0.5);
  });
});

describe('content that is cut into pieces in two ways', () => {
  test.each([
    ['SDEQ', '5C C705'],
    ['HASHSU', '21 F901 21 F901 BA'],
    ['SHA256U', '21 F902 21 F902 BA'],
    ['SDEQ, read afterwards', '5C C705 01 FA41 30 58 FA41'],
  ])('is equal by %s exactly where its bits are', (_, hex) => {
    checkMany(
      15,
      (dice) => {
        const first = record(dice, randomValues(dice));
        first.storeZeros(first.bits > 1016 ? 0 : -first.bits & 7);
        const flipped =
          first.toSlice().loadUint(first.bits) ^
          (dice.chance(0.3) ? 1n << BigInt(dice.between(0, first.bits - 1)) : 0n);
        const second = new Builder().storeLowBits(flipped, first.bits);
        for (const ref of first.refs) second.storeRef(dice.chance(0.9) ? ref : Cell.EMPTY);
        return setupOf(code(hex), [first.toSlice(), second.toSlice()]);
      },
      atStart,
    );
  });
});

describe('recorded transactions of real contracts', () => {
  const UNKNOWN_PARAMETERS: readonly number[] = [
    3,
    4,
    5,
    Parameter.randomSeed,
    Parameter.balance,
    Parameter.incomingValue,
    Parameter.incomingMessage,
  ];

  const fromOutside: Obscure = (vm, _, disguise) => {
    if (vm.steps > 0) return;
    const hide = (value: Value): Value =>
      Array.isArray(value) ? value.map(hide) : value === null ? null : disguise.value(value, true);
    vm.stack = vm.stack.map((value, i) => (i < vm.stack.length - 1 ? hide(value) : value));
    vm.c4 = hide(vm.c4) as Cell;
    vm.c7 = [(vm.c7[0] as Tuple).map((value, i) => (UNKNOWN_PARAMETERS.includes(i) ? hide(value) : value))];
  };

  function check(file: string): void {
    const replay = readReplayFile(join(SHARED, file));
    const findings = new Map<string, Finding>();
    const stride = Math.ceil(replay.cases.length / (6 * SCALE));
    for (const item of replay.cases.filter((_, i) => i % stride === FIRST_SEED % stride)) {
      let setup: Setup | undefined;
      const before: Tracer['before'] = ({ stack, c4, c7, gasLimit, gasCredit, gasMax, environment }, op) => {
        const gas = { limit: gasLimit, credit: gasCredit, max: gasMax };
        const options = { ...environment.options, version: NEWEST_VERSION, tracer: undefined };
        setup ??= { code: op.code.cell, stack: [...stack], data: c4 as Cell, c7, gas, options };
      };
      replayCase(replay, item, { tracer: { before, after: () => {}, note: () => {} } });
      if (setup !== undefined) findings.set(item.name, checkSoundness(solver, setup, 0, fromOutside));
    }
    expectSound(findings, 0.6);
  }

  sharedTest('of a mainnet block have a path', () => check('mainnet/block-71398501.json.gz'));
  sharedTest('of the vectors have a path', () => check('vectors/real-contracts.json.gz'));
});
