import { InputError } from '../../errors.ts';
import type { ReferenceBatch } from '../../trace/references.ts';
import { bitsFor } from '../blocks.ts';
import type { Flush } from '../page-table.ts';
import type { RegionMap } from '../regions/region-map.ts';
import type { ByKind } from '../result.ts';
import { FOLDS, type RowReader, type StreamRequest } from './rows.ts';
import { Runs } from './runs.ts';
import { eachSlice } from './slice.ts';

/** The streams of rows that designs have asked for. Each is made once, however many designs read it. */
export class Streams {
  private readonly byKey = new Map<string, Runs>();
  private readonly all: Runs[] = [];

  constructor(private readonly regions: RegionMap) {}

  get needRegions(): boolean {
    return this.all.some((runs) => runs.regions);
  }

  /** The width of the addresses so far: 32, 48, 57 or 64 bits. */
  get addressBits(): number {
    const used = 64 - Math.clz32(this.all.reduce((bits, runs) => bits | runs.highBits, 0));
    return [32, 48, 57].find((bits) => used <= bits) ?? 64;
  }

  /** By kind. */
  get referenceCounts(): Float64Array {
    return this.all[0].referenceCounts;
  }

  subscribe({ blockBytes, fold, regions }: StreamRequest, reader: RowReader): { readonly lookups: ByKind } {
    const shift = bitsFor(Math.min(blockBytes, 2 ** 30));
    if (2 ** shift !== blockBytes || shift < 2)
      throw new InputError("a stream's blockBytes must be a power of two from 4 to 2^30");
    if (!FOLDS.includes(fold)) throw new InputError(`a stream's fold must be one of ${FOLDS.join(', ')}`);
    const firstFold = fold === 'regions' ? 'sides' : fold;
    const key = `${shift} ${firstFold}`;
    const runs = this.byKey.get(key) ?? new Runs(shift, firstFold);
    if (!this.byKey.has(key)) this.all.push(runs);
    this.byKey.set(key, runs);
    if (regions || fold === 'regions') runs.regions = this.regions;
    runs.subscribe(reader, fold === 'regions');
    return runs;
  }

  references(batch: ReferenceBatch): void {
    eachSlice(batch, () => {
      for (const runs of this.all) runs.take();
    });
  }

  switchTo(space: number): void {
    for (const runs of this.all) runs.switchTo(space);
  }

  flush(flush: Flush): void {
    for (const runs of this.all) runs.pageTable.flush(flush);
  }
}
