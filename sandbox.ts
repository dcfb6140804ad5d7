export { Executor } from './vm/chain/sandbox/executor';
