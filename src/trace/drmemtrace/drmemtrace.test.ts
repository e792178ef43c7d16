import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { type DrEntry, drFile } from '../../../test/support/packed.ts';
import { collect, inChunks, readTrace, reference } from '../../../test/support/references.ts';
import { FETCH, packAccess, READ, WRITE } from '../references.ts';
import { openThreads } from './threads.ts';

const fetched = (address: number, size: number, task = 0) => reference(packAccess(FETCH, size), address, address, task);

const ENTRIES: DrEntry[] = [
  [47, 4, 0xd280001d], // an encoding
  [10, 4, 0x400],
  [0, 8, 0x9000],
  [17, 2, 0x0302], // a bundle of two instructions
  [30, 2, 0x500], // two rounds of a string instruction, as an online trace has them
  [30, 2, 0x500],
  [29, 2, 0x500], // and one as an offline trace has it
  [1, 1, 0x9100],
  [3, 1, 0x9200], // a prefetch
  [48, 2, 0x502],
];
const REFERENCES = [
  fetched(0x400, 4),
  reference(packAccess(READ, 8), 0x9000, 0x400),
  fetched(0x404, 2),
  fetched(0x406, 3),
  fetched(0x500, 2),
  reference(packAccess(WRITE, 1), 0x9100, 0x500),
  fetched(0x502, 2),
];

test.each([4, 8])('reads entries with addresses of %i bytes, in chunks of a zip', async (addressBytes) => {
  const file = drFile(7, ENTRIES, addressBytes);
  const warnings: string[] = [];
  const zip = zipSync({ 'chunk.0000': file.subarray(0, 50), 'chunk.0001': file.subarray(50) });
  expect(await readTrace(zip, { onWarning: (message) => warnings.push(message) })).toEqual(REFERENCES);
  expect(warnings).toEqual(['trace: skipped 1 prefetch']);
});

test.each([
  [drFile(7, ENTRIES).subarray(0, -12), 'offset 180: the trace is cut short'],
  [drFile(7, [[99, 0, 0]]), 'offset 48: entry type 99 is unknown'],
  [drFile(7, [[17, 9, 0]]), 'a bundle is too long'],
])('refuses a damaged file (%#)', async (bytes, message) => {
  await expect(readTrace(bytes)).rejects.toThrow(message);
});

test('threads take turns by their time stamps, however long each is', async () => {
  const turn = (time: number, address: number, length: number): DrEntry[] => [
    [28, 2, 13_000_000_000_000_000n + BigInt(time)],
    ...Array(length).fill([10, 4, address]),
  ];
  const files = [
    drFile(8, [...turn(20, 0x20, 1), ...turn(40, 0x40, 9000)]),
    drFile(7, [...turn(10, 0x10, 9000), ...turn(30, 0x30, 2)]),
  ];
  const source = openThreads(
    'folder',
    files.map((bytes) => ({ name: 'thread', chunks: inChunks(bytes, 1001) })),
  );
  expect(await collect(source)).toEqual([
    ...Array(9000).fill(fetched(0x10, 4, 0)),
    fetched(0x20, 4, 1),
    ...Array(2).fill(fetched(0x30, 4, 0)),
    ...Array(9000).fill(fetched(0x40, 4, 1)),
  ]);
});
