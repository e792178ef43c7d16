import { gunzipSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { PACKED_BY, TWO_LINES } from '../../../test/support/packed.ts';
import { inChunks, readTrace } from '../../../test/support/references.ts';
import { decompressed } from './compression.ts';

const TWO = Buffer.from(TWO_LINES);
const TAR = gunzipSync(PACKED_BY['tar -z --format=pax']);

test.each(['lz4', 'zstd --long=31', 'zip to a pipe', 'zip from a pipe', 'tar -J', 'tar -z --format=pax'] as const)(
  'reads what %s packs',
  async (tool) => {
    for (const chunkSize of [1, 4096])
      expect(await readTrace(PACKED_BY[tool], {}, chunkSize)).toEqual(await readTrace(TWO));
  },
);

test.each([
  ['bzip2', /bzip2.*pipe it through bzip2 -dc/],
  ['lz4 -l', /legacy.*pipe it through lz4 -dc/],
  ['xz -F lzma', /lzma.*pipe it through xz -dc/],
  ['xz --delta', /delta.*pipe it through xz -dc/],
  ['xz -C sha256', /SHA-256.*pipe it through xz -dc/],
  ['xz --lzma2=dict=96MiB', /limit of 64 MiB: pipe it through xz -dc/],
] as const)('names the limit that %s passes, and a way round it', async (tool, message) => {
  await expect(readTrace(PACKED_BY[tool])).rejects.toThrow(message);
});

/** A frame without a checksum (RFC 8878): `TWO`, `blocks` blocks of line feeds, and a match that repeats `TWO`. */
function farMatch(windowLog: number, blocks: number): Buffer {
  const block = (type: number, size: number, content: Iterable<number>, isLast = 0) => {
    const header = isLast | (type << 1) | (size << 3);
    return Buffer.from([header, header >> 8, header >> 16, ...content]);
  };
  const offset = Buffer.alloc(4);
  offset.writeUInt32LE(blocks * 2 ** 17 + TWO.length + 3);
  // No literals, one sequence, and one code each for the literals' length, the offset and the match's length.
  const sequence = [0, 1, 0x54, 0, 31 - Math.clz32(offset.readUInt32LE()), TWO.length - 3, ...offset];
  return Buffer.concat([
    Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3]),
    block(0, TWO.length, TWO),
    ...Array(blocks).fill(block(1, 2 ** 17, [10])),
    block(2, sequence.length, sequence, 1),
  ]);
}

test.each([27, 31])('zstd reaches back 64 MiB in a window of 2^%i bytes', async (windowLog) => {
  let [length, last] = [0, ''];
  for await (const chunk of await decompressed('trace', inChunks(farMatch(windowLog, 512), 1000))) {
    length += chunk.length;
    last = (last + Buffer.from(chunk.subarray(-TWO.length))).slice(-TWO.length);
  }
  expect([length, last]).toEqual([2 ** 26 + 2 * TWO.length, TWO_LINES]);
});

test.each([
  ['a single segment of 2 GiB', [0xa0, 0, 0, 0, 0x80], 'window over the limit of 1 GiB'],
  ['a dictionary', [0x01, 0x58, 7], 'needs a zstd dictionary'],
])('a zstd frame with %s is refused by name', async (_, header, message) => {
  await expect(readTrace(Buffer.from([0x28, 0xb5, 0x2f, 0xfd, ...header, 1, 0, 0]))).rejects.toThrow(message);
});

test('an archive gives its one trace, and names what else it holds', async () => {
  const warnings: string[] = [];
  const zip = zipSync({ README: Buffer.from('A run\n'), run: { 'a.gz': [gzipSync(TWO), { level: 0 }] }, '._a': TWO });
  expect(await readTrace(zip, { onWarning: (message) => warnings.push(message) })).toEqual(await readTrace(TWO));
  expect(warnings).toEqual(['trace: read "run/a.gz", and skipped "README"']);
});

test.each([
  ['two traces', zipSync({ a: TWO, b: TWO }), 'holds several traces, "a" and "b"'],
  ['no trace', zipSync({ 'a.c': Buffer.from('int a;\n') }), 'no trace in it, only "a.c"'],
  ['a lost chunk', zipSync({ 'chunk.0000': TWO, 'chunk.0002': TWO }), 'lacks the chunk before it'],
  ['another archive after it', Buffer.concat([TAR, TAR]), 'more data after the end'],
  [
    'a changed byte',
    Buffer.from(
      Buffer.from(zipSync({ a: TWO }, { level: 0 }))
        .toString('latin1')
        .replace('400', '404'),
      'latin1',
    ),
    'corrupt',
  ],
])('an archive with %s is refused', async (_, bytes, message) => {
  await expect(readTrace(bytes)).rejects.toThrow(message);
});

test.each([
  ['zip', Buffer.from(zipSync({ a: TWO })), 4, 45, 1],
  ['zip', PACKED_BY['zip to a pipe'], 4, 62, 1],
  ['tar', TAR, 300, 2560, 97],
])('every cut of a %s archive is reported', async (_, bytes, from, to, step) => {
  for (let length = from; length < to; length += step)
    await expect(readTrace(bytes.subarray(0, length))).rejects.toThrow('cut short');
});
