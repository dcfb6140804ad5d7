// Reading c7: the transaction's parameters, the incoming message, the config and the global variables.
import type { CellAccess } from '../../cells/access';
import type { Cell } from '../../cells/cell';
import { Hashmap, integerKey, valueRef } from '../../cells/dictionary';
import { Slice } from '../../cells/slice';
import { Gas } from '../gas';
import { type Details, type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { Parameter, parameter, parameterItem, Unpacked, unpackedConfig, withItem } from '../parameters';
import { keyOfInteger } from './dictionary-operands';

/** Parameters 3 to 15. */
const PARAMETER_NAMES: readonly string[] = [
  'NOW',
  'BLOCKLT',
  'LTIME',
  'RANDSEED',
  'BALANCE',
  'MYADDR',
  'CONFIGROOT',
  'MYCODE',
  'INCOMINGVALUE',
  'STORAGEFEES',
  'PREVBLOCKSINFOTUPLE',
  'UNPACKEDCONFIGTUPLE',
  'DUEPAYMENT',
];

const MESSAGE_FIELDS: readonly string[] = [
  'BOUNCE',
  'BOUNCED',
  'SRC',
  'FWDFEE',
  'LT',
  'UTIME',
  'ORIGVALUE',
  'VALUE',
  'VALUEEXTRA',
  'STATEINIT',
];

const MAX_GLOBAL = 254;

/** The first few reads of an extra currency's balance in a run pay no more than this for their cells. */
const CHEAP_BALANCE_READS = 5;
const CHEAP_BALANCE_GAS = 200;

function indexed(encoding: string, name: string, run: Handler, details: Details): Instruction {
  return instruction(encoding, name, run, { text: (index) => `${name} ${index}`, ...details });
}

function getParameter(vm: Machine, index: number): void {
  vm.push(parameter(vm, index));
}

function getMessageField(vm: Machine, index: number): void {
  vm.push(parameterItem(vm, Parameter.incomingMessage, index));
}

function getGlobal(vm: Machine, index: number): void {
  vm.push(index < vm.c7.length ? vm.c7[index] : null);
}

function setGlobal(vm: Machine, index: number): void {
  const value = vm.pop();
  if (index < vm.c7.length || !vm.isNull(value)) vm.c7 = withItem(vm, vm.c7, index, value);
}

function configParameter(vm: Machine): Cell | null {
  const key = keyOfInteger(vm.popIntOrNan(), 32, 'signed');
  getParameter(vm, Parameter.config);
  const config = new Hashmap(vm.popMaybeCell(), 32, vm);
  const value = key === null ? null : config.get(key);
  return value === null ? null : valueRef(value);
}

function cheapAccess(vm: Machine): CellAccess {
  let left = CHEAP_BALANCE_GAS;
  return {
    loadCell(cell) {
      const price = vm.loadedCells.has(cell.hash()) ? Gas.cellReload : Gas.cellLoad;
      const paid = Math.min(price, left);
      vm.loadedCells.add(cell.hash());
      vm.charge(paid);
      left -= paid;
      vm.environment.waivedGas += price - paid;
      return new Slice(vm.ordinaryCell(cell));
    },
    createCell: (builder) => vm.createCell(builder),
  };
}

function getExtraBalance(vm: Machine): void {
  const id = vm.popSmallInt(0xffffffff);
  vm.push(parameterItem(vm, Parameter.balance, 1));
  const root = vm.popMaybeCell();
  const access = ++vm.environment.extraBalanceReads <= CHEAP_BALANCE_READS ? cheapAccess(vm) : vm;
  vm.push(new Hashmap(root, 32, access).get(integerKey(BigInt(id), 32))?.loadVarUint(5) ?? 0n);
}

export const CONFIG_INSTRUCTIONS: readonly Instruction[] = [
  indexed('F82:4', 'GETPARAM', getParameter, { range: [0, 2] }),
  ...PARAMETER_NAMES.map((name, i) =>
    instruction(`F82${(i + 3).toString(16).toUpperCase()}`, name, (vm) => getParameter(vm, i + 3)),
  ),
  instruction('F830', 'CONFIGDICT', (vm) => {
    getParameter(vm, Parameter.config);
    vm.push(32n);
  }),
  instruction('F832', 'CONFIGPARAM', (vm) => {
    const value = configParameter(vm);
    if (value !== null) vm.push(value);
    vm.pushBool(value !== null);
  }),
  instruction('F833', 'CONFIGOPTPARAM', (vm) => vm.push(configParameter(vm))),
  ...['PREVMCBLOCKS', 'PREVKEYBLOCK', 'PREVMCBLOCKS_100'].map((name, i) =>
    instruction(`F8340${i}`, name, (vm) => vm.push(parameterItem(vm, Parameter.previousBlocks, i))),
  ),
  instruction('F835', 'GLOBALID', (vm) =>
    vm.push(vm.asSlice(unpackedConfig(vm, Unpacked.globalId)).clone().loadInt(32)),
  ),
  instruction('F839', 'GETPRECOMPILEDGAS', (vm) => getParameter(vm, Parameter.precompiledGas)),
  instruction('F840', 'GETGLOBVAR', (vm) => getGlobal(vm, vm.popSmallInt(MAX_GLOBAL))),
  indexed('F84/11:5', 'GETGLOB', getGlobal, { range: [1, 31] }),
  instruction('F860', 'SETGLOBVAR', (vm) => {
    vm.needDepth(2);
    setGlobal(vm, vm.popSmallInt(MAX_GLOBAL));
  }),
  indexed('F86/11:5', 'SETGLOB', setGlobal, { range: [1, 31] }),
  instruction('F880', 'GETEXTRABALANCE', getExtraBalance, { since: 10 }),
  indexed('F881:8', 'GETPARAMLONG', getParameter, {
    since: 11,
    range: [0, 254],
    text: (index) => (index === Parameter.incomingMessage ? 'INMSGPARAMS' : `GETPARAMLONG ${index}`),
  }),
  ...MESSAGE_FIELDS.map((field, i) =>
    instruction(`F89${i}`, `INMSG_${field}`, (vm) => getMessageField(vm, i), { since: 11 }),
  ),
  indexed('F89:4', 'INMSGPARAM', getMessageField, { since: 11, range: [MESSAGE_FIELDS.length, 15] }),
];
