export { Executor } from './chain/sandbox/executor';
