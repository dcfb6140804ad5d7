// Requests to one HTTP API: spaced to its rate limit, tried again on passing faults, and never telling its key.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../io/input-error';

export const MAX_ATTEMPTS = 7;
const MAX_WAIT_SECONDS = 120;
const TIMEOUT_SECONDS = 30;
const MAX_ANSWER_BYTES = 64 << 20;
const MAX_QUOTED = 200;

const PASSING_FAULTS: ReadonlySet<string> = new Set(['ECONNRESET', 'EPIPE', 'EAI_AGAIN', 'UND_ERR_SOCKET']);

export interface HttpOptions {
  /** Ends in a slash. Only its origin is ever shown, as some providers put a secret in the path. */
  readonly base: URL;
  readonly apiKey: string | undefined;
  readonly requestsPerSecond: number;
  readonly onProgress?: (text: string) => void;
}

export type Query = Readonly<Record<string, string | number | bigint | boolean>>;

interface Failure {
  readonly cause: string;
  /** Whether another attempt may succeed. */
  readonly passing: boolean;
  /** How long the server asks us to wait. */
  readonly seconds?: number;
  readonly help?: string;
}

/** `Retry-After` is a number of seconds or a date. */
export function retryAfterSeconds(header: string | null, now: number): number | undefined {
  if (header === null) return undefined;
  const seconds = /^\d+(\.\d+)?$/.test(header) ? Number(header) : (Date.parse(header) - now) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(seconds, 0);
}

/** Null past the limit of size. */
async function textOf({ body }: Response): Promise<string | null> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_ANSWER_BYTES) return null;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function objectIn(text: string): Readonly<Record<string, unknown>> | null {
  try {
    const json: unknown = JSON.parse(text);
    return typeof json === 'object' ? (json as Record<string, unknown> | null) : null;
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}

function networkFailure(error: unknown): Failure {
  const { name, cause } = error as Error & { cause?: NodeJS.ErrnoException };
  if (name === 'TimeoutError') return { cause: `no answer in ${TIMEOUT_SECONDS} s`, passing: true };
  if (name !== 'TypeError' || cause === undefined) throw error;
  return {
    cause: `the connection failed (${cause.code ?? cause.message})`,
    passing: PASSING_FAULTS.has(`${cause.code}`),
  };
}

function helpFor(status: number): string | undefined {
  if (status === 401 || status === 403) return 'check the key in TONCENTER_API_KEY; each network has its own';
  if (status === 429) return 'set TONCENTER_API_KEY, or lower --rate';
  if (status >= 300 && status < 400) return 'redirects are not followed; give the final address as the endpoint';
  return undefined;
}

export class HttpClient {
  requests = 0;
  private nextTurn = 0;

  constructor(private readonly options: HttpOptions) {
    // `fetch` would refuse such a header, and quote it.
    if (/[^\x21-\x7e]/.test(options.apiKey ?? '')) {
      throw new InputError({ code: 'bad-key', message: 'the API key holds a space or a character that is not ASCII' });
    }
  }

  /** Asks for a JSON object and gives it to `read`, which throws an `InputError` where it is not as it should be. */
  async get<T>(path: string, query: Query, read: (json: Readonly<Record<string, unknown>>) => T): Promise<T> {
    const json = await this.retrying(path, query);
    try {
      return read(json);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // A quoted value is cut short, so a key that the server echoed in it could not be found and hidden.
      throw this.fault(path, 'bad-answer', `a bad answer: ${error.message.replace(/, found .*$/s, '')}`);
    }
  }

  private async retrying(path: string, query: Query): Promise<Readonly<Record<string, unknown>>> {
    const { base, requestsPerSecond, onProgress } = this.options;
    const url = new URL(path, base);
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, `${value}`);
    for (let attempt = 1; ; attempt++) {
      while (performance.now() < this.nextTurn) await sleep(this.nextTurn - performance.now());
      this.requests++;
      onProgress?.(`request ${this.requests}: ${path}`);
      const answer = await this.attempt(url);
      this.pause(1 / requestsPerSecond);
      if ('json' in answer) return answer.json;
      const { cause, passing, help, seconds = 0 } = answer;
      if (!passing) throw this.fault(path, 'request-failed', cause, help);
      if (attempt === MAX_ATTEMPTS)
        throw this.fault(path, 'request-failed', `after ${attempt} attempts, ${cause}`, help);
      if (seconds > MAX_WAIT_SECONDS) {
        throw this.fault(path, 'request-failed', `${cause}, and it asks for a wait of ${Math.ceil(seconds)} s`, help);
      }
      const wait = Math.max(seconds, Math.min(2 ** (attempt - 1) / requestsPerSecond, MAX_WAIT_SECONDS));
      onProgress?.(`${cause}; trying again in ${Math.ceil(wait)} s`);
      this.pause(wait);
    }
  }

  private pause(seconds: number): void {
    this.nextTurn = Math.max(this.nextTurn, performance.now() + seconds * 1000);
  }

  private async attempt(url: URL): Promise<{ readonly json: Readonly<Record<string, unknown>> } | Failure> {
    const { apiKey } = this.options;
    let response: Response;
    let text: string | null;
    try {
      response = await fetch(url, {
        headers: { accept: 'application/json', ...(apiKey === undefined ? {} : { 'x-api-key': apiKey }) },
        // A redirect would take the key to a host that the user did not name.
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
      });
      text = await textOf(response);
    } catch (error) {
      return networkFailure(error);
    }
    if (text === null) return { cause: `the answer is over ${MAX_ANSWER_BYTES >> 20} MiB`, passing: false };
    const json = objectIn(text);
    if (response.ok && json === null) return { cause: 'the answer is not a JSON object', passing: false };
    if (response.ok && json !== null && json.ok !== false) return { json };

    const status = response.ok && typeof json?.code === 'number' ? json.code : response.status;
    const said = [json?.error, json?.result, json?.detail].find((item) => typeof item === 'string');
    return {
      cause: `HTTP ${status}${said === undefined ? '' : ` (${this.quote(said)})`}`,
      passing: status === 429 || status >= 500,
      seconds: retryAfterSeconds(response.headers.get('retry-after'), Date.now()),
      help: helpFor(status),
    };
  }

  /** What the server said, without our secrets. */
  private quote(said: string): string {
    const { apiKey = '', base } = this.options;
    const secrets = [apiKey, encodeURIComponent(apiKey), base.pathname.slice(1, -1)].filter((secret) => secret !== '');
    const hidden = secrets.reduce((text, secret) => text.replaceAll(secret, '***'), said);
    return hidden.replace(/\p{Cc}+/gu, ' ').slice(0, MAX_QUOTED);
  }

  private fault(path: string, code: string, cause: string, help?: string): InputError {
    return new InputError({ code, message: `${path} at ${this.options.base.origin}: ${cause}`, help });
  }
}
