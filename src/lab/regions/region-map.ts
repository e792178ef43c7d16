import type { Region, RegionKind } from '../../trace/references.ts';
import { hexNumber, joinHalves } from '../blocks.ts';
import type { RegionOrigin, RegionSummary } from '../result.ts';
import { CODE, GLOBAL, HEAP, JVM, type Rows, STACK } from '../streams/rows.ts';

export interface KnownRegion extends Region {
  origin: RegionOrigin;
  /** Its address space; without one, it holds for all. */
  space?: number;
}

/** Blocks are routed by whole pages of at least this size, so that no line has two homes. */
export const ROUTED_PAGE_BYTES = 4096;

/** Where regions overlap, the earlier origin wins, and then the earlier kind. */
const ORIGINS: RegionOrigin[] = ['flags', 'map', 'image', 'inferred'];
const KINDS: RegionKind[] = ['stack', 'global', 'heap', 'jvm', 'application', 'code'];
const DATA_ROUTES: Partial<Record<RegionKind, number>> = { stack: STACK, global: GLOBAL, heap: HEAP };
const FETCH_ROUTES: Partial<Record<RegionKind, number>> = { jvm: JVM, application: CODE };

const MEMO_MASK = 4095;

/** What is known of where the stack, the globals and the code of each address space lie. */
export class RegionMap {
  /** Rises whenever the regions in force may have changed. */
  version = 1;
  /** Rises whenever regions are added. */
  edition = 0;
  private space = 0;
  private readonly known: KnownRegion[] = [];
  private readonly inForce = new Map<number, KnownRegion[]>();
  /** Recent answers: a page's halves, the version, and its routes for a fetch (low byte) and for data. */
  private readonly memo = new Int32Array((MEMO_MASK + 1) * 4);

  add(regions: readonly KnownRegion[]): void {
    for (const region of regions) this.known.push(region);
    this.edition++;
    this.inForce.clear();
    this.version++;
  }

  switchTo(space: number): void {
    this.space = space;
    this.version++;
  }

  /** The regions of an address space, the strongest first. Those of one kind all come from one origin, or are inferred. */
  of(space = this.space): KnownRegion[] {
    let regions = this.inForce.get(space);
    if (!regions) {
      const rank = ({ origin, kind }: KnownRegion) => ORIGINS.indexOf(origin) * KINDS.length + KINDS.indexOf(kind);
      const all = this.known.filter((region) => (region.space ?? space) === space).sort((a, b) => rank(a) - rank(b));
      const origins = new Map(all.toReversed().map(({ kind, origin }) => [kind, origin]));
      regions = all.filter(({ kind, origin }) => origin === 'inferred' || origin === origins.get(kind));
      this.inForce.set(space, regions);
    }
    return regions;
  }

  /** The region that routes data in the bytes from `start` up to `end`. */
  dataRegion(start: number, end: number, space = this.space): KnownRegion | undefined {
    return this.find(DATA_ROUTES, start, end, space);
  }

  dataRoute(start: number, end: number, space = this.space): number {
    return DATA_ROUTES[this.dataRegion(start, end, space)?.kind ?? 'heap'] ?? HEAP;
  }

  /** Fills in the `region` column. */
  classify({ length, shift, low, high, kind, region }: Rows): void {
    const { memo, version } = this;
    const pageBytes = Math.max(ROUTED_PAGE_BYTES, 2 ** shift);
    const lineBits = 31 - Math.clz32(pageBytes) - shift;
    const stamp = (version << 5) | shift;
    for (let row = 0; row < length; row++) {
      const page = low[row] >> lineBits;
      const at = ((page ^ (page >> 12) ^ (shift << 7)) & MEMO_MASK) << 2;
      if (memo[at] !== page || memo[at + 1] !== high[row] || memo[at + 2] !== stamp) {
        const start = joinHalves(page << lineBits, high[row]) * 2 ** shift;
        const fetchRoute = FETCH_ROUTES[this.find(FETCH_ROUTES, start, start + pageBytes)?.kind ?? 'code'] ?? CODE;
        memo[at] = page;
        memo[at + 1] = high[row];
        memo[at + 2] = stamp;
        memo[at + 3] = fetchRoute | (this.dataRoute(start, start + pageBytes) << 8);
      }
      region[row] = memo[at + 3] >> (((kind[row] + 1) & 2) << 2);
    }
  }

  summaries(spaces: Iterable<number>): RegionSummary[] {
    return [...spaces].flatMap((task) =>
      this.of(task)
        .toSorted((a, b) => a.start - b.start)
        .map(({ kind, start, end, origin }) => ({ kind, task, start: hexNumber(start), end: hexNumber(end), origin })),
    );
  }

  private find(routes: Partial<Record<RegionKind, number>>, start: number, end: number, space = this.space) {
    return this.of(space).find((region) => region.start < end && start < region.end && region.kind in routes);
  }
}
