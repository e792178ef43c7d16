import { expect, test } from 'vitest';
import { instructionEncoder } from '../../assembler/encode-instruction.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import { print } from '../../isa/printer.ts';
import { assembleBytes } from '../../linker/assemble.ts';
import { hd63l05 } from './hd63l05.ts';

const bytes = (source: string) => [...assembleBytes(hd63l05, source.replaceAll('|', '\n'), { origin: 0x80 })];

test('every opcode comes back from its text, even where a shorter one would do', () => {
  const encode = instructionEncoder(hd63l05, 'vendor');
  for (let opcode = 0; opcode < 256; opcode++) {
    for (const tail of [0x0000, 0x0012, 0x0fff, 0x7f80, 0xffff]) {
      const code = Uint8Array.of(opcode, tail >> 8, tail);
      const instruction = decode(hd63l05, unitReader(hd63l05.encoding, code), 0xff0);
      if (instruction) expect(encode(print(instruction), 0xff0)).toEqual(code.slice(0, instruction.variant.length));
    }
  }
});

test.each([
  [' CLR X| ASL A| LSLX', [0x5f, 0x48, 0x58]],
  [" LDA #'A  load a letter", [0xa6, 0x41]],
  [' LDA 0,X| LDA <0,X| LDA >$12| LDA $0012', [0xf6, 0xe6, 0, 0xc6, 0, 0x12, 0xb6, 0x12]],
  [' LDA $00,X| CLR none,X| JMP ,X|none EQU 0', [0xf6, 0x7f, 0xfc]],
  [' BSET HALT,SYSCTRL| sta lcd1+1', [0x16, 0x18, 0xb7, 0x11]],
  [' STA PORTA|PORTA EQU 9|HALT JMP HALT', [0xb7, 9, 0xbc, 0x82]],
])('%s', (source, expected) => {
  expect(bytes(source)).toEqual(expected);
});

test('a branch wraps around the address space', () => {
  expect(bytes(' ORG 0| BRA *-126| BRA $FFF')).toEqual([0x20, 0x80, 0x20, 0xfb]);
});

test('the ROM takes 3760 bytes and no more, except as an image of all of it', () => {
  const filling = (count: number) => ` FILL $9D,${count}`;
  expect(bytes(filling(3760))).toHaveLength(3760);
  expect(() => bytes(`${filling(3759)}| LDA #1`)).toThrow(/:2:.*1 byte too large for its ROM/);
  expect(bytes(filling(0xf80))).toHaveLength(0xf80);
});
