import { FETCH, KIND_MASK, SIZE_SHIFT, WRITE } from '../../trace/references.ts';
import { regionOf } from '../analyses/analysis.ts';
import type { Environment } from '../hardware.ts';
import { USUAL_PAGE_SHIFT } from '../page-table.ts';
import { type Rows, singleRow } from '../streams/rows.ts';
import type { Cause, Level } from './level.ts';
import { partOf } from './parts.ts';

/** Where the references of one core go. */
export interface Core {
  tlb?: Level;
  cache?: Level;
  /** The caches that it shares with no other core. */
  ownCaches: Level[];
}

/** Gives each reference in turn to its core's first TLB and then to its first cache. This suits any design. */
export class InOrder {
  /** The copies of lines that one core's stores took from the others. */
  invalidations = 0;
  private readonly coreOfThread = new Map<number, Core>();
  private readonly page: Rows;

  constructor(
    private readonly cores: Core[],
    private readonly environment: Environment,
    private readonly cause: Cause,
    private readonly needsRegion: boolean,
  ) {
    this.page = singleRow(USUAL_PAGE_SHIFT, environment.workspace.slice);
  }

  /** The cores that have been given a thread. */
  get busyCores(): number {
    return Math.min(this.coreOfThread.size, this.cores.length);
  }

  take(): void {
    const { cause, cores, needsRegion } = this;
    const { length, addressLow, addressHigh, access, task } = this.environment.workspace.slice;
    const { space } = this.environment.pages;
    const isCoherent = cores.length > 1 && cores[0].ownCaches.length > 0;
    let thread = -1;
    let core = cores[0];
    for (let index = 0; index < length; index++) {
      const word = access[index] | 0;
      const low = addressLow[index] | 0;
      const high = addressHigh[index] | 0;
      if (task[index] !== thread) {
        thread = task[index];
        core = this.coreOf(thread);
      }
      cause.reference = index;
      cause.part = partOf(thread, needsRegion ? this.regionAt(word, low, high) : 0);
      core.tlb?.request(word, low, high, space);
      if (isCoherent && (word & KIND_MASK) !== FETCH) this.snoop(core, word, low, high, space);
      core.cache?.request(word, low, high, space);
    }
  }

  /** Threads are dealt to the cores in order of appearance. */
  private coreOf(thread: number): Core {
    const { coreOfThread, cores } = this;
    let core = coreOfThread.get(thread);
    if (!core) {
      core = cores[coreOfThread.size % cores.length];
      coreOfThread.set(thread, core);
    }
    return core;
  }

  private regionAt(access: number, low: number, high: number): number {
    const { page } = this;
    page.low[0] = (low >>> page.shift) | (high << (32 - page.shift));
    page.high[0] = high >>> page.shift;
    page.kind[0] = access & KIND_MASK;
    this.environment.regions.classify(page);
    return regionOf(page, 0);
  }

  /** The other cores write back a line that is read, and also drop one that is written. */
  private snoop(own: Core, access: number, low: number, high: number, space: number): void {
    for (const core of this.cores) {
      if (core === own) continue;
      for (const level of core.ownCaches) {
        const lineBytes = 1 << level.shift;
        const end = (low & (lineBytes - 1)) + (access >>> SIZE_SHIFT);
        for (let offset = 0; offset < end; offset += lineBytes) {
          const place = { low: (low + offset) | 0, high, space };
          if (!level.maintain('copy-back', place) || !(access & WRITE)) continue;
          level.maintain('invalidate', place);
          this.invalidations++;
        }
      }
    }
  }
}
