import { describe, expect, test } from 'vitest';
import { ENGINES, Rig } from '../../../test/support/rig.ts';
import { bytesOf } from '../../../test/support/source.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import { h8300 } from './cpu.ts';
import type { ModelName } from './model.ts';
import { UI_MASKS } from './registers.ts';

/** Vector n leads to a NOP here. */
const handler = (vector: number) => 0x4000 + 0x10 * vector;

function start(
  name: ModelName,
  source: string,
  registers: Record<string, number> = {},
  origin = 0x200,
  engine = ENGINES[0],
): Rig {
  const cpu = h8300(name);
  const rig = new Rig(cpu, bytesOf(cpu, source, origin), { origin, engine });
  for (let vector = 0; vector < 16; vector++) {
    const entry = [...(cpu.addressBits === 16 ? [] : [0xee, 0]), handler(vector) >> 8, handler(vector) & 0xff];
    rig.poke(vector * entry.length, entry);
  }
  return rig.set({ [cpu.registers[7].name]: 0x3000, ...registers });
}

function ran(name: ModelName, source: string, registers: Record<string, number> = {}): Rig {
  const rig = start(name, source, registers);
  rig.step(source.split('\n').length);
  return rig;
}

describe('addresses', () => {
  test.each([
    ['h8-300', '@0xff20:8', 0xff20],
    ['h8-300h-normal', '@0xff20:8', 0xff20],
    ['h8-300h', '@0xffff20:8', 0xffff20],
    ['h8-300h', '@0xff8000:16', 0xff8000],
    ['h8-300h', '@(-2:16,er1)', 0x340ffe],
    ['h8-300h', '@(-0x10000:24,er1)', 0x331000],
    ['h8-300h-normal', '@(2,er1)', 0x1002],
  ] as const)('%s: %s', (name, operand, address) => {
    const source = `mov.b #0x5a,r0l\nmov.b r0l,${operand}`;
    expect(ran(name, source, name === 'h8-300' ? {} : { er1: 0x12341000 }).peek(address, 1)).toEqual([0x5a]);
  });

  test('a pointer wraps at 16 bits on the H8/300, and carries into its upper half in normal mode', () => {
    expect(ran('h8-300', 'mov.w @r1+,r0\nsubs #1,r2', { r1: 0xfffe }).machine.captureState().registers).toMatchObject({
      er1: 0,
      er2: 0xffff,
    });
    expect(ran('h8-300h-normal', 'mov.w @er1+,r0', { er1: 0xfffe }).get('er1')).toBe(0x10000);
  });

  test('bit 0 of the address of a word, a longword or a jump is ignored', () => {
    const rig = ran('h8-300h', 'mov.l er0,@er1\nmov.w @(2,er1),e2\njmp @er1', { er0: 0x11223344, er1: 0x1001 });
    expect([rig.peek(0x1000, 5), rig.get('er2'), rig.get('pc')]).toEqual([
      [0x11, 0x22, 0x33, 0x44, 0],
      0x33440000,
      0x1000,
    ]);
  });

  test('a register that is pushed through itself is stored after the decrement', () => {
    expect(ran('h8-300h', 'mov.w r1,@-er1', { er1: 0x1002 }).peek(0x1000, 2)).toEqual([0x10, 0x00]);
  });

  test('CCR is the even byte of its word', () => {
    const rig = start('h8-300h', 'stc.w ccr,@er1\nldc.w @(2,er1),ccr', { er1: 0x1000, ccr: 0xa5 }).poke(
      0x1002,
      [0x5a, 0xff],
    );
    rig.step(2);
    expect([rig.peek(0x1000, 1), rig.get('ccr')]).toEqual([[0xa5], 0x5a]);
  });
});

test.each([
  ['h8-300', 'eepmov', 'r', 0x103, 3, 0x100],
  ['h8-300h', 'eepmov.b', 'er', 0x100, 0, 0x100],
  ['h8-300h', 'eepmov.w', 'er', 0x70103, 0x103, 0x70000],
] as const)('%s: %s copies byte by byte, so an overlap repeats', (name, source, r, count, moved, left) => {
  const rig = start(name, source, { [`${r}4`]: count, [`${r}5`]: 0x1000, [`${r}6`]: 0x1001 }).poke(0x1000, [7]);
  rig.step();
  expect([4, 5, 6].map((code) => rig.get(`${r}${code}`))).toEqual([left, 0x1000 + moved, 0x1001 + moved]);
  expect(rig.peek(0x1000, moved + 2)).toEqual([...new Array(moved + 1).fill(7), 0]);
});

test("branches follow the manual's conditions", () => {
  const names = 'ra rn hi ls cc cs ne eq vc vs pl mi ge lt gt le'.split(' ');
  for (const [code, condition] of names.entries()) {
    const rig = start('h8-300', `b${condition} 0x210`);
    for (let ccr = 0; ccr < 16; ccr++) {
      const [c, v, z, n] = [0, 1, 2, 3].map((bit) => (ccr >> bit) & 1);
      const formula = [0, c | z, c, z, v, n, n ^ v, z | (n ^ v)][code >> 1];
      rig.set({ pc: 0x200, ccr }).step();
      expect(rig.get('pc'), `b${condition} with CCR ${ccr}`).toBe(formula === code % 2 ? 0x210 : 0x202);
    }
  }
});

