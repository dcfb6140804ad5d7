import { PARAM_KEY_BITS } from '../../chain/state/config';
import { Gas } from '../../vm/gas';
import { Parameter, parameter, parameterItem } from '../../vm/parameters';
import { NAN } from '../../vm/values';
import { SymbolicCell } from '../cells/content';
import { CURRENCY_ID_BITS, isCurrencies } from '../cells/currencies';
import { unsignedRange } from '../cells/pieces';
import { bitOf, choose, is, scale, ZERO } from '../terms';
import { lookUp, pushValue } from './dictionaries';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';

const MAX_CURRENCY_ID = 0xffffffff;

function pushParameter(vm: SymbolicOperands): boolean {
  const id = vm.pop();
  if (id !== NAN) vm.asTerm(id);
  // NaN is no key, like any other number that does not fit.
  vm.stack.push(
    id === NAN ? 1n << BigInt(PARAM_KEY_BITS) : id,
    parameter(vm, Parameter.config),
    BigInt(PARAM_KEY_BITS),
  );
  const value = lookUp(vm, 'signed');
  pushValue(vm, value, 'ref');
  return value !== undefined;
}

export const CONFIG_HANDLERS: readonly SymbolicHandler[] = [
  on('CONFIGPARAM', 'always', (vm) => vm.pushBool(pushParameter(vm))),
  on('CONFIGOPTPARAM', 'always', (vm) => {
    if (!pushParameter(vm)) vm.push(null);
  }),
  on('GETEXTRABALANCE', 'always', (vm, args, op) => {
    const id = vm.popBounded(MAX_CURRENCY_ID);
    const currencies = parameterItem(vm, Parameter.balance, 1);
    if (currencies instanceof SymbolicCell && isCurrencies(currencies)) {
      vm.environment.extraBalanceReads++;
      // A cheap read marks cells as loaded without paying for them, and they may equal concrete ones.
      vm.loadsUnnoted = true;
      vm.chargeBetween(0, scale(bitOf(currencies.present), BigInt((CURRENCY_ID_BITS + 1) * Gas.cellLoad)));
      const amount = vm.path.fresh('extraBalance.amount', unsignedRange(248), 1n);
      vm.world.likely.push(is(amount, 1));
      vm.pushTerm(choose(currencies.present, amount, ZERO));
      return;
    }
    // Without extra currencies, every id gives the same.
    const isEmpty = vm.isNull(currencies);
    vm.pushTerm(isEmpty ? ZERO : id);
    // The price of a read depends on the reads and the loads before it.
    if (!isEmpty && vm.loadsUnnoted)
      vm.path.gaps.push({
        kind: 'unsupported',
        reason: 'the gas of GETEXTRABALANCE on a map of the code is not known',
      });
    op.run(vm, args, op);
  }),
];
