import { FETCH } from '../../../trace/references.ts';
import { ABSENT, AssociativeArray } from '../../arrays/associative.ts';
import { entryBits, tlbShape } from '../../arrays/tlb.ts';
import { bitsFor, highHalf, joinHalves, lowHalf } from '../../blocks.ts';
import { defineDesign } from '../../design.ts';
import { checkGeometry, type Hardware, type Listener } from '../../hardware.ts';
import type { Counter } from '../../ledger.ts';
import type { Flush } from '../../page-table.ts';
import type { Side, StructureCounts } from '../../result.ts';
import { additions, flag, type Values, whole } from '../../spec.ts';
import type { Rows } from '../../streams/rows.ts';
import { cycles, policy, seed } from '../parameters.ts';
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
    private readonly name = 'l2-tlb',
    private readonly side: Side = 'both',
  ) {
    checkGeometry({ name, entries, ways });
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
    return { name: this.name, side: this.side, shape, copies: 1, ...this.use };
  }

  private find(page: number): number {
    const number = numberAt(page, this.order);
    return this.array.find(lowHalf(number), highHalf(number), 0);
  }
}

const PARAMETERS = {
  entries: whole(32, 'entries of the first level', { max: 4096 }),
  'l2-entries': whole(256, 'entries of the second', { max: 65536 }),
  'l2-ways': whole(1, 'its entries in a set'),
  'l2-cycles': cycles(1, 'cycles that a lookup in it adds'),
  preferred: pageSize(BASE_BYTES, 'the preferred page size'),
  review: whole(0, 'after this many first-level misses, prefers the size that had most of them; 0 for never', {
    min: 0,
  }),
  ...PROMOTION,
  ...additions({
    split: flag(false, 'both levels once for code and once for data, each with its own preferred size'),
    'per-task': flag(false, 'each task has its own preferred size, at first the commonest in its map'),
    policy,
    seed,
  }),
};

/** The two levels, for one side or for both. */
class Units {
  private readonly first: MixedTlb;
  private readonly second: PreferredUnit;
  private readonly waiting: Counter;
  private readonly missesByOrder = new Float64Array(LARGEST_ORDER + 1);
  private readonly orderOfTask = new Map<number, number>();
  private space = -1;

  constructor(
    side: Side,
    private readonly values: Values<typeof PARAMETERS>,
    private readonly sizes: PageSizes,
    private readonly hardware: Hardware,
  ) {
    const name = { fetch: 'itlb', data: 'dtlb', both: 'tlb' }[side];
    const { entries, policy, seed } = values;
    const first = new MixedTlb({ name, side, entries, policy, seed, sizeBits: () => bitsFor(LARGEST_ORDER + 1) });
    const second = new PreferredUnit(
      values['l2-entries'],
      values['l2-ways'],
      orderOf(values.preferred),
      `l2-${name}`,
      side,
    );
    this.first = hardware.listen(hardware.structure(first));
    this.second = hardware.listen(hardware.structure(second));
    this.waiting = hardware.stall('second level', side);
  }

  shootDown(page: number, order: number): void {
    this.first.shootDown(page, order);
    this.second.shootDown(page, order);
  }

  translate(rows: Rows, row: number): void {
    const { first, sizes } = this;
    if (rows.space !== this.space && this.values['per-task']) this.enter(rows.space);
    const page = joinHalves(rows.low[row], rows.high[row]);
    const order = sizes.order(rows, row);
    const slot = first.find(page);
    first.lookups += rows.count[row];
    if (slot !== ABSENT) first.array.touch(slot);
    const frame = slot === ABSENT ? this.refill(page, order, rows.kind[row]) : first.array.value(slot);
    if (frame !== sizes.frame(page, order)) this.hardware.violation('stale-translation', first.options.name, rows, row);
  }

  /** The operating system loads the task's size into the register. */
  private enter(space: number): void {
    this.orderOfTask.set(this.space, this.second.order);
    this.space = space;
    this.missesByOrder.fill(0);
    this.second.prefer(this.orderOfTask.get(space) ?? this.commonestOrder());
  }

  private commonestOrder(): number {
    const pages = new Float64Array(LARGEST_ORDER + 1);
    for (const { start, end, pageBytes, space = this.space } of this.hardware.environment.pageSizes)
      if (space === this.space) pages[Math.max(0, orderOf(pageBytes))] += (end - start) / pageBytes;
    const most = Math.max(...pages);
    return most > 0 ? pages.indexOf(most) : orderOf(this.values.preferred);
  }

  /** Gives the frame that the first level is filled with. */
  private refill(page: number, order: number, kind: number): number {
    const { first, second, hardware, values } = this;
    this.waiting.count += values['l2-cycles'];
    const found = second.lookup(page);
    const frame = found ?? this.sizes.frame(page, order);
    hardware.pageShift = BASE_SHIFT + order;
    if (found === undefined) hardware.walk(kind);
    if (found === undefined && order === second.order) second.fill(page, frame);
    first.fill(page, found === undefined ? order : second.order, frame);
    this.missesByOrder[order]++;
    first.misses++;
    if (values.review > 0 && first.misses % values.review === 0) this.review();
    return frame;
  }

  private review(): void {
    const { missesByOrder, second } = this;
    const most = Math.max(...missesByOrder);
    if (missesByOrder[second.order] < most) {
      second.prefer(missesByOrder.indexOf(most));
      this.hardware.details.sizeChanges++;
    }
    missesByOrder.fill(0);
  }
}

export const preferredSize = defineDesign({
  name: 'preferred-size',
  title: 'a first level for every page size, and an indexed second level for the preferred one (US 5,752,275)',
  family: 'tlb',
  parameters: PARAMETERS,

  build(values, hardware) {
    const sizes = hardware.listen(new PageSizes(values, hardware));
    const sides: Side[] = values.split ? ['fetch', 'data'] : ['both'];
    const units = sides.map((side) => new Units(side, values, sizes, hardware));
    const [fetches, data = fetches] = units;
    sizes.onPromotion = (page, order) => {
      for (const each of units) each.shootDown(page, order);
    };
    hardware.details.sizeChanges = 0;
    return {
      // Where the sides are apart, a repeat can miss: one side's promotion shoots down the other's entries.
      stream: { blockBytes: BASE_BYTES, fold: values.split ? 'none' : 'all' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) (rows.kind[row] === FETCH ? fetches : data).translate(rows, row);
      },
      finish: () => sizes.finish(),
    };
  },
});
