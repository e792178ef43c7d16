import { describe, expect, test } from 'vitest';
import { COFF } from '../../test/support/coff.ts';
import { loadCpu } from '../cpus/registry.ts';
import { startInMemory } from '../debug/in-memory.ts';
import { Coverage } from '../debug/observers/coverage.ts';
import { SeenFlow } from '../debug/observers/seen.ts';
import { RunLoop } from '../debug/run-loop.ts';
import { Simulation } from '../debug/simulation.ts';
import { complete } from '../debug/task.ts';
import { writeImage } from '../image/write.ts';
import { assemble, assembleBytes } from '../linker/assemble.ts';
import { Firmware } from './firmware.ts';

const cpu = await loadCpu('h8-300');
const board = 'h8-3292';
const rom = (text) => assembleBytes(cpu, `.text\n.word start\n.org 0x100\n${text.replaceAll('|', '\n')}\n`);
const SCALE = 'scale: push r4|subs #2,r7|mov.w r0,r4|add.w r4,r4|add.w r4,r0|bsr bump|adds #2,r7|pop r4|rts';
const BUMP = 'bump: adds #1,r0|mov.w r0,@0xfd80|rts';
const FIRST = rom(`start: mov.w #0xff00,r7|again: jsr @scale|jsr @old|bra again|${SCALE}|${BUMP}|old: not.b r0l|rts`);

test('gives functions with frames and callers, blocks and references', async () => {
  const firmware = await Firmware.load(FIRST, { board });
  const [reset, scale, bump] = firmware.functions();
  expect(scale).toMatchObject({ address: 0x10e, size: 18, frameSize: 4, callees: [0x120], callers: [0x100] });
  expect([reset.frameSize, bump.frameSize]).toEqual([null, 0]);
  expect(firmware.blocks('reset').map(({ address, successors }) => [address, successors])).toEqual([
    [0x100, [0x104]],
    [0x104, [0x104]],
  ]);
  expect(firmware.references(0xfd80)).toEqual([{ from: 0x122, kind: 'write', function: 'sub_0120' }]);
  expect(firmware.decompile([0x120]).text).toContain('sub_0120(');
});

test('patches a copy', async () => {
  const { image } = (await Firmware.load(FIRST, { board })).patch({
    at: [{ place: 'sub_0120', source: 'adds #2,r0' }],
  });
  const resultOf = async (bytes) =>
    (await Simulation.load(bytes, { board })).call(0x10e, { args: [5], registers: { sp: 0xff00 } }).result;
  expect([await resultOf(FIRST), await resultOf(writeImage(image, 'bin'))]).toEqual([16, 17]);
});

test.each([
  ['raw bytes', FIRST, { board }, 0x120],
  ['COFF', COFF, {}, 0x102],
])('a patched copy of %s names its processor as ELF', async (_, bytes, options, place) => {
  const { image } = (await Firmware.load(bytes, options)).patch({ at: [{ place, source: 'nop' }], force: true });
  const EM_H8_300 = 46;
  expect(Buffer.from(writeImage(image, 'elf')).readUInt16BE(18)).toBe(EM_H8_300);
});

