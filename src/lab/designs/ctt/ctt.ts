import { InputError } from '../../../errors.ts';
import { FETCH, type ReferenceBatch } from '../../../trace/references.ts';
import { bitsFor } from '../../blocks.ts';
import { defineDesign } from '../../design.ts';
import type { Hardware, Listener } from '../../hardware.ts';
import type { Flush } from '../../page-table.ts';
import { choice, type Values, whole } from '../../spec.ts';
import { cycles, itlb, page } from '../parameters.ts';
import { Accesses } from './accesses.ts';
import { compile, exportTables, type Plan, referencesOf } from './compile.ts';
import { Profile } from './profile.ts';
import { TranslationTable } from './table.ts';

const PARAMETERS = {
  entries: whole(512, 'entries of the table', { max: 4096, powerOfTwo: true }),
  bank: whole(32, 'entries in one of its banks', { max: 4096, powerOfTwo: true }),
  partitions: whole(7, 'partitions of a hot-spot; three instruction bits name seven and the default TLB', { max: 255 }),
  coverage: whole(99, 'percentage of the references that hot-spots are to cover', { max: 100 }),
  loading: choice(['preload', 'demand'], 'entries are loaded on entering a hot-spot, or at their first use'),
  'load-cycles': cycles(1, 'cycles of each write by the set-up code'),
  'tlb-entries': whole(64, 'entries of the default TLB'),
  'tlb-ways': whole(4, 'its entries in a set'),
  itlb,
  page,
};

/** The data lookups, and the events, that are profiled before any of them is translated. */
const STRETCH = 1 << 19;
const MOST_EVENTS = 1 << 16;

/**
 * An input plays only once, so it is held back a stretch at a time. With no profiling input, each stretch is first
 * added to the profile, and the tables are compiled again if they no longer suit it.
 */
class Stretches implements Listener {
  private readonly accesses: Accesses;
  private readonly profile: Profile;
  private readonly table: TranslationTable;
  private events: { at: number; happen(): void }[] = [];
  private plan?: Plan;
  private mode: 'own profile' | 'profiling' | 'profiled' = 'own profile';
  private compilations = 0;

  constructor(
    private readonly values: Values<typeof PARAMETERS>,
    private readonly hardware: Hardware,
  ) {
    this.accesses = new Accesses(STRETCH, bitsFor(values.page), () => this.drain());
    this.profile = new Profile(values.entries);
    this.table = new TranslationTable(values, hardware);
  }

  profiler(): Listener {
    this.mode = 'profiling';
    return {
      references: (batch) => this.accesses.add(batch),
      switchTo: (space) => {
        this.accesses.space = space;
      },
    };
  }

  references(batch: ReferenceBatch): void {
    this.endProfiling();
    this.accesses.add(batch);
  }

  switchTo(space: number): void {
    this.defer(() => this.table.switchTo(space));
    this.accesses.space = space;
  }

  flush(flush: Flush): void {
    this.defer(() => this.table.flush(flush));
  }

  finish(): void {
    this.endProfiling();
    this.drain();
    const { hardware, accesses, plan } = this;
    Object.assign(hardware.details, this.table.details, { compilations: this.compilations });
    hardware.hotSpots = plan && exportTables(plan, accesses.sites);
    if (this.mode === 'own profile')
      hardware.notes.add('profiled on the input itself, a best case; --profile names another.');
    if (accesses.sites.length > 1 && accesses.sites.every(({ pc }) => pc === 0)) {
      hardware.notes.add('the input has no instruction addresses, so all loads and stores count as one.');
    }
  }

  private defer(happen: () => void): void {
    this.endProfiling();
    if (this.events.push({ at: this.accesses.length, happen }) === MOST_EVENTS) this.drain();
  }

  private endProfiling(): void {
    if (this.mode !== 'profiling') return;
    this.drain();
    this.compile();
    this.accesses.space = 0;
    this.mode = 'profiled';
  }

  private drain(): void {
    const { accesses, table, mode } = this;
    if (mode !== 'profiled') this.profile.add(accesses);
    if (mode === 'own profile' && !this.isPlanGood()) this.compile();
    this.profile.grown.clear();
    if (mode !== 'profiling') {
      let from = 0;
      for (const { at, happen } of this.events) {
        table.replay(accesses, from, at);
        happen();
        from = at;
      }
      table.replay(accesses, from, accesses.length);
    }
    this.events = [];
    accesses.length = 0;
  }

  private compile(): void {
    this.plan = compile(this.profile, this.accesses.sites, this.values);
    this.table.install(this.plan);
    this.compilations++;
  }

  /** No bound instruction has left its partition, and the hot ones still come within a point of their coverage. */
  private isPlanGood(): boolean {
    const { plan, profile } = this;
    if (!plan) return false;
    const all = referencesOf([...profile.pages.keys()], profile);
    if (referencesOf(plan.hotSites, profile) * 100 < all * (this.values.coverage - 1)) return false;
    return plan.hotSpots
      .flatMap(({ segments }) => segments)
      .every(({ sites, pages }) => {
        const grown = sites.filter((site) => profile.grown.has(site)).map((site) => profile.pages[site]);
        const own = new Set(grown.length > 0 ? pages : []);
        return grown.every((touched) => touched && [...touched].every((each) => own.has(each)));
      });
  }
}

export const ctt = defineDesign({
  name: 'ctt',
  title: 'customizable translation table: hot loads and stores index a tagless table that a compiler lays out',
  family: 'tlb',
  parameters: PARAMETERS,

  build(values, hardware) {
    if (values.bank > values.entries) throw new InputError('a bank cannot be larger than the table');
    const fetches = hardware.tlb({ name: 'itlb', side: 'fetch', entries: values.itlb, pageBytes: values.page });
    const stretches = hardware.listen(new Stretches(values, hardware));
    return {
      stream: { blockBytes: values.page, fold: 'sides' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) if (rows.kind[row] === FETCH) fetches.translate(rows, row);
      },
      profiler: () => stretches.profiler(),
      finish: () => stretches.finish(),
    };
  },
});
