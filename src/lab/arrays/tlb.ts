import { bitsFor, highHalf, lowHalf } from '../blocks.ts';
import type { ArrayShape } from '../energy/shape.ts';
import type { Ledger } from '../ledger.ts';
import type { Flush } from '../page-table.ts';
import type { Side, StructureCounts } from '../result.ts';
import type { Rows } from '../streams/rows.ts';
import { AssociativeArray, type Geometry } from './associative.ts';

export interface TlbOptions extends Geometry {
  name: string;
  side: Side;
  pageBytes: number;
  ports?: number;
  /** Bits that tag an entry with its address space. With none, a task switch empties the TLB. */
  asidBits?: number;
}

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
  /** The address spaces that hold an ASID, the least recently run first. */
  private readonly tagged = new Set([0]);

  constructor(
    protected readonly options: TlbOptions,
    private readonly ledger: Ledger,
  ) {
    this.array = new AssociativeArray(options);
  }

  /** Whether a row would hit, without counting a lookup. */
  holds(rows: Rows, row: number): boolean {
    return this.array.find(rows.low[row], rows.high[row], rows.space) >= 0;
  }

  /** Looks a row up. Its repeats count as hits, so `fill` must follow a miss. */
  lookup(rows: Rows, row: number): boolean {
    this.lookups += rows.count[row];
    return this.settle(this.array.find(rows.low[row], rows.high[row], rows.space), rows, row);
  }

  /** Looks up only the first of a row's lookups, as a second level does. */
  lookupOnce(rows: Rows, row: number): boolean {
    this.lookups++;
    return this.settle(this.array.find(rows.low[row], rows.high[row], rows.space), rows, row);
  }

  /** The entry that is replaced goes to `victims`, if that is given. */
  fill(rows: Rows, row: number, victims?: Tlb): void {
    const { array } = this;
    const slot = array.victim(rows.low[row], rows.high[row]);
    if (victims && array.isValid(slot))
      victims.put(array.low(slot), array.high(slot), array.owner(slot), array.value(slot));
    this.writes++;
    array.put(slot, rows.low[row], rows.high[row], rows.space, rows.frame[row]);
  }

  drop(rows: Rows, row: number): void {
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
    const { tagged } = this;
    tagged.delete(space);
    if (tagged.size === 2 ** (this.options.asidBits ?? 0)) {
      const [oldest] = tagged;
      tagged.delete(oldest);
      this.flush({ space: oldest });
    }
    tagged.add(space);
  }

  flush({ space, address }: Flush): void {
    const { array } = this;
    if (address === undefined)
      return void array.invalidateWhere((slot) => (space ?? array.owner(slot)) === array.owner(slot));
    const page = Math.floor(address / this.options.pageBytes);
    for (const owner of space === undefined ? this.tagged : [space]) {
      const slot = array.find(lowHalf(page), highHalf(page), owner);
      if (slot >= 0) array.invalidate(slot);
    }
  }

  counts(addressBits: number): StructureCounts {
    const { name, side, pageBytes, ports, asidBits = 0 } = this.options;
    const shape = tlbShape(this.array, addressBits - bitsFor(pageBytes) + asidBits, entryBits(addressBits), ports);
    return { name, side, shape, copies: 1, lookups: this.lookups, misses: this.misses, writes: this.writes };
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
