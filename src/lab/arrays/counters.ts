import type { Side, StructureCounts } from '../result.ts';

export interface CounterOptions {
  name: string;
  side: Side;
  /** Arrays, and the counters in each. */
  copies: number;
  entries: number;
  bits: number;
  /** A counter that reaches its maximum stays there, instead of wrapping to zero. */
  sticks: boolean;
}

/** The arrays of counting Bloom filters. */
export class Counters {
  private readonly values: Uint16Array;
  private lookups = 0;
  private writes = 0;

  constructor(private readonly options: CounterOptions) {
    this.values = new Uint16Array(options.copies * options.entries);
  }

  isSet(copy: number, index: number): boolean {
    this.lookups++;
    return this.values[copy * this.options.entries + index] !== 0;
  }

  step(copy: number, index: number, by: 1 | -1): void {
    const { entries, bits, sticks } = this.options;
    const [at, most] = [copy * entries + index, 2 ** bits - 1];
    this.lookups++;
    this.writes++;
    if (!sticks || this.values[at] !== most) this.values[at] = (this.values[at] + by) & most;
  }

  counts(): StructureCounts {
    const { name, side, copies, entries, bits } = this.options;
    const shape = { kind: 'sram', entries, ways: 1, tagBits: 0, dataBits: bits, ports: 1 } as const;
    return { name, side, shape, copies, lookups: this.lookups, misses: 0, writes: this.writes };
  }
}
