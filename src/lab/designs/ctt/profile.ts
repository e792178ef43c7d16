import { joinHalves, scramble } from '../../blocks.ts';
import { type Accesses, MOST_SITES, OTHER_SITES } from './accesses.ts';

/** Hot-spots are built from pieces of code of this size. */
const BLOCK_BYTES = 1024;
const BLOCK_BITS = 10;
/** Stands for every block beyond the limit. */
export const OTHER_BLOCKS = 0;
const MOST_PAGES_IN_ALL = 1 << 20;
const MEMO_BITS = 15;
/** No page number has such a high half. */
const NO_PAGE = -1;

/** How often each load and store ran, which pages it touched, and how control passed between blocks of code. */
export class Profile {
  readonly references = new Float64Array(MOST_SITES);
  /** None for a site that touches more pages than a table could hold. */
  readonly pages: (Set<number> | undefined)[] = [undefined];
  /** The sites that have touched a new page since this was last cleared. */
  readonly grown = new Set<number>();
  /** For each site: the halves of its last page, its block, and -1 while its pages are still recorded. */
  private readonly state = new Int32Array(MOST_SITES * 4);
  private readonly blocks = new Map<number, number>();
  private readonly transitions = new Float64Array(1 << (2 * BLOCK_BITS));
  /** Recent pairs of a site and a page that it is known to touch. */
  private readonly memo = new Int32Array(4 << MEMO_BITS);
  private pagesInAll = 0;
  private lastBlock = OTHER_BLOCKS;

  constructor(private readonly mostPages: number) {}

  blockOf(site: number): number {
    return this.state[(site << 2) + 2];
  }

  /** How often control passed between two blocks, in either direction. */
  crossings(block: number, other: number): number {
    return this.transitions[(block << BLOCK_BITS) | other] + this.transitions[(other << BLOCK_BITS) | block];
  }

  add(accesses: Accesses): void {
    this.meetNewSites(accesses);
    const { length, siteAndKind, low, high } = accesses;
    const { references, state, transitions } = this;
    let { lastBlock } = this;
    for (let index = 0; index < length; index++) {
      const at = siteAndKind[index] & ~3;
      const block = state[at + 2];
      references[at >> 2]++;
      if (block !== lastBlock) {
        transitions[(lastBlock << BLOCK_BITS) | block]++;
        lastBlock = block;
      }
      if ((((state[at] ^ low[index]) | (state[at + 1] ^ high[index])) & state[at + 3]) !== 0) {
        this.touch(at >> 2, low[index], high[index]);
      }
    }
    this.lastBlock = lastBlock;
  }

  private meetNewSites({ sites }: Accesses): void {
    const { blocks, pages } = this;
    for (let site = Math.max(pages.length, OTHER_SITES + 1); site < sites.length; site++) {
      const key = joinHalves(Math.floor(sites[site].pc / BLOCK_BYTES), sites[site].space);
      if (!blocks.has(key) && blocks.size + 1 < 1 << BLOCK_BITS) blocks.set(key, blocks.size + 1);
      this.state.set([0, NO_PAGE, blocks.get(key) ?? OTHER_BLOCKS, -1], site << 2);
      pages.push(new Set());
    }
  }

  private touch(site: number, low: number, high: number): void {
    const { state, memo } = this;
    state[site << 2] = low;
    state[(site << 2) + 1] = high;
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
      this.state[(site << 2) + 3] = 0;
    }
  }
}
