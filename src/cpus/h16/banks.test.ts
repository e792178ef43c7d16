import { expect, test } from 'vitest';
import { cases, rigFor } from '../../../test/support/h16.ts';
import { ENGINES } from '../../../test/support/rig.ts';
import { reportBanks } from './banks.ts';

cases(
  'ring registers',
  `
  .data.b H'0E,H'F0,H'42 | bmr=b4 cr2=5                    | r0=5                       | 4+2+1+1
  mov.w pr1,cr1          | bmr=b4 pr1=1234 cr1=ffff0000    | cr1=ffff1234               | 4+3+3
  mov.b @cr15+,@cr15+    | bmr=b4 cr15=2000 @2000=12       | cr15=2002 @2001=12         | 4+8+7
  mova @(r1.l,cr1),r0    | bmr=b4 r1=1 cr1=20              | r0=21                      | 4+11+1
  mova @(pr1.l,pc),r0    | bmr=b4 r1=1 pr1=20              | r0=1025                    | 4+11+1
  stm.w r0-r1,@-cr2      | bmr=b4 cr0=1 cr1=2 cr2=2004     | cr2=2000 @2000=00010002    | 8+13+7
  ldm.b <prn>@H'2000,r3  | bmr=b4 @2000=07                 | pr3=7                      | 6+9+11
  divxu.b r1,cr2         | bmr=b4 r1=1 cr2=100             | ccr=V                      | 51+1+3
  .data.b H'16,H'70,H'70,H'74,H'41 | bmr=b4 cr1=1 pr1=2    | pr1=0 ccr=Z                | 3+6+1
  icbn                   | bmr=b4 cr1=5                    | cbnr=1                     | 3
  dcbn                   | bmr=b4 cbnr=1 pr1=5             | cbnr=0                     | 5
  icbn                   | bmr=b4 cr0=a cr2=b cr15=5 cbnr=7 bsp=3000 | cbnr=8 vbnr=1 bsp=2ff4 @2ff4=000000050000000b0000000a | 12+12
  dcbn                   | bmr=b4 cbnr=2 vbnr=1 bsp=2ff4 @2ff4=000000050000000b0000000a | cbnr=1 vbnr=0 bsp=3000 pr0=a pr2=b pr15=5 | 15+16`,
);

cases(
  'global banks',
  `
  ldc #1,gbnr            | r1=5 usp=6                      | gbnr=1                     | 13+3
  cgbn #1                | r1=5                            | gbnr=1 r15=7ffe            | 7
  cgbn r2                | r2=1 gbnr=2                     | gbnr=1 r15=7ffe @7ffe=02   | 8
  cgbn #1,r1,r15         | r1=5 r2=6 usp=7                 | gbnr=1 r1=5 usp=7 r15=7ffe | 12+13
  cgbn r2,r2             | r2=1                            | gbnr=1 r2=1 r15=7ffe       | 6+14
  pgbn                   | r3=9 gbnr=1 r3=4 r15=7000       | gbnr=0 r15=7002            | 9
  pgbn r3                | r3=9 gbnr=1 r3=4 r15=7000       | gbnr=0 r3=4 r15=7002       | 6+12`,
);

test.each([
  [0xa4, 2],
  [0xa5, 4],
  [0xa6, 8],
  [0xa7, 16],
  [0xb4, 8],
])('with BMR = %i, GBNR selects among %i banks', (bmr, count) => {
  const rig = rigFor('nop').set({ bmr });
  for (let gbnr = 0; gbnr < 16; gbnr++) rig.set({ gbnr, r1: gbnr, usp: gbnr });
  const { global, selected } = reportBanks(rig.machine.core);
  expect(global.map((bank) => [bank[1], bank[15]])).toEqual(global.map((_, n) => [16 - count + n, 16 - count + n]));
  expect([global.length, selected, rig.get('ssp')]).toEqual([count, count - 1, 0x8000]);
});

test.each(ENGINES)('nesting ten deep moves BSP by 56 bytes, as on a chip, and unwinding undoes it (%s)', (engine) => {
  const down = Array.from({ length: 10 }, (_, depth) => `icbn / mov:q.l #15,cr15 / mov:q.l #${depth + 1},cr1`);
  const up = Array.from({ length: 10 }, () => 'shll.l #1,r0 / add.l cr1,r0 / dcbn');
  const rig = rigFor([...down, ...up].join(' / '), 'bmr=b4 bsp=3000 cr15=7 cr1=55', engine);
  rig.runTo(0x1000 + 90);
  const ring = { depth: 10, current: 2, previous: 1, oldest: 3, spilled: 3, bankStackPointer: 0x3000 - 56 };
  expect(reportBanks(rig.machine.core).ring).toMatchObject(ring);
  rig.runTo(0x1000 + 90 + 70);
  // The sum of k * 2^(k - 1), for k from 1 to 10.
  expect(['bsp', 'cbnr', 'vbnr', 'cr1', 'r0'].map((name) => rig.get(name))).toEqual([0x3000, 0, 0, 0x55, 9217]);
});
