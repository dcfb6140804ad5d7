// The paths that are waiting, in the order that reaches new code soonest.
import type { CodeMap } from './code-map';
import type { EntryPoint, Fork, Result, Task } from './task';

/** Forks that are alike: at one instruction, to one side, under the same callers and for one opcode. */
interface Queue {
  readonly fork: Fork;
  readonly entry: EntryPoint;
  readonly tasks: Task[];
  /** How often it was taken since it last brought new code. */
  taken: number;
  /** How many instructions lie between it and code that no path has reached. */
  distance: number;
  readonly side: Side;
}

/** One side of one instruction, whatever the callers. */
interface Side {
  taken: number;
  /** How often the solver gave up on it. */
  undecided: number;
  /** How often it was left to the solver to find an input for it, in a question of its own. */
  solves: number;
}

export interface Ticket {
  readonly task: Task;
  readonly queue: Queue;
}

const FAR = 1_000_000;
/** In times taken. A failing side and one that leads to known code alone wait until the others have had these turns. */
const FAILING_HANDICAP = 6;
const KNOWN_CODE_HANDICAP = 5;
const UNSOLVED_HANDICAP = 5;
const MAX_SOLVES = 2;
const INSTRUCTIONS_PER_TURN = 150;

export class Frontier {
  size = 0;
  /** How many of those are samples. */
  samples = 0;
  readonly reached: Set<number> = new Set();
  private readonly queues = new Map<EntryPoint, Map<string, Queue>>();
  private readonly sides = new Map<string, Side>();
  private readonly ready = new Set<Queue>();
  private distances: Int32Array | undefined;

  constructor(private readonly map: CodeMap) {}

  /** `group` sets apart forks at one place that lead on to different code. */
  add(entry: EntryPoint, fork: Fork, group: string): void {
    const queues = this.queues.get(entry) ?? new Map<string, Queue>();
    this.queues.set(entry, queues);
    const key = `${group} ${fork.at} ${fork.side} ${fork.job.sample} ${fork.job.unsolved || fork.job.doubtful} ${fork.failure ?? fork.returns}`;
    const side = this.sideOf(fork.at, fork.side);
    const queue = queues.get(key) ?? { fork, entry, tasks: [], taken: 0, distance: 0, side };
    queues.set(key, queue);
    this.sideOf(fork.at, !fork.side).taken++;
    queue.tasks.push({ entry, job: fork.job, failure: fork.failure });
    if (this.distances !== undefined) queue.distance = this.distanceOf(fork, this.distances);
    this.ready.add(queue);
    this.size++;
    if (fork.job.sample) this.samples++;
  }

  /** Takes note of the code that a task executed. True where some of it is new. */
  reach({ queue, task }: Ticket, { reached: instructions, doubtful }: Result): boolean {
    if (doubtful && task.job.unsolved && !task.job.doubtful) queue.side.undecided++;
    const before = this.reached.size;
    for (const index of instructions) this.reached.add(index);
    if (this.reached.size === before) return false;
    this.distances = undefined;
    queue.taken = Math.max(0, queue.taken - 1);
    return true;
  }

  drop(entry: EntryPoint): void {
    for (const queue of this.queues.get(entry)?.values() ?? []) {
      this.size -= queue.tasks.length;
      if (queue.fork.job.sample) this.samples -= queue.tasks.length;
      this.ready.delete(queue);
    }
    this.queues.delete(entry);
  }

  /** Takes a sample or another path as asked, where there is one of that kind. */
  take(wantsSample: boolean): Ticket | undefined {
    if (this.distances === undefined) this.measure();
    let queue: Queue | undefined;
    let least = Number.POSITIVE_INFINITY;
    const isSample = wantsSample ? this.samples > 0 : this.samples === this.size;
    for (const each of this.ready) {
      if (Boolean(each.fork.job.sample) !== isSample) continue;
      const rank = this.rankOf(each);
      if (rank < least) [queue, least] = [each, rank];
    }
    if (queue === undefined) return undefined;
    // The oldest and the newest in turn: the one has the fewest conditions, the other has come furthest.
    const task = (queue.side.taken % 2 === 0 ? queue.tasks.shift() : queue.tasks.pop()) as Task;
    queue.taken++;
    queue.side.taken++;
    this.size--;
    if (task.job.sample) this.samples--;
    if (queue.tasks.length === 0) this.ready.delete(queue);
    const givenUp = task.job.unsolved && (queue.side.undecided > 0 || ++queue.side.solves > MAX_SOLVES);
    return { task: givenUp ? { ...task, job: { ...task.job, doubtful: true } } : task, queue };
  }

  private rankOf({ fork, taken, distance, side }: Queue): number {
    if (fork.at < 0) return -2;
    // Once it has a path, no other run forks there.
    if (fork.failure !== undefined && taken === 0 && !fork.job.unsolved && !fork.job.doubtful) return -0.5;
    const doubt =
      fork.job.unsolved || fork.job.doubtful ? UNSOLVED_HANDICAP * (1 + side.undecided) * (fork.fails ? 4 : 1) : 0;
    if (fork.fails) return doubt + FAILING_HANDICAP + taken + Math.min(side.taken, FAILING_HANDICAP);
    if (side.taken === 0) return doubt / UNSOLVED_HANDICAP - 1;
    return doubt + taken + (distance === FAR ? KNOWN_CODE_HANDICAP : Math.min(distance / INSTRUCTIONS_PER_TURN, 2));
  }

  private sideOf(at: number, taken: boolean): Side {
    const key = `${at} ${taken}`;
    const side = this.sides.get(key) ?? { taken: 0, undecided: 0, solves: 0 };
    this.sides.set(key, side);
    return side;
  }

  private distanceOf({ at, returns }: Fork, distances: Int32Array): number {
    return Math.min(...[at, ...returns].map((index) => distances[index] ?? FAR));
  }

  private measure(): void {
    const { lines, predecessors } = this.map;
    const distances = new Int32Array(lines.length).fill(FAR);
    const pending: number[] = [];
    for (const [index, { op }] of lines.entries()) {
      if (op === undefined || this.reached.has(index)) continue;
      distances[index] = 0;
      pending.push(index);
    }
    for (const index of pending) {
      for (const earlier of predecessors.get(index) ?? []) {
        if (distances[earlier] !== FAR) continue;
        distances[earlier] = distances[index] + 1;
        pending.push(earlier);
      }
    }
    this.distances = distances;
    for (const queue of this.ready) queue.distance = this.distanceOf(queue.fork, distances);
  }
}
