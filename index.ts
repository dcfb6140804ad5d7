export { InputError, type Problem } from './cells/input-error';
export { type Compiled, type CompileOptions, compile, disassemble } from './compiler-bridge/compile';
export {
  type Mismatch,
  type ReplayOptions,
  type ReplayReport,
  replayFiles,
  type Shard,
} from './vm/chain/replay/replay';
