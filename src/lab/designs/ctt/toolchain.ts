import { bitsFor } from '../../blocks.ts';
import type { Hardware, Listener } from '../../hardware.ts';
import type { Flush } from '../../page-table.ts';
import { foldLane } from '../../streams/lanes.ts';
import { eachSlice } from '../../streams/slice.ts';
import { copyOf, inSlice } from './accesses.ts';
import { compile, exportTables, type Plan, referencesOf } from './compile.ts';
import { Profile } from './profile.ts';
import { Sites } from './sites.ts';
import { type TableOptions, TranslationTable } from './table.ts';

/** The reads and writes that are held back for the first profile, and the least between two reviews of the tables. */
const STRETCH = 1 << 20;
const MOST_HELD_STEPS = 1 << 15;
/** After the first stretch, one slice in this many is profiled. It is prime, so as not to keep step with a loop. */
const SAMPLING = 31;
/** The run grows by this factor between two reviews. */
const REVIEW_GROWTH = 1.05;

/**
 * Profiles, compiles and runs. An input plays only once, so with no profiling input its first stretch is held back and
 * profiled. A longer run goes on being sampled, and the tables are compiled again whenever they no longer suit it.
 */
export class Toolchain implements Listener {
  private readonly sites = new Sites();
  private readonly profile: Profile;
  private readonly table: TranslationTable;
  /** What is to happen once the tables have been compiled. */
  private readonly held: (() => void)[] = [];
  private plan?: Plan;
  private hasProfilingInput = false;
  private space = 0;
  private accesses = 0;
  private slices = 0;
  private nextReview = STRETCH;

  constructor(
    private readonly options: TableOptions,
    private readonly hardware: Hardware,
  ) {
    this.profile = new Profile(this.sites, bitsFor(options.page), options.entries);
    this.table = new TranslationTable(options, hardware, this.sites);
    hardware.details.compilations = 0;
  }

  profiler(): Listener {
    let space = 0;
    this.hasProfilingInput = true;
    return {
      references: (batch) =>
        eachSlice(batch, () => this.profile.add(inSlice(foldLane.fetches(bitsFor(this.options.page)), space), 1)),
      switchTo(next) {
        space = next;
      },
    };
  }

  switchTo(space: number): void {
    this.space = space;
    this.whenCompiled(() => this.table.switchTo(space));
  }

  flush(flush: Flush): void {
    this.whenCompiled(() => this.table.flush(flush));
  }

  finish(): void {
    const { hardware, sites } = this;
    hardware.hotSpots = exportTables(this.plan ?? this.compile(), sites.all);
    this.table.finish();
    if (!this.hasProfilingInput)
      hardware.notes.add('profiled on the input itself, a best case; --profile names another.');
    if (sites.all.length > 1 && sites.all.every(({ pc }) => pc === 0)) {
      hardware.notes.add('the input has no instruction addresses, so all loads and stores count as one.');
    }
  }

  /** Takes the reads and writes of the slice. */
  take(count: number): void {
    const accesses = inSlice(count, this.space);
    if (this.hasProfilingInput) return void this.whenCompiled(() => this.table.run(accesses));
    this.accesses += accesses.length;
    if (this.plan) {
      if (++this.slices % SAMPLING === 0) this.profile.add(accesses, SAMPLING);
      this.table.run(accesses);
    } else if (accesses.length > 0) {
      const copy = copyOf(accesses);
      this.profile.add(accesses, 1);
      this.whenCompiled(() => this.table.run(copy));
    }
    if (this.accesses < this.nextReview) return;
    this.nextReview = Math.max(this.accesses + STRETCH, this.accesses * REVIEW_GROWTH);
    if (!this.plan || !this.suitsProfile(this.plan)) this.compile();
  }

  private whenCompiled(step: () => void): void {
    if (this.plan) step();
    else if (this.held.push(step) === MOST_HELD_STEPS || this.hasProfilingInput) this.compile();
  }

  private compile(): Plan {
    const { profile, table } = this;
    this.plan = compile(profile, this.sites.all, this.options);
    profile.grown.clear();
    table.install(this.plan);
    this.hardware.details.compilations++;
    for (const step of this.held.splice(0)) step();
    // A profile of the whole run would have known these pages.
    if (!this.hasProfilingInput) table.onUnforeseen = (site, low, high) => profile.touch(site, low, high);
    return this.plan;
  }

  /** No bound instruction has left its partition, and the hot ones still come within a point of their coverage. */
  private suitsProfile({ hotSpots, hotSites }: Plan): boolean {
    const { profile } = this;
    const all = referencesOf([...profile.pages.keys()], profile);
    if (referencesOf(hotSites, profile) * 100 < all * (this.options.coverage - 1)) return false;
    return hotSpots
      .flatMap(({ segments }) => segments)
      .every(({ sites, pages }) => {
        const own = new Set(pages);
        const grown = sites.filter((site) => profile.grown.has(site)).map((site) => profile.pages[site]);
        return grown.every((touched) => touched && [...touched].every((page) => own.has(page)));
      });
  }
}
