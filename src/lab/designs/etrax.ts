import { refillWay } from '../../trace/refill-way.ts';
import { defineDesign } from '../design.ts';
import { seed } from './parameters.ts';

const TLB = { name: 'tlb', side: 'both', entries: 64, ways: 4, pageBytes: 8192, asidBits: 6 } as const;

export const etrax = defineDesign({
  name: 'etrax',
  title: 'the TLB of the ETRAX 100LX: 64 entries in 4 ways for code and data, 8 KB pages, random refill',
  family: 'tlb',
  parameters: { seed },

  build(values, hardware) {
    const tlb = hardware.tlb(TLB);
    let misses = 0;
    return {
      stream: { blockBytes: TLB.pageBytes, fold: 'all' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          if (tlb.lookup(rows, row)) continue;
          hardware.walk(rows.kind[row]);
          tlb.fillWay(rows, row, refillWay(values.seed, misses++));
        }
      },
    };
  },
});
