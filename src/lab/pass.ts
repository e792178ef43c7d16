import type { ReferenceBatch, ReferenceSink, ReferenceSource, TraceEvent } from '../trace/references.ts';
import type { Environment, Listener } from './hardware.ts';
import { LookAhead } from './regions/look-ahead.ts';
import { RegionMap } from './regions/region-map.ts';
import type { InputSummary } from './result.ts';
import { Streams } from './streams/streams.ts';

export interface PlayOptions {
  /** Gets the share done, from 0 to 1, or undefined where the length is unknown. */
  onProgress?(share: number | undefined): void;
  /** Awaited between slices of the work. A rejection stops the study, with the same reason. */
  ready?(): Promise<void>;
}

/** One pass over one input: it feeds the streams, relays the events, and keeps the input's own counts. */
export class Pass implements ReferenceSink {
  readonly environment: Environment = { regions: new RegionMap(), pageSizes: [] };
  readonly streams = new Streams(this.environment.regions);
  readonly listeners: Listener[] = [];
  private readonly spaces = new Set([0]);
  private space = 0;
  private taskSwitches = 0;
  private flushes = 0;
  private clock?: { instructions: number; cycles: number };

  async play(source: ReferenceSource, { onProgress, ready }: PlayOptions): Promise<void> {
    const lookAhead = this.streams.needRegions ? new LookAhead(this.environment.regions, this) : undefined;
    const sink = lookAhead ?? this;
    await source.play(
      { references: (batch) => sink.references(batch), event: (event) => sink.event(event), ready },
      onProgress,
    );
    lookAhead?.release();
  }

  references(batch: ReferenceBatch): void {
    this.streams.references(batch);
    for (const listener of this.listeners) listener.references?.(batch);
  }

  event(event: TraceEvent): void {
    const { regions, pageSizes } = this.environment;
    switch (event.type) {
      case 'task-switch':
        if (event.task !== this.space) this.switchTo(event.task);
        break;
      case 'flush': {
        // Until there is a task switch, the tasks are threads or cores of one address space.
        const flush = { space: this.taskSwitches > 0 ? event.task : undefined, address: event.address };
        this.flushes++;
        this.streams.flush(flush);
        for (const listener of this.listeners) listener.flush?.(flush);
        break;
      }
      case 'tlb-write':
        for (const listener of this.listeners) listener.tlbWritten?.(event);
        break;
      case 'regions':
        regions.add(event.regions.map((region) => ({ ...region, origin: event.origin, space: event.task })));
        break;
      case 'page-sizes':
        for (const range of event.ranges) pageSizes.push({ ...range, space: event.task });
        break;
      case 'clock':
        this.clock = event;
    }
  }

  summary(input: string): Omit<InputSummary, 'analyses'> {
    const { streams, clock, taskSwitches, flushes } = this;
    const [fetch, read, write] = streams.referenceCounts;
    return {
      input,
      references: { fetch, read, write },
      instructions: clock?.instructions ?? fetch,
      cycles: clock?.cycles ?? (fetch || read + write),
      cyclesFrom: clock ? 'clock' : fetch > 0 ? 'fetches' : 'references',
      addressBits: streams.addressBits,
      taskSwitches,
      flushes,
      regions: this.environment.regions.summaries(this.spaces),
    };
  }

  private switchTo(space: number): void {
    this.space = space;
    this.spaces.add(space);
    this.taskSwitches++;
    this.environment.regions.switchTo(space);
    this.streams.switchTo(space);
    for (const listener of this.listeners) listener.switchTo?.(space);
  }
}
