import { SIZE_SHIFT } from '../../../trace/references.ts';
import { dataPlaces, SLICE_CAPACITY, STRIP, slice } from '../../streams/slice.ts';

const MEMO_BITS = 15;

/**
 * Remembers the pairs of an instruction and a page that a table has answered rightly, so that their repeats need only
 * be counted. A pair holds under one stamp, and a table takes new stamps whenever it changes.
 */
function createKnownHits() {
  const { addressLow, addressHigh, access, pc } = slice;
  const places = dataPlaces;
  const memo = new Int32Array(4 << MEMO_BITS);
  const entryOf = (site: number, page: number) =>
    (((site >> 1) + ((site & 1) << 14) + (Math.imul(page >> 4, 0x9e3779b1) >>> 16)) & ((1 << MEMO_BITS) - 1)) << 2;
  let lastStamp = 0;

  function skipStrip(from: number, to: number, pageMask: number, stamp: number): number {
    let at = from | 0;
    for (; at < to; at = (at + 1) | 0) {
      const index = places[at] & (SLICE_CAPACITY - 1);
      const address = addressLow[index] | 0;
      const site = pc[index] | 0;
      const entry = entryOf(site, address & pageMask);
      const page = memo[entry + 1];
      const isOtherPage = ((address ^ page) | ((address + (access[index] >>> SIZE_SHIFT) - 1) ^ page)) & pageMask;
      if (
        (isOtherPage | (memo[entry] ^ site) | (memo[entry + 2] ^ addressHigh[index]) | (memo[entry + 3] ^ stamp)) !==
        0
      )
        break;
    }
    return at;
  }

  return {
    /** Gives the first of `count` stamps that have never been used. Stamp 0 matches nothing. */
    newStamps(count: number): number {
      lastStamp += count;
      return lastStamp - count + 1;
    },

    /** Gives the first place in `dataPlaces`, from `from` up to `to`, that is not a known hit. */
    skip(from: number, to: number, shift: number, stamp: number): number {
      for (let at = from; at < to; ) {
        const end = Math.min(at + STRIP, to);
        at = skipStrip(at, end, -1 << shift, stamp | 0);
        if (at < end) return at;
      }
      return to;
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

export const knownHits = createKnownHits();
