// The goals of a specification. Each comes after those of the functions that it uses.

import type {
  Contract,
  FunctionDeclaration,
  Handler,
  Init,
  MessageHandler,
  Program,
} from '../../compiler-bridge/language/program';
import { reachOf, reachOfExpressions } from '../../compiler-bridge/language/reach';
import { isShipped } from '../../compiler-bridge/language/shipped';
import { VOID } from '../../compiler-bridge/language/types';
import { calleesOf, expressionOfClause } from '../../compiler-bridge/language/walk';
import { hasLongerBodies, messageHandlers } from '../../symbolic/clauses/bodies';
import { type BounceFormat, RICH_FLAGS, RICH_FORMATS, writesOwnHeaders } from '../../symbolic/clauses/bounces';
import {
  type Claim,
  callClaimsOf,
  claimsOf,
  claimsOfKind,
  coversLongerBodies,
  implicitClaim,
  innerClaimsOf,
  ownerOf,
  standsAlone,
  worksClaimOf,
} from '../../symbolic/clauses/claims';
import type { Gap } from '../../symbolic/limits';
import type { Search } from '../../symbolic/search';
import { type CompiledTarget, FunctionEntry, InitEntry } from './compiled/call-entry';
import { LogicEntry } from './compiled/logic-entry';
import { GasBound } from './gas-bound';
import { GetterEntry } from './getter-entry';
import { Goal, type Part } from './goal';
import type { Ledger } from './ledger';
import { MessageEntry } from './message-entry';
import type { Knowledge } from './pass';
import { RichBounces } from './rich-bounces';
import { EVERY_MESSAGE } from './starts';
import type { ContractTarget, Target } from './target';

const isSpecification = ({ kind }: FunctionDeclaration): boolean => kind === 'logic' || kind === 'lemma';

/** Every function that a contract's clauses and bodies use, and its methods. */
export function functionsOf({ clauses, handlers, methods }: Contract): FunctionDeclaration[] {
  const general = reachOfExpressions(clauses.flatMap((clause) => expressionOfClause(clause) ?? []));
  const reaches = [general, ...[...handlers, ...methods].map((routine) => reachOf(routine))];
  return [...new Set([...methods, ...reaches.flatMap(({ functions }) => [...functions])])];
}

/** The free functions that no contract uses, and all that those use. */
export function looseFunctionsOf({ functions, contracts }: Program): FunctionDeclaration[] {
  const used = new Set(contracts.flatMap(functionsOf));
  const loose = functions.filter((each) => !used.has(each));
  return [...new Set(loose.flatMap((each) => [each, ...reachOf(each).functions]))];
}

/** The claims of a function that get a verdict. */
export function reportedClaimsOf(callee: FunctionDeclaration): Claim[] {
  const atCalls = callee.kind !== 'logic' && standsAlone(callee) ? callClaimsOf(callee) : [];
  if (callee.trusted) return atCalls;
  const inner = standsAlone(callee) ? innerClaimsOf(undefined, callee) : [];
  const stated = [...claimsOf(undefined, callee), ...claimsOfKind(callee, 'decreases')];
  return [...atCalls, ...stated, ...inner.filter(({ routine, clause }) => routine === callee && clause)];
}

type Placed = Map<FunctionDeclaration, Goal>;

function goalsOf(placed: Placed, functions: Iterable<FunctionDeclaration>): Goal[] {
  return [...functions].flatMap((callee) => placed.get(callee) ?? []);
}

const FORMAT_NAMES: Readonly<Record<BounceFormat, string>> = {
  plain: '',
  rich: ', rich',
  'rich-whole': ', rich and whole',
};

function innerOf({ contract, compiled }: ContractTarget, handler: Handler): Claim[] {
  return compiled ? innerClaimsOf(contract, handler) : [];
}

/** Where there is no `init` and every field has a default, those are the first storage. */
function defaultInitOf({ contract, compiled }: ContractTarget): Init[] {
  if (!compiled?.hasInit || contract.handlers.some(({ kind }) => kind === 'init')) return [];
  return [{ kind: 'init', name: 'init', parameters: [], returns: VOID, clauses: [], span: contract.span }];
}

/** What a goal checks on the way counts wherever that is: the aids of a get-method also where code calls it. */
function reportedOf(parts: readonly Part[]): Set<Claim> {
  const counts = ({ kind, clause, routine }: Claim): boolean =>
    kind === 'arguments' || kind === 'requires' || (clause !== undefined && !(routine as FunctionDeclaration).trusted);
  return new Set(parts.flatMap(({ outer, inner }) => [...outer, ...inner.filter(counts)]));
}

export class Plan {
  private readonly richBounces: RichBounces[] = [];
  /** Each goal, with those whose results it can use. */
  private readonly needs: Map<Goal, readonly Goal[]> = new Map();

