// The GNU rows are what GNU as 2.40 gives. The others are worked from the manuals' opcode tables.
import { describe, expect, test } from 'vitest';
import { assembled } from '../../../test/support/assembly.ts';
import { evidentSyntax } from './choose.ts';

type Row = [title: string, source: string, bytes: string];

function check(cpu: string, rows: Row[]): void {
  test.each(rows)('%s', async (_, source, bytes) =>
    expect(await assembled(cpu, source)).toBe(bytes.replaceAll(' ', '')),
  );
}

describe('GNU syntax', () =>
  check('cris', [
    ['shifts bind tighter than sums, and so do bit operators', '.byte 1+2<<3, 6&3+1', '11 03'],
    ['division rounds toward zero, and truth is -1', '.byte -7/2, -7%3, 3>2, 3==4, !0, 1<2&&2', 'fd ff ff 00 01 01'],
    ['numbers and characters', ".byte 017, 0b101, 0x1F, 'a, '\\n, 'b'", '0f 05 1f 61 0a 62'],
    ['unsigned 32 bits stay unsigned', '.dword 0xffffffff>>4, (1<<31)|1', 'ffffff0f 01000080'],
    ['all 64 bits of a quad', '.quad 0x123456789abcdef1, -2', 'f1debc9a78563412 feffffffffffffff'],
    ['escapes, and comment marks in strings', '.ascii "a\\"\\101\\x42\\\\;@", "c" ; no', '61 22 41 42 5c 3b 40 63'],
    ['comments of C, and statements on one line', '/* a | b */ .byte 1 @ .byte /* ; */ 2 | # .byte 3', '01 02'],
    ['padding', ".byte 1 | .balign 4,0xaa | .fill 2,3,0x010203 | .space 2,'x", '01aaaaaa 030201030201 7878'],
    [
      'an alignment that would take too much is skipped',
      '.word 1 | .p2alignw 5,0x050f,2 | .p2alignw 2,0x050f',
      '0100 0f05',
    ],
    ['LEB128', '.uleb128 300 | .sleb128 -300', 'ac02 d47d'],
    ['a variable keeps the value it had at each use', 'x=1 | .byte x,y | x=x+1 | .byte x | .set y,7', '01 07 02'],
    ['numbered labels', '1: .byte 1b,1f | 1: .byte 1b,1f | 1:', '00 02 02 04'],
    ['the current address moves within a list', '.word .,.', '0000 0200'],
    ['subsections', '.text 1 | .byte 1 | .text | .byte 2', '02 01'],
    ['.org pads', '.byte 1 | .org 4,9 | .byte 2', '01 090909 02'],
    [
      'defaults, keywords, blanks and the rest as arguments',
      '.macro m a,b=3,c:vararg | .byte \\a,\\b | .ifnb \\c | .byte \\c | .endif | .endm | m 1 | m 1 2 | m 1,,4,5 | m b=7,a=2',
      '0103 0102 01030405 0207',
    ],
    [
      'recursion that ends',
      '.macro down n | .byte \\n | .if \\n==0 | .exitm | .endif | down (\\n-1) | .endm | down 2',
      '02 01 00',
    ],
    ['labels of their own for each use', '.macro m | l\\@: .byte l\\@ | .endm | m | m', '00 01'],
    [
      'nested repeats',
      '.irp a,1,2 | .irpc b,34 | .byte \\a\\()\\b | .endr | .endr | .rept 2 @ .byte 9 @ .endr',
      '0d 0e 17 18 0909',
    ],
    [
      'skipped lines may hold anything',
      '.if 0 | junk | .if 1 | .else | .endif | .elseif 1 | .byte 1 | .else | .byte 2 | .endif',
      '01',
    ],
    [
      'a macro replaces an instruction from its definition on',
      ' nop | .macro nop | .word 1 | .endm |  nop | .purgem nop |  nop',
      '0f05 0100 0f05',
    ],
    ['a line seen before is still skipped', ' nop | .if 0 |  nop | .endif | /* |  nop | */', '0f05'],
    ['registers in any case, with or without a dollar', 'MOVE.D [ $R9 + 4 ] , r10', '0491 6aaa'],
    ['three operands bring a prefix', 'add.d [r9],r10,r13', '0091 2daa'],
  ]));

