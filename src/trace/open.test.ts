import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { collect, readTrace, sourceOf, traceOf } from '../../test/support/references.ts';
import type { Chunks } from './chunks.ts';
import { interleave } from './interleave.ts';
import { XxHash64 } from './xxhash.ts';

const TEXT = '2 400\n0 1000\n'.repeat(5000);
/** TEXT as the xz, zstd and lz4 commands pack it. */
const PACKED = {
  gzip: gzipSync(TEXT),
  xz: Buffer.from(
    '/Td6WFoAAATm1rRGAgAhARYAAAB0L+Wj4P3nAFhdABkIAu2Xw7WmrPspKDwLVmPVe0bQBdhYccxWK6KEQP5NnBxyXk4Z6pmlEyhDlaJJMOO/iI3Vbz4QicztWYN3jAtNmvNOtduKfn3+qai1UD+fX7YnqVezvAAADGK68UbyFMEAAXTo+wMAAOs4YxixxGf7AgAAAAAEWVo=',
    'base64',
  ),
  zstd: Buffer.from('KLUv/QRYrQAAaDIgNDAwCjAgMTAwMAoBANh90OcXRVkn0w==', 'base64'),
  lz4: Buffer.from(
    'BCJNGHxA6P0AAAAAAACFFQEAAN8yIDQwMAowIDEwMDAKDQD//////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////////8FQMTAwMArXomQmAAAAAOHHAQs=',
    'base64',
  ),
};

describe.each(Object.entries(PACKED))('%s', (method, packed) => {
  test('reads as the plain text does', async () => {
    expect(await readTrace(packed, {}, 7)).toEqual(await readTrace(TEXT));
  });

  test('reads joined streams to the end', async () => {
    expect(await readTrace(Buffer.concat([packed, packed]), {}, packed.length)).toHaveLength(20_000);
  });

  test('reads two streams at once', async () => {
    const sources = [await traceOf(packed), await traceOf(packed)];
    expect(await collect(interleave(sources, { as: 'cores' }))).toHaveLength(20_000);
  });

  test('reports every cut', async () => {
    for (let length = 10; length < packed.length; length += 3) {
      await expect(readTrace(packed.subarray(0, length))).rejects.toThrow(`the ${method} stream is cut short`);
    }
  });

  test('never turns a flipped bit into other references', async () => {
    const clean = await readTrace(TEXT);
    for (let at = 10; at < packed.length; at += method === 'zstd' ? 1 : 9) {
      const outcome = await readTrace(packed.map((byte, index) => (index === at ? byte ^ 1 : byte))).catch((e) => e);
      if (outcome instanceof Error) expect(outcome.name).toBe('InputError');
      else expect(outcome).toEqual(clean);
    }
  });
});

test.each([
  ['', 0xef46db3751d8e999n],
  ['abc', 0x44bc2cf5ad770999n],
  ['Nobody inspects the spammish repetition', 0xfbcea83c8a378bf1n],
])('XXH64 of %j has its published value', (text, digest) => {
  const hash = new XxHash64();
  for (const word of text.split(/(?= )/)) hash.update(Buffer.from(word));
  expect(hash.digest()).toBe(digest);
});

test.each([
  ['assembly source', Buffer.from('start:\n1: add r1,r2\n bra 1b\n')],
  ['S-records', Buffer.from('S00600004844521B\nS9030000FC\n')],
  ['an ELF header', Buffer.from('\x7fELF\x01\x01\x01'.padEnd(64, '\0'))],
  ['an erased ROM', Buffer.alloc(100_000, 0xff)],
  ['an empty ROM', Buffer.alloc(4096)],
])('%s is no trace, and is handed on whole', async (_, bytes) => {
  await expect(readTrace(bytes)).rejects.toThrow('trace is not a trace in a known format');
  const parts: Buffer[] = [];
  const otherwise = async (chunks: Chunks) => {
    for await (const chunk of chunks) parts.push(Buffer.from(chunk));
    return sourceOf([]);
  };
  await traceOf(bytes, { otherwise });
  expect(Buffer.concat(parts).equals(bytes)).toBe(true);
});
