import { describe, expect, it } from 'vitest';
import { openTrace } from '../trace/open.ts';
import { type StudyOptions, study } from './study.ts';

/** Ten rounds of one fetch and a read of each of 40 pages, which thrash 32 entries and fit in 64. */
const TRACE = Array.from({ length: 400 }, (_, at) => `2 400000\n0 ${(0x20000 + (at % 40)).toString(16)}000\n`).join('');

async function studied(options: StudyOptions) {
  const bytes = new TextEncoder().encode(TRACE);
  async function* chunks() {
    yield bytes;
  }
  return study([await openTrace({ name: 'a.din', size: bytes.length, chunks: chunks() })], {
    baselines: true,
    ...options,
  });
}

describe("the baselines of a paper's design", () => {
  it.each([
    ['sam', 'tlb'],
    ['sam:stack=4,global=16,heap=64,stack-ports=2', 'tlb:entries=64,ports=2,fetch-entries=32'],
    ['ctt:tlb-ways=8', 'tlb:entries=64,ways=8,fetch-entries=32,fetch-ways=32'],
    ['compaction:width=2', 'compaction:mode=none,width=2'],
    ['java', 'tlb'],
    ['banked', 'tlb:entries=1024,page=32768'],
    ['size-tag', 'size-tag:encoding=mask'],
    ['preferred-size', 'tlb:split=false'],
    ['cachelets', 'cache'],
    ['ssp:cores=2', 'snoop:cores=2'],
  ])('of %s include %s', async (design, paper) => {
    const { results, baselines } = await studied({ designs: [design] });
    expect(results.map((row) => row.design)).toEqual([design]);
    expect(baselines?.comparisons).toMatchObject([{ input: 'a.din', design, paper }]);
    expect(baselines?.results.map((row) => row.design)).toContain(paper);
  });

  it('include the plain TLB that a study of all of them finds best', async () => {
    const { results, baselines } = await studied({ designs: ['sam'] });
    const designs = [8, 16, 32, 64, 128, 256, 512].flatMap((entries) =>
      [1, 2, 4, 8, entries].map((ways) => `tlb:entries=${entries},ways=${ways}`),
    );
    const fitting = (await studied({ designs })).results.filter(({ areaMm2 }) => areaMm2 <= results[0].areaMm2);
    const plain = baselines?.results.find(({ design }) => design === baselines.comparisons[0].plain);
    expect(plain?.energyPj).toBe(Math.min(...fitting.map(({ energyPj }) => energyPj)));
    expect(plain?.misses).toBe(41);
  });

  it('are not counted twice, however the study spells them', async () => {
    const { baselines } = await studied({ designs: ['tlb+tlb:entries=512', 'tlb:entries=32', 'sam'] });
    expect(baselines?.comparisons[0].paper).toBe('tlb:entries=32');
    expect(baselines?.results).toHaveLength(1);
  });

  it('include no plain TLB that misses the clock', async () => {
    const { baselines } = await studied({ designs: ['sam'], costs: { 'clock-mhz': 50_000 } });
    expect(baselines?.comparisons[0].plain).toBeUndefined();
  });

  it.each<StudyOptions>([{ designs: ['tlb'] }, { baselines: false }, { costs: { 'itlb.lookup-pj': 1 } }])(
    'are absent with %o',
    async (options) => {
      expect((await studied(options)).baselines).toBeUndefined();
    },
  );
});
