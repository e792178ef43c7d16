import { FETCH, KIND_MASK, READ, WRITE } from '../../trace/references.ts';
import type { Environment } from '../hardware.ts';
import type { Cause, Level } from './level.ts';
import type { Repeats } from './model.ts';

const MOST_SLOTS = 512;
const SLOT_WORDS = 2;

/**
 * Puzak's trace stripping. A reference that hits a small direct-mapped cache also hits the latest line of its set in
 * any cache with a multiple of its sets, so only the others are simulated.
 */
export class Sieve {
  private readonly slotCount: number;
  private readonly slots: Int32Array;

  constructor(
    private readonly level: Level,
    private readonly repeats: Repeats,
    private readonly environment: Environment,
    private readonly cause: Cause,
    /** The references of the slice, by kind. */
    private readonly sliceCounts: Int32Array,
  ) {
    this.slotCount = Math.min(repeats.sets, MOST_SLOTS);
    this.slots = new Int32Array(this.slotCount * SLOT_WORDS * (repeats.isSplit ? 2 : 1));
  }

  /** For when the cache has changed in another way, or the addresses mean other lines. */
  forget(): void {
    this.slots.fill(0);
  }

  take(): void {
    const { level, slots, slotCount, repeats, cause } = this;
    const { slice, lane, scratch, kernels } = this.environment.workspace;
    const { addressLow, addressHigh, access } = slice;
    const { places } = lane;
    const { space } = this.environment.pages;
    const dataOffset = repeats.isSplit ? slots.byteLength / 2 : 0;
    const writes = (repeats.keepsWrites ? 2 : 0) | (repeats.allocates ? 0 : 1);
    scratch.set(slots);
    const listed = kernels.sieve(slice.length, level.shift, slotCount - 1, dataOffset, writes);
    slots.set(scratch.subarray(0, slots.length));
    const hits = this.sliceCounts.slice();
    for (let at = 0; at < listed; at++) {
      const index = places[at];
      cause.reference = index;
      hits[access[index] & KIND_MASK]--;
      level.request(access[index] | 0, addressLow[index] | 0, addressHigh[index] | 0, space);
    }
    for (let kind = FETCH; kind <= WRITE; kind++) level.lookups[kind] += hits[kind];
    repeats.count(hits[FETCH], hits[READ], hits[WRITE]);
  }
}
