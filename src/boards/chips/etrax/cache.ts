// The time that the cache and the external bus add to the processor's. The cache holds no data: memory is always right.
import type { AccessKind } from '../../../engine/pages.ts';
import type { Device, DeviceReport } from '../../core/device.ts';
import { option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { SETTINGS } from './links.ts';

const LINE_BITS = 5;
const LINES = 256;
const INVALID = -1;
/** Physical addresses, without the bit that bypasses the cache. The registers and the boot area are on the chip. */
const REGION = {
  sram: 0x08000000,
  peripherals: 0x10000000,
  morePeripherals: 0x20000000,
  onChip: 0x30000000,
  dram: 0x40000000,
};
const DRAM_IS_WIDE = 1 << 23;
/** A cycle of the external bus with no wait states, in processor cycles. */
const BUS_CYCLE = 2;

const PORTS = {
  settings: { input: SETTINGS, about: 'The wait states and widths of the bus' },
} as const satisfies PortTable;

const emptied = (lines: number) => ({
  /** The number of the line of memory that each line of the cache has. */
  tags: new Int32Array(lines).fill(INVALID),
  dirty: new Uint8Array(lines),
  /** The dword in the processor's prefetch register. */
  prefetched: INVALID,
});
const noCounts = () => ({ cacheHits: 0, cacheMisses: 0, cacheWriteBacks: 0, stallCycles: 0 });

class Cache implements Device {
  state = { ...emptied(0), counts: noCounts() };
  readonly registers = [];

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    private readonly options: { timed: boolean; dramLatency: number },
  ) {
    if (options.timed) context.memoryMap.stallOf = (address, size, kind) => this.stallOf(address, size, kind);
  }

  reset(isPowerUp: boolean): void {
    this.state = { ...emptied(this.options.timed ? LINES : 0), counts: isPowerUp ? noCounts() : this.state.counts };
  }

  /** A snapshot from a run without timing has no lines. */
  restored(): void {
    if (this.options.timed && this.state.tags.length !== LINES) this.reset(false);
  }

  report(): DeviceReport | undefined {
    return this.options.timed ? { figures: this.state.counts } : undefined;
  }

  /** The processor's own counts allow one cycle for each fetch and each access, as if it hit and were aligned. */
  private stallOf(address: number, size: number, kind: AccessKind): number {
    const { state } = this;
    const end = address + size;
    let stall = 0;
    for (let dword = address - (address & 3); dword < end; dword += 4) {
      if (kind !== 'fetch') {
        const bytes = Math.min(end, dword + 4) - Math.max(address, dword);
        stall += (dword > address ? 1 : 0) + this.access(Math.max(address, dword), bytes, kind === 'write');
      } else if (dword !== state.prefetched) {
        state.prefetched = dword;
        stall += this.access(dword, 4, false);
      }
    }
    state.counts.stallCycles += stall;
    return stall;
  }

  private access(address: number, bytes: number, isWrite: boolean): number {
    const { tags, dirty, counts } = this.state;
    const place = address & 0x7fffffff;
    if (place >= REGION.onChip && place < REGION.dram) return 0;
    if (place !== address) return this.busCycles(place, bytes) - 1;
    const line = place >> LINE_BITS;
    const index = line & (LINES - 1);
    let stall = 0;
    if (tags[index] === line) counts.cacheHits++;
    else {
      counts.cacheMisses++;
      counts.cacheWriteBacks += dirty[index];
      if (dirty[index]) stall += this.busCycles(tags[index] << LINE_BITS, 1 << LINE_BITS);
      stall += this.busCycles(line << LINE_BITS, 1 << LINE_BITS);
      tags[index] = line;
      dirty[index] = 0;
    }
    if (isWrite) dirty[index] = 1;
    return stall;
  }

  /** The time of one burst. */
  private busCycles(place: number, bytes: number): number {
    const settings = this.context.ports.settings.target;
    const transfers = (isWide: number) => (isWide ? Math.ceil(bytes / 4) : Math.ceil(((place & 1) + bytes) / 2));
    if (place >= REGION.dram) {
      const isWide = (settings?.word('R_DRAM_CONFIG') ?? DRAM_IS_WIDE) & DRAM_IS_WIDE;
      return this.options.dramLatency + BUS_CYCLE * transfers(isWide);
    }
    const group = place < REGION.sram ? 0 : place < REGION.peripherals ? 1 : place < REGION.morePeripherals ? 2 : 3;
    const waits = (settings?.word('R_WAITSTATES') ?? 0xffffffff) >>> (8 * group);
    const [late, early, turnOff] = [waits & 15, (waits >> 4) & 3, (waits >> 6) & 3];
    return (BUS_CYCLE + early + late) * transfers((settings?.word('R_BUS_CONFIG') ?? 0) & (1 << group)) + turnOff;
  }
}

export const cache = defineBuiltIn({
  summary: 'The time that the 8 KB cache and the external bus of the ETRAX 100LX take',
  options: {
    timed: option.withDefault(option.boolean('Misses, wait states and unaligned accesses cost cycles'), true),
    dramLatency: option.withDefault(option.integer('The cycles before the first transfer of a DRAM burst', 0, 255), 8),
  },
  ports: PORTS,
  create: (context, options) => new Cache(context, options),
});
