import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import loadWabt from 'wabt';
import { SPLIT_BINARY } from './split-binary.ts';

it('ships what split.wat assembles to', async () => {
  const { buffer } = (await loadWabt())
    .parseWat('split.wat', readFileSync('src/lab/streams/split.wat', 'utf8'))
    .toBinary({});
  expect(Buffer.from(SPLIT_BINARY, 'base64').equals(buffer)).toBe(true);
});
