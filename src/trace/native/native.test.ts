import { deepStrictEqual } from 'node:assert';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { collect, type Item, readTrace, reference, sourceOf } from '../../../test/support/references.ts';
import { InputError } from '../../errors.ts';
import { concatenate } from '../chunks.ts';
import { FETCH, packAccess, READ, type ReferenceSink, type TraceEvent, WRITE } from '../references.ts';
import { portableCrc32 } from './format.ts';
import { NativeDecoder } from './reader.ts';
import { NativeWriter } from './writer.ts';

/** The header, then each frame. */
async function written(items: Item[]): Promise<Uint8Array[]> {
  const parts: Uint8Array[] = [];
  const writer = new NativeWriter((bytes) => parts.push(bytes.slice()));
  await sourceOf(items).play(writer);
  writer.end();
  return parts;
}

/** A file put together from the layout in the docs, without the writer. */
function assembled(frames: [type: number, payload: number[]][], version = 1): Uint8Array {
  const word = (value: number) => [value, value >> 8, value >> 16, value >> 24].map((byte) => byte & 0xff);
  const covered: number[] = [];
  const body = frames.flatMap(([type, payload]) => {
    const frame = [...word(type | (payload.length << 8)), ...payload];
    covered.push(...frame);
    return [...frame, ...word(crc32(Uint8Array.from(covered)))];
  });
  return Uint8Array.from([...Buffer.from('\x89CST\r\n\x1a\n', 'latin1'), ...word(version), ...body]);
}

const EVENTS: TraceEvent[] = [
  { type: 'task-switch', task: 3 },
  { type: 'flush' },
  { type: 'flush', task: 1, address: 2 ** 40 },
  { type: 'regions', origin: 'image', regions: [{ kind: 'stack', start: 16, end: 2 ** 47 }] },
  { type: 'page-sizes', ranges: [{ start: 0, end: 1 << 21, pageBytes: 1 << 21 }] },
  { type: 'clock', instructions: 5, cycles: 9 },
];

const SMALL = [reference(packAccess(FETCH, 2), 0x100, 0x100), EVENTS[0], reference(packAccess(READ, 4), 0x2000, 7, 3)];

test('version 1 reads as the docs lay it out', async () => {
  const counts = [3, 0, 0, 0, 3, 0, 1, 0];
  const shapes = [
    [0, 2, 0, 0, 0, 0, 0, 0, 0, 2],
    [0, 2, 0, 0, 0, 0, 0, 0, 0, 0],
    [6, 8, 0, 0, 1, 0, 0, 0, 1, 1],
  ];
  const file = assembled([
    [1, [...counts, ...shapes.flat(), 0, 1, 2, 0xff, 0x8f, 0x77, 3, 5]],
    [2, [...Buffer.from('{"type":"flush"}')]],
    [3, [3, 0, 0, 0, 0, 0, 0, 0]],
  ]);
  expect(await readTrace(file)).toEqual([
    reference(packAccess(FETCH, 2), 0x1000, 0x1000, 5),
    reference(packAccess(FETCH, 2), 0x1002, 0x1002, 5),
    reference(packAccess(WRITE, 8, true), 0x1fffffff8, 0x1002, 5),
    { type: 'flush' },
  ]);
});

test('any references and events come back as they were written', async () => {
  const edge = fc.tuple(fc.constantFrom(0n, 1n << 7n, 1n << 15n, 1n << 23n, 1n << 31n), fc.bigInt(0n, 20n));
  const item = fc.record({
    address: fc.oneof(
      fc.bigInt(0n, 2n ** 64n - 1n),
      edge.map(([base, offset]) => base + offset),
    ),
    access: fc
      .tuple(fc.constantFrom(FETCH, READ, WRITE), fc.oneof(fc.nat(8), fc.nat(2 ** 23 - 1)), fc.boolean())
      .map((fields) => packAccess(...fields)),
    pc: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    task: fc.constantFrom(0, 0, 1, 0xffff),
  });
  const items = fc.array(fc.oneof({ arbitrary: item, weight: 60 }, fc.constantFrom(...EVENTS)), {
    size: 'xlarge',
    maxLength: 900,
  });
  const property = fc.asyncProperty(items, async (sent) => {
    expect(await readTrace(concatenate(await written(sent)))).toEqual(sent);
  });
  await fc.assert(property, { seed: 2, numRuns: 25 });
});

test('straight-line code takes about a byte a reference, over many frames and chunks', async () => {
  const items = Array.from({ length: 80_000 }, (_, index) => reference(packAccess(FETCH, 4), index * 4, index * 4));
  const file = concatenate(await written(items));
  expect(file.length).toBeLessThan(items.length * 1.01);
  deepStrictEqual(await readTrace(file, {}, 999), items);
});

test('every cut, every flipped bit and every lost frame is refused with an offset', async () => {
  const parts = await written(SMALL);
  const file = concatenate(parts);
  const damaged = [
    ...Array.from(file, (_, at) => file.subarray(0, at)),
    ...Array.from(file, (_, at) => file.map((byte, index) => (index === at ? byte ^ (1 << (at % 8)) : byte))),
    ...parts.map((_, lost) => concatenate(parts.toSpliced(lost, 1))),
    concatenate([file, file]),
  ];
  for (const bytes of damaged) {
    const play = async (sink: ReferenceSink) => {
      const decoder = new NativeDecoder('trace', sink);
      decoder.write(bytes);
      decoder.end();
    };
    await expect(collect({ name: 'trace', play })).rejects.toThrow(/^trace: offset \d+: /);
  }
});

test('a malformed frame under a sound checksum is an input error', async () => {
  const property = fc.asyncProperty(
    fc.nat(4),
    fc.array(fc.constantFrom(0, 0, 0, 1, 2, 255), { maxLength: 40 }),
    async (type, payload) => {
      await expect(readTrace(assembled([[type, [9, ...payload]]]))).rejects.toThrow(InputError);
    },
  );
  await fc.assert(property, { seed: 3 });
  const event = [...Buffer.from('{"type":"regions","regions":[null],"origin":"map"}')];
  await expect(readTrace(assembled([[2, event]]))).rejects.toThrow('offset 12: the trace is corrupt');
});

test('a later version is named', async () => {
  await expect(readTrace(assembled([], 2))).rejects.toThrow('format version 2');
});

test('the portable CRC gives the standard check value', () => {
  expect(portableCrc32(Buffer.from('6789'), portableCrc32(Buffer.from('12345'), 0))).toBe(0xcbf43926);
});
