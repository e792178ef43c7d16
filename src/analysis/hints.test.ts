import { expect, test } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { parseHints } from './hints.ts';

const cpu = await loadCpu('h8-300');
const read = (text) => parseHints(new TextEncoder().encode(text), 'a.hints', cpu);

test('an address copied from the listing stays decimal, with a warning', () => {
  expect(read('name 0046 wait')).toMatchObject({
    names: new Map([[46, 'wait']]),
    warnings: ["a.hints:1: 0046 is read as decimal, which is 0x2e; for the listing's 0046, write 0x0046"],
  });
  expect(read('name 46 a\nname 0004 b').warnings).toEqual([]);
});

test.each(['00a2', '1e00', '0b10'])('%s is not taken for a number', (digits) => {
  expect(() => read(`name ${digits} a`)).toThrow(`for hex, write 0x${digits}`);
});

test('a pasted range may have odd blanks and a dash', () => {
  expect(read('text\u00a00x10 \u2013 1Fh\u200b').data).toMatchObject([{ start: 0x10, end: 0x20 }]);
});

test('a second name for an address is told of', () => {
  expect(read('name 2 a\nname 2 b').warnings).toEqual(['a.hints:2: b replaces the name a']);
});
