import { scramble } from './blocks.ts';

/** What a table gives for a key that it lacks, or has no room for. */
export const NO_KEY = -1;

const FIRST_BITS = 8;

/** Numbers keys of three 32-bit words from 0 up, in order of arrival. It grows to a limit, so its memory is bounded. */
export class KeyTable {
  size = 0;
  /** Whether a key has been refused. */
  overflowed = false;
  private bits = FIRST_BITS;
  private slots = new Int32Array(2 << FIRST_BITS).fill(NO_KEY);
  /** For each key: its three words, and one that is the caller's. */
  private words = new Int32Array(4 << FIRST_BITS);
  private counts = new Float64Array(1 << FIRST_BITS);

  constructor(private readonly limit: number) {}

  find(first: number, second: number, third: number): number {
    return this.slots[this.slotOf(first, second, third)];
  }

  /** Gives the key's number, which is new if the key is, and adds `count` to its count. */
  add(first: number, second: number, third: number, count = 1): number {
    const slot = this.slotOf(first, second, third);
    const key = this.slots[slot] === NO_KEY ? this.insert(slot, first, second, third) : this.slots[slot];
    if (key !== NO_KEY) this.counts[key] += count;
    return key;
  }

  word(key: number, which: 0 | 1 | 2): number {
    return this.words[key * 4 + which];
  }

  count(key: number): number {
    return this.counts[key];
  }

  /** A word kept with the key, at first 0. */
  value(key: number): number {
    return this.words[key * 4 + 3];
  }

  setValue(key: number, value: number): void {
    this.words[key * 4 + 3] = value;
  }

  private slotOf(first: number, second: number, third: number): number {
    const { slots, words } = this;
    const mixed = scramble(first, Math.imul(third, 0x2c1b3c6d) + second, 0);
    // Keys come in arithmetic runs, which one multiplication would leave in clusters.
    let slot = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> (31 - this.bits);
    for (let at = slots[slot] * 4; at >= 0; at = slots[slot] * 4) {
      if (((words[at] ^ first) | (words[at + 1] ^ second) | (words[at + 2] ^ third)) === 0) break;
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private insert(slot: number, first: number, second: number, third: number): number {
    if (this.size === this.limit) {
      this.overflowed = true;
      return NO_KEY;
    }
    const isFull = this.size === 1 << this.bits;
    if (isFull) this.grow();
    const key = this.size++;
    this.slots[isFull ? this.slotOf(first, second, third) : slot] = key;
    this.words[key * 4] = first;
    this.words[key * 4 + 1] = second;
    this.words[key * 4 + 2] = third;
    return key;
  }

  private grow(): void {
    const { words, counts } = this;
    this.bits++;
    this.slots = new Int32Array(2 << this.bits).fill(NO_KEY);
    this.words = new Int32Array(4 << this.bits);
    this.words.set(words);
    this.counts = new Float64Array(1 << this.bits);
    this.counts.set(counts);
    for (let key = 0; key < this.size; key++) {
      this.slots[this.slotOf(words[key * 4], words[key * 4 + 1], words[key * 4 + 2])] = key;
    }
  }
}
