import { describe, expect, test } from 'vitest';
import { ENGINES, Rig } from '../../../test/support/rig.ts';
import { bytesOf } from '../../../test/support/source.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import { h8500 } from './cpu.ts';
import type { ModelName } from './model.ts';

/** Vector n leads to a NOP at 0x4000 + 0x10 n, in page 2 if there are pages. */
const handler = (name: ModelName, vector: number) => (name === 'h8-500' ? 0 : 0x20000) + 0x4000 + 0x10 * vector;

function start(
  name: ModelName,
  source: string,
  registers: Record<string, number> = {},
  origin = 0x200,
  engine = ENGINES[0],
): Rig {
  const rig = new Rig(h8500(name), bytesOf(h8500(name), source, origin), { origin, engine });
  for (let vector = 0; vector < 40; vector++) {
    const offset = [(handler(name, vector) >> 8) & 0xff, handler(name, vector) & 0xff];
    rig.poke(vector * (name === 'h8-500' ? 2 : 4), name === 'h8-500' ? offset : [0xee, 2, ...offset]);
  }
  return rig.set({ r7: 0x3000, ...registers });
}

function ran(name: ModelName, source: string, registers: Record<string, number> = {}, origin?: number): Rig {
  const rig = start(name, source, registers, origin);
  rig.step(source.split('\n').length);
  return rig;
}

const PAGES = { dp: 1, ep: 2, tp: 3, br: 0x12 };

describe('addresses', () => {
  test.each([
    ['@r0', 0x11000],
    ['@(-2,r3)', 0x10ffe],
    ['@r4+', 0x21000],
    ['@-r5', 0x20fff],
    ['@(2,r6)', 0x31002],
    ['@(0xf800,r7)', 0x30800],
    ['@0x8000', 0x18000],
    ['@0x34:8', 0x1234],
  ])('%s takes its page from its register, and only in maximum mode', (operand, address) => {
    const registers = { ...PAGES, r0: 0x1000, r3: 0x1000, r4: 0x1000, r5: 0x1000, r6: 0x1000, r7: 0x1000, r1: 0x5a };
    for (const source of [`mov.b r1,${operand}`, `mov:g.b #0x5a,${operand}`]) {
      expect(ran('h8-500-max', source, registers).peek(address, 1)).toEqual([0x5a]);
      expect(ran('h8-500', source, registers).peek(address & 0xffff, 1)).toEqual([0x5a]);
    }
  });

  test('a read-modify-write steps its register once', () => {
    const rig = ran('h8-500', 'add:q.w #2,@r0+\nnot.b @-r1', { r0: 0x1000, r1: 0x1003 });
    expect([rig.get('r0'), rig.get('r1'), rig.peek(0x1000, 3)]).toEqual([0x1002, 0x1002, [0, 2, 0xff]]);
  });

  test('a byte on the stack takes a word, and lies at its odd address', () => {
    const pushed = ran('h8-500', 'mov.b r0,@-sp', { r0: 0x1234 });
    expect([pushed.get('r7'), pushed.peek(0x2fff, 1)]).toEqual([0x2ffe, [0x34]]);
    const popped = ran('h8-500', 'mov.w r0,@-sp\nmov.b @sp+,r1', { r0: 0x1234, r1: 0xaaaa });
    expect([popped.get('r7'), popped.get('r1')]).toEqual([0x3000, 0xaa34]);
  });

  test('an immediate byte for a word is extended with its sign', () => {
    const rig = ran('h8-500', 'mov:g.w #-2:8,@r0\ncmp:g.w #-2:8,@r0', { r0: 0x1000 });
    expect([rig.peek(0x1000, 2), rig.get('sr')]).toEqual([[0xff, 0xfe], 4]);
  });

  test('of an immediate word for a byte, the low half counts', () => {
    const rig = ran('h8-500', 'mov:g.b #0x1234:16,@r0\ncmp:g.b #0x5634:16,@r0', { r0: 0x1000 });
    expect([rig.peek(0x1000, 2), rig.get('sr')]).toEqual([[0x34, 0], 4]);
  });

  test('code runs on from the end of a page to its start', () => {
    const rig = start('h8-500-max', 'nop').poke(0x1fffe, [0x58, 0x12]).poke(0x10000, [0x34]).set({ pc: 0x1fffe });
    rig.step();
    expect([rig.get('r0'), rig.get('pc')]).toEqual([0x1234, 0x10001]);
  });
});

