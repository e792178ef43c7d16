import { KIND_MASK, SIZE_SHIFT } from '../../../trace/references.ts';
import { entryBits, type Tlb } from '../../arrays/tlb.ts';
import { bitsFor, highHalf, lowHalf } from '../../blocks.ts';
import type { Hardware } from '../../hardware.ts';
import type { Counter } from '../../ledger.ts';
import type { Flush, PageTable } from '../../page-table.ts';
import { type Rows, singleRow } from '../../streams/rows.ts';
import { STRIP } from '../../streams/slice.ts';
import { type Accesses, eachPage } from './accesses.ts';
import type { HotSpot, Limits, Plan } from './compile.ts';
import { type KnownHits, knownHitsOf, NO_STAMP } from './known-hits.ts';
import { tableIndex } from './partition.ts';
import { MOST_SITES, type Sites } from './sites.ts';

export interface TableOptions extends Limits {
  page: number;
  loading: 'preload' | 'demand';
  'tlb-entries': number;
  'tlb-ways': number;
  'load-cycles': number;
  access: 'parallel' | 'sequential';
}

const NONE = -1;
/** The owner of an entry of the heap partition counts down from here, by address space. */
const FIRST_HEAP = -2;
/** Of the identifier, of process and hot-spot, in an entry that is loaded on demand. */
const IDENTIFIER_BITS = 8;

/** The hardware: the tagless table, the partition table that indexes it, and the default TLB. */
export class TranslationTable {
  /** If set, it hears of each page that a bound site had not been given, and the default TLB answers for the page. */
  onUnforeseen?: (site: number, low: number, high: number) => void;
  private hotSpots: HotSpot[] = [];
  private current = NONE;
  /** Each hot-spot has a stamp for its known hits. */
  private firstStamp = 0;
  /** For each site: its hot-spot, and its partition's offset and mask. */
  private readonly bindings = new Int32Array(MOST_SITES * 4).fill(NONE);
  /** For each entry: the hot-spot that loaded it, and the frame. */
  private readonly owners: Int32Array;
  private readonly frames: Int32Array;
  /** The hot-spots that have lost no entry since they were preloaded. */
  private readonly resident = new Set<number>();
  private readonly pageTable: PageTable;
  private readonly tlb: Tlb;
  private readonly rows: Rows;
  private readonly knownHits: KnownHits;
  private readonly loading: Counter;
  private readonly identifiers?: Counter;
  private readonly counts = {
    lookups: 0,
    misses: 0,
    writes: 0,
    partitionWrites: 0,
    siteWrites: 0,
    unbound: 0,
    entered: 0,
  };

  constructor(
    private readonly options: TableOptions,
    private readonly hardware: Hardware,
    private readonly sites: Sites,
  ) {
    const { entries, bank, page, partitions } = options;
    const { counts } = this;
    const identifierBits = options.loading === 'demand' ? IDENTIFIER_BITS : 0;
    const sram = (words: number, dataBits: number) => ({
      kind: 'sram' as const,
      entries: words,
      ways: 1,
      tagBits: 0,
      dataBits,
      ports: 1,
    });
    this.owners = new Int32Array(entries).fill(NONE);
    this.frames = new Int32Array(entries);
    const { workspace, pages } = hardware.environment;
    this.rows = singleRow(bitsFor(page), workspace.slice);
    this.pageTable = pages.table(bitsFor(page));
    this.knownHits = knownHitsOf(workspace);
    hardware.structure({
      counts: (addressBits) => {
        const { lookups, misses, writes } = counts;
        const shape = sram(bank, entryBits(addressBits) + identifierBits);
        return { name: 'table', side: 'data', shape, copies: entries / bank, lookups, misses, writes };
      },
    });
    hardware.structure({
      counts: () => {
        const shape = sram(2 ** bitsFor(partitions), 2 * Math.max(1, bitsFor(entries)));
        return {
          name: 'partition-table',
          side: 'data',
          shape,
          copies: 1,
          lookups: counts.lookups,
          misses: 0,
          writes: counts.partitionWrites,
        };
      },
    });
    const { sites: siteEntries = 0 } = options;
    if (siteEntries > 0) {
      hardware.structure({
        counts: (addressBits) => {
          const { lookups, unbound: misses, siteWrites: writes } = counts;
          const size = {
            entries: siteEntries,
            ways: siteEntries,
            tagBits: addressBits,
            dataBits: bitsFor(partitions + 1),
          };
          const shape = { kind: 'cam', ...size, ports: 1 } as const;
          return { name: 'site-table', side: 'data', shape, copies: 1, lookups: lookups + misses, misses, writes };
        },
      });
    }
    this.tlb = hardware.unheardTlb({
      name: 'dtlb',
      side: 'data',
      entries: options['tlb-entries'],
      ways: options['tlb-ways'],
      access: options.access,
      pageBytes: page,
    });
    this.loading = hardware.stall('loading the tables', 'data');
    if (identifierBits > 0)
      this.identifiers = hardware.logic('hot-spot identifier', 'data', 'comparator', () => identifierBits);
  }

