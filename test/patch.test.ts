import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyse } from '../src/analysis/analyse.ts';
import { dumpWarnings } from '../src/analysis/dump.ts';
import { loadCpu } from '../src/cpus/registry.ts';
import { imageOfRuns } from '../src/image/sections.ts';
import { assembleBytes } from '../src/linker/assemble.ts';
import { Patcher } from '../src/patch/patch.ts';
import { coresmith, scratch } from './support/cli.ts';

const cpu = await loadCpu('h8-300');
const ROM = assembleBytes(
  cpu,
  `.text
	.word start
	.org 0x40
start:	mov.w #0xff80,r7
	jsr @twice
	mov.w r0,@0xfd80
1:	bra 1b
twice:	add.w r0,r0
	adds #1,r0
	rts
	.fill 0xae,1,0xff
`,
);
const hexOf = (bytes, start, end) => Buffer.from(bytes.subarray(start, end)).toString('hex');
const imageOf = (bytes) => imageOfRuns([{ address: 0, bytes }]);

test('lists, patches and sums a ROM, and leaves the original alone', async () => {
  const folder = scratch({ 'rom.bin': ROM, 'new.s': '.text\n_sub_004e: mov.w #7,r0\n rts\n' });
  const [rom, source, out] = ['rom.bin', 'new.s', 'out.bin'].map((name) => join(folder, name));
  const run = (...args) => coresmith([...args, '--cpu', 'h8-300']);
  expect(JSON.parse((await run('functions', rom, '--json')).stdout)[1]).toEqual({
    name: 'sub_004e',
    address: 0x4e,
    frameSize: 0,
    callees: [],
    callers: [0x40],
    size: 6,
    parameters: 1,
  });
  expect(JSON.parse((await run('xrefs', rom, '0xfd80', '--json')).stdout)).toMatchObject([
    { from: 0x48, kind: 'write' },
  ]);
  const changes = ['--at', '0x48=mov.b r0l,r1l', '--replace', `sub_004e=${source}`, '--checksum', 'zero8:0-0xff@0xff'];
  expect((await run('patch', rom, ...changes, '-o', out)).status).toBe(0);
  const patched = readFileSync(out);
  expect([hexOf(patched, 0x48, 0x52), hexOf(patched, 0x64, 0x6a)]).toEqual(['0c89000040fe5a000064', '790000075470']);
  expect(patched.subarray(0, 0x100).reduce((sum, byte) => sum + byte) % 256).toBe(0);
  expect((await run('patch', rom, ...changes, '-o', rom)).status).toBe(2);
  expect(readFileSync(rom)).toEqual(Buffer.from(ROM));
});

test.each([
  [0x42, 'nop', 'starts inside the instruction at 0x40'],
  [0x4c, 'jmp @0x40', 'runs into sub_004e'],
  [0x200, 'nop', 'is not within one section'],
])('a patch at %i is refused', (address, text, message) => {
  const patcher = new Patcher(analyse(cpu, imageOf(ROM)), {});
  expect(() => patcher.assembleAt(address, { name: 'a.s', source: ` ${text}` })).toThrow(message);
});

test('a dump with a stuck address line draws a warning, and a sound one none', () => {
  const dump = (mask) => imageOf(Uint8Array.from({ length: 4096 }, (_, at) => ((at & mask) * 2654435761) >>> 24));
  expect([dumpWarnings(dump(-1), cpu), dumpWarnings(dump(~0x400), cpu)]).toEqual([
    [],
    [expect.stringContaining('A10')],
  ]);
});
