import { ABSENT, AssociativeArray } from '../../arrays/associative.ts';
import { entryBits, tlbShape } from '../../arrays/tlb.ts';
import { bitsFor, highHalf, joinHalves, lowHalf } from '../../blocks.ts';
import { defineDesign } from '../../design.ts';
import { checkGeometry, type Listener } from '../../hardware.ts';
import type { Flush } from '../../page-table.ts';
import type { StructureCounts } from '../../result.ts';
import { whole } from '../../spec.ts';
import { cycles } from '../parameters.ts';
import { MixedTlb } from './mixed-tlb.ts';
import {
  BASE_BYTES,
  BASE_SHIFT,
  LARGEST_ORDER,
  numberAt,
  orderOf,
  PageSizes,
  PROMOTION,
  pageSize,
} from './page-sizes.ts';

/** The second level: an indexed array of pages of one size. */
export class PreferredUnit implements Listener {
  readonly array: AssociativeArray;
  private readonly use = { lookups: 0, misses: 0, writes: 0 };

  constructor(
    entries: number,
    ways: number,
    public order: number,
  ) {
    checkGeometry({ name: 'l2-tlb', entries, ways });
    this.array = new AssociativeArray({ entries, ways });
  }

  indexOf(page: number): number {
    const number = numberAt(page, this.order);
    return this.array.setOf(lowHalf(number), highHalf(number));
  }

  /** Gives the frame, if the page is here. */
  lookup(page: number): number | undefined {
    const slot = this.find(page);
    this.use.lookups++;
    if (slot === ABSENT) return void this.use.misses++;
    this.array.touch(slot);
    return this.array.value(slot);
  }

  fill(page: number, frame: number): void {
    const number = numberAt(page, this.order);
    this.use.writes++;
    this.array.insert(lowHalf(number), highHalf(number), 0, frame);
  }

  /** Its tags mean something else at another size. */
  prefer(order: number): void {
    this.flush({});
    this.order = order;
  }

  shootDown(page: number, order: number): void {
    const { array } = this;
    const firstPage = (slot: number) => joinHalves(array.low(slot), array.high(slot)) * 2 ** this.order;
    array.invalidateWhere((slot) => numberAt(firstPage(slot), order) === numberAt(page, order));
  }

  switchTo(): void {
    this.flush({});
  }

  flush({ address }: Flush): void {
    const slot = address === undefined ? undefined : this.find(Math.floor(address / BASE_BYTES));
    if (slot === undefined) this.array.invalidateWhere(() => true);
    else if (slot !== ABSENT) this.array.invalidate(slot);
  }

  counts(addressBits: number): StructureCounts {
    const shape = tlbShape(this.array, addressBits - BASE_SHIFT, entryBits(addressBits));
    return { name: 'l2-tlb', side: 'both', shape, copies: 1, ...this.use };
  }

  private find(page: number): number {
    const number = numberAt(page, this.order);
    return this.array.find(lowHalf(number), highHalf(number), 0);
  }
}

export const preferredSize = defineDesign({
  name: 'preferred-size',
  title: 'a first level for every page size, and an indexed second level for the preferred one (US 5,752,275)',
  family: 'tlb',
  parameters: {
    entries: whole(32, 'entries of the first level', { max: 4096 }),
    'l2-entries': whole(256, 'entries of the second', { max: 65536 }),
    'l2-ways': whole(1, 'its entries in a set'),
    'l2-cycles': cycles(1, 'cycles that a lookup in it adds'),
    preferred: pageSize(BASE_BYTES, 'the preferred page size'),
    review: whole(0, 'after this many first-level misses, prefers the size that had most of them; 0 for never', {
      min: 0,
    }),
    ...PROMOTION,
  },

  build(values, hardware) {
    const sizes = hardware.listen(new PageSizes(values, hardware));
    const sizeBits = () => bitsFor(LARGEST_ORDER + 1);
    const first = hardware.listen(
      hardware.structure(new MixedTlb({ name: 'tlb', side: 'both', entries: values.entries, sizeBits })),
    );
    const second = hardware.listen(
      hardware.structure(new PreferredUnit(values['l2-entries'], values['l2-ways'], orderOf(values.preferred))),
    );
    const waiting = hardware.stall('second level', 'both');
    sizes.onPromotion = (page, order) => {
      first.shootDown(page, order);
      second.shootDown(page, order);
    };
    hardware.details.sizeChanges = 0;
    const missesByOrder = new Float64Array(LARGEST_ORDER + 1);
    const review = () => {
      const most = Math.max(...missesByOrder);
      if (missesByOrder[second.order] < most) {
        second.prefer(missesByOrder.indexOf(most));
        hardware.details.sizeChanges++;
      }
      missesByOrder.fill(0);
    };
    /** Gives the frame that the first level is filled with. */
    const refill = (page: number, order: number, kind: number) => {
      waiting.count += values['l2-cycles'];
      const found = second.lookup(page);
      const frame = found ?? sizes.frame(page, order);
      hardware.pageShift = BASE_SHIFT + order;
      if (found === undefined) hardware.walk(kind);
      if (found === undefined && order === second.order) second.fill(page, frame);
      first.fill(page, found === undefined ? order : second.order, frame);
      missesByOrder[order]++;
      first.misses++;
      if (values.review > 0 && first.misses % values.review === 0) review();
      return frame;
    };
    return {
      stream: { blockBytes: BASE_BYTES, fold: 'all' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          const page = joinHalves(rows.low[row], rows.high[row]);
          const order = sizes.order(rows, row);
          const slot = first.find(page);
          first.lookups += rows.count[row];
          if (slot !== ABSENT) first.array.touch(slot);
          const frame = slot === ABSENT ? refill(page, order, rows.kind[row]) : first.array.value(slot);
          if (frame !== sizes.frame(page, order)) hardware.violation('stale-translation', 'tlb', rows, row);
        }
      },
      finish: () => sizes.finish(),
    };
  },
});
