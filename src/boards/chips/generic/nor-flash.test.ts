import { describe, expect, test } from 'vitest';
import { notesOf } from '../../../../test/support/etrax.ts';
import { readImage } from '../../../index.ts';
import { buildBoard } from '../../build.ts';
import { loadImage } from '../../core/load-image.ts';
import { builtInBoard } from '../../registry.ts';

/** A flash of 256K at 0, on a big-endian processor whose clock ticks each microsecond. */
async function flashOf(options = {}) {
  const memory = [{ name: 'rom', kind: 'rom', start: 0, size: 0x40000, fill: 0xff } as const];
  const devices = [{ type: 'nor-flash', name: 'nor', ...options }];
  const { machine } = await buildBoard(
    { name: 'b', cpu: 'h8-300h', clock: 1e6, memory, devices },
    { engine: 'reference' },
  );
  const read = (address) => machine.memory.load(address, 2);
  const write = (address, word) => machine.memory.store(address, 2, word);
  function command(data, address = 0xaaa) {
    write(0xaaa, 0xaa);
    write(0x554, 0x55);
    write(address, data);
  }
  function wait(microseconds) {
    machine.clock.now += microseconds;
    machine.clock.ringDue();
  }
  function program(address, word) {
    command(0xa0);
    write(address, word);
    wait(11);
  }
  function erase(address) {
    command(0x80);
    command(0x30, address);
  }
  return { machine, read, write, command, wait, program, erase, toggling: (at) => read(at) ^ read(at) };
}

describe('a NOR flash', () => {
  test('names itself, and describes its sectors', async () => {
    const { read, write, command } = await flashOf({ bootSectors: 'top', deviceId: 0x22c4 });
    expect(read(0)).toBe(0xffff);
    command(0x90);
    expect([read(0), read(2), read(0x10004)]).toEqual([1, 0x22c4, 0]);
    write(0xaa, 0x98);
    const table = (first, count) => Array.from({ length: count }, (_, at) => read(2 * (first + at)));
    expect(table(0x10, 7)).toEqual([0x51, 0x52, 0x59, 2, 0, 0x40, 0]);
    expect(table(0x27, 1)).toEqual([18]);
    // As in the Am29LV160's data sheet, but for the number of large sectors.
    expect(table(0x2c, 17)).toEqual([4, 0, 0, 0x40, 0, 1, 0, 0x20, 0, 0, 0, 0x80, 0, 2, 0, 0, 1]);
    write(0, 0xf0);
    expect(read(0x20)).toBe(0xffff);
  });

  test('shows its status while it programs, and only clears bits', async () => {
    const { machine, read, write, command, wait, program, toggling } = await flashOf();
    command(0xa0);
    write(0x100, 0x1234);
    wait(10);
    expect([read(0x100) & 0xa0, toggling(0x30000)]).toEqual([0x80, 0x40]);
    wait(1);
    expect([read(0x100), machine.memory.peek(0x100)]).toEqual([0x1234, 0x12]);
    program(0x100, 0xff0f);
    write(0x100, 0);
    expect(read(0x100)).toBe(0x1204);
  });

  test('programs with two cycles once the unlocking is bypassed', async () => {
    const { read, write, command, wait } = await flashOf();
    command(0x20);
    for (const data of [0xa0, 7, 0x90, 0, 0xa0, 1]) {
      write(8, data);
      wait(20);
    }
    expect(read(8)).toBe(7);
  });

  test('erases the sectors that are named in time, and no others', async () => {
    const { read, write, wait, program, erase, toggling } = await flashOf({ bootSectors: 'bottom' });
    const places = [0x3ffe, 0x4000, 0x5ffe, 0x6000, 0x10000, 0x20000];
    for (const address of places) program(address, 0);
    erase(0x4100);
    write(0x1fffe, 0x30);
    expect(read(0x4000) & 0x88).toBe(0);
    wait(50);
    write(0x20000, 0x30);
    expect([read(0x4000) & 0x88, toggling(0x4000), toggling(0)]).toEqual([8, 0x44, 0x40]);
    wait(200_000);
    expect(places.map(read)).toEqual([0, 0xffff, 0xffff, 0, 0xffff, 0]);
  });

  test('suspends an erase for reading and programming, and takes the rest of its time afterwards', async () => {
    const { read, write, wait, program, erase, toggling } = await flashOf();
    program(0x10000, 0);
    erase(0x10000);
    wait(40_050);
    write(0, 0xb0);
    wait(1e6);
    program(0x20000, 0x55aa);
    expect([read(0x20000), read(0x10000) & 0x80, toggling(0x10000)]).toEqual([0x55aa, 0x80, 0x04]);
    write(0, 0x30);
    wait(59_999);
    expect(toggling(0x10000)).toBe(0x44);
    wait(1);
    expect(read(0x10000)).toBe(0xffff);
  });

  test('erases the whole chip', async () => {
    const { read, command, wait, program } = await flashOf();
    for (const address of [0, 0x3fffe]) program(address, 0);
    for (const data of [0x80, 0x10]) command(data);
    wait(400_000);
    expect([read(0), read(0x3fffe)]).toEqual([0xffff, 0xffff]);
  });

  test('runs code as it was last programmed', async () => {
    // 0x024f is `moveq 15,r0`; 0xb67f and 0x050f are `ret` and `nop`.
    const code = String.raw`.macro burn word,at
      put 0xaa,0x80000aaa,w @ put 0x55,0x80000554,w @ put 0xa0,0x80000aaa,w @ put \word,0x80000000+\at,w
      1: move.w [0x80000000+\at],r1 @ cmp.w \word,r1 @ bne 1b @ nop
      .endm
      burn 0x024f,0x100 @ burn 0xb67f,0x102 @ burn 0x050f,0x104 @ jsr 0x100 @ note r0
      burn 0x0245,0x100 @ jsr 0x100 @ note r0`;
    expect(await notesOf(code)).toEqual([15, 5]);
  });

  test('refuses an image that is larger, although the flash repeats', async () => {
    const board = await buildBoard(await builtInBoard('etrax100lx'), { engine: 'reference' });
    const image = readImage(new Uint8Array(2 ** 23 + 2).fill(0x80), 'big.bin');
    expect(() => loadImage(board, 'big.bin', image)).toThrow('has no memory at 0x800000');
  });

  test('needs a rom area', async () => {
    await expect(flashOf({ address: 0x50000 })).rejects.toThrow('nor needs a rom area that starts at 0x50000');
  });
});
