import { KIND_MASK, type ReferenceBatch, SIZE_SHIFT } from '../../../trace/references.ts';
import { joinHalves } from '../../blocks.ts';

export const MOST_SITES = 1 << 16;
/** Stands for every load and store beyond the limit. */
export const OTHER_SITES = 0;

const MEMO_MASK = (1 << 14) - 1;
const SLICE = 4096;

/** A load or store instruction of one address space. */
export interface Site {
  space: number;
  pc: number;
}

/** The data lookups of a stretch of the input, each with its site, kept until they have been profiled and replayed. */
export class Accesses {
  length = 0;
  space = 0;
  readonly sites: Site[] = [{ space: -1, pc: 0 }];
  /** The site, shifted left by two, and the kind. */
  readonly siteAndKind: Int32Array;
  readonly low: Int32Array;
  readonly high: Int32Array;
  private readonly numbers = new Map<number, number>();
  /** Recent sites: the address, the space plus one, and the site's number. */
  private readonly memo = new Int32Array((MEMO_MASK + 1) * 4);
  private readonly places = new Int32Array(SLICE + 1);

  /** `onFull` must empty it. */
  constructor(
    private readonly capacity: number,
    private readonly shift: number,
    private readonly onFull: () => void,
  ) {
    this.siteAndKind = new Int32Array(capacity);
    this.low = new Int32Array(capacity);
    this.high = new Int32Array(capacity);
  }

  add(batch: ReferenceBatch): void {
    const { places } = this;
    const { access } = batch;
    for (let from = 0; from < batch.length; from += SLICE) {
      const to = Math.min(from + SLICE, batch.length);
      let count = 0;
      for (let index = from; index < to; index++) {
        places[count] = index;
        count += ((access[index] & KIND_MASK) + 1) >> 1;
      }
      this.addPlaces(batch, count);
    }
  }

  private addPlaces({ addressLow, addressHigh, access, pc: pcs }: ReferenceBatch, count: number): void {
    const { places, memo, shift, capacity, siteAndKind, low, high } = this;
    const tag = this.space + 1;
    const offsetMask = (1 << shift) - 1;
    let { length } = this;
    for (let place = 0; place < count; place++) {
      const index = places[place];
      const pc = pcs[index] | 0;
      const at = (((pc >>> 1) ^ (pc >>> 15)) & MEMO_MASK) << 2;
      if (memo[at] !== pc || memo[at + 1] !== tag) this.remember(at, pc);
      const word = access[index] | 0;
      const address = addressLow[index] | 0;
      const upper = addressHigh[index] | 0;
      let pageLow = (address >>> shift) | (upper << (32 - shift));
      let pageHigh = upper >>> shift;
      for (let further = ((address & offsetMask) + (word >>> SIZE_SHIFT) - 1) >> shift; ; ) {
        siteAndKind[length] = (memo[at + 2] << 2) | (word & KIND_MASK);
        low[length] = pageLow;
        high[length] = pageHigh;
        if (++length === capacity) length = this.spill();
        if (further-- <= 0) break;
        pageLow = (pageLow + 1) | 0;
        if (pageLow === 0) pageHigh = (pageHigh + 1) & (-1 >>> shift);
      }
    }
    this.length = length;
  }

  private spill(): number {
    this.length = this.capacity;
    this.onFull();
    return this.length;
  }

  private remember(at: number, pc: number): void {
    const { sites, numbers, space } = this;
    const key = joinHalves(pc, space);
    if (!numbers.has(key) && sites.length < MOST_SITES) numbers.set(key, sites.push({ space, pc: pc >>> 0 }) - 1);
    this.memo[at] = pc;
    this.memo[at + 1] = space + 1;
    this.memo[at + 2] = numbers.get(key) ?? OTHER_SITES;
  }
}
