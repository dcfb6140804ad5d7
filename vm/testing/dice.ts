/** Seeded choices, from the generator known as Mulberry32. */
export class Dice {
  constructor(private state: number) {
    this.state = Math.imul(state ^ 0x9e3779b9, 0x85ebca6b);
  }

  private next(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }

  /** Both ends are included. */
  between(min: number, max: number): number {
    return min + Math.floor(this.next() * (max - min + 1));
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)];
  }

  /** What one of the makers gives. */
  oneOf<T>(...makers: (() => T)[]): T {
    return this.pick(makers)();
  }

  bits(width: number): bigint {
    let value = 0n;
    for (let done = 0; done < width; done += 30) value = (value << 30n) | BigInt(this.between(0, 2 ** 30 - 1));
    return BigInt.asUintN(width, value);
  }
}
