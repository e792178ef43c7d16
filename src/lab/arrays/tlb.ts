import { bitsFor, highHalf, joinHalves, lowHalf } from '../blocks.ts';
import type { ArrayShape } from '../energy/shape.ts';
import type { Hardware } from '../hardware.ts';
import type { Flush } from '../page-table.ts';
import type { Pages } from '../pages.ts';
import type { Side, StructureCounts } from '../result.ts';
import { type Rows, singleRow } from '../streams/rows.ts';
import { Asids } from './asids.ts';
import { AssociativeArray, type Geometry } from './associative.ts';

export interface TlbOptions extends Geometry {
  name: string;
  side: Side;
  pageBytes: number;
  ports?: number;
  /** Bits that tag an entry with its address space. With none, a task switch empties the TLB. */
  asidBits?: number;
  /** Keeps to `pageBytes` even where the input has larger pages. */
  hasOneSize?: boolean;
}

/** An entry's owner is its address space, and above that the offset bits of a page that is not of the array's size. */
const SIZE_TAG_SHIFT = 24;
const SPACE_MASK = (1 << SIZE_TAG_SHIFT) - 1;

/** The frame and permissions that an entry holds are as wide as a page-table entry. */
export function entryBits(addressBits: number): number {
  return addressBits > 32 ? 64 : 32;
}

export function tlbShape(array: AssociativeArray, numberBits: number, dataBits: number, ports = 1): ArrayShape {
  const { entries, ways, sets } = array;
  const tagBits = Math.max(1, numberBits - Math.floor(Math.log2(sets)));
  return { kind: sets === 1 ? 'cam' : 'tlb', entries, ways, tagBits, dataBits, ports };
}

/** An array of translations that counts its own use, and checks every hit against the reference page table. */
export class Tlb {
  readonly array: AssociativeArray;
  protected lookups = 0;
  protected misses = 0;
  protected writes = 0;
  private readonly asids: Asids;
  private readonly shift: number;
  private readonly pages: Pages;
  /** A lookup in terms of the array's own entries, where the stream's pages are smaller. */
  private readonly key: Rows;

  constructor(
    protected readonly options: TlbOptions,
    private readonly ledger: Hardware,
  ) {
    this.array = new AssociativeArray(options);
    this.asids = new Asids(options.asidBits);
    this.shift = bitsFor(options.pageBytes);
    this.pages = ledger.environment.pages;
    this.key = singleRow(this.shift, ledger.environment.workspace.slice);
  }

  /** Whether a row would hit, without counting a lookup. */
  holds(rows: Rows, row: number): boolean {
    if (this.needsKey(rows)) return this.holds(this.keyOf(rows, row), 0);
    return this.array.find(rows.low[row], rows.high[row], rows.space) >= 0;
  }

  /** Looks a row up. Its repeats count as hits, so `fill` must follow a miss. */
  lookup(rows: Rows, row: number): boolean {
    if (this.needsKey(rows)) return this.lookup(this.keyOf(rows, row), 0);
    this.lookups += rows.count[row];
    return this.settle(this.array.find(rows.low[row], rows.high[row], rows.space), rows, row);
  }

  /** Looks up only the first of a row's lookups, as a second level does. */
  lookupOnce(rows: Rows, row: number): boolean {
    if (this.needsKey(rows)) return this.lookupOnce(this.keyOf(rows, row), 0);
    this.lookups++;
    return this.settle(this.array.find(rows.low[row], rows.high[row], rows.space), rows, row);
  }

  /** The entry that is replaced goes to `victims`, if that is given. */
  fill(rows: Rows, row: number, victims?: Tlb): void {
    if (this.needsKey(rows)) return void this.fill(this.keyOf(rows, row), 0, victims);
    const { array } = this;
    const slot = array.victim(rows.low[row], rows.high[row]);
    if (victims && array.isValid(slot))
      victims.put(array.low(slot), array.high(slot), array.owner(slot), array.value(slot));
    this.writes++;
    array.put(slot, rows.low[row], rows.high[row], rows.space, rows.frame[row]);
  }

  drop(rows: Rows, row: number): void {
    if (this.needsKey(rows)) return void this.drop(this.keyOf(rows, row), 0);
    const slot = this.array.find(rows.low[row], rows.high[row], rows.space);
    if (slot >= 0) this.array.invalidate(slot);
  }

  put(low: number, high: number, space: number, frame: number): void {
    this.writes++;
    this.array.insert(low, high, space, frame);
  }

  /** Counts searches whose answer is not used. */
  countLookups(count: number): void {
    this.lookups += count;
  }

  /** Counts misses and writes of entries that are kept elsewhere. */
  countOthers(misses: number, writes: number): void {
    this.misses += misses;
    this.writes += writes;
  }

