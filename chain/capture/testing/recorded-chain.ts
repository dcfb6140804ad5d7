// A made-up chain around one account. Shard block n is built on masterchain block n / 4, rounded down, and is committed
// two masterchain blocks later.
import type { Cell } from '../../../cells/cell';
import { hashToInt } from '../../../cells/sha256';
import type { Tuple } from '../../../vm/values';
import { hashOf, NOW, word } from '../../replay/testing/recording';
import type { ShardAccount } from '../../state/account';
import { type AccountAddress, MASTERCHAIN } from '../../state/addresses';
import type { Config } from '../../state/config';
import { defaultConfig, withParam } from '../../state/default-config';
import { librariesFromCells } from '../../state/libraries';
import type { Message } from '../../state/message';
import { type Executed, runTransaction } from '../../transaction/transaction';

const KEY_BLOCK_EVERY = 750;

/** A parameter that differs in every masterchain block. */
export const CHANGING_PARAM = 77;

export const configAt = (seqno: number): Config => withParam(defaultConfig(), CHANGING_PARAM, word(seqno));

export function blockAt(workchain: number, seqno: number) {
  const master = workchain === MASTERCHAIN;
  const builtOn = master ? seqno - 1 : Math.floor(seqno / 4);
  const [rootHash, fileHash, seed] = ['root', 'file', 'seed'].map((part) => hashOf(`${part} ${workchain} ${seqno}`));
  return {
    workchain,
    seqno,
    rootHash,
    fileHash,
    seed,
    builtOn,
    committedIn: master ? seqno : builtOn + 2,
    startLt: BigInt(seqno) * 1_000_000n,
    isKey: master && seqno % KEY_BLOCK_EVERY === 0,
    previousKey: builtOn - (builtOn % KEY_BLOCK_EVERY),
  };
}

function previousBlocks(last: number): Tuple {
  const id = (seqno: number) => {
    const { rootHash, fileHash } = blockAt(MASTERCHAIN, seqno);
    return [-1n, 1n << 63n, BigInt(seqno), hashToInt(rootHash), hashToInt(fileHash)];
  };
  const list = (step: number) => Array.from({ length: 16 }, (_, i) => id((Math.floor(last / step) - i) * step));
  return [list(1), id(last - (last % KEY_BLOCK_EVERY)), list(100)];
}

export class RecordedChain {
  readonly entries: { block: ReturnType<typeof blockAt>; result: Executed }[] = [];

  constructor(
    readonly address: AccountAddress,
    private readonly first: ShardAccount,
    readonly libraries: Cell[] = [],
  ) {}

  run(seqno: number, trigger: Message | 'tick'): Executed {
    const block = blockAt(this.address.workchain, seqno);
    const result = runTransaction({
      config: configAt(block.builtOn),
      account: this.entries.at(-1)?.result.account ?? this.first,
      trigger,
      now: NOW + seqno,
      lt: block.startLt + 1n,
      randomSeed: block.seed,
      previousBlocks: previousBlocks(block.builtOn),
      findLibrary: librariesFromCells(this.libraries),
    }) as Executed;
    this.entries.push({ block, result });
    return result;
  }

  accountAt(masterchainSeqno: number): ShardAccount {
    return this.entries.findLast(({ block }) => block.committedIn <= masterchainSeqno)?.result.account ?? this.first;
  }
}
