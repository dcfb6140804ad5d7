// Dictionaries of code and prefix dictionaries, with an unknown key.

import { Builder } from '../../cells/builder';
import { Cell, MAX_BITS, MAX_DEPTH } from '../../cells/cell';
import { loadLabel, startNode } from '../../cells/labels';
import { loadIsFork } from '../../cells/prefix-dictionary';
import type { Slice } from '../../cells/slice';
import type { Op } from '../../vm/code';
import { Exit, TvmException } from '../../vm/errors';
import { Gas } from '../../vm/gas';
import { DICTIONARY_JUMP_FORMS, type DictionaryJumpForm, runSlice } from '../../vm/instructions/dictionary-jump';
import { type AnyCell, type CellTraits, Content, SymbolicCell } from '../cells/content';
import { depthFrom, depthThroughLibraries } from '../cells/depth';
import { dictionaryOf } from '../cells/dictionary-view';
import { Reader } from '../cells/reader';
import { atMost, fitsWidth, int, is, TRUE } from '../terms';
import { sliceValue } from '../values';
import { NO_FORK, walk } from './dictionary-costs';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';
import { endsWithTrue, type Rehearsal, rehearse } from './rehearsal';
import { startsWith } from './slices';

/** A key that is there goes to the concrete handler, which makes its gas exact. */
function dispatch(vm: SymbolicOperands, form: DictionaryJumpForm, op: Op): void {
  const keyBits = vm.popSmallInt(MAX_BITS);
  const root = vm.popMaybeCell();
  const operand = vm.pop();
  const index = vm.asTerm(operand);
  const signed = form.key === 'signed';
  const dictionary = dictionaryOf(vm.world, root, keyBits);
  const found = dictionary.base.entries
    .filter((entry) => entry.present === TRUE)
    .map(({ key }) => (signed ? BigInt.asIntN(keyBits, key.lo as bigint) : (key.lo as bigint)))
    .find((key) => vm.path.decide(is(index, key)));
  if (found !== undefined) {
    vm.stack.push(found, root, BigInt(keyBits));
    op.run(vm, op.args, op);
    return;
  }
  walk(vm, dictionary, { certain: vm.path.facts.truth(fitsWidth(index, keyBits, signed)) === true });
  if (form.keepsKey) vm.push(operand);
}

interface Match<Value> {
  readonly prefix: Content;
  readonly value: Value;
  readonly rest: Content;
}

function splitAt<Value>(vm: SymbolicOperands, text: Content, length: Content['length'], value: Value): Match<Value> {
  const reader = new Reader(vm.path, text);
  return { prefix: reader.content(length), value, rest: reader.rest() };
}

function findPrefix(vm: SymbolicOperands, root: Cell | null, keyBits: number, text: Content): Match<Slice> | undefined {
  const reader = new Reader(vm.path, text);
  for (let done = 0, cell = root; cell !== null; done++) {
    const node = vm.loadCell(cell);
    const label = loadLabel(node, keyBits - done);
    if (!vm.path.decide(startsWith(vm, reader, Content.of(label)))) break;
    done += label.bits;
    if (!loadIsFork(node, done === keyBits)) return splitAt(vm, text, int(done), node);
    if (!reader.has(1)) break;
    cell = node.cell.refs[Number(vm.path.decide(is(reader.uint(1), 1)))];
  }
  return undefined;
}

/** Pays for a walk through an unknown prefix dictionary, and takes the paths on which that fails with one of `faults`. */
function walkUnknown(
  vm: SymbolicOperands,
  keyBits: number,
  perLevel: number,
  faults: readonly number[],
  rehearsal: Rehearsal,
  onFault?: (exitCode: number) => void,
): void {
  vm.gasDependsOn.add('the depth of a prefix dictionary');
  vm.librariesUncounted = true;
  vm.chargeBetween(0, int((keyBits + 3) * perLevel));
  const fault = rehearsal.int('fault', { lo: 0n, hi: 0xffn }, ({ exitCode }) => BigInt(exitCode));
  const exitCode = faults.find((each) => vm.path.decide(is(fault, each)));
  if (exitCode === undefined) return;
  onFault?.(exitCode);
  throw new TvmException(exitCode);
}

/** A prefix dictionary with one key. */
function loneLeaf(key: Builder, keyBits: number, value: Builder): Cell {
  return startNode(key.toSlice(), keyBits).storeBit(false).storeBuilder(value).toCell();
}

