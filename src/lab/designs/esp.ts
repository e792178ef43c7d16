import type { NarrowTlb } from '../arrays/narrow-tlb.ts';
import { bitsFor, joinHalves } from '../blocks.ts';
import { defineDesign } from '../design.ts';
import type { Hardware } from '../hardware.ts';
import type { Counter } from '../ledger.ts';
import { choice, type Values } from '../spec.ts';
import type { Rows } from '../streams/rows.ts';
import { cycles } from './parameters.ts';
import { type FirstLevel, regionOptions, SEMANTIC, semanticModel } from './semantic.ts';

export const SPECULATION = {
  ...SEMANTIC,
  counter: choice(
    ['span', 'steps'],
    'counts the pages that the stack spans, or (as published, unsafe) new lowest pages',
  ),
  replay: choice(['always', 'widening'], 'replays at every new lowest page, or only when the mask widens'),
  'replay-cycles': cycles(2, 'cycles of a replay'),
};

/** The registers of one thread. `lowest` is infinite while it is empty. */
interface StackExtent {
  base: number;
  lowest: number;
  pages: number;
}

/** A stack TLB that compares just the bits that tell apart the pages seen so far, and replays when it was wrong to. */
export class SpeculativeTlb implements FirstLevel {
  private readonly tlb: NarrowTlb;
  private readonly extents = new Map<number, StackExtent>();
  private extent: StackExtent = { base: 0, lowest: Infinity, pages: 0 };
  private thread = -1;
  /** The detail that counts the accesses made with the mask as wide as it is now. */
  private widthName = '';
  private readonly comparisons: Counter;
  private readonly steps: Counter;
  private readonly masks: Counter;
  private readonly replaying: Counter;

  constructor(
    private readonly values: Values<typeof SPECULATION>,
    private readonly hardware: Hardware,
  ) {
    const numberBits = (addressBits: number) => addressBits - bitsFor(values.page);
    this.tlb = hardware.narrowTlb(regionOptions('stack', values));
    this.comparisons = hardware.logic('lowest-page comparator', 'data', 'comparator', numberBits);
    this.steps = hardware.logic('page counter', 'data', 'counter', numberBits);
    this.masks = hardware.logic('mask logic', 'data', 'mask', numberBits);
    this.replaying = hardware.stall('replay', 'data');
    Object.assign(hardware.details, { replays: 0, stackBits: 0 });
    hardware.gauges.add('stackBits');
    hardware.listen({
      switchTo: () => {
        this.thread = -1;
      },
    });
  }

  /** A page that is in the TLB has already moved the registers. */
  holds(rows: Rows, row: number): boolean {
    return rows.thread(row) === this.thread && this.tlb.holds(rows, row);
  }

  lookup(rows: Rows, row: number): boolean {
    const page = joinHalves(rows.low[row], rows.high[row]);
    if (rows.thread(row) !== this.thread) this.enterThread(rows.space, rows.thread(row), page);
    this.comparisons.count += rows.count[row];
    if (page < this.extent.lowest || (page > this.extent.base && this.values.counter === 'span')) this.grow(page);
    this.hardware.details[this.widthName] += rows.count[row];
    return this.tlb.lookup(rows, row);
  }

  fill(rows: Rows, row: number): void {
    this.tlb.fill(rows, row);
  }

  private enterThread(space: number, thread: number, page: number): void {
    const { page: pageBytes } = this.values;
    const key = joinHalves(thread, space);
    const stack = this.hardware.environment.regions.dataRegion(page * pageBytes, (page + 1) * pageBytes);
    const base = stack?.kind === 'stack' ? Math.ceil(stack.end / pageBytes) - 1 : page;
    this.extent = this.extents.get(key) ?? { base, lowest: Infinity, pages: 0 };
    this.extents.set(key, this.extent);
    this.thread = thread;
    this.tlb.flush({});
    this.compareOnly(bitsFor(this.extent.pages));
  }

  private compareOnly(bits: number): void {
    this.tlb.compareOnly(bits);
    this.widthName = `accessesWith${bits}Bits`;
    this.hardware.details[this.widthName] ??= 0;
  }

  /** A page above the base is on another thread's stack. */
  private grow(page: number): void {
    const { extent, values, tlb } = this;
    const { details } = this.hardware;
    const bitsBefore = bitsFor(extent.pages);
    extent.lowest = Math.min(extent.lowest, page);
    extent.base = Math.max(extent.base, page);
    extent.pages = values.counter === 'span' ? extent.base - extent.lowest + 1 : extent.pages + 1;
    const bits = bitsFor(extent.pages);
    this.steps.count++;
    this.masks.count++;
    if (values.replay === 'always' || bits > bitsBefore) {
      tlb.countLookups(1);
      this.comparisons.count++;
      this.replaying.count += values['replay-cycles'];
      details.replays++;
    }
    this.compareOnly(bits);
    details.stackBits = Math.max(details.stackBits, bits);
  }
}

export const esp = defineDesign({
  name: 'esp',
  title: 'SAM with the entropy-based speculative stack TLB',
  family: 'tlb',
  parameters: SPECULATION,
  build: (values, hardware) => semanticModel(values, hardware, { stack: new SpeculativeTlb(values, hardware) }),
});
