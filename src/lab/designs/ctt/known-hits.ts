import { SIZE_SHIFT } from '../../../trace/references.ts';
import { type Columns, SLICE_CAPACITY, STRIP } from '../../streams/slice.ts';

const MEMO_BITS = 15;
/** No hit is known under this stamp. */
export const NO_STAMP = -1;

/**
 * Remembers the pairs of an instruction and a page that a table has answered rightly, so that their repeats need only
 * be counted. A pair holds under one stamp, and a table takes new stamps whenever it changes.
 */
function createKnownHits({ slice, dataPlaces }: Columns) {
  const { addressLow, addressHigh, access, pc } = slice;
  const places = dataPlaces;
  const memo = new Int32Array(4 << MEMO_BITS);
  const entryOf = (site: number, page: number) =>
    (((site >> 1) + ((site & 1) << 14) + (Math.imul(page >> 4, 0x9e3779b1) >>> 16)) & ((1 << MEMO_BITS) - 1)) << 2;
  const unknown = new Int32Array(STRIP);
  let lastStamp = 0;

  /** Lists in `unknown` the places in `dataPlaces`, from one strip, that are not known hits. Gives their number. */
  function sift(from: number, to: number, pageMask: number, stamp: number): number {
    let count = 0;
    for (let at = from | 0; at < to; at = (at + 1) | 0) {
      const index = places[at] & (SLICE_CAPACITY - 1);
      const address = addressLow[index] | 0;
      const site = pc[index] | 0;
      const entry = entryOf(site, address & pageMask);
      const page = memo[entry + 1];
      const isOtherPage = ((address ^ page) | ((address + (access[index] >>> SIZE_SHIFT) - 1) ^ page)) & pageMask;
      const differs =
        isOtherPage | (memo[entry] ^ site) | (memo[entry + 2] ^ addressHigh[index]) | (memo[entry + 3] ^ stamp);
      unknown[count & (STRIP - 1)] = at;
      count = (count + ((differs | (0 - differs)) >>> 31)) | 0;
    }
    return count;
  }

  return {
    unknown,
    sift,

    /** Gives the first of `count` stamps that have never been used. */
    newStamps(count: number): number {
      lastStamp += count;
      return lastStamp - count + 1;
    },

    remember(index: number, shift: number, stamp: number): void {
      const page = addressLow[index] & (-1 << shift);
      const entry = entryOf(pc[index] | 0, page);
      memo[entry] = pc[index];
      memo[entry + 1] = page;
      memo[entry + 2] = addressHigh[index];
      memo[entry + 3] = stamp;
    },
  };
}

export type KnownHits = ReturnType<typeof createKnownHits>;
const made = new WeakMap<Columns, KnownHits>();

/** The tables that read one workspace share its known hits. */
export function knownHitsOf(columns: Columns): KnownHits {
  const known = made.get(columns) ?? createKnownHits(columns);
  made.set(columns, known);
  return known;
}
