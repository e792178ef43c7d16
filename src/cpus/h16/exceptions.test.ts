import { expect, test } from 'vitest';
import { cases, code, rigFor } from '../../../test/support/h16.ts';
import { behaviourOf, plainSurroundings } from '../../isa/behaviour.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import type { Instruction } from '../../isa/public.ts';
import { h16 } from './cpu.ts';

cases(
  'traps, and instructions that are refused',
  `
  trapa #3               | sr=0504 r15=6000 | sr=2504 r15=7ffa pc=a230 @7ffa=050400001002 | 26
  trap/cs                | ccr=C            | r15=7ffa pc=a070 @7ffa=270100001002         | 26
  trap/cs                |                  |                                             | 3
  .data.b 3              |                  | r15=7ffa pc=a040 @7ffa=270000001000         | 34
  .data.b H'EE,H'20      |                  | r15=7ffa pc=a040 @7ffa=270000001001         | 34
  .data.b H'14,H'71      |                  | r15=7ffa pc=a040 @7ffa=270000001002         | 34
  .data.b 0,H'41,H'7F    |                  | r15=7ffa pc=a040 @7ffa=270000001003         | 34
  .data.b H'9B,H'7C,H'80 |                  | r15=7ffa pc=a040 @7ffa=270000001003         | 34
  .data.b H'E0,H'C1      |                  | r15=7ffa pc=a040 @7ffa=270000001002         | 34
  .data.b H'C7           |                  | r15=7ffa pc=a0a0 @7ffa=270000001000         | 34
  .data.b H'C8           |                  | r15=7ffa pc=a0b0 @7ffa=270000001000         | 34
  icbn                   |                  | r15=7ffa pc=a0d0 @7ffa=270000001001         | 34
  mov.l @r1+,cr1         | r1=2000          | r15=7ffa pc=a0d0 @7ffa=270000001003         | 34
  stc sr,cr1             | sr=0             | sr=2000 r15=7ffa pc=a080 @7ffe=1000         | 34
  ldc @r1+,bmr           | sr=0 r1=2000     | sr=2000 r15=7ffa pc=a080 @7ffe=1000         | 34
  rte                    | sr=0             | sr=2000 r15=7ffa pc=a080 @7ffe=1000         | 34
  sleep                  | sr=0             | sr=2000 r15=7ffa pc=a080 @7ffe=1000         | 34
  reset                  | sr=0             | sr=2000 r15=7ffa pc=a080 @7ffe=1000         | 34
  cgbn #1                | sr=0             | sr=2000 r15=7ffa pc=a080 @7ffe=1000         | 34
  pgbn                   | sr=0             | sr=2000 r15=7ffa pc=a080 @7ffe=1000         | 34
  ldc #4,ccr             | sr=0             | ccr=Z                                       | 13+7
  trapa #0               | ebr=2000 @2082=1234 | r15=7ffa pc=1234 @7ffa=270000001002      | 26`,
);

cases(
  'trace',
  `
  bra H'1010             | sr=a700          | sr=2700 r15=7ffa pc=a090 @7ffa=a70000001010 | 10+33
  orc #H'8000,sr / nop   |                  | r15=7ffa pc=a090 @7ffa=a70000001006         | 17+1+33
  andc #H'7FFF,sr        | sr=a700          | sr=2700 r15=7ffa pc=a090 @7ffa=270000001005 | 17+33
  sleep                  | sr=a700          | sr=2700 r15=7ffa pc=a090 @7ffa=a70000001001 | 4+33
  trapa #0               | sr=a700          | sr=2700 r15=7ff4 pc=a090 @7ff4=27000000a200a70000001002 | 26+33
  icbn                   | sr=a700          | sr=2700 r15=7ffa pc=a0d0 @7ffa=a70000001001 | 34
  sstr/f.b r1,r2,r3      | sr=a700 r2=2000 r3=3 | sr=2700 r2=2003 r3=0 r15=7ffa pc=a090 @7ffa=a70000001003 | 24+33`,
);

