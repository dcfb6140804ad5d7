export { type ExploreOptions, explore } from './analysis/explore';
export type { Exploration, ExploredPath, Finding } from './analysis/explore/report';
export { type FuzzedClause, type FuzzOptions, type FuzzReport, fuzz } from './analysis/fuzz/fuzz';
export { type GasOptions, profileGas } from './analysis/gas';
export { type GasBaseline, readGasBaseline, writeGasBaseline } from './analysis/gas/baseline';
export { compareGas, type GasComparison } from './analysis/gas/comparison';
export { flameGraph } from './analysis/gas/flame-graph';
export type { GasProfile } from './analysis/gas/profile';
export type { ScenarioOptions } from './analysis/scenario/play';
export { runScenario } from './analysis/scenario/play';
export type { ScenarioReport, StepReport } from './analysis/scenario/report';
export type { ClauseReport, GasReport, Verdict, VerifyReport, Warning } from './analysis/verify/report';
export { type VerifyOptions, verify } from './analysis/verify/verify';
export { type CaptureOptions, type CaptureReport, captureTransaction } from './chain/capture/capture';
export type { Amount } from './chain/network/amounts';
export {
  type AddressLike,
  Chain,
  type ChainOptions,
  type ChainSnapshot,
  type ChainWallet,
  type ExternalArguments,
  type SendArguments,
} from './chain/network/chain';
export type { Opened } from './chain/network/provider';
export {
  type ChainTransaction,
  GetMethodError,
  RejectedMessageError,
  type SendResult,
} from './chain/network/results';
export type { Change } from './chain/replay/changes';
export {
  type CaseTrace,
  type Mismatch,
  type ReplayOptions,
  type ReplayReport,
  replayFiles,
  type Shard,
} from './chain/replay/replay';
export { replayWithCode, type UpgradedCase, type UpgradeOptions, type UpgradeReport } from './chain/replay/upgrade';
export { type Compiled, type CompileOptions, compile, disassemble } from './compiler-bridge/compile';
export { type Explanation, explain } from './compiler-bridge/language/english';
export { InputError, type Problem } from './io/input-error';
export type { ArgumentsWitness, CallWitness, Counterexample } from './symbolic/clauses/evidence';
export type { TraceStep } from './vm/trace/step-trace';
