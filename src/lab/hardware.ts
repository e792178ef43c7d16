import { InputError } from '../errors.ts';
import type { ReferenceBatch, TraceEvent } from '../trace/references.ts';
import type { Geometry } from './arrays/associative.ts';
import { Cache, type CacheOptions } from './arrays/cache.ts';
import { NarrowTlb } from './arrays/narrow-tlb.ts';
import { Tlb, type TlbOptions } from './arrays/tlb.ts';
import { Ledger } from './ledger.ts';
import type { Flush } from './page-table.ts';
import type { Pages } from './pages.ts';
import type { PageSizeRange } from './regions/parse.ts';
import type { RegionMap } from './regions/region-map.ts';
import type { Workspace } from './streams/workspace.ts';

/** Hears of task switches and flushes, as all that holds translations must. It may also see each batch, after its rows. */
export interface Listener {
  references?(batch: ReferenceBatch): void;
  switchTo?(space: number): void;
  flush?(flush: Flush): void;
  tlbWritten?(write: TraceEvent & { type: 'tlb-write' }): void;
  /** A warm-up has ended. Its counts are taken off, but for those that only `finish` reports: clear these now. */
  warmedUp?(): void;
}

/** What is known of the input, besides its references. It may grow as the input plays. */
export interface Environment {
  regions: RegionMap;
  /** A range without an address space holds for all. */
  pageSizes: (PageSizeRange & { space?: number })[];
  /** The width of an address, if the user has set it. */
  addressBits?: number;
  /** These two are the lab's own, and may change. */
  pages: Pages;
  workspace: Workspace;
}

const MOST_ENTRIES = 2 ** 20;

export function checkGeometry({ name, entries, ways = entries }: Geometry & { name: string }): void {
  if (entries > MOST_ENTRIES)
    throw new InputError(`${name} would have ${entries} entries, over the limit of ${MOST_ENTRIES}`);
  if (entries % ways !== 0)
    throw new InputError(`the ${entries} entries of ${name} cannot be divided into ${ways} ways`);
}

/** What a design is built from. Arrays made here count their own use, and follow task switches and flushes. */
export class Hardware extends Ledger {
  readonly listeners: Listener[] = [];
  /** What every TLB made here has, unless its own options differ. */
  tlbFeatures: Partial<TlbOptions> = {};
  /** Those that invalidates and copy-backs reach. */
  readonly caches: Cache[] = [];

  constructor(readonly environment: Environment) {
    super();
  }

  tlb(options: TlbOptions): Tlb {
    return this.listen(this.unheardTlb(options));
  }

  /** A TLB whose owner tells it of task switches and flushes. */
  unheardTlb(options: TlbOptions): Tlb {
    checkGeometry(options);
    return this.structure(new Tlb({ ...this.tlbFeatures, ...options }, this));
  }

  narrowTlb(options: Omit<TlbOptions, 'ways'>): NarrowTlb {
    return this.listen(this.structure(new NarrowTlb({ ...this.tlbFeatures, ...options }, this)));
  }

  cache(options: CacheOptions): Cache {
    return this.addCache(new Cache(options, this));
  }

  addCache<Added extends Cache>(cache: Added): Added {
    checkGeometry(cache.options);
    this.caches.push(cache);
    return this.structure(cache);
  }

  listen<Added extends Listener>(listener: Added): Added {
    this.listeners.push(listener);
    return listener;
  }
}
