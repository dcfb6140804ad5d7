// Named in a jest config's `setupFiles`, this makes every `Blockchain.create()` of @ton/sandbox run on tvmx.
import { Executor } from './sandbox';

interface ExecutorModule {
  Executor: { create(options?: { debug?: boolean }): Promise<unknown> };
}

// This one file, since the package's entry point would load @ton/test-utils before jest's `expect` exists.
const EXECUTOR_FILE = '@ton/sandbox/dist/executor/Executor';

function findSandbox(): string {
  try {
    // The project's own copy first: ours may be linked in from elsewhere.
    return require.resolve(EXECUTOR_FILE, { paths: [process.cwd(), __dirname] });
  } catch (cause) {
    throw new Error('tvmx/jest-setup cannot find @ton/sandbox; install it with `npm i -D @ton/sandbox`', { cause });
  }
}

const { Executor: Reference } = require(findSandbox()) as ExecutorModule;
const createReference = Reference.create.bind(Reference);

// The step debugger drives the WASM emulator through methods outside `IExecutor`, so it keeps that.
Reference.create = (options) => (options?.debug ? createReference(options) : Executor.create());