describe('the stack', () => {
  test('STM puts the lowest register lowest, and SP as it is after one push', () => {
    const rig = ran('h8-500', 'stm (r0,r2,r7),@-sp', { r0: 0x1111, r2: 0x2222 });
    expect([rig.get('r7'), rig.peek(0x2ffa, 6)]).toEqual([0x2ffa, [0x11, 0x11, 0x22, 0x22, 0x2f, 0xfe]]);
  });

  test('LDM throws away the word for SP', () => {
    const rig = start('h8-500', 'ldm @sp+,(r1,r5,r7)').poke(0x3000, [1, 2, 3, 4, 5, 6]);
    rig.step();
    expect(['r1', 'r5', 'r7'].map((name) => rig.get(name))).toEqual([0x102, 0x304, 0x3006]);
  });

  test('LINK makes a frame, and UNLK frees it', () => {
    const rig = start('h8-500', 'link fp,#-300\nunlk fp', { r6: 0xabcd });
    rig.step();
    expect([rig.get('r6'), rig.get('r7'), rig.peek(0x2ffe, 2)]).toEqual([0x2ffe, 0x2ffe - 300, [0xab, 0xcd]]);
    rig.step();
    expect([rig.get('r6'), rig.get('r7')]).toEqual([0xabcd, 0x3000]);
  });

  test('JSR and RTD stay in their page', () => {
    const rig = start('h8-500-max', 'jsr @(2,r0)\nnop\nrtd #6', { r0: 0x202, tp: 3 }, 0x50200);
    rig.step();
    expect([rig.get('pc'), rig.peek(0x32ffe, 2)]).toEqual([0x50204, [0x02, 0x03]]);
    rig.step();
    expect([rig.get('pc'), rig.get('r7')]).toEqual([0x50203, 0x3006]);
  });

  test('PJSR pushes PC and then CP, and PRTD comes back', () => {
    const rig = start('h8-500-max', 'pjsr @r2', { r2: 0xff07, r3: 0x1001 }, 0x50200).poke(0x71001, [0x11, 0x14, 0x02]);
    rig.step();
    expect([rig.get('cp'), rig.get('pc'), rig.peek(0x2ffd, 3)]).toEqual([7, 0x71001, [0x05, 0x02, 0x02]]);
    rig.step();
    expect([rig.get('pc'), rig.get('r7')]).toEqual([0x50202, 0x3002]);
  });
});

test.each(ENGINES)('SCB loops once more than its count, or until its condition holds (%s)', (engine) => {
  const counted = start('h8-500', 'loop: add.w #1,r1\nscb/f r0,loop', { r0: 9 }, 0x200, engine);
  counted.runTo(0x205);
  expect([counted.get('r0'), counted.get('r1')]).toEqual([0xffff, 10]);
  for (const [condition, left] of [
    ['eq', 7],
    ['ne', 10],
  ] as const) {
    const search = start(
      'h8-500',
      `loop: cmp.b #7,@r4+\nscb/${condition} r3,loop`,
      { r3: 10, r4: 0x1000 },
      0x200,
      engine,
    );
    search.poke(0x1003, [7]).runTo(0x206);
    expect(search.get('r3')).toBe(left);
  }
});

test('SR keeps only its defined bits', () => {
  expect(ran('h8-500', 'ldc #0xffff,sr').get('sr')).toBe(0x870f);
  expect(ran('h8-500', 'ldc #0xff,ccr\nstc sr,r0', { sr: 0x300 }).get('r0')).toBe(0x30f);
});

