import { Asids } from '../../arrays/asids.ts';
import { ABSENT, AssociativeArray, type Geometry } from '../../arrays/associative.ts';
import { entryBits, tlbShape } from '../../arrays/tlb.ts';
import { highHalf, joinHalves, lowHalf } from '../../blocks.ts';
import type { Listener } from '../../hardware.ts';
import type { Flush } from '../../page-table.ts';
import type { Side, StructureCounts } from '../../result.ts';
import { BASE_BYTES, BASE_SHIFT, numberAt } from './page-sizes.ts';
import { encodeTag, matches, type SizedTag } from './size-code.ts';

export interface MixedOptions extends Geometry {
  name: string;
  side: Side;
  asidBits?: number;
  /** The bits that an entry spends on its size, given the width of a page number. */
  sizeBits(numberBits: number): number;
}

/** A fully associative TLB whose entries may have any size. An entry's owner is its address space, and then its flag. */
export class MixedTlb implements Listener {
  readonly array: AssociativeArray;
  lookups = 0;
  misses = 0;
  private writes = 0;
  private space = 0;
  private readonly asids: Asids;
  /** Every order that has been stored. */
  private readonly orders: number[] = [];

  constructor(readonly options: MixedOptions) {
    this.array = new AssociativeArray(options);
    this.asids = new Asids(options.asidBits);
  }

  /** The hardware decodes every entry; trying each size in use comes to the same. */
  find(page: number): number {
    for (const order of this.orders) {
      const { flag, tag } = encodeTag(page, order);
      const slot = this.array.find(lowHalf(tag), highHalf(tag), 2 * this.space + flag);
      if (slot !== ABSENT) return slot;
    }
    return ABSENT;
  }

  entry(slot: number): SizedTag {
    const { array } = this;
    return { flag: array.owner(slot) & 1 ? 1 : 0, tag: joinHalves(array.low(slot), array.high(slot)) };
  }

  fill(page: number, order: number, frame: number): void {
    const { flag, tag } = encodeTag(page, order);
    if (!this.orders.includes(order)) this.orders.push(order);
    this.writes++;
    this.array.insert(lowHalf(tag), highHalf(tag), 2 * this.space + flag, frame);
  }

  /** Drops the entries that lie within a larger page. */
  shootDown(page: number, order: number): void {
    this.array.invalidateWhere(
      (slot) => this.isOf(slot, this.space) && numberAt(this.entry(slot).tag, order) === numberAt(page, order),
    );
  }

  /** The entries that have a size to decode. */
  largeEntries(): number {
    let count = 0;
    this.array.eachOldestFirst((slot) => {
      count += this.array.owner(slot) & 1;
    });
    return count;
  }

  switchTo(space: number): void {
    const loser = this.asids.switchTo(space);
    this.space = space;
    if (loser !== undefined) this.flush({ space: loser });
  }

  flush({ address, space }: Flush): void {
    this.array.invalidateWhere(
      (slot) =>
        this.isOf(slot, this.options.asidBits ? space : undefined) &&
        (address === undefined || matches(this.entry(slot), Math.floor(address / BASE_BYTES))),
    );
  }

  counts(addressBits: number): StructureCounts {
    const { name, side, sizeBits, asidBits = 0 } = this.options;
    const numberBits = addressBits - BASE_SHIFT;
    const shape = tlbShape(this.array, numberBits + sizeBits(numberBits) + asidBits, entryBits(addressBits));
    return { name, side, shape, copies: 1, lookups: this.lookups, misses: this.misses, writes: this.writes };
  }

  private isOf(slot: number, space?: number): boolean {
    return space === undefined || this.array.owner(slot) >> 1 === space;
  }
}
