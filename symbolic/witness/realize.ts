// A model treats hashes, signatures and the rest of a dictionary as free. This makes each of them real.
import { createPrivateKey, createPublicKey, type KeyObject, sign } from 'node:crypto';
import { CellError } from '../../cells/errors';
import { type AnyCell, isOpenRefs, SymbolicCell } from '../cells/content';
import type { DictionaryBase } from '../cells/dictionary';
import type { Subject } from '../run/situation';
import { is, type Model, type Variable, variablesOf } from '../terms';
import type { Observation, World } from '../world';
import { Concretizer, type Padding, type Substitutes } from './concretizer';
import { fillDictionary } from './fillers';
import { Miner } from './mining';
import { choosePreimages } from './preimages';
import type { Trial } from './trial';

/** So many entries of a dictionary's rest have keys of the solver's choosing. */
const FREE_FILLERS = 4;
/** How often the inputs may follow a true value that they in turn change. */
const FOLLOWING_ROUNDS = 2;

const toInt = (bytes: Buffer): bigint => BigInt(`0x${bytes.toString('hex')}`);
const signers: { secret: KeyObject; key: bigint }[] = [];

/** Throwaway keys: the seed of the nth is the byte n + 1, 32 times. */
export function signer(index: number): { secret: KeyObject; key: bigint } {
  if (signers[index] === undefined) {
    const pkcs8 = Buffer.concat([Buffer.from('302e020100300506032b657004220420', 'hex'), Buffer.alloc(32, index + 1)]);
    const secret = createPrivateKey({ key: pkcs8, format: 'der', type: 'pkcs8' });
    signers[index] = {
      secret,
      key: toInt(createPublicKey(secret).export({ format: 'der', type: 'spki' }).subarray(-32)),
    };
  }
  return signers[index];
}

function closeDictionary(world: World, trial: Trial, base: DictionaryBase, large: boolean): boolean {
  const { path } = world;
  if (trial.add([is(base.restSize, 0)])) return true;
  for (let added = 0; added < FREE_FILLERS; added++) {
    base.takeFromRest(path.freshBool(`${base.name}.filler`));
    world.refine();
    if (trial.add([is(base.restSize, 0)])) return true;
  }
  return large && fillDictionary(world, trial, base, base.entries[base.entries.length - 1]);
}

/** Spells out every unknown dictionary in full; a `large` one takes long. The path must be sealed. */
export function closeDictionaries(world: World, trial: Trial, large = true): boolean {
  // Closing one may add others, which this loop then meets.
  for (const base of world.dictionaries) if (!closeDictionary(world, trial, base, large)) return false;
  return true;
}

const isInput = (cell: AnyCell): cell is SymbolicCell => cell instanceof SymbolicCell && cell.name !== undefined;

/** Whether the path has read nothing of a cell that came from outside. */
export function isUntouched(cell: AnyCell): cell is SymbolicCell {
  if (!isInput(cell) || cell.dictionaries.size > 0) return false;
  const { pieces, refs } = cell.content;
  return (
    pieces.every((piece) => piece.kind === 'open' && piece.parts === null) &&
    refs.every((ref) => isOpenRefs(ref) && ref.parts === null)
  );
}

/** What a witness has where the path says nothing. */
export interface Choice {
  /** In place of cells that were not read. */
  readonly cells?: Substitutes;
  readonly padding?: Padding;
  /** Its constants are tried where a hash has to have a given value. */
  readonly subject?: Subject;
}

export interface Realized {
  readonly values: Concretizer;
  /** The keys for which a signature has to be valid that we cannot make. */
  readonly unsigned: readonly bigint[];
  /** The same with other values for some unknowns, and with the hashes and signatures that go with those. */
  changed(changes: Iterable<readonly [name: string, value: bigint]>): Realized;
}

class Realizer {
  readonly unsigned: bigint[] = [];
  private readonly keys = new Map<Observation, bigint>();

  constructor(
    private readonly world: World,
    private readonly trial: Trial,
    private readonly choice: Choice,
  ) {}

  /** An unread cell that the model makes equal to another becomes that other. */
  values(model: Model = this.trial.model): Concretizer {
    const substitutes = new Map(this.choice.cells);
    for (const [a, b, equal] of this.world.equalities.cellPairs) {
      if ((!isInput(a) && !isInput(b)) || !model.holds(equal)) continue;
      if (isUntouched(a) && !substitutes.has(a) && substitutes.get(b as SymbolicCell) !== a) substitutes.set(a, b);
      else if (isUntouched(b) && !substitutes.has(b) && substitutes.get(a as SymbolicCell) !== b) substitutes.set(b, a);
    }
    return new Concretizer(model, substitutes, this.choice.padding);
  }

