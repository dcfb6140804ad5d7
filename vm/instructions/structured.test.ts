// Instructions whose operands have a structure, against @ton/sandbox. STRUCTURED_SCALE=100 makes a long run of it.
import { Builder } from '../../cells/builder';
import { Comparison, REFERENCE_VERSION } from '../../chain/testing/program-reference';
import { program, run } from '../../chain/testing/programs';
import { assemble, piece, pushing } from '../testing/assemble';
import { Dice } from '../testing/dice';
import { instructionTable } from '.';
import { addressCase, dictionaryCase, feeCase, prefixDictionaryCase, sendCase } from './testing/cell-cases';
import { blsGroupCase, blsPairingCase, ecdsaCase, ed25519Case, ristrettoCase } from './testing/curve-cases';

const SCALE = Number(process.env.STRUCTURED_SCALE ?? 1);
const [DROP, PUSH_C5] = ['30', 'ED45'];

let comparison: Comparison;
beforeAll(async () => {
  comparison = await Comparison.create();
});

test.each([
  ['dictionaries', dictionaryCase, 300],
  ['prefix dictionaries', prefixDictionaryCase, 100],
  ['addresses', addressCase, 100],
  ['SENDMSG', sendCase, 150],
  ['fees', feeCase, 30],
  ['Ed25519', ed25519Case, 20],
  ['ECDSA', ecdsaCase, 20],
  ['Ristretto', ristrettoCase, 30],
  ['BLS groups', blsGroupCase, 20],
  ['BLS pairings', blsPairingCase, 8],
])(
  '%s',
  async (_, makeCase, rounds) => {
    const differences: string[] = [];
    let succeeded = 0;
    for (let seed = 0; seed < rounds * SCALE; seed++) {
      const dice = new Dice(seed);
      const [name, ...operands] = makeCase(dice);
      const { first, bits, since = 9 } = instructionTable().named(name)!;
      const opcode = new Builder().storeNumber(first >>> (24 - bits), bits);
      const code = assemble([piece(DROP), ...operands.flatMap(pushing), opcode, piece(PUSH_C5)]);
      const subject = program(code, { version: dice.between(since, REFERENCE_VERSION) });
      if (run(subject).exitCode === 0) succeeded++;
      const difference = await comparison.difference(subject, 'full');
      if (difference !== null) differences.push(`seed ${seed}, ${name}: ${difference}`);
    }
    expect(differences).toEqual([]);
    expect(succeeded).toBeGreaterThan((rounds * SCALE) / 3);
  },
  120_000 * SCALE,
);
