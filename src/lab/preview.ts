import { copyOf, partOf } from '../trace/batch.ts';
import type { ReferenceBatch } from '../trace/references.ts';
import type { PassEvent, Stage } from './pass.ts';

/** Sees the start of an input before any design does. */
export interface Previewer {
  /** Says whether it has seen enough. */
  references(batch: ReferenceBatch): boolean;
  switchTo(space: number): void;
}

const MOST_HELD_REFERENCES = 1 << 22;
const MOST_HELD_EVENTS = 1 << 15;
/** Only a source of tiny batches comes to this. The other limits do not depend on where batches end. */
const MOST_HELD_ITEMS = 1 << 17;

/** Holds the start of an input back while it is previewed, since an input plays only once. */
export class Preview implements Stage {
  private readonly held: (ReferenceBatch | PassEvent)[] = [];
  private heldReferences = 0;
  private heldEvents = 0;

  constructor(
    private previewers: Previewer[],
    private readonly next: Stage,
  ) {}

  references(batch: ReferenceBatch): void {
    if (this.previewers.length === 0) return void this.next.references(batch);
    const seen = partOf(batch, 0, Math.min(batch.length, MOST_HELD_REFERENCES - this.heldReferences));
    this.previewers = this.previewers.filter((previewer) => !previewer.references(seen));
    this.heldReferences += batch.length;
    this.hold(copyOf(batch));
  }

  event(event: PassEvent): void {
    if (this.previewers.length === 0) return void this.next.event(event);
    if (event.type === 'task-switch') for (const previewer of this.previewers) previewer.switchTo(event.task);
    // How often the clock is told depends on the source's pace.
    if (event.type !== 'clock') this.heldEvents++;
    this.hold(event);
  }

  release(): void {
    this.previewers = [];
    for (const item of this.held.splice(0)) {
      if ('type' in item) this.next.event(item);
      else this.next.references(item);
    }
  }

  private hold(item: ReferenceBatch | PassEvent): void {
    const isFull =
      this.held.push(item) === MOST_HELD_ITEMS ||
      this.heldEvents === MOST_HELD_EVENTS ||
      this.heldReferences >= MOST_HELD_REFERENCES;
    if (isFull || this.previewers.length === 0) this.release();
  }
}
