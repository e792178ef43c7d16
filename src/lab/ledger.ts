import { walkDepth } from './page-table.ts';
import type { DesignCounts, LogicCounts, Side, StructureCounts, Traffic, Violation } from './result.ts';
import type { Rows } from './streams/rows.ts';

/** Something that a design counts as it runs. */
export interface Counter {
  count: number;
}

/** An array of a design. Its shape is settled only at the end, when the width of the addresses is known. */
export interface Structure {
  counts(addressBits: number): StructureCounts;
}

/** Leads to the next level of a chain. */
export interface Outlet {
  /** Asks it for the block that is being looked up. */
  missed(kind: number): void;
  /** See `Port`. */
  request(access: number, low: number, high: number, space: number): void;
}

/** All that a design counts. Nothing here has a price. */
export class Ledger {
  readonly traffic: Traffic = { walks: 0, backgroundWalks: 0, lineFills: 0, writeBacks: 0 };
  /** Figures that only this design has. */
  readonly details: Record<string, number> = {};
  /** What a reader must know to judge the figures. */
  readonly notes = new Set<string>();
  hotSpots?: DesignCounts['hotSpots'];
  /** The details that are no sums, such as a widest mask. A warm-up is not taken off them. */
  readonly gauges = new Set<string>();
  outlet?: Outlet;
  /** The offset bits of the page being translated, which decide the depth of its walk. */
  pageShift = 0;
  /** By kind. */
  readonly misses = new Float64Array(3);
  private readonly walksByShift = new Float64Array(64);
  private readonly structures: Structure[] = [];
  private readonly gates: (Counter & Omit<LogicCounts, 'bits' | 'operations'> & { bits(width: number): number })[] = [];
  private readonly stalls: (Counter & { cause: string; side: Side })[] = [];
  private readonly wrong: Violation[] = [];

  /** A lookup that no TLB could answer. */
  walk(kind: number): void {
    this.misses[kind]++;
    this.traffic.walks++;
    this.walksByShift[this.pageShift]++;
    this.outlet?.missed(kind);
  }

  /** A lookup that no cache could answer. */
  lineFill(kind: number): void {
    this.misses[kind]++;
    this.traffic.lineFills++;
    this.outlet?.missed(kind);
  }

  structure<Added extends Structure>(structure: Added): Added {
    this.structures.push(structure);
    return structure;
  }

  /** Counts the operations of some logic, whose width may depend on that of the addresses. */
  logic(name: string, side: Side, kind: LogicCounts['kind'], bits: (addressBits: number) => number): Counter {
    const counter = { count: 0, name, side, kind, bits };
    this.gates.push(counter);
    return counter;
  }

  /** Counts cycles lost other than in waiting for walks and line fills. */
  stall(cause: string, side: Side): Counter {
    const counter = { count: 0, cause, side };
    this.stalls.push(counter);
    return counter;
  }

  /** Every lookup of a row was given a wrong answer. */
  violation(kind: Violation['kind'], structure: string, rows: Rows, row: number): void {
    const known = this.wrong.find((each) => each.kind === kind && each.structure === structure);
    this.violations(kind, structure, rows.count[row], known?.firstAddress ?? rows.address(row));
  }

  violations(kind: Violation['kind'], structure: string, count: number, firstAddress: string): void {
    const known = this.wrong.find((each) => each.kind === kind && each.structure === structure);
    if (known) known.count += count;
    else this.wrong.push({ kind, structure, count, firstAddress });
  }

  counts(addressBits: number): Omit<DesignCounts, 'design' | 'name' | 'family' | 'parameters' | 'lookups'> {
    const [fetch, read, write] = this.misses;
    const { traffic, walksByShift } = this;
    // A design may add to `traffic.walks` itself.
    let walkReads = traffic.walks * walkDepth(addressBits);
    for (const [shift, walks] of walksByShift.entries())
      walkReads -= walks * (walkDepth(addressBits) - walkDepth(addressBits, shift));
    return {
      misses: { fetch, read, write },
      traffic: { ...traffic, ...(walkReads > 0 && { walkReads }) },
      structures: this.structures.map((structure) => structure.counts(addressBits)),
      logic: this.gates.map(({ count, bits, ...gate }) => ({
        ...gate,
        bits: Math.max(1, bits(addressBits)),
        operations: count,
      })),
      stalls: this.stalls.map(({ count, ...stall }) => ({ ...stall, cycles: count })),
      violations: this.wrong.map((violation) => ({ ...violation })),
      details: { ...this.details },
      notes: [...this.notes],
      ...(this.hotSpots && { hotSpots: this.hotSpots }),
    };
  }
}
