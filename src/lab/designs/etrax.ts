import { refillWay } from '../../trace/refill-way.ts';
import { defineDesign } from '../design.ts';
import { seed } from './parameters.ts';

export const ETRAX_PAGE_BYTES = 8192;
const TLB = {
  name: 'tlb',
  side: 'both',
  entries: 64,
  ways: 4,
  pageBytes: ETRAX_PAGE_BYTES,
  asidBits: 6,
  hasOneSize: true,
} as const;
const ROWS = TLB.entries / TLB.ways;

export const etrax = defineDesign({
  name: 'etrax',
  title: 'the TLB of the ETRAX 100LX: 64 entries in 4 ways for code and data, 8 KB pages, random refill',
  family: 'tlb',
  parameters: { seed },

  build(values, hardware) {
    const tlb = hardware.tlb(TLB);
    let misses = 0;
    // The chip's TLB is filled by software. Where the input says what that wrote, the entries follow it.
    let written: { address?: number; task?: number }[] | undefined;
    hardware.listen({
      tlbWritten({ slot, address, task }) {
        written ??= Array.from({ length: TLB.entries }, () => ({}));
        if (slot < TLB.entries) written[slot] = { address, task };
        tlb.countOthers(0, address === undefined ? 0 : 1);
      },
    });

    function isWritten(entries: NonNullable<typeof written>, page: number, space: number): boolean {
      for (let slot = page % ROWS; slot < TLB.entries; slot += ROWS) {
        const { address, task = space } = entries[slot];
        if (address === page * TLB.pageBytes && task === space) return true;
      }
      return false;
    }

    return {
      stream: { blockBytes: TLB.pageBytes, fold: 'all' },
      holds: (rows, row) => tlb.holds(rows, row),
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          if (written) tlb.countLookups(rows.count[row]);
          if (written ? isWritten(written, rows.low[row] >>> 0, rows.space) : tlb.lookup(rows, row)) continue;
          hardware.walk(rows.kind[row]);
          if (written) tlb.countOthers(1, 0);
          else tlb.fillWay(rows, row, refillWay(values.seed, misses++));
        }
      },
    };
  },
});
