import { InputError } from '../../errors.ts';
import { highHalf, lowHalf } from '../blocks.ts';
import type { Listener } from '../hardware.ts';
import { USUAL_PAGE_SHIFT } from '../page-table.ts';
import type { Pass, PassListener } from '../pass.ts';
import { type Breakdown, byKind, type DesignCounts } from '../result.ts';
import { type Catalogue, type Link, parseChain } from './chain.ts';
import { InOrder } from './in-order.ts';
import { type Cause, Level } from './level.ts';
import type { LevelModel } from './model.ts';
import { Parts } from './parts.ts';
import type { CacheAction } from './port.ts';
import { Sieve } from './sieve.ts';
import { combined, designCounts, type LevelTally, type Tally } from './tally.ts';
import { TlbGroup } from './tlb-group.ts';

export interface SystemOptions extends Catalogue {
  cores?: number;
  by?: readonly Breakdown[];
  /** If given, a conventional TLB joins one of these, or adds another. */
  groups?: TlbGroup[];
}

/** One level of the chain: a copy for each core, or one for all. */
interface Tier {
  link: Link;
  copies: Level[];
  parts?: Parts;
  /** Set where a stream counts the lookups. */
  lookups?(): Float64Array;
  warmup?: Tally;
}

/** For a design that does not say how long a lookup takes. */
const USUAL_CYCLES = { tlb: 1, walker: 0, cache: 6, memory: 0 };

const ofCore = ({ copies }: Tier, core: number) => copies[core % copies.length];

/** One design of a study: its levels, wired to each other and to a pass. */
export class System implements PassListener {
  private readonly tiers: Tier[] = [];
  private readonly cause: Cause = { reference: 0, part: 0 };
  private readonly cores: number;
  private inOrder?: InOrder;
  private sieve?: Sieve;
  private shootdowns = 0;

  constructor(
    private readonly spec: string,
    private readonly pass: Pass,
    private readonly options: SystemOptions = {},
  ) {
    this.cores = options.cores ?? 1;
    for (const link of parseChain(spec, options)) this.addTier(link);
    for (const [at, tier] of this.tiers.entries()) {
      const next: Tier | undefined = this.tiers[at + 1];
      // Only a walker takes a TLB's misses to the caches.
      if (!next || (tier.link.role === 'tlb' && next.link.role === 'cache')) continue;
      for (const [core, level] of tier.copies.entries()) level.leadTo(ofCore(next, core));
    }
    this.connect();
    pass.listeners.push(...this.levels.flatMap(({ hardware }): Listener[] => hardware.listeners), this);
  }

  get models(): LevelModel[] {
    return this.levels.map(({ model }) => model);
  }

  /** So far, for each level that the spec names. */
  missCounts(): number[] {
    return this.tiers
      .filter(({ link }) => !link.isImplied)
      .map(({ copies }) => copies.reduce((sum, { missCount }) => sum + missCount, 0));
  }

  switchTo(): void {
    this.sieve?.forget();
  }

  flush(): void {
    const isEachOwn = this.tiers[0].link.role === 'tlb' && this.tiers[0].copies.length > 1;
    if (isEachOwn && this.inOrder) this.shootdowns += Math.max(0, this.inOrder.busyCores - 1);
  }

  maintain(action: CacheAction, address?: number): void {
    const { space } = this.pass.environment.pages;
    const place = address === undefined ? undefined : { low: lowHalf(address), high: highHalf(address), space };
    this.sieve?.forget();
    for (const { link, copies } of this.tiers) {
      if (link.role === 'cache' && copies[0].hardware.caches.length === 0)
        copies[0].hardware.notes.add("the input's invalidates and copy-backs are ignored.");
      for (const level of copies) level.maintain(action, place);
    }
  }

  warmedUp(): void {
    this.shootdowns = 0;
    if (this.inOrder) this.inOrder.invalidations = 0;
    for (const tier of this.tiers) tier.parts?.clear();
    for (const tier of this.tiers) tier.warmup = this.tallyOf(tier);
  }