  install({ hotSpots }: Plan): void {
    this.hotSpots = hotSpots;
    this.bindings.fill(NONE);
    for (const [number, { segments }] of hotSpots.entries()) {
      for (const { sites, offset, dimension } of segments) {
        for (const site of sites) this.bindings.set([number, offset, 2 ** dimension - 1], site << 2);
      }
    }
    this.invalidate();
  }

  switchTo(space: number): void {
    this.rows.space = space;
    this.tlb.switchTo(space);
    this.current = NONE;
  }

  /** With no tags, the entry of one page cannot be found; so all are loaded afresh. */
  flush(flush: Flush): void {
    this.tlb.flush(flush);
    this.invalidate();
  }

  /** Takes the reads and writes of the slice, from `first` on. */
  run(accesses: Accesses, first: number): void {
    for (let from = first; from < accesses.length; ) from = this.runStrip(accesses, from);
  }

  runRow(rows: Rows, row: number): void {
    const site = this.sites.number(rows.batch.pc[rows.reference[row]] | 0, rows.space);
    this.lookup(site, rows.low[row], rows.high[row], rows.kind[row]);
  }

  warmedUp(): void {
    Object.assign(this.counts, { lookups: 0, misses: 0, unbound: 0, entered: 0 });
  }

  finish(): void {
    const { lookups, misses, entered } = this.counts;
    if (this.identifiers) this.identifiers.count = lookups;
    Object.assign(this.hardware.details, {
      hotSpots: this.hotSpots.length,
      hotSpotEntries: entered,
      tableHits: lookups - misses,
    });
  }

  private get stamp(): number {
    return this.current === NONE ? NO_STAMP : (this.firstStamp + this.current) | 0;
  }

  /** Gives the place at which to go on. That is early if the known hits ceased to hold. */
  private runStrip(accesses: Accesses, from: number): number {
    const { stamp, counts } = this;
    const { shift } = this.rows;
    const to = Math.min(from + STRIP, accesses.length);
    const unknown = this.knownHits.sift(from, to, -1 << shift, stamp);
    for (let done = 0; done < unknown; done++) {
      const at = this.knownHits.unknown[done];
      if (this.access(accesses, at)) this.knownHits.remember(accesses.places[at], shift, this.stamp);
      if (this.stamp === stamp) continue;
      counts.lookups += at - from - done;
      return at + 1;
    }
    counts.lookups += to - from - unknown;
    return to;
  }

