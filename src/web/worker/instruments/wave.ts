// One digital line's edges, and what can be measured on them.

/** A line keeps at least this many edges, however busy the others are. */
export const KEPT_EDGES = 1 << 18;

export interface Measures {
  edges: number;
  /** In cycles, between rising edges. Absent without a whole period. */
  period?: { mean: number; least: number; most: number; duty: number };
}

/** How many of the first `length` values are at most `value`. */
function countUpTo(sorted: readonly number[], value: number, length = sorted.length): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Wave {
  private cycles: number[] = [];
  /** Each edge's place among the board's events, which orders those of one cycle. */
  private positions: number[] = [];
  private forgottenPosition = 0;

  constructor(
    readonly name: string,
    readonly isPin: boolean,
    /** The level before the first edge that is held. */
    private first: number,
    /** Its level is unknown before this cycle. */
    public knownFrom: number,
    /** The position of the machine's present moment. Later edges are in its future. */
    private readonly present: () => number,
    private readonly kept = KEPT_EDGES,
  ) {}

  record(level: number, cycle: number, position: number): void {
    if (level === this.levelAfter(this.cycles.length)) return;
    this.positions.push(position);
    if (this.cycles.push(cycle) < 2 * this.kept) return;
    this.first = this.levelAfter(this.kept);
    this.knownFrom = this.cycles[this.kept - 1];
    this.forgottenPosition = this.positions[this.kept - 1];
    this.cycles = this.cycles.slice(this.kept);
    this.positions = this.positions.slice(this.kept);
  }

  /** The run takes another course from the present, at which the line has this level. */
  forgetUpcoming(cycle: number, level: number): void {
    const { length } = this;
    this.cycles.length = length;
    this.positions.length = length;
    if (this.present() >= this.forgottenPosition) return;
    [this.first, this.knownFrom, this.forgottenPosition] = [level, cycle, this.present()];
  }

  levelAt(cycle: number): number {
    return this.levelAfter(this.upTo(cycle));
  }

  /** Those after `from`, up to `to`. */
  edges(from: number, to: number): number[] {
    return this.cycles.slice(this.upTo(from), this.upTo(to));
  }

  latest(count: number): number[] {
    return this.cycles.slice(Math.max(this.length - count, 0), this.length);
  }

  edgeBeside(cycle: number, direction: 1 | -1): number | undefined {
    const index = direction > 0 ? this.upTo(cycle) : this.upTo(Math.ceil(cycle) - 1) - 1;
    return index < this.length ? this.cycles[index] : undefined;
  }

  /** The same as `edges`, less the pairs that one column could not tell from their neighbours. */
  sketch(from: number, to: number, columns: number): number[] {
    const { cycles } = this;
    const drawn: number[] = [];
    const end = this.upTo(to);
    for (let at = this.upTo(from); at < end; ) {
      const next = countUpTo(cycles, cycles[at] + (to - from) / columns, end);
      drawn.push(cycles[at]);
      if (next - at > 2 && (next - at) % 2 === 1) drawn.push(cycles[at + 1]);
      if (next - at > 1) drawn.push(cycles[next - 1]);
      at = next;
    }
    return drawn;
  }

  /** Over the whole periods from `from` to `to`, both included. */
  measure(from: number, to: number): Measures {
    const { cycles } = this;
    const [start, end] = [this.upTo(Math.ceil(from) - 1), this.upTo(to)];
    const firstRise = start + this.levelAfter(start);
    let [least, most, high, at] = [Infinity, 0, 0, firstRise];
    for (; at + 2 < end; at += 2) {
      least = Math.min(least, cycles[at + 2] - cycles[at]);
      most = Math.max(most, cycles[at + 2] - cycles[at]);
      high += cycles[at + 1] - cycles[at];
    }
    if (most === 0) return { edges: end - start };
    const time = cycles[at] - cycles[firstRise];
    return { edges: end - start, period: { mean: (2 * time) / (at - firstRise), least, most, duty: high / time } };
  }

  private get length(): number {
    return countUpTo(this.positions, this.present());
  }

  private upTo(cycle: number): number {
    return countUpTo(this.cycles, cycle, this.length);
  }

  private levelAfter(edges: number): number {
    return (this.first + edges) & 1;
  }
}
