import { KIND_MASK, READ, SIZE_SHIFT, WRITE } from '../../trace/references.ts';
import { bitsFor, joinHalves } from '../blocks.ts';
import type { ArrayShape } from '../energy/shape.ts';
import type { Ledger } from '../ledger.ts';
import { BACKGROUND, type CacheAction, type Place } from '../levels/port.ts';
import type { Side, StructureCounts } from '../result.ts';
import type { Rows } from '../streams/rows.ts';
import { AssociativeArray, type Geometry } from './associative.ts';

export interface CacheOptions extends Geometry {
  name: string;
  side: Side;
  lineBytes: number;
  ports?: number;
}

export interface CachePolicies {
  write: 'back' | 'through';
  allocate: boolean;
  prefetch: 'none' | 'miss' | 'tagged' | 'always';
}

export function cacheShape(geometry: Geometry, lineBytes: number, addressBits: number, ports = 1): ArrayShape {
  const { entries, ways = entries, access } = geometry;
  const tagBits = Math.max(1, addressBits - bitsFor(lineBytes) - Math.floor(Math.log2(entries / ways)));
  return {
    kind: 'cache',
    entries,
    ways,
    tagBits,
    dataBits: lineBytes * 8,
    ports,
    ...(access === 'sequential' && { access }),
  };
}

const DIRTY = 1;
/** A prefetch brought the line in, and nothing has asked for it yet. */
const UNUSED = 2;

/** A write-back, write-allocate cache. Lines of different address spaces are different lines, and outlive a switch. */
export class Cache {
  protected readonly array: AssociativeArray;
  protected readonly shift: number;
  protected readonly use = { reads: 0, stores: 0, probes: 0, misses: 0, writes: 0 };

  constructor(
    readonly options: CacheOptions,
    protected readonly ledger: Ledger,
  ) {
    this.array = new AssociativeArray(options);
    this.shift = bitsFor(options.lineBytes);
  }

  /** Looks a row up, and fills the line on a miss. Says whether it hit. */
  access(rows: Rows, row: number): boolean {
    const { array } = this;
    const writes = rows.writes[row];
    const larger = Math.max(0, this.shift - rows.shift);
    const low = larger === 0 ? rows.low[row] : (rows.low[row] >>> larger) | (rows.high[row] << (32 - larger));
    const high = rows.high[row] >>> larger;
    this.countHits(rows.count[row] - writes, writes);
    const slot = array.find(low, high, rows.space);
    if (slot >= 0) {
      array.touch(slot);
      if (writes > 0) array.setValue(slot, DIRTY);
      return true;
    }
    this.use.misses++;
    this.ledger.lineFill(rows.kind[row]);
    this.replace(low, high, rows.space, writes > 0 ? DIRTY : 0);
    return false;
  }

  /** Counts lookups that change nothing. */
  countHits(reads: number, stores: number): void {
    this.use.reads += reads;
    this.use.stores += stores;
    this.use.writes += stores;
  }

  /** Whether a row's line is here and has been written, without counting an access. */
  holdsDirty(rows: Rows, row: number): boolean {
    const slot = this.array.find(rows.low[row], rows.high[row], rows.space);
    return slot >= 0 && this.array.value(slot) === DIRTY;
  }

  /** Writes back and drops lines, chosen by their address and address space. */
  evictWhere(isDropped: (address: number, space: number) => boolean): void {
    const { array } = this;
    array.invalidateWhere((slot) => {
      if (!isDropped(joinHalves(array.low(slot), array.high(slot)) * this.options.lineBytes, array.owner(slot)))
        return false;
      this.clean(slot);
      return true;
    });
  }

  /** Acts on the line that holds an address, or on all. Says whether there was such a line. */
  maintain(action: CacheAction, place?: Place): boolean {
    const { array, shift } = this;
    if (!place) {
      if (action === 'invalidate') array.invalidateWhere(() => true);
      else array.eachOldestFirst((slot) => this.clean(slot));
      return true;
    }
    const slot = array.find((place.low >>> shift) | (place.high << (32 - shift)), place.high >>> shift, place.space);
    if (slot < 0) return false;
    if (action === 'invalidate') array.invalidate(slot);
    else this.clean(slot);
    return true;
  }

  /** A store probes the tags and then writes. */
  counts(addressBits: number): StructureCounts {
    const { name, side, lineBytes, ports } = this.options;
    const { reads, stores, probes, misses, writes } = this.use;
    const shape = cacheShape(this.options, lineBytes, addressBits, ports);
    return { name, side, shape, copies: 1, lookups: reads, tagProbes: stores + probes, misses, writes };
  }

