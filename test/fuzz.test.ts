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
