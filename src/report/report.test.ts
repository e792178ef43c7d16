import { parseHTML } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { inventedResult, inventedStudy } from '../../test/support/results.ts';
import { csvField, studyCsv } from './csv.ts';
import { studyHtml } from './html.ts';
import { clockWarnings } from './prices.ts';
import { bytes, energy, percent } from './quantities.ts';
import { briefText, studyText } from './terminal.ts';

const RESULTS = [
  inventedResult({ design: 'plain', energyPj: 2000, slowdown: 0.01 }),
  inventedResult({ design: 'thrifty:a=1,b=2', energyPj: 1500, slowdown: 0.02 }),
  inventedResult({ design: 'wasteful', energyPj: 3000, slowdown: 0.03 }),
  inventedResult({ design: 'wrong', energyPj: 100, slowdown: 0, violations: 7 }),
];

describe('quantities', () => {
  it('rounds into the next unit', () => {
    expect([0, 1.5, 999.4, 999.6, 2.5e6, 4e15].map((value) => energy(value))).toEqual([
      '0 pJ',
      '1.50 pJ',
      '999 pJ',
      '1.00 nJ',
      '2.50 µJ',
      '4,000 J',
    ]);
    expect([0, 1e-7, 0.00012, 0.0123, 1.5].map(percent)).toEqual(['0%', '<0.001%', '0.012%', '1.23%', '150.0%']);
    expect([0, 64, 4096, 1536].map(bytes)).toEqual(['0 B', '64 B', '4 KiB', '1.50 KiB']);
  });
});

describe('the terminal report', () => {
  it('marks the front, and keeps a design with violations off it', () => {
    const text = studyText(inventedStudy(RESULTS));
    expect(text).toMatch(/\* +plain .* 2\.00 nJ +1\.00%/);
    expect(text).toMatch(/\* +thrifty:a=1,b=2 .* 1\.50 nJ +-25\.0% +-25\.0% +2\.00%/);
    expect(text).toMatch(/^ +wasteful .* \+50\.0%/m);
    expect(text).toMatch(/! +wrong .* 7$/m);
    expect(text).toMatch(/wrong +D-TLB gave the wrong frame +7 +0x1000/);
    expect(text).toContain('stack inferred from the references');
  });

  it('shows switching, leakage and the stalled core apart', () => {
    const energy = [
      { name: 'D-TLB', side: 'data', kind: 'array', energyPj: 500 },
      { name: 'D-TLB leakage', side: 'data', kind: 'leakage', energyPj: 100 },
      // Of this, 20 pJ leak from the array.
      { name: 'stall cycles', side: 'both', kind: 'stall', energyPj: 300 },
    ] as const;
    const row = inventedResult({ energy: [...energy], energyPj: 900, dynamicPj: 780, leakagePj: 120 });
    expect(studyText(inventedStudy([row]))).toMatch(
      /switching +leakage +stalled core +energy.*\n.* 500 pJ +120 pJ +280 pJ +900 pJ/,
    );
  });

  it('ends by saying which sound design wins, and why', () => {
    expect(briefText(inventedStudy(RESULTS)).trimEnd().split('\n').at(-1)).toBe(
      'On a.din, thrifty:a=1,b=2 wins: it takes 25.0% less energy than plain, mostly because its lookups take less energy.',
    );
    const missing = (design: string, misses: number) =>
      inventedResult({
        design,
        misses,
        energyPj: misses,
        energy: [{ name: 'walks', side: 'data', kind: 'walk', energyPj: misses }],
      });
    expect(studyText(inventedStudy([missing('large', 10), missing('small', 40)]))).toMatch(
      /large wins: it takes 75.0% less energy than small, mostly because it has 75.0% fewer misses.*\.\n$/,
    );
  });

  it('says that a design loses to a plain TLB', () => {
    const baselines = {
      comparisons: [{ input: 'a.din', design: 'novel', paper: 'old', plain: 'direct' }],
      results: [inventedResult({ design: 'old', energyPj: 2000 }), inventedResult({ design: 'direct', energyPj: 800 })],
    };
    const text = studyText({ ...inventedStudy([inventedResult({ design: 'novel' })]), baselines });
    expect(text).toMatch(/old \(baseline\) .*\n.*direct \(best plain\) /);
    expect(text).toMatch(/novel +old +-50.0% +-50.0% +direct +\+25.0% +loses to it/);
  });

  it('warns of an array that misses the clock, and names no such design the winner', () => {
    const study = inventedStudy(RESULTS);
    expect(clockWarnings(study)).toEqual([]);
    study.costs['clock-mhz'] = 5000;
    expect(clockWarnings(study)[0]).toBe(
      'plain misses the clock: D-TLB takes 0.300 ns, which is over 1 cycle at 5,000 MHz; it allows 3,333 MHz',
    );
    expect(studyText(study)).toContain('plain (misses the clock)');
    expect(studyText(study)).not.toContain('wins');
  });

  it('shows control characters instead of obeying them', () => {
    const text = studyText(inventedStudy([inventedResult({ input: 'a\x1b[2Jb', design: 'c\rd' })]));
    expect(text).toContain('a\\x1b[2Jb');
    expect(text).toContain('c\\x0dd');
  });
});

