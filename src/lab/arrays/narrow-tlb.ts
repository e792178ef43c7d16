import type { StructureCounts } from '../result.ts';
import type { Rows } from '../streams/rows.ts';
import { Tlb } from './tlb.ts';

const MOST_BITS = 64;

/** A fully associative TLB that compares only the low `bits` of a page number, though it stores them all. */
export class NarrowTlb extends Tlb {
  private bits = MOST_BITS;
  private readonly lookupsByBits = new Float64Array(MOST_BITS + 1);

  compareOnly(bits: number): void {
    // Entries that a narrower comparison could not tell apart must go.
    if (bits < this.bits) this.flush({});
    this.bits = bits;
  }

  override lookup(rows: Rows, row: number): boolean {
    if (this.needsKey(rows)) return this.lookup(this.keyOf(rows, row), 0);
    const { array, bits } = this;
    this.countLookups(rows.count[row]);
    // An entry is filled only when nothing matches, so an exact match is the only one.
    const exact = array.find(rows.low[row], rows.high[row], rows.space);
    if (exact >= 0 || bits > 32) return this.settle(exact, rows, row);
    return this.settle(array.findMasked(rows.low[row], rows.high[row], rows.space, (2 ** bits - 1) | 0), rows, row);
  }

  override countLookups(count: number): void {
    this.lookups += count;
    this.lookupsByBits[this.bits] += count;
  }

  override counts(addressBits: number): StructureCounts {
    const counts = super.counts(addressBits);
    const narrowLookups = Array.from(this.lookupsByBits, (lookups, tagBits) => ({ tagBits, lookups })).filter(
      ({ tagBits, lookups }) => lookups > 0 && tagBits < counts.shape.tagBits,
    );
    return { ...counts, narrowLookups };
  }
}
