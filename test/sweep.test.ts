import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { coresmith, scratch } from './support/cli.ts';
import { drFile } from './support/packed.ts';
import { dinTrace, sweepResult } from './support/sweeps.ts';

const TRACES = { 'a.din': dinTrace(4000, 12), 'b.din': dinTrace(3000, 40, 2) };
const plan = (inputs: string, entries: string, more = '') =>
  `inputs: [${inputs}]\ndesigns: [sam, ctt, { design: tlb, entries: [${entries}] }]\n${more}`;

test('gives the rows of a study, however they are grouped', () => {
  const settings = 'version: 2\nnode: 32\ncosts: { walk-cycles: 50 }\ngroup: 2';
  const cwd = scratch({ ...TRACES, 'plan.yaml': plan('a.din, b.din', '4, 16, 64', settings) });
  expect(coresmith(['sweep', 'plan.yaml', '--jobs', '2'], { cwd }).stdout).toContain(
    'The least energy, with no violations',
  );
  const designs = ['sam', 'ctt', 'tlb:entries=4', 'tlb:entries=16', 'tlb:entries=64'].flatMap((spec) => [
    '--design',
    spec,
  ]);
  const study = coresmith(
    ['study', 'a.din', 'b.din', ...designs, '--node', '32', '--cost', 'walk-cycles=50', '--no-baselines', '--json'],
    { cwd },
  );
  expect(sweepResult(cwd)).toMatchObject(JSON.parse(study.stdout));
  expect(readFileSync(join(cwd, 'plan-results/results.csv'), 'utf8').trim().split('\n')).toHaveLength(11);
  expect(readFileSync(join(cwd, 'plan-results/report.html'), 'utf8')).toContain('Pareto front');
});

test('counts only what the store lacks, going by content', () => {
  const cwd = scratch({ ...TRACES, 'copy.din': TRACES['a.din'] });
  function sweep(text: string): string | undefined {
    writeFileSync(join(cwd, 'plan.yaml'), text);
    return /\d+ new, \d+ from the store/.exec(coresmith(['sweep', 'plan.yaml', '--jobs', '1'], { cwd }).stderr)?.[0];
  }
  expect(sweep(plan('a.din', '4'))).toBe('3 new, 0 from the store');
  expect(sweep(plan('copy.din', '0x4, 8', 'node: 22'))).toBe('1 new, 3 from the store');
  expect(sweepResult(cwd).results.map(({ input, design }) => `${input} ${design}`)).toContain('copy.din tlb:entries=8');

  const [input] = readdirSync(join(cwd, '.coresmith-store')).map((name) => join(cwd, '.coresmith-store', name));
  for (const file of readdirSync(input).map((name) => join(input, name)))
    writeFileSync(file, readFileSync(file, 'utf8').replace(/"read":\d+/, '"read":1'));
  writeFileSync(join(cwd, 'copy.din'), TRACES['b.din']);
  expect(sweep(plan('a.din, copy.din', '4'))).toBe('6 new, 0 from the store');
});

test('a program is counted again when a file that it includes changes', () => {
  const program =
    '.include "count.inc"\n moveq COUNT,r1\n1: subq 1,r1\n bne 1b\n nop\n moveq 1,r9\n moveq 0,r10\n break 13\n';
  const cwd = scratch({ 'loop.s': program, 'plan.yaml': 'inputs: [{ file: loop.s, cpu: cris }]\ndesigns: [tlb]' });
  const instructions = [5, 9].map((count) => {
    writeFileSync(join(cwd, 'count.inc'), `COUNT = ${count}`);
    coresmith(['sweep', 'plan.yaml'], { cwd });
    return sweepResult(cwd).inputs[0].instructions;
  });
  expect(instructions).toEqual([4 + 3 * 5, 4 + 3 * 9]);
});

