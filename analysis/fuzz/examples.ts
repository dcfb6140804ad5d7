// External messages that the code accepts, from exploration's witnesses. Chance does not find a body whose form the
// specification leaves open, such as one that ends in a signature.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import { parseReplay } from '../../chain/replay/format';
import { librariesFromCells } from '../../chain/state/libraries';
import type { Message } from '../../chain/state/message';
import { runTransaction } from '../../chain/transaction/transaction';
import type { Contract, Handler, Type } from '../../compiler-bridge/language/program';
import { checkTransaction } from '../../symbolic/clauses/concrete';
import type { Deadline } from '../../symbolic/limits';
import type { Subject } from '../../symbolic/run/situation';
import { EVERY_TECHNIQUE } from '../../symbolic/techniques';
import type { Choices } from '../choices';
import { exploreCode } from '../explore';
import { works } from '../explore/report';
import type { Generator } from './values';

export interface Example {
  readonly body: Slice;
  /** The run also ends in success. */
  readonly works: boolean;
  readonly handler: Handler | undefined;
  /** The state in which it is accepted. Absent where the specification rules that storage out. */
  readonly start?: { readonly data: Cell; readonly now: number };
}

/** Counts of runs and rounds, since a limit of time would make a seed give different reports. Invariants cost time and add no witness. */
const EFFORT = { patience: 20, bound: 2, techniques: { ...EVERY_TECHNIQUE, infers: false } } as const;

export async function acceptedExamples(
  contract: Contract,
  subject: Subject,
  deadline: Deadline,
  signal?: AbortSignal,
): Promise<Example[]> {
  const timeout = Math.max(1, deadline.millisecondsLeft) / 1000;
  const { paths, witnesses } = await exploreCode(subject.code, {
    ...EFFORT,
    libraries: subject.libraries,
    timeout,
    signal,
  });
  const { cases, config, libraries, randomSeed } = parseReplay(witnesses);
  return paths.flatMap((path) => {
    const { kind, accepted, witness } = path;
    if (kind !== 'external' || !accepted || witness === null) return [];
    const item = cases[witness];
    const request = {
      ...item,
      config,
      randomSeed: item.randomSeed ?? randomSeed,
      findLibrary: librariesFromCells(libraries),
    };
    const { admissible, handler } = checkTransaction(contract, request, runTransaction(request));
    const state = item.account.account?.storage.state;
    const data = admissible && state?.status === 'active' ? state.init.data : null;
    return [
      {
        body: (item.trigger as Message).body,
        works: works(path),
        handler,
        start: data ? { data, now: item.now } : undefined,
      },
    ];
  });
}

/** Most paths fail, and most clauses are about those that do not. */
export function pickExample(choices: Choices, examples: readonly Example[]): Example {
  const working = examples.filter((each) => each.works);
  return choices.pick(working.length > 0 && !choices.oneIn(3) ? working : examples);
}

function fixedWidth(type: Type): number | undefined {
  if (type.kind === 'int' && type.format.kind !== 'coins') return type.format.bits;
  return type.kind === 'slice' && typeof type.format === 'number' ? type.format : undefined;
}

/** The example's body with new values in some leading fields, as a later `seqno` needs, and at times one bit flipped. */
export function variedBody(generator: Generator, { body, handler }: Example): Cell {
  const { choices } = generator;
  const struct = handler && 'pattern' in handler && 'struct' in handler.pattern ? handler.pattern.struct : undefined;
  const rest = body.clone();
  const varied = new Builder().storeSlice(rest.loadSlice(struct?.opcode === undefined ? 0 : 32));
  for (const { name, type } of struct?.fields ?? []) {
    const width = fixedWidth(type);
    if (width === undefined || !rest.has(width)) break;
    const kept = rest.loadSlice(width);
    if (generator.isStored(name) || choices.oneIn(6)) generator.store(varied, type, name);
    else varied.storeSlice(kept);
  }
  if (rest.bits > 0 && choices.oneIn(4)) {
    // Flags and tags come first, and a signature is most of what follows them.
    const position = choices.below(Math.min(rest.bits, choices.pick([16, rest.bits])));
    varied.storeSlice(rest.loadSlice(position)).storeBit(!rest.loadBit());
  }
  return varied.storeSlice(rest).toCell();
}
