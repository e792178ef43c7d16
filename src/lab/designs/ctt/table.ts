import { entryBits, type Tlb } from '../../arrays/tlb.ts';
import { bitsFor, highHalf, lowHalf } from '../../blocks.ts';
import type { Hardware } from '../../hardware.ts';
import type { Counter } from '../../ledger.ts';
import { type Flush, PageTable } from '../../page-table.ts';
import { Rows } from '../../streams/rows.ts';
import { type Accesses, MOST_SITES } from './accesses.ts';
import type { HotSpot, Limits, Plan } from './compile.ts';
import { tableIndex } from './partition.ts';

export interface TableOptions extends Limits {
  page: number;
  loading: 'preload' | 'demand';
  'tlb-entries': number;
  'tlb-ways': number;
  'load-cycles': number;
}

const NONE = -1;
/** Of the identifier, of process and hot-spot, in an entry that is loaded on demand. */
const IDENTIFIER_BITS = 8;

/** The hardware: the tagless table, the partition table that indexes it, and the default TLB. */
export class TranslationTable {
  private hotSpots: HotSpot[] = [];
  private current = NONE;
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
  private readonly loading: Counter;
  private readonly identifiers?: Counter;
  private readonly counts = { lookups: 0, misses: 0, writes: 0, partitionWrites: 0, entered: 0 };

  constructor(
    private readonly options: TableOptions,
    private readonly hardware: Hardware,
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
    this.rows = new Rows(bitsFor(page));
    this.rows.count[0] = 1;
    this.pageTable = new PageTable(bitsFor(page));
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
    this.tlb = hardware.unheardTlb({
      name: 'dtlb',
      side: 'data',
      entries: options['tlb-entries'],
      ways: options['tlb-ways'],
      pageBytes: page,
    });
    this.loading = hardware.stall('loading the tables', 'data');
    if (identifierBits > 0)
      this.identifiers = hardware.logic('hot-spot identifier', 'data', 'comparator', () => identifierBits);
  }

  get details(): Record<string, number> {
    const { lookups, misses, entered } = this.counts;
    return { hotSpots: this.hotSpots.length, hotSpotEntries: entered, tableHits: lookups - misses };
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
    this.pageTable.switchTo(space);
    this.tlb.switchTo(space);
    this.current = NONE;
  }

  /** With no tags, the entry of one page cannot be found; so all are loaded afresh. */
  flush(flush: Flush): void {
    this.pageTable.flush(flush);
    this.tlb.flush(flush);
    this.invalidate();
  }

  replay({ siteAndKind, low, high }: Accesses, from: number, to: number): void {
    const { bindings, owners, frames, pageTable } = this;
    let lookups = 0;
    for (let index = from; index < to; index++) {
      const at = siteAndKind[index] & ~3;
      const hotSpot = bindings[at];
      const frame = pageTable.frame(low[index], high[index]);
      let entry = NONE;
      if (hotSpot !== NONE) {
        if (hotSpot !== this.current) this.enter(hotSpot);
        lookups++;
        entry = tableIndex(bindings[at + 1], bindings[at + 2], low[index]);
        if (owners[entry] === hotSpot && frames[entry] === frame) continue;
      }
      this.translate(entry, low[index], high[index], frame, siteAndKind[index] & 3);
    }
    this.counts.lookups += lookups;
    if (this.identifiers) this.identifiers.count += lookups;
  }

  /** Any lookup that the table did not answer rightly. */
  private translate(entry: number, low: number, high: number, frame: number, kind: number): void {
    const { rows, current } = this;
    rows.low[0] = low;
    rows.high[0] = high;
    rows.frame[0] = frame;
    rows.kind[0] = kind;
    if (entry !== NONE && this.owners[entry] === current) {
      this.hardware.violation('wrong-frame', 'table', rows, 0);
      return;
    }
    this.tlb.translate(rows, 0);
    if (entry === NONE) return;
    this.counts.misses++;
    if (this.options.loading === 'demand') this.write(entry, current, frame);
  }

  /** The compiler's set-up code. */
  private enter(hotSpot: number): void {
    const { counts, options, resident } = this;
    const { segments } = this.hotSpots[hotSpot];
    const writesBefore = counts.writes;
    this.current = hotSpot;
    counts.entered++;
    counts.partitionWrites += segments.length;
    if (options.loading === 'preload' && !resident.has(hotSpot)) this.preload(hotSpot);
    this.loading.count += (segments.length + counts.writes - writesBefore) * options['load-cycles'];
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
    this.owners[entry] = hotSpot;
    this.frames[entry] = frame;
  }

  private invalidate(): void {
    this.owners.fill(NONE);
    this.resident.clear();
    this.current = NONE;
  }
}