test('the first bytes that start no instruction are those of the opcode map', () => {
  const everyFourth = Array.from({ length: 36 }, (_, index) => 4 * index + 3);
  const eight = (first: number) => Array.from({ length: 8 }, (_, index) => first + index);
  const expected = [...everyFourth, 0x93, 0x96, 0x97, 0x9f, ...[0xc0, 0xc8, 0xd8].flatMap(eight), 0xed, 0xf6, 0xf7];
  const all = Array.from({ length: 256 }, (_, opcode) => opcode);
  expect(all.filter((opcode) => !decode(h16, (index) => (index === 0 ? opcode : 0), 0))).toEqual(expected);
});

test('an exception without a handler ends the run with its place and cause', () => {
  const { machine } = rigFor("nop / .data.b H'14,H'7F", '@10=00000000');
  expect(machine.run({ until: 1000 })).toMatchObject({
    reason: 'fault',
    address: 0x1001,
    cause: 'illegal instruction (bytes 14 7f), and vector 4 has no handler',
  });
});

test.each([
  [{ vector: 30, level: 2 }, 0x3201],
  [{ vector: 31, level: 7, nonMaskable: true }, 0x3701],
  [{ vector: 18, level: 7, nonMaskable: true }, 0x2101],
])('entering %j leaves SR = %i', (request, sr) => {
  const rig = rigFor('nop', 'sr=0101');
  rig.machine.presentInterrupt(request);
  rig.machine.onInterrupt = () => rig.machine.presentInterrupt(undefined);
  expect(rig.runTo(0xa000 + 16 * request.vector)).toBe(request.vector === 18 ? 33 : 34);
  expect([rig.get('sr'), rig.peek(0x7ffa, 6)]).toEqual([sr, [1, 1, 0, 0, 0x10, 0]]);
});

test('an interrupt waits for a lower mask, and for one instruction after a control register is touched', () => {
  const rig = rigFor("nop / ldc #H'2100,sr / stc sr,r1 / nop / nop", 'sr=2200');
  rig.machine.presentInterrupt({ vector: 30, level: 2 });
  rig.runTo(0xa1e0);
  expect(rig.peek(0x7ffe, 2)).toEqual([0x10, 1 + 5 + 3 + 1]);
});

test('an interrupt between the elements of a string comes back to the same instruction', () => {
  const rig = rigFor('sstr/f.b r1,r2,r3', 'sr=2000 r1=9 r2=2000 r3=5 @a1e0=f1');
  rig.step(2);
  rig.machine.presentInterrupt({ vector: 30, level: 1 });
  rig.runTo(0xa1e0);
  expect([rig.get('r3'), rig.peek(0x7ffe, 2)]).toEqual([3, [0x10, 0]]);
  rig.machine.presentInterrupt(undefined);
  rig.runTo(0x1003);
  expect(rig.peek(0x2000, 6)).toEqual([9, 9, 9, 9, 9, 0]);
});

test('reset gives the values that a chip reads back', () => {
  const rig = rigFor('nop', 'sr=9000 bmr=b4 gbnr=3 cbnr=5 vbnr=2 ebr=100 @0=0000123400005678');
  rig.machine.reset();
  const expected = {
    sr: 0x2700,
    r15: 0x1234,
    pc: 0x5678,
    bmr: 0xa4,
    gbnr: 0,
    cbnr: 0,
    vbnr: 0,
    ebr: 0,
    rbr: 0xfffffbff,
    ibr: 0xffffffff,
  };
  expect(Object.fromEntries(Object.keys(expected).map((name) => [name, rig.get(name)]))).toEqual(expected);
});

test.each(['rte', 'jmp @cr1'])('%s never runs on, although it may be refused', (source) => {
  const instruction = decode(h16, unitReader(h16.encoding, code(source)), 0) as Instruction;
  expect(behaviourOf(h16, instruction, plainSurroundings(h16)).jump?.guard.known).toBe(1);
});
