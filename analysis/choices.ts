import { createHash } from 'node:crypto';

/** A seeded stream of random numbers. */
export class Random {
  private block: Buffer = Buffer.alloc(0);
  private blocks = 0;

  constructor(private readonly seed: number) {}

  bits(width: number): bigint {
    let value = 0n;
    for (let have = 0; have < width; have += 32) {
      if (this.block.length === 0)
        this.block = createHash('sha512')
          .update(`${this.seed} ${this.blocks++}`)
          .digest();
      value = (value << 32n) | BigInt(this.block.readUInt32BE());
      this.block = this.block.subarray(4);
    }
    return BigInt.asUintN(width, value);
  }
}

/**
 * The decisions behind one generated value. Generators make 0 their simplest choice, so a value shrinks by being
 * generated again from smaller numbers.
 */
export class Choices {
  private position = 0;

  /** Past the end of `made`, it draws from `random` and adds to the list, or without one chooses 0. */
  constructor(
    readonly made: bigint[],
    private readonly random?: Random,
  ) {}

  bits(width: number): bigint {
    if (this.position === this.made.length) this.made.push(this.random?.bits(width) ?? 0n);
    return BigInt.asUintN(width, this.made[this.position++]);
  }

  below(count: number): number {
    const index = this.position;
    this.made[index] = this.bits(32) % BigInt(count);
    return Number(this.made[index]);
  }

  /** True one time in `count`. */
  oneIn(count: number): boolean {
    return this.below(count) === count - 1;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}
