import { partOf } from '../trace/batch.ts';
import type { ReferenceBatch } from '../trace/references.ts';
import type { PassEvent, Stage } from './pass.ts';

const MOST_INTERVALS = 128;
const FIRST_WIDTH = 64;

/** Reads some counts at even steps through a run. The steps widen as the run grows, so their number is bounded. */
export class Timeline implements Stage {
  /** The references in an interval, and those so far. */
  private width = FIRST_WIDTH;
  private done = 0;
  private readings: number[][];

  constructor(
    private readonly read: () => number[],
    private readonly next: Stage,
  ) {
    this.readings = [read()];
  }

  references(batch: ReferenceBatch): void {
    for (let from = 0; from < batch.length; ) {
      const to = Math.min(batch.length, from + this.width - (this.done % this.width));
      this.next.references(partOf(batch, from, to));
      this.done += to - from;
      from = to;
      if (this.done % this.width !== 0 || this.readings.push(this.read()) <= MOST_INTERVALS) continue;
      this.readings = this.readings.filter((_, at) => at % 2 === 0);
      this.width *= 2;
    }
  }

  event(event: PassEvent): void {
    this.next.event(event);
    if (event.type === 'warmed-up') Object.assign(this, { width: FIRST_WIDTH, done: 0, readings: [this.read()] });
  }

  /** The references in each interval, and for each count how much it rose in each. */
  result(): { intervals: number[]; series: number[][] } {
    const { width, done } = this;
    const intervals = Array.from({ length: Math.ceil(done / width) }, (_, at) => Math.min(width, done - at * width));
    const readings = [...this.readings.slice(0, intervals.length), this.read()];
    const series = readings[0].map((_, count) =>
      intervals.map((_, at) => readings[at + 1][count] - readings[at][count]),
    );
    return { intervals, series };
  }
}