  /** Chooses our own keys where the path allows, and gives the signatures that are then ours to make. */
  signatures(): Observation[] {
    const { trial } = this;
    return this.world.signatures.flatMap(({ message, signature, key, valid }, position) => {
      const isValid = trial.model.holds(valid);
      if (isValid) trial.add([valid]);
      const owner = Array.from({ length: position + 1 }, (_, i) => signer(i)).find((own) =>
        trial.add([is(key, own.key)]),
      );
      if (isValid && owner === undefined) this.unsigned.push(trial.model.value(key));
      if (!isValid || owner === undefined) return [];
      const compute = (values: Concretizer): bigint => toInt(sign(null, values.bytes(message), owner.secret));
      const made = { result: signature, compute };
      this.keys.set(made, owner.key);
      return [made];
    });
  }

  realized(model: Model): Realized {
    const forged = this.world.forgeries.filter(({ valid }) => model.holds(valid)).map(({ key }) => model.value(key));
    const recomputed = (changed: Model): Model =>
      [...this.world.observations, ...this.keys.keys()].reduce(
        (next, { result, compute }) =>
          result.kind === 'variable' ? next.with([[result.name, compute(this.values(next))]]) : next,
        changed,
      );
    return {
      values: this.values(model),
      unsigned: [...this.unsigned, ...forged],
      changed: (changes) => this.realized(this.keys.size > 0 ? recomputed(model.with(changes)) : model.with(changes)),
    };
  }

  /** The observations that a constraint, a signature or a key depends on. The others cannot change the course of the run. */
  needed(signatures: readonly Observation[]): Observation[] {
    const mentioned = this.trial.variables;
    for (const { entries } of this.world.dictionaries) {
      for (const { key } of entries) for (const each of variablesOf(key)) mentioned.add(each);
    }
    const found = new Set(signatures);
    const isMentioned = ({ result }: Observation): boolean => variablesOf(result).some((each) => mentioned.has(each));
    for (const observation of this.world.observations.filter(isMentioned)) found.add(observation);
    for (const observation of found) {
      for (const input of this.inputsOf(observation).inputs) mentioned.add(input);
      for (const other of this.world.observations.filter(isMentioned)) found.add(other);
    }
    return this.world.observations.filter((observation) => found.has(observation));
  }

  /** Settles each observation after those that it seems to depend on. */
  settle(observations: readonly Observation[], signatures: readonly Observation[]): void {
    const order = this.inOrder([...observations, ...signatures]);
    if (order.length === 0 || new Miner(this.trial, order, (model) => this.values(model)).settle()) return;
    for (const next of order) {
      // One that cannot be settled may not matter, which the concrete run will show.
      if (!this.settleOne(next) && this.keys.has(next)) this.unsigned.push(this.keys.get(next) as bigint);
    }
  }

  private inOrder(observations: readonly Observation[]): Observation[] {
    const pending = new Map(observations.map((each) => [each, this.awaited(each, observations)]));
    return observations.map(() => {
      const [next] = [...pending].find(([, awaited]) => !awaited.some((each) => pending.has(each))) ?? [...pending][0];
      pending.delete(next);
      return next;
    });
  }

  private inputsOf(observation: Observation): { inputs: Set<Variable>; value: bigint } {
    const values = this.values();
    return { value: observation.compute(values), inputs: values.used };
  }

  /** Those of `others` that go into it, themselves or through an input that the model gives the same value. */
  private awaited(observation: Observation, others: readonly Observation[]): Observation[] {
    if (others.length === 1) return [];
    const { model } = this.trial;
    const { inputs } = this.inputsOf(observation);
    const held = new Set([...inputs].map((input) => BigInt.asUintN(256, model.value(input))));
    return others.filter(({ result }) => {
      if (result === observation.result) return false;
      const value = model.value(result);
      return variablesOf(result).some((variable) => inputs.has(variable)) || (value >> 128n > 0n && held.has(value));
    });
  }

  /** Where the true value is not one that the path allows, the solver looks for other inputs. */
  private settleOne(observation: Observation): boolean {
    const { trial } = this;
    let steered = false;
    for (let attempt = 0; ; attempt++) {
      const { inputs, value } = this.inputsOf(observation);
      const isTrue = is(observation.result, value);
      if (trial.hold(inputs, isTrue)) return true;
      const follower = trial.copy();
      if (attempt < FOLLOWING_ROUNDS && follower.hold([], isTrue)) {
        trial.model = follower.model;
        continue;
      }
      const wishes = steered ? undefined : observation.steer?.(trial.model.value(observation.result));
      if (!wishes?.some((wish) => trial.add([wish]))) return false;
      steered = true;
    }
  }
}

/**
 * Concrete values for the trial's model, with true hashes and signatures, or undefined where they form no valid
 * cells. Only a concrete run shows whether they do what the path predicts.
 */
export function realize(world: World, trial: Trial, choice: Choice = {}): Realized | undefined {
  try {
    const attempt = trial.copy();
    if (choice.subject !== undefined) choosePreimages(world, attempt, choice.subject);
    const realizer = new Realizer(world, attempt, choice);
    const signatures = realizer.signatures();
    realizer.settle(realizer.needed(signatures), signatures);
    trial.adopt(attempt);
    return realizer.realized(trial.model);
  } catch (error) {
    if (error instanceof CellError) return undefined;
    throw error;
  }
}
