// Small inputs on which a study once gave a wrong figure, or said nothing.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openSource } from '../cli/inputs/sources.ts';
import { interleave } from '../trace/interleave.ts';
import { openTrace } from '../trace/open.ts';
import { parseMemoryMap } from './regions/parse.ts';
import { type StudyOptions, study } from './study.ts';

function trace(content: string | Uint8Array) {
  async function* chunks() {
    yield typeof content === 'string' ? new TextEncoder().encode(content.replaceAll('; ', '\n')) : content;
  }
  return openTrace({ name: 'trace', chunks: chunks() });
}

async function row(content: string | Uint8Array, design: string, options: StudyOptions = {}) {
  return (await study([await trace(content)], { designs: [design], ...options })).results[0];
}

const HUGE = 'r 7f0000000000 4; r 7f0000001000 4; r 7f0000200000 4; r 7f00001ff000 4';

test.each([
  ['4K', 4, 4],
  ['2M', 2, 3],
  ['1G', 1, 2],
])('pages of %s take %i walks of %i levels, and cycles in proportion', async (page, walks, levels) => {
  const { stallCycles, energy } = await row(HUGE, `tlb:page=${page}`, { costs: { 'walk-pj': 1, 'walk-cycles': 40 } });
  expect([stallCycles, energy.find(({ kind }) => kind === 'walk')?.energyPj]).toEqual([
    walks * levels * 10,
    walks * levels,
  ]);
});

test.each([
  'tlb',
  'tlb:entries=64,ways=4',
  'sam',
  'esp-edt',
  'java',
  'banked:prefetch=none',
  'size-tag',
  'tlb:entries=1+tlb',
])('%s takes its page sizes from smaps', async (design) => {
  const map = parseMemoryMap(
    'smaps',
    '7f0000000000-7f0000400000 rw-p 00000000 00:0f 1234 /anon_hugepage (deleted)\nSize: 4096 kB\nKernelPageSize:     2048 kB\n',
  );
  expect(await row(HUGE, design, { map })).toMatchObject({
    misses: 2,
    violations: 0,
    counts: { traffic: { walkReads: 6 } },
  });
});

test('each core has its own TLB', async () => {
  const cores = [
    await trace('r 1000 4; r 2000 4; r 1000 4; r 2000 4'),
    await trace('r 3000 4; r 4000 4; r 3000 4; r 4000 4'),
  ];
  expect((await study([interleave(cores, { as: 'cores' })], { designs: ['tlb:entries=2'] })).results[0].misses).toBe(4);
});

test.each(['cache', 'cachelets'])("%s obeys Dinero's invalidates and copy-backs", async (design) => {
  expect((await row('r 1000 4; r 1800 4; v 1000 4; r 1000 4; r 1800 4', design)).misses).toBe(3);
  expect((await row('w 1000 4; c 1000 4; w 1000 4; c 1000 4', design)).counts.traffic.writeBacks).toBe(2);
});

test('the banked TLB prefetches pages that are new', async () => {
  const text = ['800000', '808000', '848000', '850000', '890000', '8e0000', '800000'].map(
    (address) => `r ${address} 4`,
  );
  expect((await row(text.join('; '), 'banked')).misses).toBe(2);
});

test("CloudSuite's address spaces are kept apart", async () => {
  const records = Buffer.alloc(96 * 8);
  for (let at = 0; at < 8; at++) {
    records.writeUInt32LE(0x400000 + 4 * at, 96 * at);
    records.writeUInt32LE(0x10000000, 96 * at + 56);
    records.fill(at < 4 ? 1 : 2, 96 * at + 88, 96 * at + 90);
  }
  expect((await row(new Uint8Array(records), 'tlb:asid-bits=8')).misses).toBe(4);
});

test("a plug-in's array of large pages is looked up by large page", async () => {
  const build = (_, hardware) => {
    const large = hardware.tlb({ name: 'large', side: 'both', entries: 4, pageBytes: 2 ** 21 });
    return {
      stream: { blockBytes: 4096, fold: 'all' } as const,
      run(rows) {
        for (let row = 0; row < rows.length; row++) if (!large.lookupOnce(rows, row)) large.fill(rows, row);
      },
    };
  };
  const { counts } = await row(HUGE, 'own', {
    ownDesigns: [{ name: 'own', title: '', family: 'tlb', parameters: {}, build }],
  });
  expect(counts).toMatchObject({ structures: [{ lookups: 4, misses: 2 }], violations: [] });
});

test('a trace obeys --max-cycles', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'coresmith-'));
  writeFileSync(join(folder, 'long.din'), '2 400\n0 1000\n'.repeat(50));
  const { inputs } = await study([await openSource(join(folder, 'long.din'), { maxCycles: 10 })], { designs: ['tlb'] });
  rmSync(folder, { recursive: true });
  expect(inputs[0]).toMatchObject({ cycles: 10, references: { fetch: 10, read: 10 } });
});

test('the width of an address can be set, so that one stray address does not double every area', async () => {
  const [narrow, stray] = ['r 1000 4', 'r 1000 4; r 100000000 4'];
  const { results, inputs } = await study([await trace(stray)], { designs: ['tlb'], addressBits: 32 });
  expect(results[0].areaMm2).toBe((await row(narrow, 'tlb')).areaMm2);
  expect(inputs[0]).toMatchObject({ addressBits: 32, neededAddressBits: 33 });
});
