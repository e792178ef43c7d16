import type { AccessFault } from '../isa/cpu.ts';
import type { AreaSpec } from './address-map.ts';
import type { Arena } from './arena.ts';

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

/** Remembers which guest pages are plain storage, and where. Both engines look here first. */
export class Pages {
  readonly size: number;
  /** Word indexes into the arena. */
  readonly read: number;
  readonly write: number;
  readonly fetch: number;
  private readonly words: Int32Array;
  private readonly filled = new Set<number>();

  constructor(
    arena: Arena,
    readonly bits: number,
    readonly count: number,
  ) {
    this.size = 2 ** bits;
    this.words = arena.words;
    this.read = arena.pageTables.read / 4;
    this.write = arena.pageTables.write / 4;
    this.fetch = arena.pageTables.fetch / 4;
  }

  /** Where an access lies in the arena, or 0 if its page is not remembered or it runs off the page. */
  find(table: number, address: number, size: number): number {
    const page = address >>> this.bits;
    const offset = address & (this.size - 1);
    const start = page < this.count && offset + size <= this.size ? this.words[table + page] : 0;
    return start === 0 ? 0 : start + offset;
  }

  remember(kind: AccessKind, address: number, pageInArena: number): void {
    const page = address >>> this.bits;
    if (page >= this.count) return;
    this.words[this[kind] + page] = pageInArena;
    this.filled.add(page);
  }

  /** Forgets the page of `address`, or every page. */
  forget(address?: number): void {
    for (const page of address === undefined ? this.filled : [address >>> this.bits]) {
      if (!this.filled.delete(page)) continue;
      this.words[this.read + page] = 0;
      this.words[this.write + page] = 0;
      this.words[this.fetch + page] = 0;
    }
  }
}
