// Finds the clauses that hold whatever the code does: they are true of any state that a run could leave behind.

import { asGas } from '../../chain/transaction/gas-limits';
import type { FunctionDeclaration, Handler, Type } from '../../compiler-bridge/language/program';
import { reachOf, reachOfExpressions } from '../../compiler-bridge/language/reach';
import { subexpressions } from '../../compiler-bridge/language/walk';
import { SymbolicCell } from '../../symbolic/cells/content';
import { ANY_DEPTH } from '../../symbolic/cells/depth';
import type { Claim } from '../../symbolic/clauses/claims';
import { storageHeld } from '../../symbolic/clauses/compiled/held';
import { storageIn } from '../../symbolic/clauses/obligations';
import { unlessLimited } from '../../symbolic/limits';
import type { Path } from '../../symbolic/path';
import type { Entry } from '../../symbolic/search';
import { holds } from '../../symbolic/spec/evaluate';
import { type Frame, once } from '../../symbolic/spec/frame';
import { freshEntry, readHeld } from '../../symbolic/spec/stack-values';
import { not, TRUE } from '../../symbolic/terms';
import { World } from '../../symbolic/world';
import { admitted, anyInbound, frameOfCall, freshArguments, freshGlobals } from './compiled/arguments';
import { EVERY_MESSAGE, startGetter, startMessage } from './starts';
import { type ContractTarget, freshStorage, surroundingsOf, type Target } from './target';

const MAX_PATHS = 40;

/** The frame before a run, with any state after it. */
type AnyRun = (world: World) => Frame;

function anyResult(world: World, type: Type): Frame['result'] {
  return once(() => readHeld(world, type, freshEntry(world, type, 'result', ANY_DEPTH, false)));
}

function afterMessage(world: World, { contract }: ContractTarget, before: Frame): Frame {
  const storage = once(() => storageIn(world, contract, freshStorage(world, contract))());
  const newCode = (): SymbolicCell => SymbolicCell.unknown(world.path, 'newCode');
  return { ...before, before, storage, actions: once(() => ({ sends: [], newCode: newCode() })) };
}

function anyCall(world: World, { contract }: Target, callee: FunctionDeclaration): Frame {
  const [stack, globals] = [freshArguments(world, callee), freshGlobals(world, callee, contract)];
  const before = frameOfCall(world, callee, contract, {
    surroundings: surroundingsOf(anyInbound(world)),
    stack,
    globals,
  });
  world.path.narrow(admitted(world, callee, before));
  const fields = (contract?.storage.fields ?? []).map((field) =>
    reachOf(callee).fields.has(field) ? freshEntry(world, field.type, `self.${field.name}`, ANY_DEPTH, false) : null,
  );
  return {
    ...before,
    before,
    storage: storageHeld(world, contract, [null, ...fields]),
    result: anyResult(world, callee.returns),
  };
}

function anyRuns(target: Target, { routine, kind }: Claim): AnyRun[] {
  const own = target as ContractTarget;
  const handler = routine as Handler | FunctionDeclaration | undefined;
  const nothing = (): void => undefined;
  switch (handler?.kind) {
    case undefined:
      return EVERY_MESSAGE.slice(0, kind === 'invariant' ? 1 : 2).map(
        ([messages]) =>
          (world) =>
            afterMessage(world, own, startMessage(world, own, messages, nothing).before),
      );
    case 'receive':
    case 'bounced':
    case 'external':
      return [
        (world) =>
          afterMessage(
            world,
            own,
            startMessage(world, own, { handler, longer: false, format: 'plain' }, nothing).before,
          ),
      ];
    case 'getter':
      return [
        (world) => {
          const { before } = startGetter(world, own, handler, nothing);
          return { ...before, before, result: anyResult(world, handler.returns) };
        },
      ];
    case 'code':
    case 'asm':
      return [(world) => anyCall(world, target, handler)];
    default:
      return [];
  }
}

/** One proved claim. */
export class AnyCode {
  readonly entries: readonly Entry[];
  private dependsOnCode: boolean;
  private paths = 0;

  constructor(
    target: Target,
    readonly claim: Claim,
  ) {
    const { clause, routine } = claim;
    const isState =
      clause?.kind === 'ensures' || clause?.kind === 'always' || (clause?.kind === 'invariant' && !routine);
    const expressions = isState ? [clause.condition] : [];
    const definitions = [...reachOfExpressions(expressions).functions].flatMap(({ definition }) => definition ?? []);
    // No one list stands for all the messages that code can send.
    const readsOut = [...expressions, ...definitions]
      .flatMap((root) => subexpressions(root))
      .some(({ kind }) => kind === 'out');
    const runs = isState && !readsOut ? anyRuns(target, claim) : [];
    const most = BigInt(asGas(target.subject.config.tariff(false).gas.gasLimit));
    const isCapped = clause?.kind === 'gas' && routine !== undefined && 'pattern' in routine;
    this.dependsOnCode = runs.length === 0 && !(isCapped && clause.limit.kind === 'int' && clause.limit.value >= most);
    this.entries = runs.map((run) => ({
      follow: (path) => this.follow(path, run),
      leave: () => {
        this.dependsOnCode = true;
      },
      isSettled: () => this.dependsOnCode,
    }));
  }

  /** Once its entries have been followed. */
  get holdsAnyway(): boolean {
    return !this.dependsOnCode;
  }

  private follow(path: Path, run: AnyRun): void {
    const world = new World(path);
    const { clause } = this.claim;
    const after: Frame = { ...run(world), signatures: () => [{ valid: TRUE }] };
    const kept =
      clause && 'condition' in clause ? unlessLimited(() => holds(world, clause.condition, after, -1)) : undefined;
    world.refine();
    this.dependsOnCode ||=
      kept === undefined || ++this.paths > MAX_PATHS || path.solve([not(kept)], 'branch') !== 'unsatisfiable';
  }
}
