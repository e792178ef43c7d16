import { copyOf, partOf } from './batch.ts';
import {
  FETCH,
  KIND_MASK,
  type ReferenceBatch,
  type ReferenceSink,
  type ReferenceSource,
  type TraceEvent,
} from './references.ts';

type Clock = TraceEvent & { type: 'clock' };

export interface ExcerptOptions {
  /** Where the excerpt starts, a place within it, and where it ends. A trace has one unit for each fetch, or each reference. */
  edges: readonly [start: number, mark: number, end: number];
  unit: 'instructions' | 'cycles';
  /** Called in its place among the references. */
  onMark?(): void;
}

/** What was found of an excerpt, once it has played. */
export interface Extent {
  /** The units that the source gave, as far as they were counted: up to the last finite edge. */
  reached: number;
  /** An edge fell between two readings of a clock. */
  isInterpolated: boolean;
}

const MOST_HELD = 1 << 22;

/**
 * A program's fetches are not its instructions, so its references wait for the next `clock` event, and are then cut in
 * proportion. A program that is running sends one at each edge, which makes the cut exact.
 */
class Cutter implements Extent {
  reached = 0;
  isInterpolated = false;
  private passed = 0;
  private isClocked = false;
  private hasFetched = false;
  private clock: Clock = { type: 'clock', instructions: 0, cycles: 0 };
  private held: (ReferenceBatch | TraceEvent)[] = [];
  private heldReferences = 0;

  constructor(
    private readonly options: ExcerptOptions,
    private readonly sink: ReferenceSink,
  ) {
    while (this.edge === 0) this.passEdge();
  }

  get isOver(): boolean {
    return this.passed === this.options.edges.length;
  }

  references(batch: ReferenceBatch): void {
    if (this.edge === Infinity) return void this.send(batch);
    if (!this.isClocked) return void this.cutByCount(batch);
    this.held.push(copyOf(batch));
    this.heldReferences += batch.length;
    if (this.heldReferences > MOST_HELD) this.release();
  }

  event(event: TraceEvent): void {
    if (event.type === 'regions' && event.origin === 'image' && this.reached === 0) this.isClocked = true;
    if (event.type === 'clock' && this.isClocked && this.edge !== Infinity) this.cutByClock(event);
    else if (this.held.length > 0) this.held.push(event);
    else this.send(event);
  }

  /** No clock has come, so what waits for one is counted as a trace is. */
  release(): void {
    this.isClocked = false;
    for (const item of this.takeHeld()) {
      if ('type' in item) this.send(item);
      else this.references(item);
    }
  }

  private get edge(): number {
    return this.options.edges[this.passed] ?? Infinity;
  }

  private takeHeld() {
    this.heldReferences = 0;
    return this.held.splice(0);
  }

  private passEdge(): void {
    if (++this.passed === 2) this.options.onMark?.();
  }

  /** Before the start, only the events that describe the machine go on. */
  private send(item: ReferenceBatch | TraceEvent): void {
    if (this.isOver) return;
    if (!('type' in item)) {
      if (this.passed > 0 && item.length > 0) this.sink.references(item);
    } else if (this.passed > 0 || (item.type !== 'flush' && item.type !== 'cache')) this.sink.event(item);
  }

  private cutByCount(batch: ReferenceBatch): void {
    const { length, access } = batch;
    if (!this.hasFetched && access.subarray(0, length).some((word) => (word & KIND_MASK) === FETCH)) {
      this.hasFetched = true;
      this.reached = Math.max(this.clock[this.options.unit], this.options.edges[this.passed - 1] ?? 0);
    }
    const uncounted = this.hasFetched ? KIND_MASK : 0;
    let { reached, edge } = this;
    let from = 0;
    for (let index = 0; index < length && edge !== Infinity; index++) {
      if ((access[index] & uncounted) !== 0) continue;
      for (; reached === edge; edge = this.edge) {
        this.send(partOf(batch, from, index));
        from = index;
        this.passEdge();
      }
      reached++;
    }
    this.reached = reached;
    this.send(partOf(batch, from, length));
  }

  private cutByClock(clock: Clock): void {
    const { unit } = this.options;
    const { clock: last, heldReferences } = this;
    const share = () => (this.edge - last[unit]) / (clock[unit] - last[unit]);
    const passEdge = () => {
      const between = (key: typeof unit) => Math.round(last[key] + share() * (clock[key] - last[key]));
      this.isInterpolated ||= this.edge !== clock[unit];
      this.send({ type: 'clock', instructions: between('instructions'), cycles: between('cycles') });
      this.passEdge();
    };
    let before = 0;
    for (const item of this.takeHeld()) {
      if ('type' in item) {
        this.send(item);
        continue;
      }
      let from = 0;
      while (this.edge < clock[unit] && Math.floor(share() * heldReferences) < before + item.length) {
        const to = Math.floor(share() * heldReferences) - before;
        this.send(partOf(item, from, to));
        from = to;
        passEdge();
      }
      this.send(partOf(item, from, item.length));
      before += item.length;
    }
    while (this.edge <= clock[unit]) passEdge();
    this.send(clock);
    this.clock = clock;
    this.reached = clock[unit];
  }
}

/** A part of a source. The source is stopped once that has played. */
export function excerpt(source: ReferenceSource, options: ExcerptOptions): ReferenceSource & { extent: Extent } {
  const result = {
    name: source.name,
    cores: source.cores,
    extent: { reached: 0, isInterpolated: false },
    async play(sink: ReferenceSink, onProgress?: (share: number | undefined) => void) {
      const cutter = new Cutter(options, sink);
      const over = new Error(`${source.name} was stopped`);
      const isByInstructions = options.unit === 'instructions';
      const cutting: ReferenceSink = {
        references: (batch) => cutter.references(batch),
        event: (event) => cutter.event(event),
        ready: async () => (cutter.isOver ? Promise.reject(over) : sink.ready?.()),
        clockAt: isByInstructions
          ? [...new Set(options.edges)].filter((edge) => edge > 0 && edge < Infinity)
          : sink.clockAt,
      };
      result.extent = cutter;
      await source.play(cutting, onProgress).catch((error) => (error === over ? undefined : Promise.reject(error)));
      cutter.release();
    },
  };
  return result;
}
