import { describe, expect, test } from 'vitest';
import { readTrace, reference } from '../../test/support/references.ts';
import { FETCH, packAccess, READ, WRITE } from './references.ts';

describe.each([
  { bytes: 64, register: 13, store: 24, load: 32 },
  { bytes: 96, register: 17, store: 48, load: 80 },
])('records of $bytes bytes', ({ bytes, register, store, load }) => {
  const record = Buffer.alloc(bytes);
  record.writeBigUInt64LE(0x7f0000401000n, 0);
  record[register] = 6;
  record.writeBigUInt64LE(0x7ffc00000010n, store);
  record.writeBigUInt64LE(0x100000000n, load);
  const count = 1200;
  const file = Buffer.concat(Array(count).fill(record));

  test('give a fetch, the loads, then the stores', async () => {
    const instruction = [
      reference(packAccess(FETCH, 1), 0x7f0000401000, 0x401000),
      reference(packAccess(READ, 1, true), 0x100000000, 0x401000),
      reference(packAccess(WRITE, 1, true), 0x7ffc00000010, 0x401000),
    ];
    expect(await readTrace(file, {}, 50)).toEqual(Array(count).fill(instruction).flat());
    expect(await readTrace(record)).toEqual(instruction);
  });

  test('a cut is named by its offset', async () => {
    await expect(readTrace(file.subarray(0, -1))).rejects.toThrow(`offset ${(count - 1) * bytes}: the trace is cut`);
  });

  test.each([0, 0x55])('a record overwritten with %i is named by its offset', async (byte) => {
    const damaged = Buffer.from(file).fill(byte, 5 * bytes, 6 * bytes);
    await expect(readTrace(damaged)).rejects.toThrow(`offset ${5 * bytes}: this is no ChampSim record`);
  });
});
