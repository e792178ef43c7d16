import { copyOf, partOf } from '../../trace/batch.ts';
import type { ReferenceBatch, RegionKind } from '../../trace/references.ts';
import type { PassEvent, Stage } from '../pass.ts';
import { inferRegions, ThreadSample } from './infer.ts';
import type { RegionMap } from './region-map.ts';

/** The references of a new thread that its regions are inferred from. */
const SAMPLE_REFERENCES = 50_000;
/** The most that are held back while waiting for them. */
const MOST_HELD = 500_000;

/**
 * Holds references back when a thread appears whose regions are unknown, infers them, and then lets the references
 * through. So a region is in force from its first use, and the outcome does not depend on the size of the batches.
 */
export class LookAhead implements Stage {
  private space = 0;
  private readonly seenThreads = new Uint8Array(0x10000);
  private readonly seenSpaces = new Set<number>();
  private readonly samples = new Map<number, ThreadSample>();
  private unfinishedSamples = 0;
  private held: (ReferenceBatch | PassEvent)[] = [];
  private heldReferences = 0;
  private mayInfer = true;

  constructor(
    private readonly regions: RegionMap,
    private readonly sink: Stage,
  ) {}

  references(batch: ReferenceBatch): void {
    if (!this.mayInfer) return void this.sink.references(batch);
    for (let from = 0; from < batch.length; ) {
      if (this.samples.size === 0) {
        const to = this.firstOfNewThread(batch, from);
        if (to > from) this.sink.references(partOf(batch, from, to));
        from = to;
      }
      if (from < batch.length) from = this.hold(batch, from);
    }
  }

  event(event: PassEvent): void {
    if (event.type === 'task-switch') {
      this.space = event.task;
      this.mayInfer = true;
    }
    if (this.samples.size > 0) this.held.push(event);
    else this.sink.event(event);
    // A running program has one thread, so there is nothing more to look for once its image is known.
    if (event.type === 'regions' && event.origin === 'image' && this.samples.size === 0) {
      this.mayInfer = !this.isGiven('stack', this.space);
    }
  }

  /** Infers from what has been held so far, and passes it on. */
  release(): void {
    for (const item of this.held) if ('type' in item && item.type === 'regions') this.sink.event(item);
    for (const sample of this.samples.values()) {
      const { space } = sample;
      const missing = inferRegions(sample).filter(({ kind, start, end }) => {
        if (kind === 'global' || sample.isFirstOfSpace) return !this.isGiven(kind, space);
        // A memory map names only the first thread's stack.
        const stacks = this.regions.of(space).filter((region) => region.kind === 'stack');
        return !stacks.some(
          (stack) => stack.origin === 'flags' || (stack.start < end && end <= stack.end && start < stack.end),
        );
      });
      this.regions.add(missing.map((region) => ({ ...region, origin: 'inferred', space })));
    }
    for (const item of this.held) {
      if (!('type' in item)) this.sink.references(item);
      else if (item.type !== 'regions') this.sink.event(item);
    }
    this.samples.clear();
    this.held = [];
    this.heldReferences = this.unfinishedSamples = 0;
  }

  /** An image with no globals has none, rather than unknown ones. */
  private isGiven(kind: RegionKind, space: number): boolean {
    return this.regions
      .of(space)
      .some((region) =>
        region.kind === kind ? region.origin !== 'inferred' : kind === 'global' && region.origin === 'image',
      );
  }

  private firstOfNewThread({ length, task }: ReferenceBatch, from: number): number {
    const { seenThreads } = this;
    let index = from;
    while (index < length && seenThreads[task[index]] === 1) index++;
    return index;
  }

  /** Gives the index of the first reference that was not held. */
  private hold(batch: ReferenceBatch, from: number): number {
    let index = from;
    let isEnough = false;
    while (index < batch.length && !isEnough) {
      const sample = this.sampleOf(batch.task[index]);
      if (sample && sample.references < SAMPLE_REFERENCES) {
        sample.add(batch, index);
        if (sample.references === SAMPLE_REFERENCES) this.unfinishedSamples--;
      }
      index++;
      isEnough = ++this.heldReferences === MOST_HELD || this.unfinishedSamples === 0;
    }
    this.held.push(copyOf(partOf(batch, from, index)));
    if (isEnough) this.release();
    return index;
  }

  private sampleOf(thread: number): ThreadSample | undefined {
    if (this.seenThreads[thread] === 0) {
      this.seenThreads[thread] = 1;
      this.samples.set(thread, new ThreadSample(this.space, !this.seenSpaces.has(this.space)));
      this.seenSpaces.add(this.space);
      this.unfinishedSamples++;
    }
    return this.samples.get(thread);
  }
}
