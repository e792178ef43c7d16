// Source from a dump must do the same once an instruction is inserted. Each case is a small form of what real ROMs have.
import { expect, test } from 'vitest';
import { loadCpu } from '../cpus/registry.ts';
import { imageOfRuns, storedRuns } from '../image/sections.ts';
import { assembleText } from '../linker/assemble.ts';
import { disassemble } from './disassemble.ts';

/** The truth is the original source with the same instruction inserted. */
async function expectToMove(cpuName, text, options = {}) {
  const cpu = await loadCpu(cpuName);
  const runsOf = (source) => storedRuns(assembleText(cpu, source));
  const inserted = (source) => source.replace(/^(start|reset):.*\n/m, '$& nop\n');
  const original = `${text.replaceAll('|', '\n ').replace(/^ (\w+:)/gm, '$1\n')}\n`;
  for (const syntax of ['gnu', 'vendor']) {
    const source = disassemble(cpu, imageOfRuns(runsOf(original)), { source: true, syntax, ...options });
    expect(runsOf(inserted(source)), source).toEqual(runsOf(inserted(original)));
  }
}

const rom = (text) => `.text|.word start|.org 0x400|start:|mov.w #0xff00,r7|${text}`;
const HANDLERS = 'a:|mov.b #1,r3l|rts|b:|mov.b #2,r3l|rts|c:|mov.b #3,r3l|rts';

test.each([
  [
    'a switch that searches a list of keys',
    `again:|mov.b @0xffbe:8,r0l|mov.w #keys,r1|mov.w #6,r2|seek:|mov.b @r1+,r0h|cmp.b r0h,r0l|beq found|add.b #-2,r2l|bne seek|bra again
     |found:|mov.w @(slots-2:16,r2),r2|jmp @r2|keys:|.byte 65,66,67,0|slots:|.word c,b,a|${HANDLERS}`,
  ],
  [
    'a table whose index is put together in another register, before numbers that look like addresses',
    `again:|mov.b @0xffbe:8,r0l|cmp.b #0x40,r0l|bcs again|cmp.b #0x42,r0l|bcc again|add.b #0xc0,r0l|mov.b r0l,r1l|sub.b r1h,r1h
     |add.w r1,r1|mov.w @(calls:16,r1),r2|mov.b @(1:16,r7),r0l|mov.b r0l,@r7|mov.w r2,@(2:16,r7)|jsr @r2|bra again
     |a:|mov.b #1,r3l|mov.b #2,r3h|rts|b:|mov.b #4,r3l|mov.b #5,r3h|rts|calls:|.word a,b,0x42a,0x430|.fill 300,2,0x42a`,
  ],
  [
    'a table of handlers that reads as text',
    `mov.w @(table:16,r0),r1|mov.w r1,@0xfd80|jsr @a|jsr @b|jsr @c|idle:|bra idle|.org 0x1000,0xff|table:|.word a,b,c,a,b,c|.org 0x4140,0xff|${HANDLERS}`,
  ],
  [
    'numbers that point at a called function, into one, and into unused space, beside a callback',
    `mov.w #0x41e,r0|mov.w r0,@0xfd80|mov.w #0x41c,r1|mov.w #0x7100,r2|mov.w #b,r3|jsr @a|bsr c|idle:|bra idle|${HANDLERS}|.org 0x8000,0xff`,
  ],
  ['a curve that reads as a jump', 'idle:|mov.w @(curve:16,r0),r1|bra idle|curve:|.word 0x5a00,0x0404,0x0301'],
  ['a field of a word', 'idle:|mov.w @limit,r0|mov.b @limit+1,r1l|bra idle|limit:|.word 0x0102'],
  [
    'a return that reads as text',
    `bsr f|idle:|bra idle|f:|bsr a|pop r6|pop r5|pop r4|pop r3|pop r2|pop r1|pop r0|jmp @b|${HANDLERS}`,
  ],
])('%s', (_, text) => expectToMove('h8-300', rom(text)));

test('hints settle what a number is', () =>
  expectToMove('h8-300', rom('mov.w #0x410,r0|mov.w #idle,r1|bsr a|idle:|bra idle|a:|rts'), {
    hints: 'number 0x404\naddress 0x408',
  }));

test('tables that are reached through page registers', () =>
  expectToMove(
    'h8-500-max',
    `.text|.long start|.org 0x14000|start:|ldc.b #%page(fuel),ep|ldc.b #0,dp|mov.w #%off(fuel),r4|pjsr @lookup
     |ldc.b #%page(fuel),dp|mov.b @%off(fuel+1):16,r1|mov.b @(%off(spark):16,r2),r1|idle:|bra idle
     |lookup:|mov.b @(2:8,r4),r0|prts|fuel:|.byte 11,11,30,40|spark:|.byte 11,11`,
  ));
