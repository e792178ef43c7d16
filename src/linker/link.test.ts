import { expect, test } from 'vitest';
import { errorsOf, hexOf } from '../../test/support/assembly.ts';
import { readImage } from '../image/read.ts';
import { writeImage } from '../image/write.ts';
import { assembleFor } from '../program/source.ts';
import type { AssembleOptions, AssemblyInput } from './assemble.ts';

const sources = (...texts: string[]) =>
  texts.map((text, index) => ({ name: `${index}.s`, source: text.replaceAll(' | ', '\n') }));

async function linked(cpu: string, inputs: AssemblyInput[], options?: AssembleOptions) {
  const { image, ...rest } = await assembleFor(cpu, inputs, options);
  const sections = image.sections.map(
    ({ name, address, size, bytes }) => `${name} ${address.toString(16)} ${bytes ? hexOf(bytes) : size}`,
  );
  return { image, sections, ...rest };
}

async function asObject(cpu: string, input: AssemblyInput): Promise<AssemblyInput> {
  const { image } = await assembleFor(cpu, [input], { relocatable: true });
  return { name: input.name, object: readImage(writeImage(image, 'elf'), input.name) };
}

const H8_FILES = sources(
  '.text | .global _start | _start: bsr f | mov.w @v+2,r0 | .data | .long _start | .comm c,2',
  '.text | .global f,v | f: mov.l #c,er0 | bra f | .section .data.v,"aw" | v: .long 7 | .comm c,4',
);

test.each(['sources', 'objects'])('%s link into one program', async (kind) => {
  const inputs = kind === 'sources' ? H8_FILES : await Promise.all(H8_FILES.map((file) => asObject('h8-300h', file)));
  const { sections, image } = await linked('h8-300h', inputs, { origin: 0x100 });
  expect(sections).toEqual(['.text 100 55066b20000001167a000000011840f8', '.data 110 0000010000000007', '.bss 118 4']);
  expect(image.entry).toBe(0x100);
});

test('an object file names what it leaves to the linker', async () => {
  const { image } = await linked('cris', sources('x: ba far | nop | move.w x+2,r1'), { relocatable: true });
  const relocations = image.sections[0].relocations?.map(({ offset, type, symbol, addend }) => [
    offset,
    type,
    image.symbols[symbol].name,
    addend,
  ]);
  expect(relocations).toEqual([
    [6, 3, 'far', 0],
    [16, 2, '.text', 2],
  ]);
  expect(await errorsOf('cris', 'x: .word x>>8 | moveq far,r1', { relocatable: true })).toEqual([
    expect.stringContaining('1:10: no relocation can express'),
    expect.stringContaining('2:7: this operand must be a constant'),
  ]);
});

test('a strong symbol outranks a weak one, and a weak one that is missing is 0', async () => {
  const { sections } = await linked('cris', sources('.weak a,b | a: .byte a,b', '.global a | a: .byte 9'));
  expect(sections).toEqual(['.text 0 020009']);
});

test('clashes between files are reported', async () => {
  await expect(linked('cris', sources('.global a | a: nop', '.global a | a: nop'))).rejects.toThrow(
    'a is defined both in 0.s:2 and in 1.s:2',
  );
  await expect(linked('cris', sources('jsr a', 'a: nop'))).rejects.toThrow('1.s has it, but does not make it global');
  await expect(linked('h8-300', sources(' ORG 0 |  DC.L 1', ' ORG 2 |  NOP'))).rejects.toThrow(
    '.text at 0x2-0x3 overlaps .text at 0x0-0x3',
  );
  await expect(linked('h8-300', sources(' ORG $FFFE |  DC.L 1'))).rejects.toThrow('memory, which ends at 0xffff');
});