describe('CSV', () => {
  it.each([
    ['=1+1', "'=1+1"],
    ['+x', "'+x"],
    ['-x', "'-x"],
    ['@SUM(A1)', "'@SUM(A1)"],
    [' =1', "' =1"],
    ['a;=1', `"a;'=1"`],
    ['a,"b"', '"a,""b"""'],
    ['tlb:entries=8', 'tlb:entries=8'],
    [-1.5, '-1.5'],
  ])('writes %j as %s', (cell, field) => {
    expect(csvField(cell)).toBe(field);
  });

  it('has a row for each result and each failure', () => {
    const failures = [{ input: 'bad.din', designs: ['plain'], error: 'cut short' }];
    const lines = studyCsv({ ...inventedStudy(RESULTS), failures }).split('\n');
    expect(lines[0]).toMatch(
      /^input,design,family,lookups,misses,energyPj,.*,pareto,extrapolated,error,design.entries,instructions,mpki$/,
    );
    expect(lines[2]).toMatch(/^a.din,"thrifty:a=1,b=2",tlb,1000,10,1500,.*,45,true,true,,8,0,$/);
    expect(lines[3]).toMatch(/,45,false,true,,8,0,$/);
    expect(lines[5]).toBe(`bad.din,plain${','.repeat(16)}cut short,,,`);
  });
});

describe('the HTML report', () => {
  it('draws every chart, and puts violations and extrapolation in view', async () => {
    const html = await studyHtml(inventedStudy(RESULTS));
    const { document } = parseHTML(html);
    expect([...document.querySelectorAll('svg')].map((svg) => svg.getAttribute('aria-label'))).toEqual([
      'Energy of each design, by structure',
      'Energy against slowdown',
      'Miss rate against the number of entries',
      'Pages in use over time',
    ]);
    expect(document.querySelector('.card.alarm')?.textContent).toContain('D-TLB gave the wrong frame');
    expect(html).toContain('data bytes in all: 32');
    expect(html).not.toMatch(/NaN|undefined|<script|(src|href)="[^#]/);
  });

  it('keeps names as text', async () => {
    const name = '</title></style><img src=x>"&amp;';
    const html = await studyHtml(
      inventedStudy(RESULTS.map((row) => ({ ...row, input: name, design: name + row.design }))),
    );
    expect(html).not.toContain('<img');
    expect(parseHTML(html).document.querySelector('h2')?.textContent).toBe(name);
  });

  it('copes with nothing to draw', async () => {
    const nothing = inventedResult({ energyPj: 0, slowdown: 0, lookups: 0, misses: 0 });
    expect(await studyHtml(inventedStudy([nothing, nothing]))).not.toMatch(/NaN|undefined|Infinity/);
    expect(await studyHtml(inventedStudy([]))).toContain('0 designs on 0 inputs');
  });
});
