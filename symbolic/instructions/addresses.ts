import { Exit, TvmException } from '../../vm/errors';
import type { Value } from '../../vm/values';
import { Content } from '../cells/content';
import { constantBits, STANDARD_ADDRESS_BITS } from '../cells/pieces';
import { Reader } from '../cells/reader';
import { and, int, is } from '../terms';
import { intValue, sliceValue } from '../values';
import { on, type SymbolicHandler } from './handler';
import { LOUD, load, QUIET } from './loads';
import type { SymbolicOperands } from './operands';
import { hasRoom } from './stores';

function loaders(name: string, read: (reader: Reader) => Value | undefined): SymbolicHandler[] {
  return [on(name, 1, (vm) => load(vm, LOUD, read)), on(`${name}Q`, 1, (vm) => load(vm, QUIET, read))];
}

function readStandard(reader: Reader): Value | undefined {
  const address = reader.standardAddress();
  return address && sliceValue(address);
}

/** `parse` gives the values to push for a slice that is one address and nothing more. */
function parsers(
  name: string,
  parse: (vm: SymbolicOperands, reader: Reader) => Value[] | undefined,
): SymbolicHandler[] {
  return [false, true].map((quiet) =>
    on(quiet ? `${name}Q` : name, 1, (vm) => {
      const values = parse(vm, quiet ? vm.popReader() : vm.popLoudReader());
      if (values === undefined && !quiet) throw new TvmException(Exit.cellUnderflow);
      vm.stack.push(...(values ?? []));
      if (quiet) vm.pushBool(values !== undefined);
    }),
  );
}

/** A reader at the workchain. */
function wholeStandard(vm: SymbolicOperands, reader: Reader): Reader | undefined {
  const address = reader.standardAddress();
  if (address === undefined || !vm.path.expect(reader.isEmpty)) return undefined;
  const fields = new Reader(vm.path, address);
  fields.take(3);
  return fields;
}

function parseAny(vm: SymbolicOperands, reader: Reader): Value[] | undefined {
  const address = reader.address();
  if (address === undefined || !vm.path.expect(reader.isEmpty)) return undefined;
  const fields = new Reader(vm.path, address);
  const tag = vm.path.enumerate(fields.uint(2), 4, 'the tag of an address');
  if (tag === 0n) return [[0n]];
  fields.take(tag === 1n ? 9 : 1);
  return [
    tag === 1n ? [1n, sliceValue(fields.rest())] : [2n, null, intValue(fields.int(8)), sliceValue(fields.rest())],
  ];
}

function store(vm: SymbolicOperands, optional: boolean, quiet: boolean): void {
  const operands = vm.stack.slice(-2);
  const builder = vm.popBuilderContent();
  const operand = vm.pop();
  let address: Content | undefined;
  if (optional && vm.isNull(operand)) {
    address = new Content([constantBits(2, 0)]);
  } else if (!(optional && quiet) || vm.typeOf(operand) === 'slice') {
    const content = vm.asContent(operand);
    const exact = vm.path.expect(and(is(content.length, STANDARD_ADDRESS_BITS), is(content.refCount, 0)));
    address = exact ? new Reader(vm.path, content).standardAddress() : undefined;
  }
  const stored =
    address !== undefined && vm.path.expect(hasRoom(builder, address.length), quiet ? undefined : Exit.cellOverflow);
  if (stored) vm.pushBuilderContent(builder.append(address as Content));
  else if (quiet) vm.stack.push(...operands);
  else throw new TvmException(Exit.cellOverflow);
  if (quiet) vm.pushBool(!stored);
}

export const ADDRESS_HANDLERS: readonly SymbolicHandler[] = [
  ...loaders('LDMSGADDR', (reader) => {
    const address = reader.address();
    return address && sliceValue(address);
  }),
  ...loaders('LDSTDADDR', readStandard),
  ...loaders('LDOPTSTDADDR', (reader) => (reader.skipNoAddress() ? null : readStandard(reader))),
  ...parsers('PARSEMSGADDR', parseAny),
  ...parsers('REWRITESTDADDR', (vm, reader) => {
    const fields = wholeStandard(vm, reader);
    return fields && [intValue(fields.int(8)), intValue(fields.uint(256))];
  }),
  ...parsers('REWRITEVARADDR', (vm, reader) => {
    const fields = wholeStandard(vm, reader);
    return fields && [intValue(fields.int(8)), sliceValue(fields.content(int(256)))];
  }),
  on('STSTDADDR', 2, (vm) => store(vm, false, false)),
  on('STSTDADDRQ', 2, (vm) => store(vm, false, true)),
  on('STOPTSTDADDR', 2, (vm) => store(vm, true, false)),
  on('STOPTSTDADDRQ', 2, (vm) => store(vm, true, true)),
];
