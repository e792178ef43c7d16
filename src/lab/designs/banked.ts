import { FETCH } from '../../trace/references.ts';
import { Tlb } from '../arrays/tlb.ts';
import { bitsFor, highHalf, joinHalves, lowHalf } from '../blocks.ts';
import { defineDesign } from '../design.ts';
import type { Hardware } from '../hardware.ts';
import { KeyTable, NO_KEY } from '../key-table.ts';
import type { PageTable } from '../page-table.ts';
import { additions, choice, type Values, whole } from '../spec.ts';
import type { Rows } from '../streams/rows.ts';
import { page, policy, seed } from './parameters.ts';
import { distancePrefetcher, type Prefetcher, sequentialPrefetcher } from './prefetchers.ts';

const PARAMETERS = {
  banks: whole(32, 'banks on each side; a task has one', { max: 256 }),
  entries: whole(32, 'entries in a bank', { max: 4096 }),
  page: { ...page, default: 32768, min: 2048 },
  search: choice(['all', 'current'], 'searches every bank (as published) or only that of the running task'),
  prefetch: choice(['sequential', 'distance', 'none'], 'what is prefetched after a miss of the bank'),
  before: whole(8, 'pages below it that sequential prefetching takes', { min: 0, max: 256 }),
  after: whole(9, 'pages above it', { max: 256 }),
  buffer: whole(16, 'entries of the buffer for distance prefetching', { max: 4096 }),
  rows: whole(64, 'rows of the distance table', { max: 4096 }),
  slots: whole(2, 'distances in a row', { max: 16 }),
  mapped: choice(['all', 'known'], 'pages that can be prefetched: all, or those used before or in a given region'),
  ...additions({
    tag: choice(['task', 'frame'], "a bank's tag: the task's id, or (as published) the frame in which it resumes"),
    policy,
    seed,
  }),
};
type BankedValues = Values<typeof PARAMETERS>;

const MOST_USED_PAGES = 1 << 20;
const TASK_BITS = 16;
const DISTANCE_BITS = 16;

/** The banks and the prefetch buffer of one side. */
class BankedSide {
  readonly banks: Tlb[];
  readonly buffer?: Tlb;
  private readonly predict?: Prefetcher;
  private readonly used = new KeyTable(MOST_USED_PAGES);
  private predictions = 0;

  constructor(
    side: 'fetch' | 'data',
    values: BankedValues,
    private readonly hardware: Hardware,
    private readonly pageTable: PageTable,
    private readonly isMapped: (page: number, space: number) => boolean,
  ) {
    const { prefetch, before, after, rows, slots } = values;
    const [letter, common] = [side === 'fetch' ? 'i' : 'd', { side, pageBytes: values.page }];
    const options = {
      ...common,
      name: `${letter}tlb-bank`,
      entries: values.entries,
      policy: values.policy,
      seed: values.seed,
    };
    this.banks = Array.from({ length: values.banks }, () => new Tlb(options, hardware));
    hardware.structure({
      counts: (addressBits) => {
        const all = this.banks.map((bank) => bank.counts(addressBits));
        const sum = (key: 'lookups' | 'misses' | 'writes') => all.reduce((total, each) => total + each[key], 0);
        const lookups = sum('lookups') * (values.search === 'all' ? all.length : 1);
        return { ...all[0], copies: all.length, lookups, misses: sum('misses'), writes: sum('writes') };
      },
    });
    if (prefetch === 'none') return;
    const entries = prefetch === 'sequential' ? before + after : values.buffer;
    const buffer = hardware.unheardTlb({ ...common, name: `${letter}tlb-buffer`, entries });
    this.buffer = buffer;
    this.predict = prefetch === 'sequential' ? sequentialPrefetcher(before, after) : distancePrefetcher(rows, slots);
    if (prefetch === 'sequential') return;
    hardware.structure({
      counts: () => {
        const shape = {
          kind: 'cam',
          entries: rows,
          ways: rows,
          tagBits: DISTANCE_BITS,
          dataBits: slots * DISTANCE_BITS,
          ports: 1,
        } as const;
        const uses = this.predictions;
        return { name: `${letter}tlb-distances`, side, shape, copies: 1, lookups: uses, misses: 0, writes: uses };
      },
    });
  }