  /** Says whether it was one lookup, to which the table gave the right frame. */
  private access({ batch, places, space }: Accesses, at: number): boolean {
    const { shift } = this.rows;
    const index = places[at];
    const site = this.sites.number(batch.pc[index] | 0, space);
    const address = batch.addressLow[index] | 0;
    const upper = batch.addressHigh[index] | 0;
    const word = batch.access[index];
    if (((address + (word >>> SIZE_SHIFT) - 1) ^ address) >>> shift === 0) {
      return this.lookup(site, (address >>> shift) | (upper << (32 - shift)), upper >>> shift, word & KIND_MASK);
    }
    this.lookupAll(site, batch, index);
    return false;
  }

  private lookupAll(site: number, batch: Accesses['batch'], index: number): void {
    eachPage(batch, index, this.rows.shift, (low, high) =>
      this.lookup(site, low, high, batch.access[index] & KIND_MASK),
    );
  }

  /** Says whether the table gave the right frame. */
  private lookup(site: number, low: number, high: number, kind: number): boolean {
    const { rows, bindings } = this;
    const hotSpot = bindings[site << 2];
    const frame = this.pageTable.frame(low, high);
    rows.low[0] = low;
    rows.high[0] = high;
    rows.frame[0] = frame;
    rows.kind[0] = kind;
    if (hotSpot === NONE) {
      this.counts.unbound++;
      this.tlb.translate(rows, 0);
      return false;
    }
    if (hotSpot !== this.current) this.enter(hotSpot);
    const entry = tableIndex(bindings[(site << 2) + 1], bindings[(site << 2) + 2], low);
    const isOfHeap = entry >= this.options.entries - (this.options.heap ?? 0);
    const owner = isOfHeap ? FIRST_HEAP - rows.space : hotSpot;
    // The operating system writes the entry as it allocates the page, which the first use stands for.
    if (isOfHeap && this.owners[entry] !== owner) {
      this.hardware.traffic.backgroundWalks++;
      this.write(entry, owner, frame);
    }
    const isLoaded = this.owners[entry] === owner;
    this.counts.lookups++;
    if (isLoaded && this.frames[entry] === frame) return true;
    if (isLoaded && !this.onUnforeseen) this.hardware.violation('wrong-frame', 'table', rows, 0);
    else {
      this.onUnforeseen?.(site, low, high);
      this.counts.misses++;
      this.tlb.translate(rows, 0);
      if (!isLoaded && this.options.loading === 'demand') this.write(entry, hotSpot, frame);
    }
    return false;
  }

  /** The compiler's set-up code. */
  private enter(hotSpot: number): void {
    const { counts, options, resident } = this;
    const { segments } = this.hotSpots[hotSpot];
    const writesBefore = counts.writes;
    this.current = hotSpot;
    counts.entered++;
    counts.partitionWrites += segments.length;
    const siteWrites = options.sites ? segments.reduce((sum, { sites }) => sum + sites.length, 0) : 0;
    counts.siteWrites += siteWrites;
    if (options.loading === 'preload' && !resident.has(hotSpot)) this.preload(hotSpot);
    this.loading.count += (segments.length + siteWrites + counts.writes - writesBefore) * options['load-cycles'];
  }

  private preload(hotSpot: number): void {
    for (const { offset, dimension, pages } of this.hotSpots[hotSpot].segments) {
      for (const page of pages) {
        const entry = tableIndex(offset, 2 ** dimension - 1, page);
        if (this.owners[entry] === hotSpot) continue;
        this.resident.delete(this.owners[entry]);
        this.hardware.traffic.backgroundWalks++;
        this.write(entry, hotSpot, this.pageTable.frame(lowHalf(page), highHalf(page)));
      }
    }
    this.resident.add(hotSpot);
  }

  private write(entry: number, hotSpot: number, frame: number): void {
    this.counts.writes++;
    if (this.owners[entry] !== NONE) this.firstStamp = this.knownHits.newStamps(this.hotSpots.length);
    this.owners[entry] = hotSpot;
    this.frames[entry] = frame;
  }

  private invalidate(): void {
    this.owners.fill(NONE);
    this.resident.clear();
    this.firstStamp = this.knownHits.newStamps(this.hotSpots.length);
    this.current = NONE;
  }
}
