import { FETCH, KIND_MASK, SIZE_SHIFT, WRITE } from '../../trace/references.ts';
import type { AssociativeArray } from '../arrays/associative.ts';
import type { Tlb } from '../arrays/tlb.ts';
import type { Listener } from '../hardware.ts';
import { KeyTable, NO_KEY } from '../key-table.ts';
import type { PageTable } from '../page-table.ts';
import type { Pass } from '../pass.ts';
import { type Rows, singleRow } from '../streams/rows.ts';
import type { Level } from './level.ts';
import type { PlainTlbs } from './model.ts';

/** A member has a bit of a word. */
const MOST_MEMBERS = 31;
const MOST_PAGES = 1 << 20;
const MEMO_BITS = 11;

interface Member extends PlainTlbs {
  level: Level;
  /** By side: the array, and the number of the page in each of its entries. */
  tlbs: Tlb[];
  pages: Int32Array[];
}

/** Where the memo keeps a page: at an even place for fetches, and at the next for data. */
const placeOf = (first: number, high: number) => (Math.imul((first >> 2) + high, 0x9e3779b1) >>> (32 - MEMO_BITS)) & -2;

/**
 * Runs many conventional TLBs for little more than the cost of one. When a page was last used does not depend on the TLB,
 * so it is noted once, and a TLB is troubled only for a page that it may not hold. LRU then replaces by those times.
 */
export class TlbGroup implements Listener {
  private readonly members: Member[] = [];
  private readonly numbers = new KeyTable(MOST_PAGES);
  /** A use is twice a page's number, plus 1 for data. For each: its latest time, and the members known to hold the page. */
  private times = new Float64Array(256);
  private holders = new Int32Array(256);
  /** Uses that every member would hit: the page's address plus 1, its high half, and the use. */
  private readonly memo = new Int32Array(4 << MEMO_BITS);
  /** The uses that have holders. */
  private held: number[] = [];
  private now = 0;
  /** Set once pages can no longer be numbered. Each TLB then sees every lookup. */
  private isApart = false;
  private readonly straddles = new Int32Array(3);
  private readonly row: Rows;
  private readonly pageTable: PageTable;

  constructor(
    readonly shift: number,
    private readonly pass: Pass,
  ) {
    const { workspace, pages } = pass.environment;
    this.row = singleRow(shift, workspace.slice);
    // Lookups are counted for a whole slice.
    this.row.count[0] = 0;
    this.pageTable = pages.table(shift);
    pass.streams.addTaker(this);
    pass.listeners.push(this);
  }

  get hasRoom(): boolean {
    return this.members.length < MOST_MEMBERS;
  }

  add(level: Level, plain: PlainTlbs): void {
    const { fetches, data } = plain;
    const ofFetches = new Int32Array(fetches.array.entries);
    const pages = [ofFetches, data === fetches ? ofFetches : new Int32Array(data.array.entries)];
    this.members.push({ ...plain, level, tlbs: [fetches, data], pages });
  }

  switchTo(): void {
    this.flush();
  }

  flush(): void {
    for (const use of this.held.splice(0)) this.forget(use);
  }

  take(): void {
    const { straddles } = this;
    const { workspace, pages } = this.pass.environment;
    const { addressLow, addressHigh, access, length } = workspace.slice;
    if (pages.isMixed) this.part();
    for (let index = this.skipHits(0); index < length; index = this.skipHits(index + 1))
      this.lookUpAll(addressLow[index] | 0, addressHigh[index] | 0, access[index] | 0, this.now + index);
    this.now += length;
    for (let kind = FETCH; kind <= WRITE; kind++) {
      const lookups = this.pass.streams.sliceCounts[kind] + straddles[kind];
      for (const { level, tlbs } of this.members) {
        level.lookups[kind] += lookups;
        tlbs[Math.sign(kind)].countLookups(lookups);
      }
    }
    straddles.fill(0);
  }

  /** Gives the place of the first reference that some member may miss. */
  private skipHits(from: number): number {
    const { memo, times, now } = this;
    const { addressLow, addressHigh, access, length } = this.pass.environment.workspace.slice;
    const pageMask = -1 << this.shift;
    let index = from | 0;
    for (; index < length; index = (index + 1) | 0) {
      const word = access[index] | 0;
      const address = addressLow[index] | 0;
      const high = addressHigh[index] | 0;
      const first = address & pageMask;
      const at = (placeOf(first, high) | (((word & KIND_MASK) + 1) >> 1)) << 2;
      const crosses = ((address + (word >>> SIZE_SHIFT) - 1) & pageMask) ^ first;
      if (((memo[at] ^ (first | 1)) | (memo[at + 1] ^ high) | crosses) !== 0) break;
      times[memo[at + 2]] = now + index;
    }
    return index;
  }