  /** Replaces one way of the row's set, whatever the policy would choose. */
  fillWay(rows: Rows, row: number, way: number): void {
    if (this.needsKey(rows)) return void this.fillWay(this.keyOf(rows, row), 0, way);
    const { array } = this;
    const slot = array.slotAt(array.setOf(rows.low[row], rows.high[row]), way);
    this.writes++;
    array.put(slot, rows.low[row], rows.high[row], rows.space, rows.frame[row]);
  }

  /** Looks a row up, with a page walk on a miss. */
  translate(rows: Rows, row: number): void {
    if (this.lookup(rows, row)) return;
    this.ledger.walk(rows.kind[row]);
    this.fill(rows, row);
  }

  /** As `translate`, for a second level. */
  translateOnce(rows: Rows, row: number): void {
    if (this.lookupOnce(rows, row)) return;
    this.ledger.walk(rows.kind[row]);
    this.fill(rows, row);
  }

  switchTo(space: number): void {
    const loser = this.asids.switchTo(space);
    if (loser !== undefined) this.flush({ space: loser });
  }

  flush({ space, address }: Flush): void {
    const { array } = this;
    if (address === undefined)
      return void array.invalidateWhere((slot) => space === undefined || space === (array.owner(slot) & SPACE_MASK));
    if (this.pages.isMixed) return void array.invalidateWhere((slot) => this.covers(slot, address, space));
    const page = Math.floor(address / this.options.pageBytes);
    for (const owner of space === undefined ? this.asids.holders : [space]) {
      const slot = array.find(lowHalf(page), highHalf(page), owner);
      if (slot >= 0) array.invalidate(slot);
    }
  }

  counts(addressBits: number): StructureCounts {
    const { name, side, ports, asidBits = 0, access, hasOneSize } = this.options;
    const sizes = new Set(hasOneSize ? [] : this.pages.ranges.map(({ pageBytes }) => pageBytes));
    const sizeBits = bitsFor(1 + [...sizes].filter((bytes) => bytes > this.options.pageBytes).length);
    const shape = tlbShape(this.array, addressBits - this.shift + asidBits + sizeBits, entryBits(addressBits), ports);
    if (access === 'sequential' && shape.kind === 'tlb') shape.access = access;
    return { name, side, shape, copies: 1, lookups: this.lookups, misses: this.misses, writes: this.writes };
  }

  protected needsKey(rows: Rows): boolean {
    return (rows.shift < this.shift || this.pages.isMixed) && rows !== this.key;
  }

  protected keyOf(rows: Rows, row: number): Rows {
    const { key, pages } = this;
    const number = joinHalves(rows.low[row], rows.high[row]);
    const mapped = this.options.hasOneSize ? 0 : pages.shiftAt(number * 2 ** rows.shift);
    const shift = Math.max(this.shift, mapped, rows.shift);
    const page = Math.floor(number / 2 ** (shift - rows.shift));
    const isSame = shift === rows.shift;
    this.ledger.pageShift = Math.max(mapped, rows.shift);
    key.shift = shift;
    key.space = mapped > this.shift ? rows.space | (shift << SIZE_TAG_SHIFT) : rows.space;
    key.low[0] = isSame ? rows.low[row] : lowHalf(page);
    key.high[0] = isSame ? rows.high[row] : highHalf(page);
    key.frame[0] = isSame ? rows.frame[row] : pages.table(shift).frame(key.low[0], key.high[0]);
    key.count[0] = rows.count[row];
    return key;
  }

  private covers(slot: number, address: number, space: number | undefined): boolean {
    const { array } = this;
    const owner = array.owner(slot);
    const page = Math.floor(address / 2 ** (owner >>> SIZE_TAG_SHIFT || this.shift));
    return (
      (space === undefined || space === (owner & SPACE_MASK)) && page === joinHalves(array.low(slot), array.high(slot))
    );
  }

  /** Counts the outcome of a search that found `slot`, or nothing. */
  protected settle(slot: number, rows: Rows, row: number): boolean {
    if (slot < 0) {
      this.misses++;
      return false;
    }
    const { array } = this;
    array.touch(slot);
    if (array.value(slot) !== rows.frame[row]) this.wrongAnswer(slot, rows, row);
    return true;
  }

  private wrongAnswer(slot: number, rows: Rows, row: number): void {
    const { array } = this;
    const isOwn =
      array.low(slot) === rows.low[row] && array.high(slot) === rows.high[row] && array.owner(slot) === rows.space;
    this.ledger.violation(isOwn ? 'stale-translation' : 'wrong-frame', this.options.name, rows, row);
  }
}