describe.each(['h8-500', 'h8-500-max'] as const)('exceptions in %s', (name) => {
  const origin = name === 'h8-500' ? 0x200 : 0x50200;
  function expectEntry(rig: Rig, vector: number, status: number, returnOffset: number): void {
    const page = name === 'h8-500' ? [] : [0, 5];
    expect(rig.get('pc')).toBe(handler(name, vector));
    expect(rig.get('r7')).toBe(0x3000 - 4 - page.length);
    expect(rig.peek(rig.get('r7'), 4 + page.length)).toEqual([status >> 8, status & 0xff, ...page, 2, returnOffset]);
  }

  test('reset masks interrupts, and ends tracing', () => {
    const rig = start(name, 'nop', { sr: 0x8000 });
    rig.machine.reset();
    expect([rig.get('pc'), rig.get('sr')]).toEqual([handler(name, 0), 0x700]);
  });

  test.each([
    ['trapa #5', 21, 0x8203, 2],
    ['trap/vs', 4, 0x8203, 1],
    ['divxu.b r1,r0', 3, 0x8204, 2],
    ['mov.w @1,r2', 8, 0x8201, 4],
    ['nop', 9, 0x8203, 1],
    ['sleep', 9, 0x8203, 1],
  ])('%s, traced, takes only vector %i, which clears T and leaves the mask', (source, vector, status, length) => {
    const rig = start(name, source, { sr: 0x8203, r0: 0x1234 }, origin).poke(0, [0x12]);
    rig.step();
    expectEntry(rig, vector, status, length);
    expect([rig.get('sr'), rig.get('r0'), rig.machine.isAsleep]).toEqual([status & 0x7ff, 0x1234, false]);
  });

  test('RTE restores SR, and one instruction runs before the next trace', () => {
    const rig = start(name, 'nop\nnop', { sr: 0x8105 }, origin).poke(handler(name, 9), [0x0a]);
    rig.step(2);
    expect([rig.get('pc'), rig.get('sr'), rig.get('r7')]).toEqual([origin + 1, 0x8105, 0x3000]);
    rig.step();
    expectEntry(rig, 9, 0x8105, 2);
  });

  test('an address error in LDC waits for one more instruction', () => {
    const rig = start(name, 'ldc.w @r0,sr\nnop', { r0: 0x1001 }, origin);
    rig.step();
    expect(rig.get('pc')).toBe(origin + 2);
    rig.step();
    expectEntry(rig, 8, 0, 3);
  });

  test.each(['mov.b r0,@-sp', 'bsr .', 'rts', 'ldm @sp+,(r0)', 'trapa #0'])(
    '%s with an odd SP is one address error',
    (source) => {
      const rig = ran(name, source, { r7: 0x3001 }, origin);
      expect(rig.get('pc')).toBe(handler(name, 8));
      rig.step();
      expect(rig.get('pc')).toBe(handler(name, 8) + 1);
    },
  );

  test('an invalid instruction takes its vector', () => {
    const rig = start(name, '.byte 0x0b', {}, origin);
    rig.runTo(handler(name, 2));
    expectEntry(rig, 2, 0, 0);
  });

  test.each([
    [{ vector: 33, level: 3 }, 3, undefined],
    [{ vector: 33, level: 4 }, 3, 4],
    [{ vector: 33, level: 0 }, 0, undefined],
    [{ vector: 11, level: 0, nonMaskable: true }, 7, 7],
    [{ vector: 11, level: 0, nonMaskable: true }, 2, 7],
    [{ vector: 8, level: 0, nonMaskable: true }, 2, 2],
  ])('%j under mask %i leaves the mask %s', (request, mask, raised) => {
    const rig = start(name, 'nop', { sr: mask << 8 }, origin);
    rig.machine.onInterrupt = () => rig.machine.presentInterrupt(undefined);
    rig.machine.presentInterrupt(request);
    rig.step();
    expect([rig.get('pc') - 1, rig.get('sr') >> 8]).toEqual(
      raised ? [handler(name, request.vector), raised] : [origin, mask],
    );
  });

  test.each(['ldc #0,sr', 'andc #0,sr', 'xorc #0x700,sr'])(
    'one instruction runs between %s and an interrupt',
    (source) => {
      const rig = start(name, `${source}\nnop\nnop`, { sr: 0x700 }, origin);
      rig.machine.presentInterrupt({ vector: 32, level: 1 });
      rig.runTo(handler(name, 32));
      expectEntry(rig, 32, 0, 5);
    },
  );
});

test("the codes of the manual's table 2-10 are invalid", () => {
  const span = (...ends: number[][]) =>
    ends.flatMap(([first, last = first]) => Array.from({ length: last - first + 1 }, (_, at) => first + at));
  const following = (heads: number[][], codes: number[]) =>
    heads.flatMap((head) => codes.map((code) => [...head, code]));
  const registers = [[0xa1], [0xa9]];
  const memory = [0, 8].flatMap((z) => [
    [0xb1 + z],
    [0xc1 + z],
    [0xd1 + z],
    [0xe1 + z, 0],
    [0xf1 + z, 0, 0],
    [5 + z, 0],
    [0x15 + z, 0, 0],
  ]);
  const second = span([0, 0x13], [0x15, 0x18], [0x1a, 0x1b], [0x1d, 0x7f], [0x88, 0x8f], [0x98, 0x9f], [0xa8, 0xaf]);
  const always = [
    ...following([[]], [0x0b, 0x16, 0x1b]),
    ...following(registers, span([1, 7], [0x0a, 0x0b], [0x0e, 0x0f])),
    ...following(memory, span([1, 3], [0x0a, 0x0b], [0x0e, 0x12])),
    ...following(
      [
        [4, 0],
        [0x0c, 0, 0],
      ],
      span([0, 0x1f], [0x78, 0x7f], [0x90, 0x9f], [0xc0, 0xff]),
    ),
    ...following([[1], [6], [7], [0x11], ...[...registers, ...memory].map((head) => [...head, 0])], second),
  ];
  const withoutPages = [[0x03], [0x13], ...following([[0x11]], [0x14, 0x19, 0x1c, 0xc0, 0xc2, 0xc8, 0xce])];
  const valid = (name: ModelName, codes: number[][]) =>
    codes.filter((code) => decode(h8500(name), unitReader(h8500(name).encoding, Uint8Array.of(...code, 0, 0, 0)), 0));
  expect(valid('h8-500', [...always, ...withoutPages])).toEqual([]);
  expect(valid('h8-500-max', [...always, ...withoutPages])).toEqual(withoutPages);
});
