import { KIND_MASK, packAccess, READ } from '../../trace/references.ts';
import { ABSENT, AssociativeArray } from '../arrays/associative.ts';
import { entryBits, tlbShape } from '../arrays/tlb.ts';
import { addressWidth, highHalf, lowHalf } from '../blocks.ts';
import { defineDesign } from '../design.ts';
import { cycles } from '../designs/parameters.ts';
import type { Hardware } from '../hardware.ts';
import type { Counter } from '../ledger.ts';
import { tableIndexBits, USUAL_PAGE_SHIFT, walkDepth } from '../page-table.ts';
import type { StructureCounts } from '../result.ts';
import { flag, type Values, whole } from '../spec.ts';
import type { LevelModel } from './model.ts';
import { physicalLow, physicalSpace } from './physical.ts';

const walkCache = (entries: number, of: string) =>
  whole(entries, `entries of the walk cache for ${of}`, { min: 0, max: 4096 });

const PARAMETERS = {
  bits: whole(0, "bits of a virtual address; 0 for the study's, or else the widest so far", { min: 0, max: 57 }),
  l2: walkCache(32, 'the tables just above the last'),
  l3: walkCache(8, 'those above these'),
  l4: walkCache(4, 'the fourth level'),
  l5: walkCache(2, 'the fifth'),
  tagged: flag(false, 'the walk caches outlive a task switch'),
  cycles: cycles(0, 'cycles of a walk besides its reads, such as those of a handler in software'),
  'read-cycles': cycles(1, 'cycles of a read that hits the first cache'),
};
const TIERS = ['l2', 'l3', 'l4', 'l5'] as const;
const WIDEST = 57;
/** The tables of each level lie apart from all pages, as if in an address space of their own. */
const TABLES_AT = 20;
const TASK_BITS = 8;

interface WalkCache {
  array: AssociativeArray;
  lookups: number;
  misses: number;
  writes: number;
}

/** Walks a radix page table, from the lowest table that a walk cache leads to. */
class Walker implements LevelModel {
  readonly stream = { blockBytes: 2 ** 30, fold: 'none' } as const;
  readonly cycles: number;
  private bits: number;
  private readonly isWidthFixed: boolean;
  /** For the entries of each level of tables, from the last up. Those of the last are the TLB's to keep. */
  private readonly caches: (WalkCache | undefined)[];
  private readonly reading: Counter;

  constructor(
    private readonly values: Values<typeof PARAMETERS>,
    private readonly hardware: Hardware,
  ) {
    const given = values.bits || hardware.environment.addressBits;
    this.bits = Math.min(given ?? 32, WIDEST);
    this.isWidthFixed = given !== undefined;
    this.cycles = values.cycles;
    this.caches = [undefined, ...TIERS.map((name, at) => this.addCache(name, at + 1))];
    this.reading = hardware.stall('reading page tables', 'both');
    Object.assign(hardware.details, { tableReads: 0 });
    hardware.traffic.walkReads = 0;
    // As on x86, dropping one translation empties the walk caches.
    hardware.listen({ flush: () => this.clear(), switchTo: () => values.tagged || this.clear() });
  }

  run(): void {}

  request(access: number, low: number, high: number, space: number): void {
    const { hardware } = this;
    if (!this.isWidthFixed) this.widenFor(high);
    const indexBits = tableIndexBits(this.bits);
    const leafShift = Math.max(hardware.pageShift, USUAL_PAGE_SHIFT);
    const leaf = Math.floor((leafShift - USUAL_PAGE_SHIFT) / indexBits);
    const root = leaf + walkDepth(this.bits, leafShift) - 1;
    const page =
      ((high >>> 0) * 2 ** (32 - USUAL_PAGE_SHIFT) + (low >>> USUAL_PAGE_SHIFT)) %
      2 ** Math.max(0, this.bits - USUAL_PAGE_SHIFT);
    const entryAt = (tier: number) =>
      Math.floor(page / 2 ** (leafShift - USUAL_PAGE_SHIFT + (tier - leaf) * indexBits));
    let first = root;
    for (let tier = root; tier > leaf; tier--) if (this.isCached(tier, entryAt(tier), space)) first = tier - 1;
    if (first === root) hardware.misses[access & KIND_MASK]++;
    for (let tier = first; tier >= leaf; tier--) {
      const entry = entryAt(tier);
      const cache = tier > leaf ? this.caches[tier] : undefined;
      this.read(tier, entry, space);
      if (!cache) continue;
      cache.writes++;
      cache.array.insert(lowHalf(entry), highHalf(entry), space, 0);
    }
  }

  private isCached(tier: number, entry: number, space: number): boolean {
    const cache = this.caches[tier];
    if (!cache) return false;
    const slot = cache.array.find(lowHalf(entry), highHalf(entry), space);
    cache.lookups++;
    if (slot === ABSENT) cache.misses++;
    else cache.array.touch(slot);
    return slot !== ABSENT;
  }

  private read(tier: number, entry: number, space: number): void {
    const { outlet, traffic, details } = this.hardware;
    details.tableReads++;
    if (!outlet) {
      traffic.walkReads = details.tableReads;
      return;
    }
    const entryBytes = entryBits(this.bits) / 8;
    const [low, high] = [lowHalf(entry * entryBytes), highHalf(entry * entryBytes)];
    const tables = space | ((tier + 1) << TABLES_AT);
    this.reading.count += this.values['read-cycles'];
    outlet.request(
      packAccess(READ, entryBytes),
      physicalLow(low, high, tables, USUAL_PAGE_SHIFT),
      high,
      physicalSpace(tables, USUAL_PAGE_SHIFT),
    );
  }

  /** A canonical address with its top bits set is no wider than its complement. */
  private widenFor(high: number): void {
    const bits = Math.min(high < 0 ? Math.max(48, addressWidth(~high)) : addressWidth(high), WIDEST);
    if (bits <= this.bits) return;
    if (this.hardware.details.tableReads > 0)
      this.hardware.notes.add(
        `the first walks took addresses to be narrower than ${bits} bits; --address-bits sets the width.`,
      );
    this.bits = bits;
    this.clear();
  }

  private clear(): void {
    for (const cache of this.caches) cache?.array.invalidateWhere(() => true);
  }

  private addCache(name: (typeof TIERS)[number], tier: number): WalkCache | undefined {
    if (this.values[name] === 0) return undefined;
    const cache = { array: new AssociativeArray({ entries: this.values[name] }), lookups: 0, misses: 0, writes: 0 };
    this.hardware.structure({
      counts: (): StructureCounts => {
        const { bits } = this;
        const { array, ...use } = cache;
        const tagBits = bits - USUAL_PAGE_SHIFT - tier * tableIndexBits(bits) + (this.values.tagged ? TASK_BITS : 0);
        const shape = tlbShape(array, tagBits, entryBits(bits));
        return { name: `walk-cache-${name}`, side: 'both', shape, copies: tier < walkDepth(bits) ? 1 : 0, ...use };
      },
    });
    return cache;
  }
}

export const walker = defineDesign({
  name: 'walker',
  title: 'a radix page walker with walk caches, after the last TLB; its reads go through the caches that follow',
  family: 'tlb',
  parameters: PARAMETERS,
  build: (values, hardware) => new Walker(values, hardware),
});
