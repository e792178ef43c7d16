import { bitsFor, scramble } from '../blocks.ts';
import { PseudoLru } from './pseudo-lru.ts';
import { Random } from './random.ts';

export type Policy = 'lru' | 'fifo' | 'random' | 'plru';

export interface Geometry {
  entries: number;
  /** By default, all of the entries. */
  ways?: number;
  policy?: Policy;
  seed?: number;
  /** `sequential` reads the tags first, and then only the way that matched. */
  access?: 'parallel' | 'sequential';
}

/** What `find` gives when nothing matches. */
export const ABSENT = -1;

// A slot is the offset of an entry's fields. Each set has one more, the head of its ring of entries by age.
const LOW = 0;
const HIGH = 1;
const OWNER = 2;
const VALUE = 3;
const CHAIN = 4;
const OLDER = 5;
const NEWER = 6;
const HEAD = 7;
const FIELDS = 8;
const NOBODY = -1;
const NO_FIELDS = new Int32Array(0);
const NO_BUCKETS = Int32Array.of(ABSENT, ABSENT);

/**
 * Tagged entries in sets, under any TLB or cache. A key is a block number and its owner, such as an address space.
 * A hash finds an entry and a ring orders its set, so the time of an access does not depend on the associativity.
 * It takes no memory until its first fill, so a design can be checked, or refused for its size, at no cost.
 */
export class AssociativeArray {
  readonly entries: number;
  readonly ways: number;
  readonly sets: number;
  private fields = NO_FIELDS;
  private buckets = NO_BUCKETS;
  private bucketShift = 31;
  private readonly refreshes: boolean;
  private readonly random?: Random;
  private readonly trees?: PseudoLru;

  constructor({ entries, ways = entries, policy = 'lru', seed = 1 }: Geometry) {
    this.entries = entries;
    this.ways = ways;
    this.sets = entries / ways;
    this.refreshes = policy === 'lru';
    this.random = policy === 'random' ? new Random(seed) : undefined;
    this.trees = policy === 'plru' ? new PseudoLru(entries, ways) : undefined;
  }

  private allocate(): void {
    const { entries, ways } = this;
    const bucketBits = bitsFor(entries) + (entries <= 1024 ? 4 : 1);
    this.buckets = new Int32Array(2 ** bucketBits).fill(ABSENT);
    this.bucketShift = 32 - bucketBits;
    const fields = new Int32Array((entries + this.sets) * FIELDS);
    this.fields = fields;
    for (let set = 0; set < this.sets; set++) {
      const head = (entries + set) * FIELDS;
      fields[head + OLDER] = fields[head + NEWER] = head;
      for (let slot = set * ways * FIELDS; slot < (set + 1) * ways * FIELDS; slot += FIELDS) {
        fields[slot + OWNER] = NOBODY;
        fields[slot + HEAD] = head;
        this.link(slot, head);
      }
    }
  }

  find(low: number, high: number, owner: number): number {
    const { fields } = this;
    let slot = this.buckets[scramble(low, high, owner) >>> this.bucketShift];
    while (slot >= 0 && ((fields[slot] ^ low) | (fields[slot + HIGH] ^ high) | (fields[slot + OWNER] ^ owner)) !== 0) {
      slot = fields[slot + CHAIN];
    }
    return slot;
  }

  /** Compares only the bits of `mask`. If several entries match, one that should not have is given. */
  findMasked(low: number, high: number, owner: number, mask: number): number {
    const { fields } = this;
    let found = ABSENT;
    if (fields === NO_FIELDS) return found;
    for (let slot = 0; slot < this.entries * FIELDS; slot += FIELDS) {
      if (((fields[slot] ^ low) & mask) !== 0 || fields[slot + OWNER] !== owner) continue;
      if (fields[slot] !== low || fields[slot + HIGH] !== high) return slot;
      found = slot;
    }
    return found;
  }

  /** Records a hit. */
  touch(slot: number): void {
    if (this.refreshes) this.makeNewest(slot);
    else this.trees?.touch(slot / FIELDS);
  }

  /** The entry that a block would replace: an empty one if its set has any. */
  victim(low: number, high: number): number {
    if (this.fields === NO_FIELDS) this.allocate();
    const set = this.setOf(low, high);
    const oldest = this.fields[(this.entries + set) * FIELDS + NEWER];
    if (this.refreshes || !this.isValid(oldest)) return oldest;
    if (this.trees) return this.slotAt(set, this.trees.victim(set));
    return this.random ? this.slotAt(set, this.random.below(this.ways)) : oldest;
  }