test('a bad input fails its own rows only', () => {
  const bad = `${TRACES['a.din']}7 zz\n`;
  const cwd = scratch({ ...TRACES, 'bad.din': bad, 'plan.yaml': plan('bad.din, a.din, <i>.din', '4') });
  const { status, stderr } = coresmith(['sweep', 'plan.yaml'], { cwd });
  const { results, failures } = sweepResult(cwd);
  expect([status, results.map(({ input }) => input)]).toEqual([2, ['a.din', 'a.din', 'a.din']]);
  expect(failures).toEqual([
    { input: 'bad.din', designs: ['sam', 'ctt', 'tlb:entries=4'], error: expect.stringMatching(/^bad\.din:4001: /) },
    {
      input: '<i>.din',
      designs: ['sam', 'ctt', 'tlb:entries=4'],
      error: 'cannot read <i>.din: no such file or folder',
    },
  ]);
  expect(stderr).toContain('3 rows of bad.din failed');
  expect(readFileSync(join(cwd, 'plan-results/report.html'), 'utf8')).toContain('&lt;i&gt;.din');
});

test('a plan past the limit is refused before anything is made', () => {
  const cwd = scratch({
    'plan.yaml': 'inputs: [a.din]\ndesigns: [{ design: tlb, seed: { from: 1, to: 20000, step: 1 } }]',
  });
  const { status, stderr } = coresmith(['sweep', 'plan.yaml'], { cwd });
  expect([status, readdirSync(cwd)]).toEqual([2, ['plan.yaml']]);
  expect(stderr).toContain('limit of 10000');
});

test.each([
  ['map', 'file: a.din, map: a.map', 'a.din --map a.map'],
  ['profile', 'file: b.din, profile: a.din', 'b.din --profile a.din'],
  [
    'interleave',
    'file: [a.din, b.din], interleave: tasks, quantum: 100',
    'a.din b.din --interleave tasks --quantum 100',
  ],
  ['board', 'file: loop.s, board: h8-3292, maxCycles: 5000', 'loop.s --board h8-3292 --max-cycles 5000'],
])("an input's %s means what the option of a study does", (_, keys, options) => {
  const cwd = scratch({
    ...TRACES,
    'a.map': 'stack 0-7fffffff\n',
    'loop.s': '.word start\nstart: mov.w @0xfe00,r0\n bra start\n',
    'plan.yaml': `version: 2\ninputs: [{ ${keys} }]\ndesigns: [sam, ctt, tlb]`,
  });
  expect(coresmith(['sweep', 'plan.yaml'], { cwd }).status).toBe(0);
  const study = coresmith(`study ${options} --design sam --design ctt --design tlb --json`.split(' '), { cwd });
  const rows = ({ results }) => results.map(({ input, ...row }) => row);
  expect(rows(sweepResult(cwd))).toMatchObject(rows(JSON.parse(study.stdout)));
});

test('writes its results though the store cannot be written, and reads a folder of threads', () => {
  const cwd = scratch({ ...TRACES, full: '', 'plan.yaml': 'inputs: [a.din, run]\ndesigns: [tlb]' });
  mkdirSync(join(cwd, 'run/trace'), { recursive: true });
  for (const thread of [7, 8])
    writeFileSync(join(cwd, `run/trace/app.${thread}.trace`), drFile(thread, [[10, 4, 0x400]]));
  const { status, stderr } = coresmith(['sweep', 'plan.yaml', '--store', 'full/store', '--jobs', '1'], { cwd });
  expect([status, stderr.match(/cannot add to the store/g)?.length]).toEqual([0, 1]);
  expect(sweepResult(cwd).results).toMatchObject([{ lookups: 4000 }, { lookups: 2 }]);
});

test('a search and a plan of version 2 share their counts and prices', () => {
  const cwd = scratch(TRACES);
  const args = 'search a.din --goal energy --design sam+tlb:entries=64,ways=4 --budget 12 --warmup 500 --jobs 1 --json';
  const { winner } = JSON.parse(coresmith(args.split(' '), { cwd }).stdout);
  writeFileSync(join(cwd, 'plan.yaml'), `version: 2\nwarmup: 500\ninputs: [a.din]\ndesigns: ["${winner.design}"]`);
  expect(coresmith(['sweep', 'plan.yaml'], { cwd }).stderr).toContain('0 new, 1 from the store');
  expect(sweepResult(cwd).results).toMatchObject([{ energyPj: winner.energyPj, instructions: 1500 }]);
});