  /** `wanted` leaves out claims that were not asked for. Those that a proof leans on are checked all the same. */
  constructor(
    private readonly wanted: (claim: Claim) => boolean,
    private readonly withGas: boolean,
  ) {}

  addFunctions(target: Target, functions: readonly FunctionDeclaration[]): void {
    this.place(target, functions, new Map());
  }

  /** Gives the goal of the claims that range over every message, if there is one. */
  addContract(target: ContractTarget): Goal | undefined {
    const { contract, compiled } = target;
    const knowledge: Knowledge = new Map();
    const placed = this.place(target, functionsOf(contract), knowledge);
    const logic = [...placed].flatMap(([callee, goal]) => (callee.kind === 'logic' ? [goal] : []));
    const needsOf = (handlers: readonly Handler[]): Goal[] => [
      ...logic,
      ...goalsOf(
        placed,
        handlers.flatMap((each) => [...reachOf(each).functions]),
      ),
    ];
    for (const handler of [...contract.handlers, ...defaultInitOf(target)]) {
      const parts = this.partsOfHandler(target, handler);
      if (parts.length > 0) this.add(new Goal(parts, reportedOf(parts), knowledge), needsOf([handler]));
    }
    const mayAsk = compiled === undefined || writesOwnHeaders(contract);
    const rich = messageHandlers(contract, 'bounced')
      .filter((handler) => mayAsk && handler.pattern.kind === 'struct')
      .filter((handler) => this.withGas || claimsOf(contract, handler).some(this.wanted))
      .flatMap((handler) =>
        RICH_FORMATS.map((format) => ({
          handler,
          format,
          claim: implicitClaim(format, handler, ownerOf(handler, contract)),
        })),
      );
    const general = [...claimsOf(contract).filter(this.wanted), ...rich.map(({ claim }) => claim)];
    if (general.length === 0) return undefined;
    const receivers = contract.handlers.filter(({ kind }) => kind !== 'getter' && kind !== 'init');
    // A handler's `requires` do not narrow these, so the aids in its body are proved once more without them.
    const parts = EVERY_MESSAGE.map(([kind, name]): Part => {
      const handlers = receivers.filter((each) => (each.kind === 'external') === (kind === 'external'));
      return {
        outer: general,
        inner: handlers.flatMap((handler) => innerOf(target, handler)),
        gas: this.gasOf(target, name),
        entry: (duty) => new MessageEntry(target, duty, kind),
      };
    });
    const goal = this.add(new Goal(parts, new Set(general), knowledge), needsOf(receivers));
    for (const { handler, format, claim } of rich) {
      const own = { ...target, found: new Map() };
      const richParts = this.partsOfBodies(own, handler, format, []);
      const richGoal = this.add(new Goal(richParts, reportedOf(richParts), knowledge), needsOf([handler]));
      this.richBounces.push(new RichBounces(richGoal, own.found, claim, goal, target));
    }
    return goal;
  }

  private gasOf({ subject, contract }: ContractTarget, name: string): Part['gas'] {
    return this.withGas ? () => new GasBound(subject, contract.name, name) : undefined;
  }

  private partsOfHandler(target: ContractTarget, handler: Handler): Part[] {
    const { contract, compiled } = target;
    const inner = innerOf(target, handler);
    const outer = claimsOf(contract, handler).filter(this.wanted);
    if (handler.kind === 'init') {
      const general = claimsOf(contract).filter((claim) => claim.kind !== 'always' && this.wanted(claim));
      return compiled
        ? [
            {
              outer: [...outer, ...general],
              inner,
              entry: (duty) => new InitEntry({ ...target, compiled }, duty, handler),
            },
          ]
        : [];
    }
    const [exact, ...others]: Part[] =
      handler.kind === 'getter'
        ? [
            {
              outer,
              inner,
              gas: this.gasOf(target, `get ${handler.name}`),
              entry: (duty) => new GetterEntry(target, duty, handler),
            },
          ]
        : this.partsOfBodies(target, handler, 'plain', inner);
    return [{ ...exact, outer: [...exact.outer, worksClaimOf(contract, handler)] }, ...others];
  }

  /** The handler's own messages first, and then those with more data after them. */
  private partsOfBodies(
    target: ContractTarget,
    handler: MessageHandler,
    format: BounceFormat,
    inner: readonly Claim[],
  ): Part[] {
    const outer = claimsOf(target.contract, handler).filter(this.wanted);
    const gas = this.gasOf(target, `${handler.name}${FORMAT_NAMES[format]}`);
    const entry =
      (longer: boolean): Part['entry'] =>
      (duty) =>
        new MessageEntry(target, duty, { handler, longer, format });
    const covering = hasLongerBodies(target.contract, handler) ? outer.filter(coversLongerBodies) : [];
    return [
      { outer, inner, gas, entry: entry(false) },
      ...(covering.length > 0 ? [{ outer: covering, inner, entry: entry(true) }] : []),
    ];
  }

