import { expect, test } from 'vitest';
import { assemble, assembleBytes } from '../../linker/assemble.ts';
import { h8500 } from './cpu.ts';

const cpu = h8500('h8-500-max');
const hexOf = (source: string, origin = 0x10100) => Buffer.from(assembleBytes(cpu, source, { origin })).toString('hex');

test.each([
  ['ADD.W #1,@R0', 'd808'],
  ['add #-2,r1', 'a90d'],
  ['add.b #3,r1', '040321'],
  ['add.w #1:16,r1', '0c000121'],
  ['add:g.w #1,r1', '0c000121'],
  ["CMP.B #H'AA,R0", '40aa'],
  ["CMP.B #H'AA,@-R3", 'b304aa'],
  ['cmp #1,r2', '4a0001'],
  ['cmp:e #1,r2', '4201'],
  ['cmp.w #1,@r2', 'da050001'],
  ['mov #5,sp', '5f0005'],
  ['mov.w #5,@r0', 'd8070005'],
  ["MOV.W #H'FFE0:8,@R0", 'd806e0'],
  ['cmp.b #0x12:16,@r0', 'd0050012'],
  ["LINK FP,#H'FF00", '1fff00'],
  ['mov.b @(4,fp),r0', '8004'],
  ['mov r1,@(-2,r6)', '99fe'],
  ['mov r1,@(200,r6)', 'fe00c891'],
  ['mov:g.b @(4,fp),r0', 'e60480'],
  ['mov.b @0x12,r0', '15001280'],
  ["MOV.B @H'FF82:8,R0", '6082'],
  ["MOV:S R0,@H'FF82", '7882'],
  ["BSET.B #7,@H'FF82:8", '0582c7'],
  ["TST @H'21234", '1d123416'],
  ["JMP @(#H'10,R4)", '11e410'],
  ["JSR @H'11234", '181234'],
  ["PJSR @H'010000", '03010000'],
  ['LDC #1,DP', '04018d'],
  ['ldc r1,sr', 'a988'],
  ['LDM @SP+,(R0,R2-R4)', '021d'],
  ['stm (r5-fp),@-r7', '1260'],
  ['link fp,#-4', '17fc'],
  ['rtd #128', '1c0080'],
  ['bra $+129', '207f'],
  ['bra $+130', '30007f'],
])('%s is %s', (text, hex) => expect(hexOf(`\t${text}`)).toBe(hex));

test.each([
  'bset.b #8,r0',
  'mov.w #0x80:8,@r0',
  'mulxu.w r0,r1',
  'pjmp @r1',
  'add:q #3,r0',
  'mov.b r0,#1',
  'ldc.b r0,sr',
  'jmp @0x21234',
  'bra 0x30100',
])('%s is refused', (text) => expect(() => hexOf(`\t${text}`)).toThrow(/error/));

test('a branch to a label in the next page earns a warning', () => {
  const source = '\tbra next\n\tnop\n\tnop\nnext:\tbra next';
  const { warnings } = assemble(cpu, [{ name: 'edge.s', source }], { origin: 0xfffc });
  expect(warnings).toMatchObject([{ line: 1, message: expect.stringContaining('outside this page') }]);
});

test.each([
  ['.text\nnop; rts ! done; sleep', '0019'],
  ['.text\nnop; again: rts; .byte 1;', '001901'],
  ['.text\nnop ; rts follows\nrts ; the end!', '0019'],
])('GNU source %j is %s', (source, hex) => expect(hexOf(source)).toBe(hex));