describe('replacing a function', () => {
  const padded = Uint8Array.from([...FIRST, ...Array(256).fill(0xff)]);
  const replaced = async (place, input, bytes = padded) =>
    (await Firmware.load(bytes, { board })).patch({ replace: { places: [place], inputs: [input] } });
  const resultOf = async ({ image }, address) =>
    (await Simulation.load(writeImage(image, 'bin'), { board })).call(address, { args: [5], registers: { sp: 0xff00 } })
      .result;
  const DOUBLE = { name: 'new.s', source: '.global _sub_010e\n_sub_010e: add.w r0,r0\njmp @_sub_0120\n' };

  test.each([
    ['source', DOUBLE],
    ['an object', { name: 'new.o', object: assemble(cpu, [DOUBLE], { relocatable: true }).image }],
  ])('takes %s, which may call the old code', async (_, input) => {
    const patched = await replaced('sub_010e', input);
    expect(await resultOf(patched, 0x10e)).toBe(5 * 2 + 1);
    expect(patched.notes[0]).toContain('sub_010e now runs at 0x');
  });

  test('leaves the firmware as it was, so that it can be patched again', async () => {
    const firmware = await Firmware.load(padded, { board });
    const request = { replace: { places: [0x10e], inputs: [DOUBLE] } };
    expect(firmware.patch(request).image).toEqual(firmware.patch(request).image);
    expect(writeImage(firmware.patch({}).image, 'bin')).toEqual(padded);
  });

  test('refuses a missing function, a place inside one, and a full ROM', async () => {
    await expect(replaced(0x120, { name: 'new.s', source: 'other: rts' })).rejects.toThrow(
      'new.s has no function sub_0120',
    );
    await expect(replaced(0x110, DOUBLE)).rejects.toThrow('no function starts at 0x110');
    const long = { ...DOUBLE, source: DOUBLE.source + 'nop\n'.repeat(200) };
    await expect(replaced(0x10e, long)).rejects.toThrow('the new code takes 406 bytes');
  });
});

test('matches functions that have moved, changed, gone and come', async () => {
  const changed = SCALE.replace('add.w r4,r4', 'add.w r4,r4|add.w r4,r4');
  const second = rom(
    `start: mov.w #0xff00,r7|again: jsr @scale|bra again|${BUMP}|${changed}|shal.b r1h|rotl.b r2l|rts`,
  );
  const [a, b] = await Promise.all([FIRST, second].map((bytes) => Firmware.load(bytes, { board })));
  expect(a.compare(b).map((match) => [match.status, match.a?.address, match.b?.address])).toEqual([
    ['changed', 0x100, 0x100],
    ['changed', 0x10e, 0x112],
    ['moved', 0x120, 0x10a],
    ['removed', 0x128, undefined],
    ['added', undefined, 0x126],
  ]);
  expect(new Set(a.compare(a).map(({ status }) => status))).toEqual(new Set(['same']));
});

test('a number that only one side knows for an address is no change', async () => {
  const bytes = rom('start: mov.w #table,r0|mov.w r0,@0xfd80|bra start|table: .word 0');
  const [a, b] = await Promise.all(
    ['address 0x100', 'number 0x100'].map((hints) => Firmware.load(bytes, { board, hints })),
  );
  expect(a.compare(b).map(({ status }) => status)).toEqual(['same']);
});

test('a run tells the analysis where a jump through RAM goes', async () => {
  const bytes = rom(`start: mov.w #0xff00,r7|mov.w #one+1,r0|next: subs #1,r0|mov.w r0,@0xfd80|mov.w @0xfd80,r1|jmp @r1
    .byte 1,2|one: mov.w #two+1,r0|bra next|two: mov.w #leaf,r0|mov.w r0,@0xfd80|mov.w @0xfd80,r1|jsr @r1|sleep|bra two|leaf: rts`);
  const { target } = await startInMemory(bytes, { board });
  const seen = new SeenFlow(target);
  const coverage = new Coverage(target, seen.reached);
  complete(new RunLoop(target.machine).run({ until: 1000, passes: (stop) => coverage.hear(stop) }));
  const hints = seen.hints();
  expect(hints.split('\n').slice(2)).toEqual(['entry 0x12e', 'targets 0x112 0x116 0x11c', 'targets 0x128 0x12e', '']);
  const load = (text) => Firmware.load(bytes, { board, hints: text, guess: false });
  expect((await load('')).references(0x11c)).toEqual([]);
  expect((await load(hints)).references(0x11c)).toContainEqual({ from: 0x112, kind: 'jump', function: 'reset' });
  await expect(load('targets 0x100 0x116')).rejects.toThrow('hints:1: the instruction at 0x100 is no jump or call');
});