  /** Enters what is known by now. */
  enterInto(ledger: Ledger, unfinished: Gap): void {
    for (const goal of [...this.plainGoals, ...this.richBounces]) goal.enterInto(ledger, unfinished);
  }

  gasBounds(unfinished: Gap): GasBound[] {
    return [
      ...this.plainGoals.flatMap(({ gasBounds }) => gasBounds),
      ...this.richBounces.flatMap((each) => each.gasBounds(unfinished)),
    ];
  }

  private get plainGoals(): Goal[] {
    return this.goals.filter((goal) => !this.richBounces.some((each) => each.goal === goal));
  }

  /** Those that were asked for, and those that they need. */
  get goals(): Goal[] {
    const all = [...this.needs.keys()];
    const chosen = new Set(
      all.filter(
        ({ reported }) => this.withGas || [...reported].some((claim) => this.wanted(claim) || claim.kind in RICH_FLAGS),
      ),
    );
    for (const goal of chosen) for (const needed of this.needs.get(goal) ?? []) chosen.add(needed);
    return all.filter((goal) => chosen.has(goal));
  }

  pursue(search: Search): void {
    const waiting = new Map(this.goals.map((goal) => [goal, this.needs.get(goal) ?? []]));
    const done = new Set<Goal>();
    const startReady = (): void => {
      for (const [goal, needs] of waiting) {
        if (!needs.every((each) => done.has(each))) continue;
        waiting.delete(goal);
        goal.pursue(search, () => {
          done.add(goal);
          startReady();
        });
      }
    };
    startReady();
  }

  private add(goal: Goal, needs: readonly Goal[]): Goal {
    this.needs.set(goal, needs);
    return goal;
  }

  private partOf(target: Target, callee: FunctionDeclaration, isCalled: boolean): Part[] {
    const owner = ownerOf(callee, undefined);
    if (isShipped(callee.span)) return [];
    if (callee.trusted) {
      // Its own clauses are assumed, and not those of the functions that it calls.
      const inner = innerClaimsOf(undefined, callee);
      if (!inner.some(({ kind }) => kind === 'arguments') || (callee.kind === 'code' && !target.compiled)) return [];
      const entry: Part['entry'] = (duty) =>
        callee.kind === 'lemma'
          ? new LogicEntry(target, duty, callee)
          : new FunctionEntry(target as CompiledTarget, duty, callee);
      return [{ outer: [], inner, entry }];
    }
    const inner = [...innerClaimsOf(undefined, callee), ...claimsOfKind(callee, 'decreases')];
    if (isSpecification(callee)) {
      const hidden = callee.kind === 'logic' && (callee.opaque || callee.recursive) && callee.definition !== undefined;
      inner.push(...claimsOf(undefined, callee), ...(hidden ? [implicitClaim('defined', callee, owner)] : []));
      return inner.length === 0 ? [] : [{ outer: [], inner, entry: (duty) => new LogicEntry(target, duty, callee) }];
    }
    if (target.compiled === undefined || (isCalled && !standsAlone(callee))) return [];
    if (callee.recursive) inner.push(implicitClaim('shape', callee, owner));
    return [
      {
        outer: claimsOf(undefined, callee),
        inner,
        entry: (duty) => new FunctionEntry(target as CompiledTarget, duty, callee),
      },
    ];
  }

  /** Functions that reach each other make one goal. */
  private place(target: Target, functions: readonly FunctionDeclaration[], knowledge: Knowledge): Placed {
    const called = new Set(
      [...functions, ...(target.contract?.handlers ?? [])].flatMap((each) =>
        [...calleesOf(each)].filter((callee) => callee !== each),
      ),
    );
    const reached = (callee: FunctionDeclaration): Set<FunctionDeclaration> =>
      new Set([callee, ...reachOf(callee).functions]);
    const placed: Placed = new Map();
    for (const callee of functions.toSorted((a, b) => reached(a).size - reached(b).size)) {
      if (placed.has(callee)) continue;
      const members = [...reached(callee)].filter((each) => each === callee || reachOf(each).functions.has(callee));
      const parts = members.flatMap((member) => this.partOf(target, member, called.has(member)));
      if (parts.length === 0) continue;
      const goal = new Goal(parts, reportedOf(parts), knowledge, new Set(members));
      this.add(goal, goalsOf(placed, reached(callee)));
      for (const member of members) placed.set(member, goal);
    }
    return placed;
  }
}
