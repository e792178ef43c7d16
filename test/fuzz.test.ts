import { describe, expect, test } from 'vitest';
import { mutate, randomFor } from './fuzz/mutate.ts';
import { accepts } from './fuzz/parser.ts';
import { PARSERS } from './fuzz/parsers/index.ts';

describe('the fuzzer', () => {
  // Inputs that are refused from the start would try nothing.
  test.each(Object.keys(PARSERS))('starts from good samples for %s', async (name) => {
    const { samples, read } = await PARSERS[name]();
    for (const sample of samples) await read(Buffer.from(sample));
    const input = mutate(randomFor(1, 0), samples);
    expect(mutate(randomFor(1, 0), samples)).toEqual(input);
    await accepts(() => read(input));
  });
});

test.each([
  [
    'board',
    'nested keys',
    `version: 1\nmemory: { name${': io'.repeat(20_000)} }`,
    'board:2: nested more than 64 levels',
  ],
  ['plan', 'nested lists', `version: 1\ninputs:\n${'- '.repeat(20_000)}a`, 'plan:3: nested more than 64 levels'],
  ['asm-gnu', 'an error in a long loop', ' .rept 1000000\n mvoe\n .endr', 'the same errors came up 1000 times'],
  ['asm-gnu', 'a line of comments', '/**/'.repeat(50_000), 'a.s:1 has more than 1000 comments'],
  ['map', 'a long run of blanks', `heap${' '.repeat(1_000_000)}x`, 'map:1: expected a kind or a page size'],
])('%s refuses %s', async (name, _what, input, message) => {
  const { read } = await PARSERS[name]();
  await expect(async () => read(Buffer.from(input))).rejects.toThrow(message);
});

test('very many comments on one address are all kept', async () => {
  const hints = Array.from({ length: 200_000 }, (_, index) => `comment 0 n${index}\n`).join('');
  const { read } = await PARSERS.hints();
  expect(`${read(Buffer.from(hints))}`.match(/\bn\d+/g)).toHaveLength(200_000);
});
