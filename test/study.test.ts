import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Study } from '../src/lab/result.ts';
import { coresmith, scratch } from './support/cli.ts';

/** A loop at 0x400000 that reads a global, pushes, and walks over 40 pages of heap, twice. */
const TRACE = Array.from({ length: 80 }, (_, at) => {
  const heap = (0x20000000 + (at % 40) * 4096).toString(16);
  return `2 400000\n0 10000000\n2 400004\n1 7ffffff0\n2 400008\n0 ${heap}\n`;
}).join('');

function studied(args: string[], files: Record<string, string | Uint8Array> = {}): Study {
  const { stdout, stderr } = coresmith(['study', ...args, '--json'], { cwd: scratch({ 'a.din': TRACE, ...files }) });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe('study', () => {
  it('compares the default designs, and writes a report, a CSV file and tables', () => {
    const cwd = scratch({ 'a.din': TRACE });
    const { stdout, status } = coresmith(
      ['study', 'a.din', '--report', 'r.html', '--csv', 'r.csv', '--tables', 't.json'],
      { cwd },
    );
    const file = (name: string) => readFileSync(join(cwd, name), 'utf8');
    expect(status).toBe(0);
    expect(stdout).toMatch(/tlb +480 +83 .*\n.*sam .*\n.*esp .*\n.*edt .*\n.*ctt /);
    expect(stdout).toContain('global, stack inferred');
    // ctt preloads its table, so of the 83 misses only that of the code is left.
    expect(stdout).toMatch(/\(best plain\).*sam +tlb +.* loses to it.*\nOn a.din, ctt wins: .* 98.8% fewer misses/s);
    expect(file('r.html')).toMatch(/Miss curves.*Pages over time.*Entropy/s);
    expect(file('r.csv').trim().split('\n')).toHaveLength(6);
    expect(JSON.parse(file('t.json')).tables[0].hotSpots).toHaveLength(1);
  });

  it('gives a row for each input and design in order, and the same counts for a file as people save it', () => {
    const saved = Buffer.from(
      `\ufeffMy trace\r\n\r\n${TRACE.replaceAll(' ', ' 0x').replaceAll('\n', '\r\n')}`,
      'utf16le',
    );
    const { results } = studied(['a.din', 'b.din', '--design', 'tlb:entries=64', '--design', 'tlb:entries=2'], {
      'b.din': TRACE,
    });
    expect(results.map(({ input, misses }) => `${input} ${misses}`)).toEqual([
      'a.din 43',
      'a.din 241',
      'b.din 43',
      'b.din 241',
    ]);
    const { stdout } = coresmith(['study', '-', '--design', 'tlb:entries=64', '--json'], { input: saved });
    expect(JSON.parse(stdout).results[0]).toMatchObject({ lookups: 480, misses: 43 });
  });

  it('prices counts with the costs that it is given', () => {
    const free = ['itlb', 'dtlb'].flatMap((name) => [
      `${name}.leakage-mw=0`,
      `${name}.write-pj=1`,
      `${name}.lookup-pj=2`,
    ]);
    const [result] = studied([
      'a.din',
      '--design',
      'tlb',
      '--cost',
      [...free, 'walk-pj=5', 'walk-cycles=10', 'stall-pj=3'].join(),
    ]).results;
    expect(result.stallCycles).toBe(830);
    expect(result.energyPj).toBeCloseTo(480 * 2 + 83 * (1 + 2 * 5) + 830 * 3);
  });

  it('takes regions and page sizes from a map, and lets flags override it', () => {
    const map = '\ufeff# the heap\r\n256K 20000000-20040000\r\nglobal 10000000-10001000\r\nstack 7f000000-80000000\r\n';
    const { inputs, results } = studied(
      ['a.din', '--map', 'm', '--region', 'stack=7ff00000-80000000', '--design', 'size-tag'],
      { m: map },
    );
    expect(inputs[0].regions.map(({ kind, start, origin }) => `${kind} ${start} ${origin}`)).toEqual([
      'global 0x10000000 map',
      'stack 0x7ff00000 flags',
    ]);
    expect(results[0].misses).toBe(4);
  });

  it('reads the regions of a Java process from a copy of its maps', () => {
    const m = [
      '00400000-00401000 r-xp 00000000 08:01 12 /usr/lib/libjvm.so',
      '20000000-20010000 rwxp 00000000 00:00 0',
      '7ff00000-80000000 rw-p 00000000 00:00 0 [stack]',
    ].join('\n');
    expect(
      studied(['a.din', '--map', 'm', '--design', 'tlb'], { m }).inputs[0].regions.map(({ kind }) => kind),
    ).toEqual(['jvm', 'application', 'stack']);
  });

  it('interleaves inputs as tasks or as cores', () => {
    const tasks = studied([
      'a.din',
      'a.din',
      '--interleave',
      'tasks',
      '--quantum',
      '120',
      '--design',
      'tlb:entries=128',
      '--design',
      'tlb:entries=128,asid-bits=1',
    ]);
    expect(tasks.results.map(({ misses }) => misses)).toEqual([4 * 43, 2 * 43]);
    expect(
      studied(['a.din', 'a.din', '--interleave', 'cores', '--design', 'snoop']).results[0].counts.details.threads,
    ).toBe(2);
  });

  it("runs a user's own design", () => {
    const { results } = studied([
      'a.din',
      '--plugin',
      resolve('examples/lab/victim-tlb.mjs'),
      '--design',
      'victim:entries=2,victims=64',
    ]);
    expect(results[0]).toMatchObject({ lookups: 480, misses: 43, violations: 0 });
  });

  it.each([
    [['--design', 'tlb:entires=4'], /unknown key "entires"; the valid keys of tlb are: entries, ways, page/],
    [['--design', 'tlb:entries=30,ways=4'], /30 entries of itlb cannot be divided into 4 ways/],
    [['--design', 'tbl'], /unknown design "tbl"; the designs are: tlb, /],
    [['--design', 'snoop:cores=64,size=1M,line=4'], /over the limit of 1048576/],
    [['--node', '180'], /covers 22 to 90 nm/],
    [['--cost', 'walk=3'], /unknown cost "walk"; the valid keys are: clock-mhz/],
    [['--region', 'stack=9-1'], /must end above its start/],
    [['--design', 'tlb', '--profile', 'a.din'], /no design uses one/],
    [['cut.din'], /cut\.din:481/],
  ])('refuses %j, and leaves no report', (args, message) => {
    const cwd = scratch({ 'a.din': TRACE, 'cut.din': `${TRACE}2 40zz\n` });
    const { status, stdout, stderr } = coresmith(['study', 'a.din', ...args, '--report', 'r.html'], { cwd });
    expect([status, stdout, existsSync(join(cwd, 'r.html'))]).toEqual([2, '', false]);
    expect(stderr).toMatch(message);
  });
});

it('prices an array, and says when it lies outside the fit', () => {
  // CACTI gives 2.76 pJ for this shape at 45 nm.
  const cost = JSON.parse(coresmith(['energy', 'cam:entries=32,tag-bits=20,data-bits=32', '--json']).stdout);
  expect(Math.abs(cost.lookupPj / 2.76 - 1)).toBeLessThan(0.1);
  expect(coresmith(['energy', 'cam:entries=2']).stdout).toContain('Outside the fit');
});

it('lists each design with its keys', () => {
  expect(coresmith(['list', 'designs']).stdout).toMatch(/^tlb +conventional.*\n +entries=32 /);
});
