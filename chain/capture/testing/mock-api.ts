// A Toncenter-compatible server on loopback, which serves a recorded chain.
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { bocToBase64 } from '../../../cells/boc';
import type { Hash } from '../../../cells/sha256';
import { shardAccountCell } from '../../state/account';
import { formatAddress } from '../../state/addresses';
import { blockAt, configAt, type RecordedChain } from './recorded-chain';

const SHARD = '8000000000000000';

export const base64 = (hash: Hash) => Buffer.from(hash, 'latin1').toString('base64');

type Query = Record<string, string>;

function routesOf(chain: RecordedChain): Record<string, (query: Query) => unknown> {
  const account = formatAddress(chain.address);
  const ok = (result: unknown) => ({ ok: true, result });
  const own = ({ address }: Query, result: unknown) =>
    address === account ? ok(result) : { ok: false, code: 422, error: 'wrong address' };
  return {
    'v3/transactions': ({ hash }) => ({
      transactions: chain.entries
        .filter(({ result }) => base64(result.cell.hash()) === hash)
        .map(({ block: { workchain, seqno }, result }) => ({
          account: account.toUpperCase(),
          hash,
          lt: `${result.transaction.lt}`,
          block_ref: { workchain, shard: SHARD, seqno },
        })),
    }),
    'v3/blocks': (query) => {
      const block = blockAt(Number(query.workchain), Number(query.seqno));
      const found = {
        workchain: block.workchain,
        shard: SHARD,
        seqno: block.seqno,
        root_hash: base64(block.rootHash),
        file_hash: base64(block.fileHash),
        rand_seed: base64(block.seed),
        start_lt: `${block.startLt}`,
        key_block: block.isKey,
        prev_key_block_seqno: block.previousKey,
        master_ref_seqno: block.workchain === -1 ? 0 : block.builtOn,
        masterchain_block_ref: { workchain: -1, shard: SHARD, seqno: block.committedIn },
      };
      return { blocks: query.shard === SHARD ? [found] : [] };
    },
    'v2/getTransactions': (query) => {
      const newest = chain.entries.findIndex(
        ({ result }) => base64(result.cell.hash()) === query.hash && `${result.transaction.lt}` === query.lt,
      );
      const page = chain.entries
        .slice(0, newest + 1)
        .reverse()
        .filter(({ result }) => result.transaction.lt > BigInt(query.to_lt))
        .slice(0, Math.min(Number(query.limit), 100));
      return own(
        query,
        page.map(({ result }) => ({ data: bocToBase64(result.cell) })),
      );
    },
    'v2/getShardAccountCell': (query) =>
      own(query, { '@type': 'tvm.cell', bytes: bocToBase64(shardAccountCell(chain.accountAt(Number(query.seqno)))) }),
    'v2/getConfigAll': ({ seqno }) => ok({ config: { bytes: bocToBase64(configAt(Number(seqno)).root) } }),
    'v2/getLibraries': ({ libraries }) =>
      ok({
        result: chain.libraries
          .filter((library) => base64(library.hash()) === libraries)
          .map((library) => ({ hash: libraries, data: bocToBase64(library) })),
      }),
  };
}

export interface Exchange {
  /** Such as `v3/blocks`. */
  readonly route: string;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** The true answer as JSON. */
  readonly body: string;
}

/** Gives the body to send in place of the true one, or null where it has dealt with the response itself. */
export type Meddler = (exchange: Exchange) => string | null;

export async function withMockApi<T>(
  chain: RecordedChain,
  use: (endpoint: string, exchanges: Exchange[]) => Promise<T>,
  meddle: Meddler = ({ body }) => body,
): Promise<T> {
  const routes = routesOf(chain);
  const exchanges: Exchange[] = [];
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url as string, 'http://127.0.0.1');
    const route = pathname.replace(/^.*?\/api\//, '');
    const answer = routes[route]?.(Object.fromEntries(searchParams));
    if (answer === undefined) response.statusCode = 404;
    const exchange = { route, request, response, body: JSON.stringify(answer ?? {}) };
    exchanges.push(exchange);
    const body = meddle(exchange);
    if (body !== null) response.end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  try {
    return await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, exchanges);
  } finally {
    server.closeAllConnections();
    await new Promise((resolve) => server.close(resolve));
  }
}
