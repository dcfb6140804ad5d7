import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import type { Contract } from '../../compiler-bridge/language/program';
import { expressionOfClause, subexpressions } from '../../compiler-bridge/language/walk';
import { concreteWorld } from '../../symbolic/clauses/concrete';
import { storageIn } from '../../symbolic/clauses/obligations';
import { valueAt } from '../../symbolic/spec/collections';
import type { Datum } from '../../symbolic/spec/datum';
import { Evaluation } from '../../symbolic/spec/evaluation';
import { parseKey } from '../../symbolic/spec/parse';
import { decodeInline, endsCode, type Op } from '../../vm/code';
import { Ordinary } from '../../vm/continuations';
import { NEWEST_VERSION } from '../../vm/instruction';
import type { Hints } from './values';

const MAX_CELLS = 2000;
/** A method's code follows its key in a dictionary leaf, which ends within this many bits. */
const LABEL_BITS = 32;
const MAX_ENTRIES = 8;

function collectOperands(first: Op, into: Set<bigint>): void {
  for (let op = first; !endsCode(op); op = op.next) {
    const { operand } = op;
    if (typeof operand === 'bigint') into.add(operand);
    else if (operand instanceof Ordinary) collectOperands(operand.code, into);
    else if (operand instanceof Slice && operand.bits === 32) into.add(operand.clone().loadUint(32));
  }
}

/** Numbers that the code or the clauses name. Some are misreadings of cells that hold no code, which does no harm. */
export function constantsOf(contract: Contract, code: Cell): bigint[] {
  const found = new Set<bigint>();
  const cells = new Set([code]);
  for (const cell of cells) {
    const readings = Array.from({ length: Math.min(LABEL_BITS, cell.bits) + 1 }, (_, skipped) => {
      const ops = decodeInline(new Slice(cell, skipped), NEWEST_VERSION);
      let last = ops;
      while (!endsCode(last)) last = last.next;
      return last.code.bits === 0 ? ops : undefined;
    });
    for (const ops of readings.filter((reading) => reading !== undefined).slice(0, 2)) collectOperands(ops, found);
    if (cells.size < MAX_CELLS) for (const ref of cell.refs) cells.add(ref);
  }
  const clauses = [...contract.clauses, ...contract.handlers.flatMap((handler) => handler.clauses)];
  for (const node of clauses
    .flatMap((clause) => expressionOfClause(clause) ?? [])
    .flatMap((root) => subexpressions(root))) {
    if (node.kind === 'int') found.add(node.value);
  }
  return [...found];
}

/** The numbers and addresses in a contract's storage. */
export function storedValues(contract: Contract, data: Cell): Omit<Hints, 'constants'> {
  const world = concreteWorld();
  const found = { numbers: [] as bigint[], addresses: [] as bigint[] };
  const visit = (datum: Datum | undefined): void => {
    if (datum?.kind === 'int') found.numbers.push(world.path.model.value(datum.term));
    else if (datum?.kind === 'address') found.addresses.push(world.path.model.value(datum.bits));
    else if (datum?.kind === 'optional') visit(datum.value);
    else if (datum?.kind === 'seq') visit(datum.items);
    else if (datum?.kind === 'struct') for (let i = 0; i < datum.count; i++) visit(datum.field(i));
    else if (datum?.kind === 'map') {
      for (const entry of datum.dictionary.base.entries.slice(0, MAX_ENTRIES)) {
        visit(parseKey(world, datum.key, entry.key).datum);
        visit(valueAt(new Evaluation(world), datum, entry));
      }
    }
  };
  const { datum } = storageIn(world, contract, data)();
  visit(datum);
  const named = contract.storage.fields.flatMap(({ name, index }) => {
    const field = datum.kind === 'struct' ? datum.field(index) : undefined;
    return field?.kind === 'int' ? [[name, world.path.model.value(field.term)] as const] : [];
  });
  return { ...found, named: new Map(named) };
}
