// The goals of a specification. Each comes after those of the functions that it uses.
import type { Contract, FunctionDeclaration, Handler, Program } from '../../compiler-bridge/language/program';
import { reachOf, reachOfExpressions } from '../../compiler-bridge/language/reach';
import { isShipped } from '../../compiler-bridge/language/shipped';
import { calleesOf, expressionOfClause } from '../../compiler-bridge/language/walk';
import type { Search } from '../search';
import {
  type Claim,
  callClaimsOf,
  claimsOf,
  claimsOfKind,
  implicitClaim,
  innerClaimsOf,
  ownerOf,
  standsAlone,
} from './claims';
import { type CompiledTarget, FunctionEntry, InitEntry } from './compiled/call-entry';
import { LogicEntry } from './compiled/logic-entry';
import { GasBound } from './gas-bound';
import { GetterEntry } from './getter-entry';
import { Goal, type Part } from './goal';
import { MessageEntry } from './message-entry';
import type { Knowledge } from './pass';
import type { ContractTarget, Target } from './target';

const EVERY_MESSAGE = [
  ['any-internal', 'any internal message'],
  ['external', 'any external message'],
] as const;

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

export class Plan {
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
    const general = claimsOf(contract).filter(this.wanted);
    const inner = (handler: Handler): Claim[] => (compiled ? innerClaimsOf(contract, handler) : []);
    const gas = (name: string): Part['gas'] =>
      this.withGas ? () => new GasBound(target.subject, contract.name, name) : undefined;
    for (const handler of contract.handlers) {
      const own = { outer: claimsOf(contract, handler).filter(this.wanted), inner: inner(handler) };
      let part: Part;
      if (handler.kind === 'getter')
        part = { ...own, gas: gas(`get ${handler.name}`), entry: (duty) => new GetterEntry(target, duty, handler) };
      else if (handler.kind !== 'init')
        part = { ...own, gas: gas(handler.name), entry: (duty) => new MessageEntry(target, duty, handler) };
      else if (compiled === undefined) continue;
      else {
        const outer = [...own.outer, ...general.filter(({ kind }) => kind !== 'always')];
        part = { ...own, outer, entry: (duty) => new InitEntry({ ...target, compiled }, duty, handler) };
      }
      this.add(new Goal([part], this.reportedOf([part], handler), knowledge), [
        ...logic,
        ...goalsOf(placed, reachOf(handler).functions),
      ]);
    }
    if (general.length === 0) return undefined;
    const receivers = contract.handlers.filter(({ kind }) => kind !== 'getter' && kind !== 'init');
    // A handler's `requires` do not narrow these, so the aids in its body are proved once more without them.
    const parts = EVERY_MESSAGE.map(([kind, name]): Part => {
      const handlers = receivers.filter((each) => (each.kind === 'external') === (kind === 'external'));
      return {
        outer: general,
        inner: handlers.flatMap(inner),
        gas: gas(name),
        entry: (duty) => new MessageEntry(target, duty, kind),
      };
    });
    return this.add(new Goal(parts, new Set(general), knowledge), [
      ...logic,
      ...goalsOf(
        placed,
        receivers.flatMap((each) => [...reachOf(each).functions]),
      ),
    ]);
  }

  /** Those that were asked for, and those that they need. */
  get goals(): Goal[] {
    const all = [...this.needs.keys()];
    const chosen = new Set(all.filter(({ reported }) => this.withGas || [...reported].some(this.wanted)));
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

  /** The aids in the body of a get-method that code calls are reported for the get-method. */
  private reportedOf(parts: readonly Part[], ...owners: readonly (Handler | FunctionDeclaration)[]): Set<Claim> {
    const counts = ({ kind, routine, clause }: Claim): boolean =>
      kind === 'arguments' ||
      kind === 'requires' ||
      (clause !== undefined && owners.some((owner) => owner === routine));
    return new Set(parts.flatMap(({ outer, inner }) => [...outer, ...inner.filter(counts)]));
  }

  private partOf(target: Target, callee: FunctionDeclaration, isCalled: boolean): Part[] {
    const owner = ownerOf(callee, undefined);
    if (callee.trusted || isShipped(callee.span)) return [];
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
      const goal = new Goal(parts, this.reportedOf(parts, ...members), knowledge, new Set(members));
      this.add(goal, goalsOf(placed, reached(callee)));
      for (const member of members) placed.set(member, goal);
    }
    return placed;
  }
}