describe('Hitachi syntax', () =>
  check('h8-300h', [
    ['numbers', " .DATA.B H'1F,B'101,Q'17,D'10,010,\"A\"", '1f 05 0f 0a 0a 41'],
    [
      'sums bind tighter than shifts, and a tilde is also exclusive or',
      " .DATA.B 1+2<<3,6&3+1,5~1,HIGH H'1234",
      '18 04 04 12',
    ],
    [
      'labels need no colon, and a dollar is the current address',
      " .ORG H'100 | LOOP BRA $ |  .DATA LOOP",
      '40fe 0100',
    ],
    ['a label may be named like an instruction', ' .ORG 0 | sleep bra sleep', '40fe'],
    ['strings', ' .SDATA "A""B"<H\'07> |  .SDATAZ "C" |  .SDATAC "DE" |  .SDATAB 2,"F"', '41224207 4300 024445 4646'],
    [
      'a dummy section names offsets',
      ' .SECTION S,DUMMY | A1 .RES.L 1 | A2 .RES.W 1 |  .SECTION P,CODE |  MOV.W @(A2,ER1),R0',
      '6f10 0004',
    ],
    ['names for bits and registers', "LED .BEQU 3,H'FFFFC2 | ACC .REG (R1L) |  BSET LED |  INC ACC", '7fc27030 0a09'],
    ['macros', " .MACRO PUT A,B=2 | L\\@: .DATA.B \\A'0,\\B |  .ENDM |  PUT 1 |  PUT B=4,A=3", '0a02 1e04'],
    [
      'loops over variables',
      'N .ASSIGNA 0 |  .AWHILE \\&N LT 3 |  .DATA.B \\&N | N .ASSIGNA \\&N+1 |  .AENDW',
      '00 01 02',
    ],
    [
      'conditions on strings',
      'S .ASSIGNC "X" |  .AIF "\\&S" EQ "Y" |  .DATA.B 1 |  .AELSE |  .DATA.B 2 |  .AENDI',
      '02',
    ],
    ['a name in another case', ' .ORG 2 | Here .DATA.W HERE', '0002'],
    ['spellings of other assemblers', ' .ORG 0 | x bra.l x |  mov.b @($c2:8),r0l,', '5800fffc 28c2'],
    ['a plus continues a line', ' .DATA.B 1, ; one | +  2', '01 02'],
    [
      'the start and size of a section',
      ' .DATA.W STARTOF D,(SIZEOF D)+1 |  .SECTION D,DATA |  .DATA.W 9',
      '0004 0003 0009',
    ],
    ['nothing after the end is read', ' NOP |  .END | junk junk', '0000'],
  ]));

describe('Motorola syntax', () =>
  check('hd63l05', [
    [
      'comments need no mark',
      "* title |  ORG $80 |  LDA #'A  it's a letter |  CLRA  clear it |  LDA 2,X  * 3",
      'a641 4f e602',
    ],
    ['numbers', ' FCB $1F,%101,@17,10,0FFH,2 + 3', '1f 05 0f 0a ff 05'],
    ['a star is the current address', ' ORG $80 |  BRSET 3,$10,* |  FDB *', '0610fd 0083'],
    ['text between any marks', " FCC /a;b/ |  FCC 'c d'  comment |  FCB ';,32", '613b62 632064 3b20'],
    [
      'the shortest address, unless a sign asks for more',
      ' LDA V |  LDA >V |  LDA W | V EQU $12 | W EQU $123',
      'b612 c60012 c60123',
    ],
    ['variables take no room in the ROM', ' ORG $40 | V RMB 2 | W RMB 1 |  ORG $80 |  STA W', 'b742'],
    ['a repeat that ends like a macro', 'M MACRO |  REPT 2 |  FCB 7 |  ENDM |  ENDM |  M', '07 07'],
    ['numbered arguments', 'TWO MACRO |  FCB \\2,\\1 |  ENDM |  TWO 1,2', '02 01'],
    ['local labels', ' ORG $80 | A1 NOP | .L BRA .L | A2 NOP | .L BRA .L', '9d20fe 9d20fe'],
    ['definitions with arguments', '#DEFINE PAIR(P,Q) .DB P\\ .DB Q |  PAIR(1,"\\101")', '01 41'],
    ['a condition on an address', ' ORG $80 |  LDA V |  IF *>$81 |  FCB 1 |  ENDIF | V EQU 300', 'c6012c 01'],
    ['the bit in the mnemonic', ' BSET3 $12', '1612'],
  ]));

test('two-pass assemblers gave forward references the long form', async () => {
  expect(await assembled('hd63l05', 'U EQU 1 |  LDA U |  LDA V | V EQU 2', { longForward: true })).toBe('b601c60002');
});

test('the dialect is told from code, not from comments or strings', () => {
  expect(evidentSyntax(['\t.text', "\tnop ; H'12 EQU"])).toBe('gnu');
  expect(evidentSyntax(['* uses .text and 0x10', "X .EQU H'10", ' .SDATA ".globl"'])).toBe('vendor');
  expect(evidentSyntax([' nop'])).toBeUndefined();
});

describe('a source that names its CPU', () =>
  check('h8-300', [['may read as GNU', ' .cpu h8-300\n .text\n .ascii "a"\n .ascii "\\n"', '61 0a']]));
