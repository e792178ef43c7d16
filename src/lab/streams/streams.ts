import { InputError } from '../../errors.ts';
import { FETCH, READ, type ReferenceBatch, WRITE } from '../../trace/references.ts';
import { addressWidth, bitsFor } from '../blocks.ts';
import type { Environment } from '../hardware.ts';
import { FOLDS, type RowReader, type StreamRequest } from './rows.ts';
import { Runs } from './runs.ts';
import { eachSlice } from './slice.ts';

/** The offset bits of a stream's blocks. This throws for a request that makes no sense. */
export function shiftOf({ blockBytes, fold }: StreamRequest): number {
  const shift = bitsFor(Math.min(blockBytes, 2 ** 30));
  if (2 ** shift !== blockBytes || shift < 2)
    throw new InputError("a stream's blockBytes must be a power of two from 4 to 2^30");
  if (!FOLDS.includes(fold)) throw new InputError(`a stream's fold must be one of ${FOLDS.join(', ')}`);
  return shift;
}

/** The streams of rows that designs have asked for. Each is made once, however many designs read it. */
export class Streams {
  /** By kind: the references so far, and those of the slice. */
  readonly referenceCounts = new Float64Array(3);
  readonly sliceCounts = new Int32Array(3);
  needRegions = false;
  /** Whether anything reads the instruction or the task of a reference. */
  needOrigins = false;
  private highBits = 0;
  private readonly byKey = new Map<string, Runs>();
  private readonly takers: { take(): void }[] = [];

  constructor(private readonly environment: Environment) {}

  /** The width of the addresses so far: 32, 48, 57 or 64 bits. */
  get addressBits(): number {
    return addressWidth(this.highBits);
  }

  /** The bits that they really use, or 32 if that is more. */
  get usedBits(): number {
    return 64 - Math.clz32(this.highBits);
  }

  /** Gives a function for the lookups so far, by kind. */
  subscribe(request: StreamRequest, reader: RowReader): () => Float64Array {
    const { regions, pages, workspace } = this.environment;
    const shift = shiftOf(request);
    const byRegion = request.fold === 'regions';
    const fold = request.fold === 'regions' ? 'sides' : request.fold;
    const key = `${shift} ${fold}`;
    const runs = this.byKey.get(key) ?? new Runs(shift, fold, pages.table(shift), workspace);
    if (!this.byKey.has(key)) this.takers.push(runs);
    this.byKey.set(key, runs);
    if (request.regions || byRegion) {
      runs.regions = regions;
      this.needRegions = true;
    }
    this.needOrigins = true;
    runs.subscribe(reader, byRegion);
    return () => this.referenceCounts.map((count, kind) => count + runs.straddles[kind]);
  }

  /** For one that reads each slice itself. */
  addTaker(taker: { take(): void }): void {
    this.takers.push(taker);
  }

  references(batch: ReferenceBatch): void {
    const { workspace } = this.environment;
    const { slice, kernels } = workspace;
    const { sliceCounts, referenceCounts } = this;
    eachSlice(
      workspace,
      batch,
      () => {
        const kinds = kernels.tally(slice.length);
        sliceCounts[READ] = kinds & 0xffff;
        sliceCounts[WRITE] = kinds >>> 16;
        sliceCounts[FETCH] = slice.length - sliceCounts[READ] - sliceCounts[WRITE];
        for (let kind = FETCH; kind <= WRITE; kind++) referenceCounts[kind] += sliceCounts[kind];
        this.highBits |= kernels.highBits(slice.length);
        for (const taker of this.takers) taker.take();
      },
      this.needOrigins,
    );
  }

  switchTo(space: number): void {
    for (const runs of this.byKey.values()) runs.switchTo(space);
  }
}
