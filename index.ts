export { InputError, type Problem } from './cells/input-error';
export { type Compiled, type CompileOptions, compile, disassemble } from './compiler-bridge/compile';
export { type Explanation, explain } from './compiler-bridge/language/english';
export { type ExploreOptions, explore } from './symbolic/explore';
export type { Exploration, ExploredPath, Finding } from './symbolic/explore/report';
export { type FuzzedClause, type FuzzOptions, type FuzzReport, fuzz } from './symbolic/fuzz/fuzz';
export { type GasOptions, profileGas } from './symbolic/gas';
export { type GasBaseline, readGasBaseline, writeGasBaseline } from './symbolic/gas/baseline';
export { compareGas, type GasComparison } from './symbolic/gas/comparison';
export { flameGraph } from './symbolic/gas/flame-graph';
export type { GasProfile } from './symbolic/gas/profile';
export type { ScenarioOptions } from './symbolic/scenario/play';
export { runScenario } from './symbolic/scenario/play';
export type { ScenarioReport, StepReport } from './symbolic/scenario/report';
export type {
  ArgumentsWitness,
  CallWitness,
  ClauseReport,
  Counterexample,
  GasReport,
  Verdict,
  VerifyReport,
  Warning,
} from './symbolic/verify/report';
export { type VerifyOptions, verify } from './symbolic/verify/verify';
export { type CaptureOptions, type CaptureReport, captureTransaction } from './vm/chain/capture/capture';
export type { Amount } from './vm/chain/network/amounts';
export {
  type AddressLike,
  Chain,
  type ChainOptions,
  type ChainSnapshot,
  type ChainWallet,
  type ExternalArguments,
  type SendArguments,
} from './vm/chain/network/chain';
export type { Opened } from './vm/chain/network/provider';
export {
  type ChainTransaction,
  GetMethodError,
  RejectedMessageError,
  type SendResult,
} from './vm/chain/network/results';
export type { Change } from './vm/chain/replay/changes';
export {
  type CaseTrace,
  type Mismatch,
  type ReplayOptions,
  type ReplayReport,
  replayFiles,
  type Shard,
} from './vm/chain/replay/replay';
export { replayWithCode, type UpgradedCase, type UpgradeOptions, type UpgradeReport } from './vm/chain/replay/upgrade';
export type { TraceStep } from './vm/trace/step-trace';
