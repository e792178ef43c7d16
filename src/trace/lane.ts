import { copyOf } from './batch.ts';
import type { ReferenceBatch, ReferenceSource, TraceEvent } from './references.ts';

type Item = ReferenceBatch | TraceEvent;

/** Lets a consumer pull from a source, which pushes: the source is held in `ready` until its last slice is used up. */
export class Lane {
  private items: Item[] = [];
  private next = 0;
  private playing?: Promise<void>;
  private ended = false;
  private stopped?: Error;
  private resumeSource = () => {};
  private sliceArrived = () => {};
  private sourceFailed = (_reason: unknown) => {};

  constructor(
    private readonly source: ReferenceSource,
    private readonly onProgress?: (share: number | undefined) => void,
  ) {}

  /** Undefined when the slice is used up. */
  get first(): Item | undefined {
    return this.next < this.items.length ? this.items[this.next] : undefined;
  }

  drop(): void {
    this.next++;
  }

  /** Runs the source for its next slice, which may be empty. Gives false if it had already ended. */
  async refill(): Promise<boolean> {
    if (this.ended) return false;
    this.items = [];
    this.next = 0;
    await new Promise<void>((resolve, reject) => {
      this.sliceArrived = resolve;
      this.sourceFailed = reject;
      this.resumeSource();
      this.playing ??= this.play();
    });
    return true;
  }

  /** Ends the source early, so that it lets go of its file. */
  async stop(): Promise<void> {
    if (this.ended) return;
    this.stopped = new Error(`${this.source.name} was stopped`);
    this.resumeSource();
    await (this.playing ?? this.play());
  }

  private async play(): Promise<void> {
    const ready = async () => {
      this.sliceArrived();
      if (!this.stopped) {
        await new Promise<void>((resolve) => {
          this.resumeSource = resolve;
        });
      }
      if (this.stopped) throw this.stopped;
    };
    try {
      await this.source.play(
        { references: (batch) => this.items.push(copyOf(batch)), event: (event) => this.items.push(event), ready },
        this.onProgress,
      );
      this.sliceArrived();
    } catch (error) {
      this.sourceFailed(error);
    }
    this.ended = true;
  }
}
