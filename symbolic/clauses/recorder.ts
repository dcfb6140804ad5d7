// What the clauses need to know of a concrete run, beyond its result.
import type { Cell } from '../../cells/cell';
import type { Op } from '../../vm/code';
import type { Tracer } from '../../vm/environment';
import type { Machine } from '../../vm/machine';
import type { Tuple } from '../../vm/values';
import { unlessLimited } from '../limits';
import type { Signed } from '../spec/frame';
import { bool, int } from '../terms';
import type { Watcher } from './compiled/watcher';

export class Recorder implements Tracer {
  watcher: Watcher | undefined;
  start: { readonly info: Tuple; readonly data: Cell } | undefined;
  readonly signatures: Signed[] = [];
  /** The limit of gas that the code has set for itself, or was about to when the run ended. */
  ownGasLimit = Infinity;
  /** A child machine has gas of its own. */
  private root: Machine | undefined;
  private operand: bigint | undefined;

  before(vm: Machine, op: Op): void {
    this.start ??= { info: vm.c7[0] as Tuple, data: vm.c4 as Cell };
    this.root ??= vm;
    unlessLimited(() => this.watcher?.step(vm, op));
    const top = vm.stack.at(-1);
    this.operand = typeof top === 'bigint' ? top : undefined;
    if (vm === this.root && op.instruction.name === 'SETGASLIMIT' && this.operand !== undefined)
      this.ownGasLimit = Math.min(this.ownGasLimit, Number(this.operand));
  }

  after(vm: Machine, { instruction: { name } }: Op): void {
    const { operand } = this;
    if (name === 'ACCEPT' && vm === this.root) this.ownGasLimit = Infinity;
    else if (name === 'SETGASLIMIT' && vm === this.root) this.ownGasLimit = Number(operand);
    else if ((name === 'CHKSIGNU' || name === 'CHKSIGNS') && operand !== undefined)
      this.signatures.push({ key: int(operand), valid: bool(vm.stack.at(-1) !== 0n) });
  }

  note(): void {}
}
