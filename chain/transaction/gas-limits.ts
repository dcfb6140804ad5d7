import { hashFromHex } from '../../cells/sha256';
import { type GasPrices, gasFee } from '../../vm/fees';
import { type GasLimits, UNLIMITED_GAS } from '../../vm/gas';
import { type AccountAddress, MASTERCHAIN } from '../state/addresses';
import type { Config } from '../state/config';

const FEBRUARY_2024 = 1_709_164_800;
const MARCH_2025 = 1_740_787_200;

/** Validators gave these basechain wallets a higher limit until a date, to free the coins that were stuck in them. */
const RAISED_LIMITS: readonly (readonly [address: string, limit: bigint, until: number])[] = [
  ['ffbfd8f5ae5b2e1c7c3614885cb02145483dfaee575f0dd08a72c366369211cd', 70_000_000n, FEBRUARY_2024],
  ['5e4a5f9dba638789e6770c990d2959237aca3bc19d15a734782c26cb19343cc6', 70_000_000n, MARCH_2025],
  ['b755c43ee37925c30f547e2991e7c4c18c1ce4ec63eea5743708dbad868369fa', 70_000_000n, MARCH_2025],
  ['61c016fc8efa241af7eb787451a1e571236dfb3eb389832aec0212c0fb8ac10b', 70_000_000n, MARCH_2025],
  ['a4a11a78384f92154a0c12761f2f7bc5e374f703335f5bc8f24c2e32ce4f1c26', 70_000_000n, MARCH_2025],
  ['4de480ab6acefd53c158126ef5c2cdf89fe64d210d0b44da5c90e52c215dce79', 70_000_000n, MARCH_2025],
  ['436a76c2794a88e3fbfec6b9c0374fc8db046f10868b835420d9937973a665d4', 225_000_000n, MARCH_2025],
];
const raisedLimits = new Map(RAISED_LIMITS.map(([hex, limit, until]) => [hashFromHex(hex), { limit, until }]));

export interface GasSituation {
  readonly trigger: 'internal' | 'external' | 'tick-tock';
  readonly address: AccountAddress;
  readonly now: number;
  /** As the compute phase finds it: after the storage and credit phases. */
  readonly balance: bigint;
  readonly inboundValue: bigint;
  /** `Config.isSpecial`, for an account that exists. */
  readonly special: boolean;
}

export function asGas(amount: bigint): number {
  return Math.min(Number(amount), UNLIMITED_GAS);
}

/** How much gas `coins` buy, up to `limit`. */
function gasBought(prices: GasPrices, coins: bigint, limit: bigint = prices.gasLimit): number {
  if (coins < prices.flatGasPrice) return 0;
  if (coins >= gasFee(prices, limit)) return asGas(limit);
  return asGas(((coins - prices.flatGasPrice) << 16n) / prices.gasPrice + prices.flatGasLimit);
}

/** The compute phase is skipped where both `limit` and `credit` are 0. */
export function gasLimits(config: Config, situation: GasSituation): GasLimits {
  const { trigger, address, now, special } = situation;
  const prices = config.tariff(address.workchain === MASTERCHAIN).gas;
  const raised = now < MARCH_2025 && address.workchain === 0 ? raisedLimits.get(address.hash) : undefined;
  const most = raised !== undefined && now < raised.until ? raised.limit : prices.gasLimit;
  const max = special ? asGas(prices.specialGasLimit) : gasBought(prices, situation.balance, most);
  const limit =
    special || trigger === 'tick-tock' ? max : Math.min(gasBought(prices, situation.inboundValue, most), max);
  return { limit, max, credit: trigger === 'external' ? Math.min(asGas(prices.gasCredit), max) : 0 };
}