test('data can run in RAM and be stored after the code, with symbols for copying it', async () => {
  const files = sources('.text | .word __load_data,__start_data,__stop_data,_end | .data | .word 5 | .bss | .space 4');
  const { sections, image, map } = await linked('h8-300', files, {
    sections: { '.data': { address: 0xfb80, loadAddress: 'after' } },
    map: true,
  });
  expect(sections).toEqual(['.text 0 0008fb80fb82fb86', '.data fb80 0005', '.bss fb82 4']);
  expect(image.sections[1].loadAddress).toBe(8);
  expect(map).toMatch(/^fb80 +2 {2}\.data \(data, stored at 0008\)$/m);
});

test('sections without an address go around those that have one', async () => {
  const { sections, image } = await linked(
    'h8-300',
    sources(' .SECTION V,DATA,LOCATE=0 |  .DATA.W GO |  .SECTION P,CODE |  NOP | GO RTS |  .END GO'),
  );
  expect(sections).toEqual(['V 0 0004', 'P 2 00005470']);
  expect(image.entry).toBe(4);
});

test('a leading .org places its section without padding', async () => {
  expect((await linked('cris', sources('.org 0x80000000 | x: .dword x | .org 0x80000006 | .byte 1'))).sections).toEqual(
    ['.text 80000000 00000080000001'],
  );
});

test('code belongs to the line that uses a macro, or to the line that a compiler names', async () => {
  const lines = async (source: string) =>
    (await linked('cris', sources(source))).image.lines?.map(
      ({ address, size, file, line }) => `${address}+${size} ${file}:${line}`,
    );
  expect(await lines('.macro m | nop | nop | .endm | m | ret')).toEqual(['0+4 0.s:5', '4+2 0.s:6']);
  expect(await lines('.file 1 "a.c" | .loc 1 7 1 view .LVU1 | nop | nop | .loc 1 9 | ret')).toEqual([
    '0+4 a.c:7',
    '4+2 a.c:9',
  ]);
});

test('a listing has addresses, bytes and cycles', async () => {
  // The H8/300 takes 2 states a word from on-chip memory, and a branch fetches two.
  const { listing } = await linked('h8-300', sources(' .ORG 256 | GO MOV.W #1,R0 |  BRA GO |  .RES.B 3'), {
    listing: true,
  });
  expect(
    listing
      ?.split('\n')
      .slice(5, 8)
      .map((row) => row.replace(/ +/g, ' ')),
  ).toEqual(['0100 79 00 00 01 4 2 GO MOV.W #1,R0', '0104 40 fa 4 3 BRA GO', '0106 (3 reserved) 4 .RES.B 3']);
});

test('vectors stay at the start when the code is placed', async () => {
  const { sections } = await linked('h8-300', sources('.section .vectors,"a" | .word s | .text | .org 0x200 | s: rts'));
  expect(sections.sort()).toEqual(['.text 200 5470', '.vectors 0 0200']);
});

test('an object file keeps the addresses that its source gives', async () => {
  const files = sources(
    " .SECTION P,CODE,LOCATE=H'200 |  .EXPORT L | L NOP |  BRA L |  JMP @M",
    '.global M | M: jmp @L',
  );
  const { sections } = await linked('h8-300', [await asObject('h8-300', files[0]), files[1]]);
  expect(sections).toEqual(['P 200 000040fc5a000000', '.text 0 5a000200']);
});

test('a condition that later symbols overturn is an error', async () => {
  const source = ' ORG $80 |  LDA V |  IF *=$82 |  NOP |  ENDIF | V EQU 300';
  expect(await errorsOf('hd63l05', source)).toEqual([expect.stringContaining('defined further on changed it')]);
});

test('a processor without GNU tools has object files too', async () => {
  const files = sources(' XREF F | L JSR F |  BNE F |  BRA L |  FDB L', ' XDEF F | F RTS');
  const objects = await Promise.all(files.map((file) => asObject('hd63l05', file)));
  expect((await linked('hd63l05', objects, { origin: 0x200 })).sections).toEqual(['.text 200 cd0209260420f9020081']);
});
