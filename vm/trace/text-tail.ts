/** Collects lines and keeps only their last `capacity` characters. */
export class TextTail {
  private lines: string[] = [];
  private length = 0;

  constructor(private readonly capacity: number) {}

  add(line: string): void {
    this.lines.push(line);
    this.length += line.length + 1;
    // Trimming only at twice the capacity keeps the work linear.
    if (this.length > 2 * this.capacity + 4096) {
      const kept = this.toString().slice(0, -1);
      this.lines = [kept];
      this.length = kept.length + 1;
    }
  }

  /** Each line ends with a line break. */
  toString(): string {
    return this.lines.length === 0 ? '' : `${this.lines.join('\n')}\n`.slice(-this.capacity);
  }
}
