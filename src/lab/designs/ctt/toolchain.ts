import { bitsFor } from '../../blocks.ts';
import type { Hardware, Listener } from '../../hardware.ts';
import type { Flush } from '../../page-table.ts';
import type { Previewer } from '../../preview.ts';
import { HEAP, type Rows } from '../../streams/rows.ts';
import { eachSlice } from '../../streams/slice.ts';
import type { Accesses } from './accesses.ts';
import { compile, exportTables, type Plan, referencesOf } from './compile.ts';
import { Profile } from './profile.ts';
import { Sites } from './sites.ts';
import { type TableOptions, TranslationTable } from './table.ts';

/** The reads and writes of the first profile, and the least between two reviews of the tables. */
const STRETCH = 1 << 20;
/** After the first stretch, one sample in this many is profiled. It is prime, so as not to keep step with a loop. */
const SAMPLING = 31;
/** In reads and writes, and not in slices, whose ends depend on how the input is delivered. */
const SAMPLE_LENGTH = 1024;
/** The run grows by this factor between two reviews. */
const REVIEW_GROWTH = 1.05;

/**
 * Profiles, compiles and runs. An input plays only once, so with no profiling input its first stretch is previewed.
 * A longer run goes on being sampled, and the tables are compiled again whenever they no longer suit it.
 */
export class Toolchain implements Listener {
  private readonly sites = new Sites();
  private readonly profile: Profile;
  private readonly table: TranslationTable;
  private plan?: Plan;
  private hasProfilingInput = false;
  private space = 0;
  private accesses = 0;
  private previewed = 0;
  private nextReview = 0;

  constructor(
    private readonly options: TableOptions,
    private readonly hardware: Hardware,
  ) {
    this.profile = new Profile(this.sites, bitsFor(options.page), options.entries);
    this.table = new TranslationTable(options, hardware, this.sites);
    hardware.details.compilations = 0;
    hardware.gauges.add('compilations').add('hotSpots');
  }

  profiler(): Listener {
    this.hasProfilingInput = true;
    return this.profiling(Infinity);
  }

  previewer(): Previewer | undefined {
    return this.hasProfilingInput ? undefined : this.profiling(STRETCH);
  }

  switchTo(space: number): void {
    this.space = space;
    this.table.switchTo(space);
  }

  flush(flush: Flush): void {
    this.table.flush(flush);
  }

  warmedUp(): void {
    this.table.warmedUp();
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
    for (let from = 0; from < count; ) {
      const length = Math.min(count - from, this.untilChange());
      const accesses = this.inSlice(from + length, this.space);
      if (this.advance(length)) this.profile.add(accesses, SAMPLING, from);
      this.table.run(accesses, from);
      this.review();
      from += length;
    }
  }

  takeRow(rows: Rows, row: number): void {
    if (this.advance(1))
      this.profile.add(
        { batch: rows.batch, places: rows.reference.subarray(row), length: 1, space: rows.space },
        SAMPLING,
      );
    this.table.runRow(rows, row);
    this.review();
  }

  private inSlice(length: number, space: number): Accesses {
    const { slice, dataPlaces } = this.hardware.environment.workspace;
    return { batch: slice, places: dataPlaces, length, space };
  }

  private profiling(most: number): Previewer {
    const { workspace } = this.hardware.environment;
    let space = 0;
    return {
      references: (batch) => {
        eachSlice(workspace, batch, () => {
          if (this.previewed >= most) return;
          const count = Math.min(workspace.foldLane.fetches(bitsFor(this.options.page)), most - this.previewed);
          this.profile.add(this.inSlice(count, space), 1);
          this.previewed += count;
          this.nextReview = this.previewed + STRETCH;
        });
        return this.previewed >= most;
      },
      switchTo(next) {
        space = next;
      },
    };
  }

  /** The accesses until a sample starts or ends, or a review is due. */
  private untilChange(): number {
    if (this.hasProfilingInput) return Infinity;
    const untilSample = this.untilSample();
    const untilEdge = untilSample > 0 ? untilSample : untilSample + SAMPLE_LENGTH;
    return Math.min(untilEdge, Math.max(1, this.nextReview - this.accesses));
  }

  /** Within a sample, it is zero less the accesses that the sample has had. */
  private untilSample(): number {
    const sincePreview = this.accesses - this.previewed;
    return (SAMPLING - 1) * SAMPLE_LENGTH - (sincePreview % (SAMPLING * SAMPLE_LENGTH));
  }

  /** Says whether the next accesses are in a sample. */
  private advance(count: number): boolean {
    if (!this.plan) this.compile();
    const isSampled = !this.hasProfilingInput && this.untilSample() <= 0;
    this.accesses += count;
    return isSampled;
  }

  private review(): void {
    if (this.hasProfilingInput || this.accesses < this.nextReview) return;
    this.nextReview = Math.max(this.accesses + STRETCH, Math.ceil(this.accesses * REVIEW_GROWTH));
    if (!this.plan || !this.suitsProfile(this.plan)) this.compile();
  }

  private compile(): Plan {
    const { profile, table } = this;
    const { page: pageBytes } = this.options;
    const { regions } = this.hardware.environment;
    const isHeap = (page: number, space: number) =>
      regions.dataRoute(page * pageBytes, (page + 1) * pageBytes, space) === HEAP;
    this.plan = compile(profile, this.sites.all, this.options, isHeap);
    profile.grown.clear();
    table.install(this.plan);
    this.hardware.details.compilations++;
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
      .every(({ sites, pages, isHeap }) => {
        if (isHeap) return true;
        const own = new Set(pages);
        const grown = sites.filter((site) => profile.grown.has(site)).map((site) => profile.pages[site]);
        return grown.every((touched) => touched && [...touched].every((page) => own.has(page)));
      });
  }
}
