// The bytes are those of GNU as 2.40, unless the manual's differ.
import { expect, test } from 'vitest';
import { bytesOf } from '../../../test/support/source.ts';
import { h8300 } from './cpu.ts';
import type { ModelName } from './model.ts';

const hexOf = (name: ModelName, text: string) => Buffer.from(bytesOf(h8300(name), text, 0)).toString('hex');

test.each([
  ['h8-300h', 'bset #1,@0x20:8', '7f207010'],
  ['h8-300h', 'bset #1,@0xff20:8', '7f207010'],
  ['h8-300h', 'bset #1,@0xffff20:8', '7f207010'],
  ['h8-300h', 'mov.b @0xff20:16,r0l', '6a08ff20'],
  ['h8-300h', 'mov.b @-2,r0l', '6a08fffe'],
  ['h8-300h', 'mov.b @0xffff20,r0l', '6a2800ffff20'],
  ['h8-300h', 'mov.b @(0x8000:16,er0),r0l', '6e088000'],
  ['h8-300h', 'mov.b @(0xffff,er0),r0l', '78006a280000ffff'],
  ['h8-300h', 'mov.l er1,@(0x123456,er2)', '010078a06ba100123456'],
  ['h8-300h', 'xor.l #1,er2', '7a5200000001'],
  ['h8-300h', 'jmp @0x100:16', '5a000100'],
  ['h8-300h', 'beq.s .+4', '4702'],
  ['h8-300h', 'bsr .+8:16', '5c000004'],
  ['h8-300', 'mov.b @0x20:8,r0l', '2820'],
  ['h8-300', 'mov.b @(0x20 + 1:16),r0l', '6a080021'],
  ['h8-300', 'mov.b @(0x20 + 1),r0l', '6a080021'],
  ['h8-300', 'jmp @0x100:24', '5a000100'],
  ['h8-300-timed', 'dead #200,t2', '019200c8'],
  ['h8-300-timed', 'dead r3l,t1', '0191010b'],
] as const)('%s: %s is %s', (name, text, hex) => expect(hexOf(name, text)).toBe(hex));

test.each([
  ['h8-300h', 'bset #1,@0x20'],
  ['h8-300h', 'bset #1,@0xff20'],
  ['h8-300h', 'mov.b @0x120:8,r0l'],
  ['h8-300h', 'mov.b @0x18000:16,r0l'],
  ['h8-300h', 'sub.b #1,r0l'],
  ['h8-300', 'and.w r0,r1'],
  ['h8-300', 'dead #1,t0'],
  ['h8-300-timed', 'dead #256,t0'],
  ['h8-300-timed', 'dead #1,t3'],
] as const)('%s refuses %s', (name, text) => expect(() => hexOf(name, text)).toThrow(/error/));
