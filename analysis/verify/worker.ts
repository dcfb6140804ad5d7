// The entry point of the thread that `verifyOnThread` starts.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../io/input-error';
import type { News, Order } from './thread';
import { verifyWatched } from './verify';

const port = parentPort as MessagePort;
const tell = (news: News): void => port.postMessage(news);
const { file, options } = workerData as Order;
const controller = new AbortController();

port.on('message', () => controller.abort());
verifyWatched(
  file,
  { ...options, signal: controller.signal, onProgress: (progress) => tell({ progress }) },
  (interim) => tell({ interim }),
).then(
  (report) => tell({ report }),
  (error) => {
    if (!(error instanceof InputError)) throw error;
    tell({ problems: error.problems });
  },
);
