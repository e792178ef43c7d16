/** The papers' headlines, each with the design that comes nearest to what was measured. A study finds its baseline. */
import type { Side } from '../../src/lab/result.ts';

export interface Claim {
  title: string;
  design: string;
  /** The structures whose energy the paper reports. */
  side: Side;
  saving: string;
  slowdown: string;
}

const claim = (title: string, design: string, side: Side, saving: string, slowdown: string): Claim => ({
  title,
  design,
  side,
  saving,
  slowdown,
});

export const PROGRAM_CLAIMS: Record<string, Claim[]> = {
  ctt: [
    claim('against 4 ways', 'ctt', 'data', '54-62%', 'none'),
    claim('against 8 ways', 'ctt:tlb-ways=8', 'data', '74-78%', 'none'),
  ],
  sam: [
    claim('SAM TLBs', 'sam', 'data', '36%', '4%'),
    claim('SAM TLBs, two ports', 'sam:stack=4,global=16,heap=64,stack-ports=2', 'data', '47%', '4%'),
    claim('cachelets', 'cachelets', 'data', '34%', '4%'),
    claim('cachelets, two ports', 'cachelets:stack-ports=2', 'data', '45%', '4%'),
    claim('ESP-TLB and EDT-TLB', 'esp-edt', 'data', '47%', 'under 1%'),
  ],
  compaction: [
    claim('intra-cycle, data', 'compaction:mode=intra,sides=data', 'data', '27%', '9%'),
    claim('inter-cycle, data', 'compaction:mode=inter,sides=data', 'data', '42%', '8%'),
    claim('inter-cycle on SAM', 'compaction:mode=inter,sides=data,dtlb=sam', 'data', '56%', 'under 4%'),
    claim('both, fetches', 'compaction:sides=fetch', 'fetch', '85%', '5%'),
    claim('both, data', 'compaction:sides=data', 'data', '52%', '13%'),
    claim('both, everything', 'compaction', 'both', '70%', '14%'),
    claim('both, everything, on SAM', 'compaction:dtlb=sam', 'both', '76%', '11%'),
  ],
};

export const JAVA_CLAIMS = [
  claim('J-iTLB', 'j-itlb', 'fetch', '12.7%', '1% faster'),
  claim('with the object iTLB', 'j-itlb:object=8', 'fetch', '51%', '1%'),
  claim('J-dTLB', 'j-dtlb', 'data', '34%', '1%'),
  claim('all', 'java', 'both', '42%', 'under 1%'),
];

export const REUSE_CLAIMS = { data: '66%', stack: '99%', global: '82%', heap: '75%' };
export const AREA_CLAIMS = { 32: '41.5%', 64: '34.1%', 128: '32.3%' };
