import type { Tlb } from '../arrays/tlb.ts';
import type { Model } from '../design.ts';
import type { Previewer } from '../preview.ts';
import type { Rows } from '../streams/rows.ts';
import type { Port } from './port.ts';

/** Says that a lookup of the line that its set used last changes nothing, so such lookups need only be counted. */
export interface Repeats {
  /** A power of two that divides the number of sets. */
  sets: number;
  isSplit: boolean;
  keepsWrites: boolean;
  allocates: boolean;
  count(fetches: number, reads: number, writes: number): void;
}

/** The arrays of a design that has nothing else, and in which a hit changes only LRU's order. They may be one. */
export interface PlainTlbs {
  fetches: Tlb;
  data: Tlb;
  isLru: boolean;
}

/** What a built-in design may offer beyond a `Model`. Any model can be a level without it. */
export interface LevelModel extends Model {
  /** The cycles that a lookup adds, where this is not the first level. */
  cycles?: number;
  isShared?: boolean;
  isPhysical?: boolean;
  /** Takes a request that lies within one block, in place of rows. */
  request?: Port['request'];
  repeats?: Repeats;
  plain?: PlainTlbs;
  /** Takes one row, for a model whose `run` leaves the reads and writes to `data`. */
  lookup?(rows: Rows, row: number): void;
  previewer?(): Previewer | undefined;
}
