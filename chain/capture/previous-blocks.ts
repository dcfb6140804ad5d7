import { hashToInt } from '../../cells/sha256';
import type { Tuple } from '../../vm/values';
import type { Block, Toncenter } from './toncenter';

const LISTED_BLOCKS = 16;

function idOf({ workchain, shard, seqno, rootHash, fileHash }: Block): Tuple {
  return [BigInt(workchain), BigInt(`0x${shard}`), BigInt(seqno), hashToInt(rootHash), hashToInt(fileHash)];
}

/** The latest blocks up to `last` whose numbers `step` divides, newest first. */
async function latest(api: Toncenter, last: number, step: number): Promise<Tuple> {
  const ids: Tuple[] = [];
  for (let seqno = last - (last % step); seqno >= 0 && ids.length < LISTED_BLOCKS; seqno -= step) {
    ids.push(idOf(await api.masterchainBlock(seqno)));
  }
  return ids;
}

/** c7's previous-blocks tuple in a block that was built on the masterchain block `seqno`. */
export async function previousBlocksAt(api: Toncenter, seqno: number): Promise<Tuple> {
  const { lastKeyBlock } = await api.masterchainBlock(seqno);
  return [await latest(api, seqno, 1), idOf(await api.masterchainBlock(lastKeyBlock)), await latest(api, seqno, 100)];
}