  put(slot: number, low: number, high: number, owner: number, value: number): void {
    const { fields, buckets } = this;
    if (this.isValid(slot)) this.unchain(slot);
    const bucket = scramble(low, high, owner) >>> this.bucketShift;
    fields[slot + LOW] = low;
    fields[slot + HIGH] = high;
    fields[slot + OWNER] = owner;
    fields[slot + VALUE] = value;
    fields[slot + CHAIN] = buckets[bucket];
    buckets[bucket] = slot;
    this.makeNewest(slot);
    this.trees?.touch(slot / FIELDS);
  }

  insert(low: number, high: number, owner: number, value: number): void {
    this.put(this.victim(low, high), low, high, owner, value);
  }

  invalidate(slot: number): void {
    const { fields } = this;
    this.unchain(slot);
    fields[slot + OWNER] = NOBODY;
    this.unlink(slot);
    this.link(slot, fields[fields[slot + HEAD] + NEWER]);
  }

  invalidateWhere(isDropped: (slot: number) => boolean): void {
    const { fields } = this;
    for (let head = this.entries * FIELDS; head < fields.length; head += FIELDS) {
      // The empty entries are the oldest of a ring, so a large array that holds little is soon done.
      for (let slot = fields[head + OLDER]; slot !== head && this.isValid(slot); ) {
        const older = fields[slot + OLDER];
        if (isDropped(slot)) this.invalidate(slot);
        slot = older;
      }
    }
  }

  /** Visits the entries in use: the last set first, and in each the oldest first. */
  eachOldestFirst(visit: (slot: number) => void): void {
    const { fields } = this;
    for (let head = fields.length - FIELDS; head >= this.entries * FIELDS; head -= FIELDS) {
      for (let slot = fields[head + NEWER]; slot !== head; slot = fields[slot + NEWER])
        if (this.isValid(slot)) visit(slot);
    }
  }

  setOf(low: number, high: number): number {
    const { sets } = this;
    if ((sets & (sets - 1)) === 0) return low & (sets - 1);
    return ((high % sets) * (2 ** 32 % sets) + (low >>> 0)) % sets;
  }

  slotAt(set: number, way: number): number {
    if (this.fields === NO_FIELDS) this.allocate();
    return (set * this.ways + way) * FIELDS;
  }

  /** Counts through the ways of every set. */
  entryAt(slot: number): number {
    return (slot / FIELDS) | 0;
  }

  isValid(slot: number): boolean {
    return this.fields[slot + OWNER] !== NOBODY;
  }

  low(slot: number): number {
    return this.fields[slot + LOW];
  }

  high(slot: number): number {
    return this.fields[slot + HIGH];
  }

  owner(slot: number): number {
    return this.fields[slot + OWNER];
  }

  value(slot: number): number {
    return this.fields[slot + VALUE];
  }

  setValue(slot: number, value: number): void {
    this.fields[slot + VALUE] = value;
  }

  private makeNewest(slot: number): void {
    const head = this.fields[slot + HEAD];
    if (this.fields[slot + NEWER] === head) return;
    this.unlink(slot);
    this.link(slot, head);
  }

  private unlink(slot: number): void {
    const { fields } = this;
    const older = fields[slot + OLDER];
    const newer = fields[slot + NEWER];
    fields[older + NEWER] = newer;
    fields[newer + OLDER] = older;
  }

  /** Puts `slot` next older than `newer`. Next older than the head is the newest, and next newer the oldest. */
  private link(slot: number, newer: number): void {
    const { fields } = this;
    const older = fields[newer + OLDER];
    fields[slot + OLDER] = older;
    fields[slot + NEWER] = newer;
    fields[older + NEWER] = slot;
    fields[newer + OLDER] = slot;
  }

  private unchain(slot: number): void {
    const { fields, buckets } = this;
    const bucket = scramble(fields[slot + LOW], fields[slot + HIGH], fields[slot + OWNER]) >>> this.bucketShift;
    let before = buckets[bucket];
    if (before === slot) buckets[bucket] = fields[slot + CHAIN];
    else {
      while (fields[before + CHAIN] !== slot) before = fields[before + CHAIN];
      fields[before + CHAIN] = fields[slot + CHAIN];
    }
  }
}
