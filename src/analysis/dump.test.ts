import { expect, test } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { sourceOf } from '../disassembler/source.ts';
import { imageOfRuns } from '../image/sections.ts';
import { assembleBytes } from '../linker/assemble.ts';
import { analyse } from './analyse.ts';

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
