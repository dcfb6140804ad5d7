// A checked concrete run, put in words and in a form that can be saved.

import { bocToBase64 } from '../../cells/boc';
import { hashToHex } from '../../cells/sha256';
import { formatAddress } from '../../chain/state/addresses';
import { stackCell } from '../../chain/state/stack-codec';
import { orNull } from '../../chain/state/tlb';
import type { GetMethodCall } from '../../chain/transaction/get-method';
import type { TransactionRequest, TransactionResult } from '../../chain/transaction/transaction';
import type { Contract, Getter, Type } from '../../compiler-bridge/language/program';
import { Content } from '../cells/content';
import { InvalidActions } from '../spec/actions';
import type { Datum } from '../spec/datum';
import type { Frame } from '../spec/frame';
import { FAILED } from '../spec/parse';
import { fieldsOf, showAddress, showContent, showDatum } from '../spec/show';
import { FALSE, TRUE } from '../terms';
import type { World } from '../world';
import { formatOfFlags } from './bounces';
import type { Checked } from './concrete';
import type { CallWitness, Counterexample, Failure, NamedValue, StorageValue } from './evidence';
import type { Behaviour } from './obligations';

/** Whether the input of this name had a part in the outcome. */
export type Matters = (name: string, value: string) => boolean;

/** One value for each field of a struct, however deep. */
function leaves(world: World, name: string, type: Type, datum: Datum | undefined): [name: string, value: string][] {
  if (datum?.kind !== 'struct') return [[name, showDatum(world, type, datum)]];
  return fieldsOf(type).flatMap((field) =>
    leaves(world, `${name}.${field.name}`, field.type, datum.field(field.index)),
  );
}

function namedVariables(world: World, { variables }: Frame, matters: Matters): NamedValue[] {
  return [...variables]
    .flatMap(([variable, datum]) => leaves(world, variable.name, variable.type, datum))
    .map(([name, value]) => ({ name, value, matters: matters(name, value) }));
}

/** A concrete run, and what is to be pointed out in it. */
export interface Shown extends Pick<Checked, 'span'> {
  readonly behaviour: Pick<Behaviour, 'world' | 'before' | 'endings' | 'finish' | 'gas'>;
  readonly matters?: Matters;
  readonly failure?: Failure;
}

function storageOf(
  contract: Contract | undefined,
  { world, before, endings }: Shown['behaviour'],
  matters: Matters,
): StorageValue[] {
  const fields = (frame: Frame | undefined): Map<string, string> => {
    const { datum, valid } = frame?.storage() ?? FAILED;
    if (valid !== TRUE || datum.kind !== 'struct') return new Map();
    const held = (contract?.storage.fields ?? []).filter(({ index }) => datum.field(index) !== undefined);
    return new Map(held.flatMap(({ name, type, index }) => leaves(world, `self.${name}`, type, datum.field(index))));
  };
  const after = fields(endings[0]?.frame);
  return [...fields(before)].map(([name, value]) => ({
    name,
    value,
    after: after.get(name),
    matters: matters(name, value),
  }));
}

function sentBy({ world, endings }: Shown['behaviour']): string[] {
  try {
    return (endings[0]?.frame.actions?.().sends ?? []).map(({ header, mode }) => {
      const to = header && showDatum(world, { kind: 'optional', inner: { kind: 'address' } }, header.to);
      return header ? `${header.value.lo} nanotons to ${to}, mode ${mode.lo}` : `a malformed message, mode ${mode.lo}`;
    });
  } catch (error) {
    if (error instanceof InvalidActions) return [];
    throw error;
  }
}