  /** Puts a line in the place of another, which is written back if it is dirty. */
  protected replace(low: number, high: number, space: number, state: number): void {
    const { array } = this;
    const victim = array.victim(low, high);
    if (array.isValid(victim)) this.clean(victim);
    array.put(victim, low, high, space, state);
    this.use.writes++;
  }

  /** Asks the next level for a whole line, or gives it one. */
  protected sendLine(flags: number, low: number, high: number, space: number): void {
    const { shift } = this;
    const access = flags | (1 << (shift + SIZE_SHIFT));
    this.ledger.outlet?.request(access, low << shift, (high << shift) | (low >>> (32 - shift)), space);
  }

  private clean(slot: number): void {
    const { array } = this;
    if ((array.value(slot) & DIRTY) === 0) return;
    array.setValue(slot, 0);
    this.ledger.traffic.writeBacks++;
    this.sendLine(WRITE | BACKGROUND, array.low(slot), array.high(slot), array.owner(slot));
  }
}

/**
 * A cache with a choice of policies. What it sends on comes in Dinero IV's order: the fill, the store that is written
 * through, the line that is written back, and then whatever a prefetch causes.
 */
export class PolicyCache extends Cache {
  private readonly keepsWrites: boolean;
  private readonly allocates: boolean;
  private readonly prefetchPolicy: CachePolicies['prefetch'];

  constructor(options: CacheOptions & CachePolicies, ledger: Ledger) {
    super(options, ledger);
    this.keepsWrites = options.write === 'back';
    this.allocates = options.allocate;
    this.prefetchPolicy = options.prefetch;
    if (options.prefetch !== 'none') Object.assign(ledger.details, { prefetches: 0, usedPrefetches: 0 });
  }

  /** Takes a request that lies within one line. */
  request(access: number, addressLow: number, addressHigh: number, space: number): void {
    const { array, shift, use, ledger } = this;
    const low = (addressLow >>> shift) | (addressHigh << (32 - shift));
    const high = addressHigh >>> shift;
    const kind = access & KIND_MASK;
    const slot = array.find(low, high, space);
    const state = slot < 0 ? UNUSED : array.value(slot);
    if (slot < 0) {
      use.misses++;
      ledger.misses[kind]++;
    } else {
      array.touch(slot);
      if (state === UNUSED) {
        array.setValue(slot, 0);
        ledger.details.usedPrefetches++;
      }
    }
    if (kind === WRITE) {
      const isKept = slot >= 0 || this.allocates;
      const next = this.keepsWrites ? DIRTY : 0;
      use.stores++;
      if (isKept) use.writes++;
      // A store of a whole line needs nothing of the old one.
      if (slot < 0 && isKept && access >>> SIZE_SHIFT !== 1 << shift)
        this.fill(READ | (access & BACKGROUND), low, high, space);
      if (!isKept || !this.keepsWrites) this.writeThrough(access, addressLow, addressHigh, space);
      if (slot >= 0) array.setValue(slot, next);
      else if (isKept) this.replace(low, high, space, next);
      return;
    }
    use.reads++;
    if (slot < 0) {
      this.fill(access & (KIND_MASK | BACKGROUND), low, high, space);
      this.replace(low, high, space, 0);
    }
    const policy = this.prefetchPolicy;
    if (policy === 'none') return;
    if (policy === 'always' || slot < 0 || (policy === 'tagged' && state === UNUSED))
      this.prefetch(kind, (low + 1) | 0, low === -1 ? high + 1 : high, space);
  }

  private prefetch(kind: number, low: number, high: number, space: number): void {
    const slot = this.array.find(low, high, space);
    this.use.probes++;
    if (slot >= 0) return void this.array.touch(slot);
    this.ledger.details.prefetches++;
    this.fill(kind | BACKGROUND, low, high, space);
    this.replace(low, high, space, UNUSED);
  }

  private fill(flags: number, low: number, high: number, space: number): void {
    const { traffic } = this.ledger;
    if (flags & BACKGROUND) traffic.backgroundFills = (traffic.backgroundFills ?? 0) + 1;
    else traffic.lineFills++;
    this.sendLine(flags, low, high, space);
  }

  private writeThrough(access: number, low: number, high: number, space: number): void {
    const { traffic, outlet } = this.ledger;
    traffic.writeThroughs = (traffic.writeThroughs ?? 0) + 1;
    outlet?.request(access | BACKGROUND, low, high, space);
  }
}
