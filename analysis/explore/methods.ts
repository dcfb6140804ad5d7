import { methodId } from '../../chain/transaction/get-method';
import type { CodeMap } from './code-map';

const WELL_KNOWN = `
  seqno get_seqno get_public_key get_subwallet_id get_plugin_list is_plugin_installed get_extensions get_timeout
  is_signature_allowed processed? get_last_clean_time get_wallet_data get_wallet_address get_jetton_data
  get_next_admin_address get_status is_claimed get_mintless_airdrop_hashmap_root get_display_multiplier get_nft_data
  get_collection_data get_nft_address_by_index get_nft_content royalty_params get_editor get_authority_address
  get_revoked_time dnsresolve get_domain get_full_domain get_auction_info get_last_fill_up_time get_sale_data
  get_fix_price_data get_fix_price_data_v4 get_auction_data get_auction_data_v4 get_offer_data get_telemint_token_name
  get_telemint_auction_state get_telemint_auction_config get_multisig_data get_order_address get_order_estimate
  get_order_data get_subscription_data get_subscription_info get_payment_info get_cron_info get_pool_data
  get_pool_full_data get_pool_address get_reserves get_assets get_asset get_vault_address get_trade_fee is_stable
  estimate_swap_out get_expected_outputs get_router_data get_lp_account_address get_lp_account_data get_nominator_data
  list_nominators list_votes list_voters has_withdraw_requests get_roles get_validator_controller_data get_vesting_data
  get_lockup_data get_locked_amount is_whitelisted get_whitelist get_balances get_balances_at check_destination
  get_locker_data get_locker_bill_data get_bill_address get_channel_data get_channel_state get_pow_params
  active_election_id participates_in participant_list participant_list_extended compute_returned_stake past_elections
  past_election_ids past_elections_list list_complaints show_complaint list_proposals get_proposal
  proposal_storage_price supported_interfaces get_abi_ipfs lazy_deployment_completed owner get_owner get_owner_address
  get_admin_address balance get_balance total get_total counter get_counter currentCounter get_id version get_version
  get_data get_state get_storage get_info get_config stopped`;

let names: ReadonlyMap<number, string> | undefined;

/** The id of a name is a 16-bit checksum, so a name is a good guess and no more. */
export function methodName(id: number): string {
  names ??= new Map((WELL_KNOWN.match(/\S+/g) ?? []).map((name) => [methodId(name), name] as const).reverse());
  return names.get(id) ?? `method_${id}`;
}

const isNameId = (value: unknown): value is bigint => typeof value === 'bigint' && value >> 16n === 1n;

/** The methods that are there to be called from outside. Code with no dictionary compares the id with constants. */
export function getterIds(map: CodeMap): number[] {
  const compared = map.lines.flatMap(({ op }) =>
    op && isNameId(op.operand) && /^(EQUAL|NEQ|SUB|XOR)$/.test(op.next.instruction.name) ? [Number(op.operand)] : [],
  );
  const listed = [...map.methods.keys()].filter((id) => id > 0 && !map.called.has(id));
  return [...new Set(map.methods.size > 0 ? listed : compared)].sort((a, b) => a - b);
}
