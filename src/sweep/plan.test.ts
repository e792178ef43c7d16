import { expect, test } from 'vitest';
import { readPlan } from './plan.ts';

const read = (text: string | Uint8Array) => readPlan('plan.yaml', Buffer.from(text));
const withDesigns = (...entries: string[]) =>
  `inputs: [a.din]\ndesigns:\n${entries.map((entry) => `  - ${entry}\n`).join('')}`;
const specs = (...entries: string[]) => read(withDesigns(...entries)).designs.map(({ spec }) => spec);

test('lists and ranges multiply out, the last key fastest', () => {
  expect(specs('{ design: "tlb:ways=1", page: { from: 4K, to: 20K, times: 4 }, split: [true, false] }')).toEqual([
    'tlb:ways=1,page=4096,split=true',
    'tlb:ways=1,page=4096,split=false',
    'tlb:ways=1,page=16384,split=true',
    'tlb:ways=1,page=16384,split=false',
  ]);
  expect(specs('{ design: sam, heap: { from: 8, to: 24, step: 8 } }')).toEqual([
    'sam:heap=8',
    'sam:heap=16',
    'sam:heap=24',
  ]);
});

test("a chain's keys belong to its last level, or to the one that they number", () => {
  expect(specs('{ design: sam+tlb, 1.heap: [8, 16], entries: 64 }')).toEqual([
    'sam:heap=8+tlb:entries=64',
    'sam:heap=16+tlb:entries=64',
  ]);
});

test("an input's window overrides the plan's", () => {
  const { inputs } = read('skip: 5\nmeasure: 9\ninputs: [a, { file: b, skip: 0 }]\ndesigns: [tlb]');
  expect(inputs).toMatchObject([
    { skip: 5, measure: 9 },
    { skip: 0, measure: 9 },
  ]);
});

test('a design counts once, however it is spelled', () => {
  expect(specs('tlb', 'tlb:ways=32,entries=32', '{ design: TLB, page: [4K, 8K] }')).toEqual(['tlb', 'TLB:page=8K']);
});

test('impossible combinations are left out and noted', () => {
  const { designs, skipped } = read(withDesigns('{ design: tlb, entries: [2, 8], ways: [2, 4] }'));
  expect(designs).toHaveLength(3);
  expect(skipped).toEqual([expect.stringContaining('tlb:entries=2,ways=4')]);
});

test('a plan reads alike as Windows saves it', () => {
  const text = `${withDesigns('tlb')}goal:\n  maxSlowdown: 0.5 %\n`;
  const saved = `\ufeff${text.replaceAll('\n', '\r\n')}\x1a`;
  expect(read(text).goal).toEqual({ least: 'energy', maxSlowdown: 0.005, allowViolations: false });
  for (const bytes of [Buffer.from(saved), Buffer.from(saved, 'utf16le')]) expect(read(bytes)).toEqual(read(text));
});

test.each([
  ['', 'server'],
  ['version: 1\n', 'server'],
  ['version: 2\n', 'embedded'],
  ['version: 2\ntechnology: standby\n', 'standby'],
])('a plan that starts with %j is priced as %s', (start, technology) => {
  expect(read(start + withDesigns('tlb')).technology).toBe(technology);
});

const THOUSAND = '{ from: 1, to: 1000, step: 1 }';

test.each([
  ['', 'plan.yaml:1: expected keys with values'],
  ['inputs: [a]\ndesign: [tlb]', 'plan.yaml:2: design: unknown key'],
  [`version: 3\n${withDesigns('tlb')}`, 'plan.yaml:1: version: this Coresmith reads plans up to version 2'],
  [`technology: cmos\n${withDesigns('tlb')}`, 'plan.yaml:1: technology: unknown technology "cmos"'],
  [withDesigns('{ design: tlb, 2.entries: [8] }'), 'tlb has no level 2'],
  [withDesigns('tlb', 'tbl'), 'plan.yaml:4: designs[1]: unknown design "tbl"'],
  [withDesigns('design: tlb\n    entires: [8]'), 'plan.yaml:4: designs[0].entires: tlb:entires=8: unknown key'],
  [withDesigns('{ design: tlb, policy: [lru, best] }'), 'policy must be lru or fifo or random'],
  [withDesigns('{ design: tlb, entries: 2, ways: [4, 8] }'), 'plan.yaml:3: designs[0]: tlb:entries=2,ways=8'],
  [withDesigns('{ design: tlb, entries: { from: 2, to: 8 } }'), 'either "step" or "times"'],
  [withDesigns('{ design: tlb, seed: { from: 0, to: 8, times: 2 } }'), 'would never advance'],
  [withDesigns('{ design: tlb, seed: { from: 1, to: 1000000000000, step: 1 } }'), 'than the limit of 10000'],
  [withDesigns(`{ design: tlb, seed: ${THOUSAND}, entries: ${THOUSAND} }`), '1000000 designs; the limit is 10000'],
  [
    withDesigns(`{ design: tlb, seed: ${THOUSAND} }`).replace(
      'a.din',
      [...Array(51).keys()].map((n) => `t${n}`).join(),
    ),
    'limit of 50000',
  ],
  [`${withDesigns('tlb')}goal: { maxSlowdown: 1 }`, 'plan.yaml:4: goal.maxSlowdown: expected a percentage'],
  [`${withDesigns('tlb')}costs: { walk: 1 }`, 'plan.yaml:4: costs: unknown cost "walk"'],
  ['inputs: [a, a]\ndesigns: [tlb]', 'inputs[1]: a is listed twice'],
  ['inputs: [{ file: [a, b] }]\ndesigns: [tlb]', 'need "interleave: tasks"'],
])('refuses %j', (text, message) => {
  expect(() => read(text)).toThrow(message);
});