  finish(): DesignCounts {
    const { by = [] } = this.options;
    for (const model of this.models) model.finish?.();
    const levels = this.tiers.map((tier, at): LevelTally => {
      const { link, copies, parts, warmup } = tier;
      const [{ model, hardware }] = copies;
      const isFirst = (link.role === 'tlb' || link.role === 'cache') && this.tiers[at - 1]?.link.role !== link.role;
      const tally = this.tallyOf(tier);
      return {
        link,
        tally: warmup ? combined(tally, warmup, -1, hardware.gauges) : tally,
        cycles: isFirst ? undefined : (model.cycles ?? USUAL_CYCLES[link.role]),
        more: {
          ...(by.includes('task') && { tasks: parts?.tasks() }),
          ...(by.includes('region') && { regions: parts?.regions() }),
        },
      };
    });
    const counts = designCounts(this.spec, levels);
    if (this.shootdowns > 0) counts.traffic.shootdowns = this.shootdowns;
    if (this.inOrder?.invalidations) counts.details.invalidations = this.inOrder.invalidations;
    if (this.tiers.some(({ link }) => link.isImplied))
      counts.notes.push(
        'its last cache is filled from main memory, which a lone cache is not: compare it with cache+memory.',
      );
    return counts;
  }

  private get levels(): Level[] {
    return this.tiers.flatMap(({ copies }) => copies);
  }

  private addTier(link: Link): void {
    const { tiers, cause } = this;
    const { by = [] } = this.options;
    const build = () => new Level(link, this.pass.environment, cause);
    const first = build();
    const before = tiers.at(-1);
    const isInherited = before?.link.role === link.role;
    const isShared =
      first.model.isShared ||
      link.design.family === 'snoop' ||
      ((isInherited || link.role === 'walker') && before?.copies.length === 1);
    const copies = [first, ...Array.from({ length: isShared ? 0 : this.cores - 1 }, build)];
    const parts = by.includes('task') || by.includes('region') ? new Parts() : undefined;
    const isPhysical = first.model.isPhysical || (isInherited && before.copies[0].frameShift > 0);
    const pageShift = tiers[0]?.link.role === 'tlb' ? tiers[0].copies[0].shift : USUAL_PAGE_SHIFT;
    if (isPhysical && first.shift > pageShift)
      throw new InputError(`${this.spec}: a line that is indexed by physical address cannot be larger than a page`);
    for (const level of copies) Object.assign(level, { parts, frameShift: isPhysical ? pageShift : 0 });
    tiers.push({ link, copies, parts });
  }

  /** Chooses the fastest way to feed the levels that keeps the order which matters to them. */
  private connect(): void {
    const { tiers, cause } = this;
    const { streams, environment } = this.pass;
    const [top] = tiers;
    const [first] = top.copies;
    const { model } = first;
    const byRegion = this.options.by?.includes('region') ?? false;
    const tlb = tiers.find(({ link }) => link.role === 'tlb');
    const caches = tiers.filter(({ link }) => link.role === 'cache');
    const isOneStream = top.copies.length === 1 && !top.parts && !(tlb && caches.length > 0) && !model.isPhysical;
    streams.needRegions ||= byRegion || this.levels.some(({ needsRegions }) => needsRegions);
    const { groups } = this.options;
    if (isOneStream && groups && model.plain && tiers.length === 1 && !environment.pages.isMixed) {
      const open = groups.find(({ shift, hasRoom }) => shift === first.shift && hasRoom);
      const group = open ?? new TlbGroup(first.shift, this.pass);
      if (!open) groups.push(group);
      group.add(first, model.plain);
    } else if (isOneStream && model.repeats) {
      this.sieve = new Sieve(first, model.repeats, environment, cause, streams.sliceCounts);
      streams.needOrigins ||= this.models.some(({ request }) => !request);
      streams.addTaker(this.sieve);
    } else if (isOneStream && !model.request && tiers.length === 1) {
      top.lookups = streams.subscribe(model.stream, model);
    } else if (isOneStream && !model.request && tiers.every(({ copies }) => copies.length === 1)) {
      const { blockBytes, fold } = model.stream;
      const ordered = fold === 'sides' || fold === 'regions' ? 'fetches' : fold;
      top.lookups = streams.subscribe({ blockBytes, fold: ordered, regions: first.needsRegions }, first.reader());
    } else {
      const cores = Array.from({ length: this.cores }, (_, core) => ({
        tlb: tlb && ofCore(tlb, core),
        cache: caches[0] && ofCore(caches[0], core),
        ownCaches: caches.filter(({ copies }) => copies.length > 1).map((tier) => ofCore(tier, core)),
      }));
      this.inOrder = new InOrder(cores, environment, cause, byRegion);
      streams.needOrigins = true;
      streams.addTaker(this.inOrder);
    }
  }

  private tallyOf({ copies, lookups }: Tier): Tally {
    return copies
      .map((level) => ({
        ...level.hardware.counts(this.pass.addressBits),
        lookups: byKind(lookups?.() ?? level.lookups),
        awaited: level.awaited,
      }))
      .reduce((a, b) => combined(a, b, 1, copies[0].hardware.gauges));
  }
}