describe.each([
  { name: 'h8-300', origin: 0x200, call: [2, 2], frame: [0x05, 0x05, 2, 4] },
  { name: 'h8-300h-normal', origin: 0x200, call: [2, 2], frame: [0x05, 0x05, 2, 4] },
  { name: 'h8-300h', origin: 0x50200, call: [0, 5, 2, 2], frame: [0x05, 5, 2, 4] },
] as const)('$name', ({ name, origin, call, frame }) => {
  const sp = h8300(name).registers[7].name;

  test('a call through memory, and its return', () => {
    const rig = start(name, `jsr @@${3 * call.length}`, {}, origin).poke(handler(3), [0x54, 0x70]);
    rig.step();
    expect([rig.get('pc'), rig.peek(rig.get(sp), 0x3000 - rig.get(sp))]).toEqual([handler(3), call]);
    rig.step();
    expect([rig.get('pc'), rig.get(sp)]).toEqual([origin + 2, 0x3000]);
  });

  test.each(['ldc #5,ccr', 'andc #0x7f,ccr', 'xorc #0x80,ccr'])(
    'an interrupt waits one instruction after %s',
    (source) => {
      const rig = start(name, `${source}\nnop\nnop`, { ccr: 0x85 }, origin).poke(handler(12), [0x56, 0x70]);
      rig.machine.presentInterrupt({ vector: 12, level: 0 });
      rig.runTo(handler(12));
      expect([rig.get(sp), rig.peek(0x2ffc, 4), rig.get('ccr')]).toEqual([0x2ffc, frame, 0x85]);
      rig.machine.presentInterrupt(undefined);
      rig.step();
      expect([rig.get('pc'), rig.get(sp), rig.get('ccr')]).toEqual([origin + 4, 0x3000, 0x05]);
    },
  );

  test('reset sets I, and not even NMI comes before the first instruction', () => {
    const rig = start(name, 'nop');
    rig.machine.reset();
    rig.machine.onInterrupt = () => rig.machine.presentInterrupt(undefined);
    rig.machine.presentInterrupt({ vector: 7, level: 0, nonMaskable: true });
    rig.runTo(handler(7));
    expect([rig.peek(0x2ffc, 1), rig.peek(0x2ffe, 2)]).toEqual([[0x80], [0x40, 0x02]]);
  });
});

test.each([
  { uiMasks: 0, ccr: 0x40, level: 0, afterwards: 0xc0 },
  { uiMasks: 0, ccr: 0x00, level: 0, afterwards: 0x80 },
  { uiMasks: 0, ccr: 0x80, level: 1 },
  { uiMasks: 1, ccr: 0x00, level: 0, afterwards: 0xc0 },
  { uiMasks: 1, ccr: 0x80, level: 0 },
  { uiMasks: 1, ccr: 0x80, level: 1, afterwards: 0xc0 },
  { uiMasks: 1, ccr: 0xc0, level: 1 },
])('I and UI as masks: %j', ({ uiMasks, ccr, level, afterwards }) => {
  const rig = start('h8-300h', 'nop', { ccr });
  rig.machine.core.set(UI_MASKS, uiMasks);
  rig.machine.presentInterrupt({ vector: 12, level });
  rig.step();
  expect([rig.get('pc') - 2, rig.get('ccr')]).toEqual(afterwards ? [handler(12), afterwards] : [0x200, ccr]);
});

test('the H8/300 ignores the spare byte of JMP, which GNU as fills with the sign of a constant', () => {
  expect(ran('h8-300', '.byte 0x5a,0xff,0x80,0x10').get('pc')).toBe(0x8010);
});

test('TRAPA takes vectors 8 to 11, even with I set', () => {
  const rig = ran('h8-300h', 'trapa #3', { ccr: 0x81 });
  expect([rig.get('pc'), rig.peek(0x2ffc, 4)]).toEqual([handler(11), [0x81, 0, 2, 2]]);
});

test('the H8/300 lacks what the H8/300H added', () => {
  const added = `mov.l er0,er1; mov.w e0,r1; add.w #1,r0; and.w r0,r1; shll.w r0; inc.w #1,r0; adds #4,er0; extu.w r0; mulxs.b r0l,r1;
    divxu.w r0,er1; bra 0x200:16; bsr 0x200:16; mov.b @0x10000,r0l; ldc @er0,ccr; trapa #0; eepmov.w`;
  const cpu = h8300('h8-300');
  const decodes = (text: string) =>
    decode(cpu, unitReader(cpu.encoding, bytesOf(h8300('h8-300h'), text.trim(), 0x200)), 0x200);
  expect(added.split(';').filter(decodes)).toEqual([]);
});

describe.each(ENGINES)('deadline counters (%s)', (engine) => {
  function states(source: string): number {
    const rig = start('h8-300-timed', source, { r0: 0x30, ccr: 0x2a }, 0x200, engine);
    const elapsed = rig.runTo(0x200 + bytesOf(rig.machine.cpu, source, 0x200).length);
    expect(rig.get('ccr')).toBe(0x2a);
    return elapsed;
  }

  test.each([
    ['dead #100,t0', 4],
    ['dead #100,t0\ndead #0,t0', 4 + 100],
    ['dead #100,t0\nnop\nmulxu r1l,r1\ndead #255,t0\ndead #0,t0', 4 + 100 + 255],
    ['dead r0l,t2\ndead #0,t2', 4 + 0x30],
    ['dead #10,t1\nmulxu r1l,r1\ndead #0,t1', 4 + 14 + 4],
    ['dead #100,t0\ndead #20,t1\ndead #20,t1\ndead #0,t2\ndead #0,t0', 4 + 100],
  ])('%j takes %i states', (source, expected) => expect(states(source)).toBe(expected));

  test('a counter runs down by one each state and stays at 0, and reset clears it', () => {
    const rig = start('h8-300-timed', 'dead #5,t1\nnop\nnop\nnop\ndead #9,t1', {}, 0x200, engine);
    expect([0, 1, 2, 3, 4].map(() => rig.step() && rig.get('t1'))).toEqual([5, 3, 1, 0, 9]);
    rig.machine.reset();
    expect(rig.get('t1')).toBe(0);
  });
});
