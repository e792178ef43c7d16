import { Latches } from '../arrays/latches.ts';
import { bitsFor } from '../blocks.ts';
import type { Hardware } from '../hardware.ts';
import type { Counter } from '../ledger.ts';
import { CyclePages } from '../streams/cycles.ts';
import type { Rows } from '../streams/rows.ts';

export interface CompactorOptions {
  side: 'fetch' | 'data';
  intra: boolean;
  inter: boolean;
  width: number;
  pageBytes: number;
  extraCycles: number;
  /** The ports of each TLB behind it. */
  ports: number[];
  translate(rows: Rows, row: number): void;
}

/** The comparators and latches in front of the TLBs of one side, and the queue for their ports. */
export class Compactor {
  removedInCycle = 0;
  removedByLatch = 0;
  private readonly pages: CyclePages;
  /** In this cycle: the lookups that reached each TLB's latches, and those that went on to its ports. */
  private readonly lanes: { latches: Latches; arrived: number; passed: number }[];
  private lookups = 0;
  private readonly comparisons?: Counter;
  private readonly latchComparisons?: Counter;
  private readonly stages: Counter;
  private readonly queueing: Counter;

  constructor(
    private readonly options: CompactorOptions,
    hardware: Hardware,
  ) {
    const { side, intra, inter, pageBytes } = options;
    const numberBits = (addressBits: number) => addressBits - bitsFor(pageBytes);
    this.pages = new CyclePages(options.width);
    this.lanes = options.ports.map((ports) => ({
      latches: new Latches(ports, `${side} latches`, hardware),
      arrived: 0,
      passed: 0,
    }));
    if (intra) this.comparisons = hardware.logic(`${side} comparators`, side, 'comparator', numberBits);
    if (inter) this.latchComparisons = hardware.logic(`${side} latches`, side, 'latch', numberBits);
    this.stages = hardware.stall(`${side} compaction`, side);
    this.queueing = hardware.stall(`${side} ports`, side);
  }

  /** `tlb` says which TLB serves the row. */
  lookup(rows: Rows, row: number, tlb: number): void {
    const { comparisons, latchComparisons, pages } = this;
    if (comparisons) {
      comparisons.count += this.lookups++;
      if (pages.has(rows.low[row], rows.high[row])) return void this.removedInCycle++;
      pages.add(rows.low[row], rows.high[row]);
    }
    const lane = this.lanes[tlb];
    const { latches } = lane;
    if (latchComparisons) {
      const port = lane.arrived++ % latches.ports;
      latchComparisons.count += latches.ports;
      if (latches.holds(rows, row)) return void this.removedByLatch++;
      latches.latch(port, rows, row);
    }
    lane.passed++;
    this.options.translate(rows, row);
  }

  /** `isHidden` says that the comparators of this cycle ran ahead, off the critical path. */
  endCycle(isHidden: boolean): void {
    const { inter, extraCycles } = this.options;
    let turns = 0;
    for (const lane of this.lanes) {
      turns = Math.max(turns, Math.ceil(lane.passed / lane.latches.ports));
      lane.arrived = lane.passed = 0;
      lane.latches.endCycle();
    }
    if (turns > 1) this.queueing.count += turns - 1;
    if (inter && turns > 0) this.stages.count += extraCycles;
    if (this.lookups > 1 && !isHidden) this.stages.count += extraCycles;
    this.lookups = this.pages.length = 0;
  }

  clear(): void {
    for (const { latches } of this.lanes) latches.clear();
  }
}
