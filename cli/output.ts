import { InputError } from '../io/input-error';
import { type Report, Status } from './command';
import { renderProblem } from './diagnostics';

export interface Output {
  readonly status: Status;
  readonly stdout: string;
  readonly stderr: string;
}

/** One line of a user's text, with control characters escaped so that it cannot steer the terminal. */
export function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

function asLines(text: string): string {
  return text === '' || text.endsWith('\n') ? text : `${text}\n`;
}

function asJson(value: unknown): string {
  return `${JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? item.toString() : item), 2)}\n`;
}

export function outputOfReport(report: Report, json: boolean): Output {
  return { status: report.status, stdout: json ? asJson(report.json) : asLines(report.text()), stderr: '' };
}

export function outputOfError(error: unknown, json: boolean): Output {
  if (error instanceof InputError) {
    const { problems } = error;
    return json
      ? { status: Status.badInput, stdout: asJson({ errors: problems }), stderr: '' }
      : { status: Status.badInput, stdout: '', stderr: problems.map((p) => asLines(renderProblem(p))).join('\n') };
  }
  const message = 'this is a bug in tvmx, not a fault of your input; please report it with the command and its files';
  return {
    status: Status.bug,
    stdout: json ? asJson({ errors: [{ code: 'internal-error', message: `${message}: ${error}` }] }) : '',
    stderr: `internal error: ${message}\n${(error as Error | undefined)?.stack ?? error}\n`,
  };
}

/** Settles once the text has left the process, or its reader has gone, as `head` does. */
export function flush(stream: NodeJS.WriteStream, text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.on('error', () => {
      // The callback of `write` gets the same error.
    });
    stream.write(text, (error) => {
      if (error && (error as NodeJS.ErrnoException).code !== 'EPIPE') reject(error);
      else resolve();
    });
  });
}