function contextOf({ surroundings }: Frame, matters: Matters): NamedValue[] {
  const { sender, value, balance, now, ownAddress, unusual = {} } = surroundings;
  const values: [string, string | undefined][] = [
    ['sender', sender && showAddress(sender.lo as bigint)],
    ['value', sender && String(value.lo)],
    ['balance', String(balance.lo)],
    ['now', String(now.lo)],
    ['myAddress', showAddress(ownAddress.lo as bigint)],
    ...Object.entries(unusual).map(([name, held]): [string, string | undefined] => [
      name,
      held === 0n ? undefined : String(held),
    ]),
  ];
  return values.flatMap(([name, shown]) =>
    shown === undefined ? [] : [{ name, value: shown, matters: name in unusual || matters(name, shown) }],
  );
}

export function describeRun(trigger: string, contract: Contract | undefined, shown: Shown): Counterexample {
  const { behaviour, span, failure, matters = () => true } = shown;
  const { world, before, gas, finish } = behaviour;
  return {
    trigger,
    inputs: namedVariables(world, before, matters),
    context: contextOf(before, matters),
    storage: storageOf(contract, behaviour, matters),
    gasUsed: Number(gas.lo),
    sent: sentBy(behaviour),
    exitCode: finish?.exitCode ?? 0,
    failedAt: span && finish?.succeeded === false ? `${span.source.file}:${span.line}` : undefined,
    failure,
  };
}

export function describeTransaction(
  contract: Contract,
  { request, result }: { readonly request: TransactionRequest; readonly result: TransactionResult },
  { behaviour, handler, longer, span }: Checked,
  matters?: Matters,
  failure?: Failure,
): Counterexample | undefined {
  const { trigger } = request;
  if (behaviour === undefined || typeof trigger === 'string') return undefined;
  const { external, bounced } = behaviour.before.surroundings;
  const kind = external ? 'an external message' : bounced === FALSE ? 'an internal message' : 'a bounced message';
  const rich = trigger.bounced && formatOfFlags(trigger.extraFlags) !== 'plain';
  const unusualBody = longer || rich;
  const how = `${rich ? ', as a rich bounce' : ''}${longer ? ', with more data after it' : ''}`;
  const common = describeRun(handler ? `${handler.name}${how}` : kind, contract, { behaviour, span, matters, failure });
  const body = { name: 'body', value: showContent(Content.of(trigger.body)), matters: true };
  const inputs = handler === undefined ? [body] : unusualBody ? [...common.inputs, body] : common.inputs;
  const skipped = request.ignoreSignatures ? { skipsSignatures: true } : {};
  return { ...common, ...skipped, inputs, exitCode: result.run?.exitCode ?? 0 };
}

export function describeCall(
  contract: Contract,
  call: GetMethodCall,
  { behaviour, handler, span }: Checked,
  matters?: Matters,
  failure?: Failure,
): Counterexample | undefined {
  const skipped = call.ignoreSignatures ? { skipsSignatures: true } : {};
  return (
    behaviour && { ...describeRun(`get ${handler?.name}`, contract, { behaviour, span, matters, failure }), ...skipped }
  );
}

/** Nothing where an argument is so deep that no cell can hold the stack. */
export function callWitness(
  getter: Pick<Getter, 'name'>,
  call: GetMethodCall,
  exitCode: number,
): CallWitness | undefined {
  const stack = orNull(() => stackCell(call.stack));
  if (stack === null) return undefined;
  return {
    format: 'tvmx-call/1',
    method: getter.name,
    methodId: call.methodId,
    code: bocToBase64(call.code),
    data: bocToBase64(call.data),
    stack: bocToBase64(stack),
    address: formatAddress(call.address),
    balance: String(call.balance.coins),
    now: call.now,
    randomSeed: hashToHex(call.randomSeed),
    ...(call.lt ? { lt: String(call.lt) } : {}),
    ...(call.duePayment ? { duePayment: String(call.duePayment) } : {}),
    ...(call.balance.extra ? { extraBalance: bocToBase64(call.balance.extra) } : {}),
    ...(call.gasLimit === undefined ? {} : { gasLimit: call.gasLimit }),
    ...(call.ignoreSignatures ? { ignoreSignatures: true } : {}),
    exitCode,
  };
}