  /** The buffer is searched beside the banks, on every lookup. */
  translate(rows: Rows, row: number, bank: number): void {
    const { buffer, hardware } = this;
    const tlb = this.banks[bank];
    const isHit = tlb.lookup(rows, row);
    buffer?.countLookups(rows.count[row] - (isHit ? 0 : 1));
    if (isHit) return;
    if (buffer?.lookupOnce(rows, row)) {
      hardware.details.bufferHits++;
      buffer.drop(rows, row);
    } else hardware.walk(rows.kind[row]);
    tlb.fill(rows, row);
    if (!buffer || !this.predict) return;
    this.used.add(rows.low[row], rows.high[row], rows.space);
    this.predictions++;
    this.prefetch(buffer, this.predict(joinHalves(rows.low[row], rows.high[row])), rows.space);
  }

  private prefetch(buffer: Tlb, pages: number[], space: number): void {
    const { details, traffic } = this.hardware;
    const absent = pages.filter((each) => {
      const slot = buffer.array.find(lowHalf(each), highHalf(each), space);
      if (slot >= 0) buffer.array.touch(slot);
      return slot < 0 && each >= 0;
    });
    traffic.backgroundWalks += absent.length;
    for (const each of absent) {
      const [low, high] = [lowHalf(each), highHalf(each)];
      if (this.used.find(low, high, space) === NO_KEY && !this.isMapped(each, space)) details.droppedPrefetches++;
      else {
        details.prefetches++;
        buffer.put(low, high, space, this.pageTable.frame(low, high));
      }
    }
  }
}

export const banked = defineDesign({
  name: 'banked',
  title: 'a TLB bank for each task, kept across task switches, with sequential or distance prefetching',
  family: 'tlb',
  parameters: PARAMETERS,

  build(values, hardware) {
    Object.assign(hardware.details, { bufferHits: 0, prefetches: 0, droppedPrefetches: 0, banksReplaced: 0 });
    const pageTable = hardware.environment.pages.table(bitsFor(values.page));
    if (values.mapped === 'known' && values.prefetch !== 'none')
      hardware.notes.add('a page is prefetched only if it was used before or lies in a given region.');
    const isMapped = (number: number, space: number) =>
      values.mapped === 'all' ||
      hardware.environment.regions
        .of(space)
        .some(
          ({ origin, start, end }) =>
            origin !== 'inferred' && start < (number + 1) * values.page && number * values.page < end,
        );
    const sides = (['fetch', 'data'] as const).map(
      (side) => new BankedSide(side, values, hardware, pageTable, isMapped),
    );
    const tags = hardware.logic('bank tags', 'both', 'comparator', () => TASK_BITS);
    /** The bank of each tag, the least recently run first. */
    const owners = new Map<number | string, number>();
    let current = 0;
    /** A frame is known only from the first lookup after a switch. */
    let awaitsFrame = values.tag === 'frame';
    const enter = (tag: number | string) => {
      current = owners.get(tag) ?? owners.size;
      if (current === values.banks) {
        const [[oldest, bank]] = owners;
        owners.delete(oldest);
        current = bank;
        hardware.details.banksReplaced++;
        for (const { banks } of sides) banks[bank].flush({});
      }
      owners.delete(tag);
      owners.set(tag, current);
      awaitsFrame = false;
    };
    if (!awaitsFrame) enter(0);
    hardware.listen({
      switchTo(space) {
        tags.count += values.banks;
        if (values.tag === 'task') enter(space);
        else awaitsFrame = true;
        for (const { buffer } of sides) buffer?.flush({});
      },
      flush() {
        for (const { banks, buffer } of sides)
          for (const tlb of [...banks.slice(0, owners.size), buffer]) tlb?.flush({});
      },
    });
    return {
      stream: { blockBytes: values.page, fold: 'sides' },
      holds: (rows, row) => !awaitsFrame && sides[rows.kind[row] === FETCH ? 0 : 1].banks[current].holds(rows, row),
      run(rows) {
        if (awaitsFrame && rows.length > 0) enter(`${rows.space} ${rows.address(0)}`);
        for (let row = 0; row < rows.length; row++)
          sides[rows.kind[row] === FETCH ? 0 : 1].translate(rows, row, current);
      },
    };
  },
});
