import type { AccessFault } from '../isa/cpu.ts';
import type { AreaSpec } from './address-map.ts';
import { type Arena, CONTROL } from './arena.ts';

export type AccessKind = AccessFault['kind'];

/** No MMU may have smaller pages. */
const LARGEST_PAGE_BITS = 13;
const SMALLEST_PAGE_BITS = 3;
const MAX_TABLE_BITS = 21;

/** The largest page that no area's boundary cuts, as long as the tables stay small. */
export function pageGeometry(areas: readonly AreaSpec[], addressBits: number): { bits: number; count: number } {
  const spaceBits = Math.max(addressBits, ...areas.map(({ start, size }) => Math.ceil(Math.log2(start + size))));
  const boundaries = areas.reduce((all, { start, size }) => all | start | size, 1 << LARGEST_PAGE_BITS);
  const finest = spaceBits > 24 ? LARGEST_PAGE_BITS : Math.max(SMALLEST_PAGE_BITS, spaceBits - MAX_TABLE_BITS);
  const bits = Math.max(31 - Math.clz32(boundaries & -boundaries), finest);
  return { bits, count: 2 ** Math.max(spaceBits - bits, 0) };
}

const LISTED = 1 << 30;
const HAS_DEVICE = 1 << 29;
const MAX_VERSION = 2 ** 30 - 1;

/** Large address spaces are those that an operating system divides among tasks. */
export function spaceCountFor(addressBits: number, isHosted: boolean): number {
  return isHosted ? 1 : addressBits > 24 ? 16 : 2;
}

/** A page's word, plus an address in the page, plus this, is a place in the arena. The word is then never 0. */
export const PAGE_BIAS = 1;

/**
 * Remembers which guest pages are plain storage, and where; a page's word is 0 if it needs the slow path. Each address
 * space has tables of its own, so a change of mode or task forgets nothing.
 */
export class Pages {
  readonly size: number;
  /** The current address space's tables, as word indexes into the arena. */
  read = 0;
  write = 0;
  fetch = 0;
  /** Changes whenever code may have stopped lying where it was fetched from. */
  version = 0;
  /** The number of the current address space. */
  space = 0;
  /** Changes whenever a page that has led to a device is forgotten. */
  deviceStamp = 0;
  private readonly words: Int32Array;
  /** For each page, a bit for each set of tables that has it, `HAS_DEVICE`, and `LISTED` if it is in `listed`. */
  private readonly holders: Int32Array;
  private listed: number[] = [];
  /** Which address space each set of tables serves, and when it was last chosen. */
  private readonly spaces: Float64Array;
  private readonly lastUses: Float64Array;
  private current = 0;
  private uses = 0;

  constructor(
    private readonly arena: Arena,
    readonly bits: number,
    readonly count: number,
    spaceCount: number,
  ) {
    this.size = 2 ** bits;
    this.words = arena.words;
    this.holders = new Int32Array(count);
    this.spaces = new Float64Array(spaceCount).fill(Number.NaN, 1);
    this.lastUses = new Float64Array(spaceCount);
    this.use(0);
  }

  /** Where an access lies in the arena, or 0 if its page is not remembered or it runs off the page. */
  find(table: number, address: number, size: number): number {
    const page = address >>> this.bits;
    const word = page < this.count && (address & (this.size - 1)) + size <= this.size ? this.words[table + page] : 0;
    return word === 0 ? 0 : (word + address + PAGE_BIAS) >>> 0;
  }

  remember(kind: AccessKind, address: number, pageInArena: number): void {
    const page = address >>> this.bits;
    if (page >= this.count) return;
    const table = kind === 'read' ? this.read : kind === 'write' ? this.write : this.fetch;
    this.words[table + page] = pageInArena - (page << this.bits) - PAGE_BIAS;
    if (this.holders[page] === 0) this.listed.push(page);
    this.holders[page] |= LISTED | (1 << this.current);
  }

  /** False if the page has no place in the tables, and so cannot be forgotten either. */
  rememberDevice(address: number): boolean {
    const page = address >>> this.bits;
    if (page >= this.count) return false;
    if (this.holders[page] === 0) this.listed.push(page);
    this.holders[page] |= LISTED | HAS_DEVICE;
    return true;
  }

  forgetDevices(): void {
    this.deviceStamp++;
  }

  /** Forgets the page of `address`, or every page, in every address space. */
  forget(address?: number): void {
    if (address !== undefined) {
      if (address >>> this.bits < this.count) this.drop(address >>> this.bits, ~LISTED);
      return;
    }
    for (const page of this.listed) {
      this.drop(page, ~LISTED);
      this.holders[page] = 0;
    }
    this.listed = [];
  }

  /** Goes over to an address space: any number that stands for all that decides a translation, such as mode and task. */
  select(space: number): void {
    const { spaces, lastUses } = this;
    if (this.space === space) return;
    this.space = space;
    let index = 0;
    while (index < spaces.length && spaces[index] !== space) index++;
    if (index === spaces.length) {
      index = lastUses.indexOf(Math.min(...lastUses));
      for (const page of this.listed) this.drop(page, 1 << index);
      spaces[index] = space;
    }
    this.use(index);
  }

  private use(index: number): void {
    const { pageTables, spaceBytes } = this.arena;
    const distance = index * spaceBytes;
    this.current = index;
    this.version = (this.version + 1) & MAX_VERSION;
    this.lastUses[index] = ++this.uses;
    this.words[CONTROL.space] = distance;
    this.read = (pageTables.read + distance) >> 2;
    this.write = (pageTables.write + distance) >> 2;
    this.fetch = (pageTables.fetch + distance) >> 2;
  }

  /** Takes a page out of the sets of tables whose bits are in `sets`. */
  private drop(page: number, sets: number): void {
    const holders = this.holders[page];
    if ((holders & sets) === 0) return;
    const { pageTables, spaceBytes } = this.arena;
    this.holders[page] = holders & ~sets;
    if (holders & sets & HAS_DEVICE) this.forgetDevices();
    for (let left = holders & sets & ~HAS_DEVICE; left !== 0; left &= left - 1) {
      const at = page + (31 - Math.clz32(left & -left)) * (spaceBytes >> 2);
      this.words[(pageTables.read >> 2) + at] = 0;
      this.words[(pageTables.write >> 2) + at] = 0;
      if (this.words[(pageTables.fetch >> 2) + at] !== 0) this.version = (this.version + 1) & MAX_VERSION;
      this.words[(pageTables.fetch >> 2) + at] = 0;
    }
  }
}
