import { PARAM_KEY_BITS } from '../../vm/chain/config';
import { Parameter, parameter, parameterItem } from '../../vm/parameters';
import { NAN } from '../../vm/values';
import type { SymbolicMachine } from '../machine/symbolic-machine';
import { lookUp, pushValue } from './dictionaries';
import { on, type SymbolicHandler } from './handler';

const MAX_CURRENCY_ID = 0xffffffff;

function pushParameter(vm: SymbolicMachine): boolean {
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
  on('GETEXTRABALANCE', 1, (vm, args, op) => {
    const id = vm.popBounded(MAX_CURRENCY_ID);
    // Without extra currencies, every id gives the same.
    if (vm.isNull(parameterItem(vm, Parameter.balance, 1))) vm.push(0n);
    else vm.pushTerm(id);
    op.run(vm, args, op);
  }),
];
