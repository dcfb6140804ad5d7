// Compiled, never run: our executor has to be an `IExecutor`.
import type { IExecutor } from '@ton/sandbox';
import { Executor } from '../executor';

export const executor: IExecutor = new Executor();
