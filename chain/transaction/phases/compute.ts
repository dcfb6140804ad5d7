// The compute phase. It is skipped for want of gas or of a state; otherwise it succeeds where the code commits.
import { fitsSigned } from '../../../cells/bits';
import { type Hash, HashInput, hashToInt, writeHash } from '../../../cells/sha256';
import { Exit } from '../../../vm/errors';
import { gasFee } from '../../../vm/fees';
import type { GasLimits } from '../../../vm/gas';
import type { Value } from '../../../vm/values';
import { addressSlice, anycastDepth } from '../../state/addresses';
import { findLibraryIn, type LibraryFinder } from '../../state/libraries';
import type { Message } from '../../state/message';
import { buildC7, type ContractContext, type InboundParams, NO_INBOUND } from '../c7';
import { asGas, gasLimits } from '../gas-limits';
import { type CodeRun, runCode } from '../run-code';
import type { ComputePhase, SkipReason } from '../transaction-record';
import { findState } from './activation';
import { type Draft, impossible } from './draft';

/** Logical times of one block share all but their last six digits. */
export const LT_PER_BLOCK = 1_000_000n;

export interface Computed {
  readonly phase: ComputePhase;
  readonly run: CodeRun | null;
}

const seedInput = new HashInput(64);

/** What RANDSEED gives an account at the start of a transaction. */
export function accountSeed(blockSeed: Hash, address: Hash): bigint {
  writeHash(seedInput.view, 0, blockSeed);
  return hashToInt(seedInput.digest(writeHash(seedInput.view, 32, address)));
}

function inboundParams(message: Message | null): InboundParams {
  if (message === null) return NO_INBOUND;
  return {
    bounce: message.bounce ? -1n : 0n,
    bounced: message.bounced ? -1n : 0n,
    source: message.source,
    forwardFee: message.kind === 'internal' ? message.forwardFee : 0n,
    createdLt: message.createdLt,
    createdAt: BigInt(message.createdAt),
    originalValue: message.value.coins,
    stateInit: message.initCell,
  };
}

function contextOf(draft: Draft, storageFees: bigint, precompiledGas: number | null): ContractContext {
  const { request, config, balance, inboundValue } = draft;
  return {
    now: BigInt(draft.now),
    blockLt: request.lt - (request.lt % LT_PER_BLOCK),
    lt: draft.lt,
    randomSeed: accountSeed(request.randomSeed, draft.address.hash),
    balance: balance.coins,
    extraBalance: balance.extra,
    address: draft.ownAddress,
    config: config.root,
    code: draft.state.code,
    inboundValue: inboundValue.coins,
    inboundExtra: inboundValue.extra,
    storageFees,
    previousBlocks: request.previousBlocks ?? null,
    unpackedConfig: config.unpacked(draft.now),
    duePayment: draft.duePayment,
    precompiledGas: precompiledGas === null ? null : BigInt(precompiledGas),
    inbound: inboundParams(draft.inbound),
  };
}

function initialStack({ inbound, balance, inboundValue, address, kind }: Draft): Value[] {
  if (inbound === null) return [balance.coins, hashToInt(address.hash), kind === 'tock' ? -1n : 0n, -2n];
  return [balance.coins, inboundValue.coins, inbound.cell, inbound.body, inbound.kind === 'internal' ? 0n : -1n];
}

/** Before version 15, the message and the account may bring libraries of their own. */
function librariesOf({ version, inbound, state, request }: Draft): LibraryFinder | undefined {
  const brought = inbound?.init?.libraries ?? null;
  if (version >= 15 || (brought === null && state.libraries === null)) return request.findLibrary;
  return (hash) => findLibraryIn(brought, hash) ?? findLibraryIn(state.libraries, hash) ?? request.findLibrary?.(hash);
}

/** A precompiled contract pays a fixed amount, so its run gets all the gas that there is. */
function precompiledLimits(draft: Draft, { credit }: GasLimits): GasLimits {
  const prices = draft.config.tariff(draft.masterchain).gas;
  const limit = asGas(draft.special ? prices.specialGasLimit : prices.gasLimit);
  return { limit, max: limit, credit: credit === 0 ? 0 : limit };
}

function exitArgument({ stack }: CodeRun): number {
  const top = stack.at(-1);
  return typeof top === 'bigint' && fitsSigned(top, 32) ? Number(top) : 0;
}

function skipped(reason: SkipReason): Computed {
  return { phase: { type: 'skipped', reason }, run: null };
}

export function computePhase(draft: Draft, storageFees: bigint): Computed {
  const { config, request, version, inbound, address, special } = draft;
  if (draft.balance.coins === 0n) return skipped('no-gas');
  const gas = gasLimits(config, {
    trigger: inbound === null ? 'tick-tock' : inbound.kind === 'internal' ? 'internal' : 'external',
    address,
    now: draft.now,
    balance: draft.balance.coins,
    inboundValue: draft.inboundValue.coins,
    special,
  });
  if (gas.limit === 0 && gas.credit === 0) return skipped('no-gas');
  const lack = findState(draft);
  if (lack !== null) return skipped(lack);
  if (version >= 10 && anycastDepth(draft.ownAddress) > 0) draft.ownAddress = addressSlice(address);
  const { data } = draft.state;
  const code = request.substituteCode ?? draft.state.code;
  const fixedGas = inbound === null ? null : config.precompiledGas(code);
  if (fixedGas !== null && fixedGas > gas.limit) return skipped('no-gas');

  const c7 = buildC7(version, contextOf(draft, storageFees, fixedGas));
  const run = runCode(
    { code, data, stack: initialStack(draft), gas: fixedGas === null ? gas : precompiledLimits(draft, gas), c7 },
    {
      version,
      findLibrary: librariesOf(draft),
      maxLibraryLoads: config.limits.libraryLoads,
      maxDataDepth: config.limits.dataDepth,
      ignoreSignatures: request.ignoreSignatures,
      tracer: request.tracer,
      debug: request.debug,
    },
  );
  if (fixedGas !== null && run.exitCode === Exit.outOfGas) throw impossible('a precompiled contract ran out of gas');

  const gasUsed = fixedGas ?? Math.min(run.gasUsed, run.gasLimit);
  const success = run.accepted && run.committed !== null;
  if (run.accepted) {
    draft.status = 'active';
    if (!special) draft.gasFees = gasFee(config.tariff(draft.masterchain).gas, BigInt(gasUsed));
    draft.pay(draft.gasFees);
  }
  const phase: ComputePhase = {
    type: 'vm',
    exitCode: run.exitCode,
    success,
    exitArgument: success ? 0 : exitArgument(run),
    steps: fixedGas === null ? run.steps : 0,
    gasUsed,
    gasLimit: gas.limit,
    gasCredit: gas.credit,
    gasFees: draft.gasFees,
  };
  return { phase, run };
}
