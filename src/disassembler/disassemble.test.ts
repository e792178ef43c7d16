import { expect, it } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { disassemble, readImage } from '../index.ts';

it('passes on the warnings of its hints', async () => {
  const warnings: string[] = [];
  const image = readImage(new Uint8Array(128), 'rom.bin');
  disassemble(await loadCpu('h8-300'), image, { hints: 'name 0046 start', onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringContaining('hints:1: 0046 is read as decimal')]);
});
