import { expect, test } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { Simulation } from '../debug/simulation.ts';
import { sourceOf } from '../disassembler/source.ts';
import { imageOfRuns } from '../image/sections.ts';
import { assembleBytes } from '../linker/assemble.ts';
import { analyse } from './analyse.ts';
import { dumpWarnings } from './dump.ts';

const cpu = await loadCpu('h8-300');
const dumped = (lines, options = {}) =>
  analyse(
    cpu,
    imageOfRuns([{ address: 0, bytes: assembleBytes(cpu, `.text\n.word start\n${lines.replaceAll('|', '\n')}\n`) }]),
    options,
  );
const DISPATCH =
  'sub.b r0h,r0h|add.w r0,r0|mov.w @(cases:16,r0),r0|jmp @r0|zero: bra start|one: bra start|cases: .word zero,one';

test('a table in the upper half of memory gets a label, so that the source can move', () => {
  const analysis = dumped(`.org 0x9000|start: mov.b @0xffbe:8,r0l|cmp.b #1,r0l|bhi start|${DISPATCH}`);
  expect(sourceOf(analysis, 'gnu')).toContain('@(table_9014:16,r0)');
});

test('a range that is checked from both sides bounds its table', () => {
  const { findings } = dumped(
    `.org 0x400|start: mov.b @0xffbe:8,r0l|cmp.b #0x40,r0l|bcs start|cmp.b #0x42,r0l|bcc start|add.b #0xc0,r0l|${DISPATCH},start+2,start+4`,
  );
  expect(findings.references.filter(({ from, kind }) => from === 0x414 && kind === 'jump')).toHaveLength(2);
});

test('RAM in a dump is not taken for constant', () => {
  const memory = [
    { name: 'rom', kind: 'rom', start: 0, size: 0x4000 },
    { name: 'ram', kind: 'ram', start: 0x8000, size: 0x8000 },
  ];
  const { findings } = dumped('start: mov.w @0xfd90,r0|jsr @r0|bra start|.org 0x8000|.fill 0x8000,1,0xfe', { memory });
  expect([[...findings.entries], findings.pointers.size]).toEqual([[2], 1]);
});

test('a switch that searches a list of keys has its three cases', () => {
  const { findings } = dumped(
    `start: mov.b @0xffbe:8,r0l|mov.w #keys,r1|mov.w #6,r2|seek: mov.b @r1+,r0h|cmp.b r0h,r0l|beq found|add.b #-2,r2l|bne seek
    bra start|found: mov.w @(slots-2:16,r2),r2|jmp @r2|keys: .byte 3,40,90,0|slots: .word c,b,a|a: bra start|b: bra start|c: bra start`,
  );
  expect(findings.references.filter(({ from }) => from === 0x1c).map(({ to }) => to)).toEqual([0x2c, 0x2a, 0x28]);
});

test('a vector whose handler does not decode draws a remark', () => {
  const { findings } = dumped('.word 0,0,bad,start|.org 0x100|start: bra start|bad: .word 0x5871');
  expect(findings.notes.get(6)).toBe('nmi: its handler at 0x102 does not decode');
});

const routine = (n) =>
  `f${n}: push r6|mov.w #${n * 37},r6|mov.w r6,@(${n}:16,r7)|add.b #${(n * 7) & 127},r6l|jsr @f0|pop r6|rts`;
const CODE = assembleBytes(
  cpu,
  `.text\n.word f0\n${Array.from({ length: 250 }, (_, n) => routine(n))
    .join('|')
    .replaceAll('|', '\n')}\n`,
).slice(0, 4096);

test.each([
  ['a sound dump', CODE, []],
  ['swapped bytes', CODE.map((_, at) => CODE[at ^ 1]), ['swapped']],
  ['a repeated half', Uint8Array.from([...CODE, ...CODE]), ['both halves']],
  [
    'a stuck line in a dump that goes on into noise',
    Uint8Array.from({ length: 1 << 17 }, (_, at) =>
      at < 1 << 16 ? (CODE[at & ~0x400] ?? 0xff) : (at * 2654435761) >>> 24,
    ),
    ['has 128 KiB, but the h8-300 can address only 64 KiB', 'A10'],
  ],
])('the warnings for %s', (_, bytes, wanted) => {
  expect(dumpWarnings(imageOfRuns([{ address: 0, bytes }]), cpu)).toEqual(
    wanted.map((text) => expect.stringContaining(text)),
  );
});

test('a ROM with no board is not run from its vectors', async () => {
  const rom = assembleBytes(cpu, '.text\n.word start\n.org 0x114\nstart: bra start\n');
  await expect(Simulation.load(rom, { cpu: 'h8-300' })).rejects.toThrow(/so it is a ROM; add --board with h8-3292/);
});
