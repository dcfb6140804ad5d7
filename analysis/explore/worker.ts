// The entry point of a worker thread.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Explorer } from './explorer';
import type { Setup, Task } from './task';

const port = parentPort as MessagePort;

void Explorer.create(workerData as Setup).then((explorer) =>
  port.on('message', ([task, settled]: [Task, string[]]) => port.postMessage(explorer.follow(task, settled))),
);
