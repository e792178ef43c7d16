import { assemble, loadCpu, writeImage } from '../../../src/index.ts';
import { example as wholeExample } from '../../support/firmware.ts';
import { example, type Parser, type Parsers } from '../parser.ts';

const GNU = `
 .macro put first, second=2, rest:vararg
 .byte \\first, \\second
 .ifnb \\rest
 put \\rest
 .endif
here\\@: .exitm
 .endm
 .section .rodata,"a",@progbits
 .set size, (1 << 4) / 2 % 7
a: put 1, 2, 3
 .rept 3
 .word b - a
 .endr
 .irp n,1,2
 .long \\n
 .endr
 .irpc c,12
 .byte '\\c'
 .endr
 .if size > 0 && !0
 .ascii "a\\n\\x41\\101"
 .elseif 1
 .error "no"
 .else
 .endif
 .balign 4,0
 .p2align 2
 .fill 2,4,7
 .space 3,1
 .float 1.5e3
 .quad 1
 .uleb128 b - a
 .org 0x100
 .comm shared,8,4
 .weak b
 .text
1: nop
b: .long 1b, shared + 4
 .size b, . - b
`;
const HITACHI = `
 .CPU 300HA
 .SECTION P,CODE,LOCATE=H'100
 .MACRO TWICE A,B=2
 .DATA.W \\A,\\B
L\\@: NOP
 .ENDM
N: .EQU B'101
V: .ASSIGNA 2
 .AWHILE \\&V GT 0
V: .ASSIGNA \\&V-1
 .AENDW
START: TWICE 1
 .AIF 1 EQ 1
 MOV.L #START,ER0
 .AELSE
 .AENDI
 .AREPEAT 2
 MOV.B @(N:16,ER1),R0L
 .AENDR
 .SDATA "AB"<13>
 .DATAB.B 3,H'FF
 .ALIGN 2
 .RES.W 4
 .ORG H'200
 BRA START
 .END START
`;
const STRUCTURED = `
 .CPU 300HA:20
 .IMPORT $ADD
 .SECTION V,COMMON
 .DATA.W LWORD (STARTOF P+SIZEOF P)
 .SECTION P,CODE
 .IF.B (R0L<EQ>#1)
 JSR @$ADD
 .ELSE
 .FORU.W (R1=#9,#1,-#2)
 .CONTINUE
 .ENDF
 .ENDI
 .SWITCH (R0L)
 .CASE #1
 .BREAK
 .OTHERS
 .REPEAT
 BSET\u00a0#0,@H'FFFD6
 .UNTIL (<CS>)
 .ENDS
$ADD: .FILL 2,7
 .FILE "a.c"
 .DEF .bf
 .LINE 3
 .ENDEF
 .LN 2
`;
const MOTOROLA = `* A comment
N EQU %101
 ORG $80
START LDA #N+1 with a remark
 BRSET 1,$20,*
 FCB 1,'A
 FDB START
 FCC /text/
 RMB 2
 END START
`;

const PREPROCESSED = `#define JOIN(a, b) a ## b
#define TEXT(x, ...) .ascii #x @ .byte __VA_ARGS__
#if defined(__CRIS__) && (1 << 2 ? 'a' : 0) % 3 /* one
 two */
JOIN(la, bel): TEXT(a "b", 1, \\
 __LINE__) // three
#elif 0
#error no
#else
#include "console.inc"
#endif
`;

async function sourceParser(cpuName: string, samples: string[], name = 'a.s'): Promise<Parser> {
  const cpu = await loadCpu(cpuName);
  const readFile = (path: string) => (path === 'console.inc' ? Buffer.from(example('cris/console.inc')) : undefined);
  function read(source: Uint8Array): void {
    const options = {
      readFile,
      listing: true,
      map: true,
      relocatable: (samples.includes(GNU) || samples.includes(STRUCTURED)) && source.length % 5 === 0,
    };
    writeImage(assemble(cpu, [{ name, source }], options).image, 'elf');
  }
  return { samples, read };
}

export const sourceParsers: Parsers = {
  'asm-gnu': () => sourceParser('cris', [GNU, GNU, example('cris/crc.s')]),
  'asm-preprocessed': () => sourceParser('cris', [PREPROCESSED], 'a.S'),
  'asm-hitachi': () => sourceParser('h8-300h', [HITACHI, STRUCTURED, wholeExample('timer-tick/h8-3069f.s')]),
  'asm-h8-500': () =>
    sourceParser('h8-500', [example('hosted/h8-500-powers.src'), wholeExample('timer-tick/h8-532.s')]),
  'asm-h16': () => sourceParser('h16', [example('h16/dma-copy.s'), example('h16/hanoi.s')]),
  'asm-motorola': () => sourceParser('hd63l05', [MOTOROLA, example('hd63l05/voltmeter.s')]),
  'asm-dsp': () => sourceParser('hsp', [example('hsp/fir.s'), example('hsp/biquad.s')]),
};
