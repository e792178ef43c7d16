import { SIZE_SHIFT } from '../../../trace/references.ts';
import { joinHalves, scramble } from '../../blocks.ts';
import { type Accesses, eachPage } from './accesses.ts';
import { MOST_SITES, type Sites } from './sites.ts';

/** Hot-spots are built from pieces of code of this size. */
const BLOCK_BYTES = 1024;
const BLOCK_BITS = 10;
/** Stands for every block beyond the limit. */
export const OTHER_BLOCKS = 0;
const MOST_PAGES_IN_ALL = 1 << 20;
const MEMO_BITS = 15;

/** How often each load and store ran, which pages it touched, and how control passed between blocks of code. */
export class Profile {
  readonly references = new Float64Array(MOST_SITES);
  /** None for a site that touches more pages than a table could hold. */
  readonly pages: (Set<number> | undefined)[] = [undefined];
  /** The sites that have touched a new page since this was last cleared. */
  readonly grown = new Set<number>();
  private readonly siteBlocks = new Int32Array(MOST_SITES);
  private readonly blocks = new Map<number, number>();
  private readonly transitions = new Float64Array(1 << (2 * BLOCK_BITS));
  /** Recent pairs of a site and a page that it is known to touch. */
  private readonly memo = new Int32Array(4 << MEMO_BITS);
  private pagesInAll = 0;
  private lastBlock = OTHER_BLOCKS;

  constructor(
    private readonly sites: Sites,
    private readonly shift: number,
    private readonly mostPages: number,
  ) {}

  blockOf(site: number): number {
    return this.siteBlocks[site];
  }

  /** How often control passed between two blocks, in either direction. */
  crossings(block: number, other: number): number {
    return this.transitions[(block << BLOCK_BITS) | other] + this.transitions[(other << BLOCK_BITS) | block];
  }

  /** Each access stands for `weight` of them. */
  add({ batch, places, length, space }: Accesses, weight: number, first = 0): void {
    const { references, transitions, shift } = this;
    for (let at = first; at < length; at++) {
      const index = places[at];
      const site = this.sites.number(batch.pc[index] | 0, space);
      if (site >= this.pages.length) this.meetNewSites();
      const block = this.siteBlocks[site];
      references[site] += weight;
      transitions[(this.lastBlock << BLOCK_BITS) | block] += weight;
      this.lastBlock = block;
      if (!this.pages[site]) continue;
      const address = batch.addressLow[index] | 0;
      const upper = batch.addressHigh[index] | 0;
      const isWhole = ((address + (batch.access[index] >>> SIZE_SHIFT) - 1) ^ address) >>> shift === 0;
      if (isWhole) this.touch(site, (address >>> shift) | (upper << (32 - shift)), upper >>> shift);
      else this.touchAll(site, batch, index);
    }
  }

  private touchAll(site: number, batch: Accesses['batch'], index: number): void {
    eachPage(batch, index, this.shift, (low, high) => this.touch(site, low, high));
  }

  private meetNewSites(): void {
    const { blocks, pages } = this;
    for (const { pc, space } of this.sites.all.slice(pages.length)) {
      const key = joinHalves(Math.floor(pc / BLOCK_BYTES), space);
      if (!blocks.has(key) && blocks.size + 1 < 1 << BLOCK_BITS) blocks.set(key, blocks.size + 1);
      this.siteBlocks[pages.length] = blocks.get(key) ?? OTHER_BLOCKS;
      pages.push(new Set());
    }
  }

  touch(site: number, low: number, high: number): void {
    const { memo } = this;
    const at = (scramble(low, high + site, 0) >>> (32 - MEMO_BITS)) << 2;
    if (memo[at] === low && memo[at + 1] === high && memo[at + 2] === site) return;
    memo[at] = low;
    memo[at + 1] = high;
    memo[at + 2] = site;
    this.addPage(site, joinHalves(low, high));
  }

  private addPage(site: number, page: number): void {
    const pages = this.pages[site];
    if (!pages || pages.has(page)) return;
    this.grown.add(site);
    // Page numbers from 2^53 up cannot be told apart here.
    if (pages.size < this.mostPages && this.pagesInAll < MOST_PAGES_IN_ALL && Number.isSafeInteger(page)) {
      pages.add(page);
      this.pagesInAll++;
    } else {
      this.pagesInAll -= pages.size;
      this.pages[site] = undefined;
    }
  }
}
