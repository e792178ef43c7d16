import { bitsFor, joinHalves } from '../blocks.ts';
import type { ArrayShape } from '../energy/shape.ts';
import type { Ledger } from '../ledger.ts';
import type { Side, StructureCounts } from '../result.ts';
import type { Rows } from '../streams/rows.ts';
import { AssociativeArray, type Geometry } from './associative.ts';

export interface CacheOptions extends Geometry {
  name: string;
  side: Side;
  lineBytes: number;
  ports?: number;
}

export function cacheShape(geometry: Geometry, lineBytes: number, addressBits: number, ports = 1): ArrayShape {
  const { entries, ways = entries } = geometry;
  const tagBits = Math.max(1, addressBits - bitsFor(lineBytes) - Math.floor(Math.log2(entries / ways)));
  return { kind: 'cache', entries, ways, tagBits, dataBits: lineBytes * 8, ports };
}

const DIRTY = 1;

/** A write-back, write-allocate cache. Lines of different address spaces are different lines, and outlive a switch. */
export class Cache {
  private readonly array: AssociativeArray;
  private lookups = 0;
  private stores = 0;
  private misses = 0;

  constructor(
    readonly options: CacheOptions,
    private readonly ledger: Ledger,
  ) {
    this.array = new AssociativeArray(options);
  }

  /** Looks a row up, and fills the line on a miss. Says whether it hit. */
  access(rows: Rows, row: number): boolean {
    const { array } = this;
    const writes = rows.writes[row];
    this.lookups += rows.count[row];
    this.stores += writes;
    const slot = array.find(rows.low[row], rows.high[row], rows.space);
    if (slot >= 0) {
      array.touch(slot);
      if (writes > 0) array.setValue(slot, DIRTY);
      return true;
    }
    const victim = array.victim(rows.low[row], rows.high[row]);
    if (array.isValid(victim) && array.value(victim) === DIRTY) this.ledger.traffic.writeBacks++;
    array.put(victim, rows.low[row], rows.high[row], rows.space, writes > 0 ? DIRTY : 0);
    this.misses++;
    this.ledger.lineFill(rows.kind[row]);
    return false;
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
      if (array.value(slot) === DIRTY) this.ledger.traffic.writeBacks++;
      return true;
    });
  }

  /** A store probes the tags and then writes. */
  counts(addressBits: number): StructureCounts {
    const { name, side, lineBytes, ports } = this.options;
    const { lookups, stores, misses } = this;
    const shape = cacheShape(this.options, lineBytes, addressBits, ports);
    return {
      name,
      side,
      shape,
      copies: 1,
      lookups: lookups - stores,
      tagProbes: stores,
      misses,
      writes: stores + misses,
    };
  }
}
