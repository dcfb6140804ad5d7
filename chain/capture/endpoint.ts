import { InputError } from '../../io/input-error';

const MAINNET = 'https://toncenter.com';
const TESTNET = 'https://testnet.toncenter.com';

export interface EndpointChoice {
  /** The address under which `api/v2` and `api/v3` are served; Toncenter's mainnet where absent. */
  readonly endpoint?: string;
  /** Toncenter's testnet, where no endpoint is given. */
  readonly testnet?: boolean;
}

/** No fault quotes the endpoint, as it may hold a secret. */
function refusal(message: string, help: string): InputError {
  return new InputError({ code: 'bad-endpoint', message, help });
}

/** The address that the paths of both API versions start from. */
export function baseOf({ endpoint, testnet }: EndpointChoice): URL {
  if (endpoint !== undefined && testnet) {
    throw refusal('both an endpoint and the testnet are chosen', 'an endpoint decides the network by itself');
  }
  const text = endpoint ?? (testnet ? TESTNET : MAINNET);
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url === null || !/^https?:$/.test(url.protocol)) {
    throw refusal('the endpoint is not an http or https address', `write it like ${MAINNET}`);
  }
  if (url.username !== '' || url.password !== '' || url.search !== '') {
    throw refusal('the endpoint has a user name, a password or a query', 'put the key in TONCENTER_API_KEY');
  }
  url.pathname = url.pathname.replace(/(\/api(\/v[23](\/jsonRPC)?)?)?\/*$/, '/');
  return url;
}
