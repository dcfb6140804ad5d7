import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Gap } from '../../symbolic/limits';
import { Explorer } from './explorer';
import { emptyResult, type Result, type Runner, type Setup, type Task } from './task';

/** With the solver's own memory, a worker stays under 2 GB. */
const LIMITS = { maxOldGenerationSizeMb: 1024, maxYoungGenerationSizeMb: 48, stackSizeMb: 8 } as const;

/** Follows tasks on the calling thread. A solver that is stuck holds up the time limit until it gives in. */
export function ownThread(setup: Setup): Runner {
  const explorer = Explorer.create(setup);
  let last: Promise<unknown> = explorer;
  let closed = false;
  return {
    follow(task: Task, settled: readonly string[]): Promise<Result> {
      const result = last
        .then(() => setImmediate())
        .then(async () => (closed ? emptyResult() : (await explorer).follow(task, settled)));
      last = result.catch(() => undefined);
      return result;
    },
    close(): void {
      closed = true;
    },
  };
}

interface Order {
  readonly task: Task;
  /** How much was settled when it was given. */
  readonly settled: number;
  readonly resolve: (result: Result) => void;
}

interface Lane {
  readonly worker: Worker;
  /** Sent and not yet answered, in order. */
  readonly orders: Order[];
  told: number;
}

/** A worker always has its next task at hand, and no more, so that a slow path holds up few others. */
const ORDERS_PER_WORKER = 3;
const MAX_FAILURES = 20;

function gapOf(error: Error & { code?: string }): Gap {
  const outOfMemory = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
  return { kind: 'unsupported', reason: outOfMemory ? 'a path took too much memory' : `a bug in tvmx: ${error}` };
}

/** Follows tasks on up to `count` worker threads. One that fails costs its path alone, and is replaced. */
export class Threads implements Runner {
  private readonly lanes = new Set<Lane>();
  private readonly waiting: Order[] = [];
  private readonly settled: string[] = [];
  private readonly failures: Gap[] = [];

  constructor(
    private readonly setup: Setup,
    private readonly count: number,
  ) {
    this.start();
  }

  follow(task: Task, settled: readonly string[]): Promise<Result> {
    this.settled.push(...settled);
    return new Promise((resolve) => {
      this.waiting.push({ task, settled: this.settled.length, resolve });
      this.dispatch();
    });
  }

  close(): void {
    this.waiting.length = 0;
    for (const { worker } of this.lanes) void worker.terminate();
    this.lanes.clear();
  }

  private dispatch(): void {
    const { waiting, lanes, failures } = this;
    if (failures.length >= MAX_FAILURES) for (const { resolve } of waiting.splice(0)) resolve(emptyResult(failures[0]));
    while (waiting.length > 0) {
      // A worker cannot forget, so it takes no task that is older than what it was told.
      const able = [...lanes].filter(({ told }) => told <= waiting[0].settled);
      let lane: Lane | undefined = able.sort((a, b) => a.orders.length - b.orders.length)[0];
      if (lane === undefined || (lane.orders.length > 0 && lanes.size < this.count)) lane = this.start();
      if (lane.orders.length >= ORDERS_PER_WORKER) return;
      const order = waiting.shift() as Order;
      lane.orders.push(order);
      lane.worker.postMessage([order.task, this.settled.slice(lane.told, order.settled)]);
      lane.told = order.settled;
    }
  }

  private start(): Lane {
    const worker = new Worker(join(__dirname, 'worker.js'), { workerData: this.setup, resourceLimits: LIMITS });
    const lane: Lane = { worker, orders: [], told: 0 };
    this.lanes.add(lane);
    worker.on('message', (result: Result) => {
      lane.orders.shift()?.resolve(result);
      this.dispatch();
    });
    worker.on('error', (error: Error) => {
      if (!this.lanes.delete(lane)) return;
      this.failures.push(gapOf(error));
      lane.orders.shift()?.resolve(emptyResult(gapOf(error)));
      this.waiting.unshift(...lane.orders.splice(0));
      this.dispatch();
    });
    return lane;
  }
}
