import type { ReferenceBatch, TraceEvent } from '../trace/references.ts';
import type { Environment, Listener } from './hardware.ts';
import type { CacheAction } from './levels/port.ts';
import { Pages } from './pages.ts';
import { RegionMap } from './regions/region-map.ts';
import { byKind, type InputSummary } from './result.ts';
import { Streams } from './streams/streams.ts';
import type { Workspace } from './streams/workspace.ts';

export type PassEvent = TraceEvent | { type: 'warmed-up' };

/** A step on the way from a source to a pass, or the pass itself. */
export interface Stage {
  references(batch: ReferenceBatch): void;
  event(event: PassEvent): void;
}

export interface PassListener extends Listener {
  maintain?(action: CacheAction, address?: number): void;
}

/** One pass over one input: it feeds the streams, relays the events, and keeps the input's own counts. */
export class Pass implements Stage {
  readonly environment: Environment;
  readonly streams: Streams;
  readonly listeners: PassListener[] = [];
  private readonly spaces = new Set([0]);
  private hasSwitched = false;
  private taskSwitches = 0;
  private flushes = 0;
  private clock?: { instructions: number; cycles: number };
  /** What had passed when the warm-up ended. */
  private before = { references: new Float64Array(3), instructions: 0, cycles: 0 };

  constructor(workspace: Workspace, addressBits?: number) {
    const pages = new Pages();
    this.environment = { regions: new RegionMap(), pageSizes: pages.ranges, pages, workspace, addressBits };
    this.streams = new Streams(this.environment);
  }

  get addressBits(): number {
    return this.environment.addressBits ?? this.streams.addressBits;
  }

  references(batch: ReferenceBatch): void {
    this.streams.references(batch);
    for (const listener of this.listeners) listener.references?.(batch);
  }

  event(event: PassEvent): void {
    const { regions, pages } = this.environment;
    switch (event.type) {
      case 'task-switch':
        if (event.task !== pages.space) this.switchTo(event.task);
        break;
      case 'flush': {
        // Until there is a task switch, the tasks are threads or cores of one address space.
        const flush = { space: this.hasSwitched ? event.task : undefined, address: event.address };
        this.flushes++;
        pages.flush(flush);
        for (const listener of this.listeners) listener.flush?.(flush);
        break;
      }
      case 'cache':
        for (const listener of this.listeners) listener.maintain?.(event.action, event.address);
        break;
      case 'tlb-write':
        for (const listener of this.listeners) listener.tlbWritten?.(event);
        break;
      case 'regions':
        regions.add(event.regions.map((region) => ({ ...region, origin: event.origin, space: event.task })));
        break;
      case 'page-sizes':
        pages.add(event.ranges, event.task);
        break;
      case 'clock':
        this.clock = event;
        break;
      case 'warmed-up':
        this.before = { ...this.before, ...this.clock, references: this.streams.referenceCounts.slice() };
        this.taskSwitches = this.flushes = 0;
        for (const listener of this.listeners) listener.warmedUp?.();
    }
  }

  summary(input: string): Omit<InputSummary, 'analyses'> {
    const { streams, clock, before, addressBits, taskSwitches, flushes } = this;
    const references = byKind(streams.referenceCounts.map((count, kind) => count - before.references[kind]));
    const { fetch, read, write } = references;
    const isTooNarrow = streams.usedBits > Math.max(addressBits, 32);
    return {
      input,
      references,
      instructions: clock ? clock.instructions - before.instructions : fetch,
      cycles: clock ? clock.cycles - before.cycles : fetch || read + write,
      cyclesFrom: clock ? 'clock' : fetch > 0 ? 'fetches' : 'references',
      addressBits,
      ...(isTooNarrow && { neededAddressBits: streams.usedBits }),
      taskSwitches,
      flushes,
      regions: this.environment.regions.summaries(this.spaces),
    };
  }

  private switchTo(space: number): void {
    this.spaces.add(space);
    this.hasSwitched = true;
    this.taskSwitches++;
    this.environment.regions.switchTo(space);
    this.environment.pages.switchTo(space);
    this.streams.switchTo(space);
    for (const listener of this.listeners) listener.switchTo?.(space);
  }
}