  private lookUpAll(address: number, upper: number, access: number, time: number): void {
    const { row, shift } = this;
    const further = Math.max(0, ((address & ~(-1 << shift)) + (access >>> SIZE_SHIFT) - 1) >> shift);
    row.space = this.pass.environment.pages.space;
    row.kind[0] = access & KIND_MASK;
    row.low[0] = (address >>> shift) | (upper << (32 - shift));
    row.high[0] = upper >>> shift;
    this.straddles[access & KIND_MASK] += further;
    // The pages of one reference are used one after another, before the next reference.
    this.now += further;
    for (let page = 0; page <= further; page++) {
      this.lookUp(time + page);
      row.low[0]++;
      if (row.low[0] === 0) row.high[0] = (row.high[0] + 1) & (-1 >>> shift);
    }
  }

  private lookUp(time: number): void {
    const { row, members, memo, shift } = this;
    const side = Math.sign(row.kind[0]);
    const number = this.isApart ? NO_KEY : this.numbers.add(row.low[0], row.high[0], row.space);
    row.frame[0] = this.pageTable.frame(row.low[0], row.high[0]);
    if (number === NO_KEY) {
      this.part();
      for (const { tlbs } of members) tlbs[side].translate(row, 0);
      return;
    }
    const use = 2 * number + side;
    if (use >= this.times.length) this.grow();
    if (this.holders[use] === 0) this.held.push(use);
    const everyone = -1 >>> (32 - members.length);
    for (let left = ~this.holders[use] & everyone; left !== 0; left &= left - 1) {
      const bit = left & -left;
      const member = members[31 - Math.clz32(bit)];
      if (!member.tlbs[side].lookup(row, 0)) this.refill(member, bit, side, number);
    }
    // The top bit keeps a use that has lost all its holders from being listed twice.
    this.holders[use] = -1;
    this.times[use] = time;
    const first = row.low[0] << shift;
    const high = (row.high[0] << shift) | (row.low[0] >>> (32 - shift));
    const at = (placeOf(first, high) | side) << 2;
    memo[at] = first | 1;
    memo[at + 1] = high;
    memo[at + 2] = use;
  }

  private refill(member: Member, bit: number, side: number, number: number): void {
    const { row } = this;
    const { array } = member.tlbs[side];
    const pages = member.pages[side];
    const victim = array.victim(row.low[0], row.high[0]);
    let entry = array.entryAt(victim);
    const first = entry - (entry % array.ways);
    if (array.isValid(victim)) {
      const isUnified = member.fetches === member.data;
      if (member.isLru) entry = this.leastRecent(array, pages, first, isUnified ? undefined : side);
      this.forget(2 * pages[entry] + side, bit);
      if (isUnified) this.forget(2 * pages[entry] + 1 - side, bit);
    }
    pages[entry] = number;
    member.level.hardware.walk(row.kind[0]);
    member.tlbs[side].fillWay(row, 0, entry - first);
  }

  private leastRecent({ ways }: AssociativeArray, pages: Int32Array, first: number, side?: number): number {
    let oldest = first;
    let least = Infinity;
    for (let entry = first; entry < first + ways; entry++) {
      const time = this.lastUse(pages[entry], side);
      if (time >= least) continue;
      oldest = entry;
      least = time;
    }
    return oldest;
  }

  /** Without a side, on either. */
  private lastUse(number: number, side?: number): number {
    const { times } = this;
    return side === undefined ? Math.max(times[2 * number], times[2 * number + 1]) : times[2 * number + side];
  }

  /** Some members, or all, may no longer hold a page. */
  private forget(use: number, bits = -1): void {
    const { numbers, shift } = this;
    const low = numbers.word(use >> 1, 0);
    const high = (numbers.word(use >> 1, 1) << shift) | (low >>> (32 - shift));
    this.holders[use] &= ~bits;
    this.memo[(placeOf(low << shift, high) | (use & 1)) << 2] = 0;
  }

  private grow(): void {
    const { times, holders } = this;
    this.times = new Float64Array(2 * times.length);
    this.holders = new Int32Array(2 * holders.length);
    this.times.set(times);
    this.holders.set(holders);
  }

  /** Gives each array back its own order of age. */
  private part(): void {
    if (this.isApart) return;
    this.isApart = true;
    this.flush();
    for (const { tlbs, pages, fetches, data } of this.members) {
      for (const [side, { array }] of tlbs.entries()) {
        const slots: number[] = [];
        const timeOf = (slot: number) =>
          this.lastUse(pages[side][array.entryAt(slot)], fetches === data ? undefined : side);
        array.eachOldestFirst((slot) => slots.push(slot));
        for (const slot of slots.sort((a, b) => timeOf(a) - timeOf(b))) array.touch(slot);
      }
    }
  }
}