/** The first look into an unknown dictionary says which one a witness has. */
function findInUnknown(
  vm: SymbolicOperands,
  root: SymbolicCell,
  keyBits: number,
  text: Content,
  rehearsal: Rehearsal,
  quiet: boolean,
): Match<Content> | undefined {
  const { path } = vm;
  const isFirst = root.concretize === undefined && root.name !== undefined;
  const wish = (make: CellTraits['concretize']): void => {
    if (isFirst) root.concretize = make;
  };
  walkUnknown(vm, keyBits, Gas.cellLoad, [Exit.cellUnderflow, Exit.dictionaryError], rehearsal, (exitCode) =>
    wish(() => (exitCode === Exit.cellUnderflow ? Cell.EMPTY : NO_FORK)),
  );
  if (quiet && !path.decide(rehearsal.holds('found', endsWithTrue, false))) {
    wish((values) =>
      loneLeaf(new Builder().storeBit(values.builder(text).toSlice().countLeading(true) === 0), keyBits, new Builder()),
    );
    return undefined;
  }
  const length = rehearsal.int('bits', { lo: 0n, hi: BigInt(keyBits) }, ({ stack }) =>
    BigInt(stack.length > 2 ? (stack[0] as Slice).bits : 0),
  );
  path.define(atMost(length, text.length));
  const match = splitAt(
    vm,
    text,
    length,
    Content.unknown(path, path.uniqueName('prefix.value'), depthThroughLibraries(root.depth)),
  );
  wish((values) => loneLeaf(values.builder(match.prefix), keyBits, values.builder(match.value)));
  return match;
}

function notFound(): never {
  throw new TvmException(Exit.cellUnderflow);
}

function popRoot(vm: SymbolicOperands): AnyCell | null {
  const value = vm.pop();
  return vm.isNull(value) ? null : vm.asAnyCell(value);
}

function get(vm: SymbolicOperands, quiet: boolean): void {
  const rehearsal = rehearse(vm, 3);
  const keyBits = vm.popSmallInt(MAX_BITS);
  const root = popRoot(vm);
  const text = vm.popContent();
  const match =
    root instanceof SymbolicCell
      ? findInUnknown(vm, root, keyBits, text, rehearsal, quiet)
      : findPrefix(vm, root, keyBits, text);
  if (match !== undefined) {
    vm.pushContent(match.prefix);
    vm.push(match.value instanceof Content ? sliceValue(match.value) : match.value);
  } else if (!quiet) notFound();
  vm.pushContent(match?.rest ?? text);
  if (quiet) vm.pushBool(match !== undefined);
}

function runByPrefix(vm: SymbolicOperands, keyBits: number, root: Cell | null, calls: boolean): void {
  const text = vm.popContent();
  const match = findPrefix(vm, root, keyBits, text);
  if (match !== undefined) vm.pushContent(match.prefix);
  else if (calls) notFound();
  vm.pushContent(match?.rest ?? text);
  if (match !== undefined) runSlice(vm, match.value, calls);
}

function change(name: string, operands: number): SymbolicHandler {
  return on(name, operands, (vm) => {
    const { path } = vm;
    const rehearsal = rehearse(vm, operands);
    const keyBits = vm.popSmallInt(MAX_BITS);
    const root = vm.asMaybeCell(vm.pop());
    const parts = Array.from({ length: operands - 2 }, () => vm.popContent());
    const depth = depthFrom(
      [depthThroughLibraries(new Content([], root ? [root] : []).depth), ...parts.map((part) => part.depth)],
      (above, ...below) => Math.min(above + 1 + Math.max(...below), MAX_DEPTH),
    );
    walkUnknown(
      vm,
      keyBits,
      Gas.cellLoad + Gas.cellCreate,
      [Exit.cellOverflow, Exit.cellUnderflow, Exit.dictionaryError],
      rehearsal,
    );
    const label = path.uniqueName('prefix.root');
    vm.push(
      new SymbolicCell(() => Content.unknown(path, label, depth), {
        depth,
        present: rehearsal.holds('filled', ({ stack }) => stack[0] !== null, true),
        form: path.fresh(`${label}.exotic`, { lo: 0n, hi: 2n }),
        concretize: (values) => rehearsal.run(values).stack.find((value) => value instanceof Cell) ?? Cell.EMPTY,
      }),
    );
    vm.pushFlag(rehearsal.holds('changed', endsWithTrue, true));
  });
}

export const DISPATCH_HANDLERS: readonly SymbolicHandler[] = [
  ...DICTIONARY_JUMP_FORMS.map((form) => on(form.name, 3, (vm, _, op) => dispatch(vm, form, op))),
  on('PFXDICTGETQ', 3, (vm) => get(vm, true)),
  on('PFXDICTGET', 3, (vm) => get(vm, false)),
  on('PFXDICTGETJMP', 3, (vm) => runByPrefix(vm, vm.popSmallInt(MAX_BITS), vm.popMaybeCell(), false)),
  on('PFXDICTGETEXEC', 3, (vm) => runByPrefix(vm, vm.popSmallInt(MAX_BITS), vm.popMaybeCell(), true)),
  on('PFXDICTSWITCH', 1, (vm, keyBits, op) => runByPrefix(vm, keyBits, op.operand as Cell, false)),
  ...['SET', 'REPLACE', 'ADD'].map((mode) => change(`PFXDICT${mode}`, 4)),
  change('PFXDICTDEL', 3),
];
