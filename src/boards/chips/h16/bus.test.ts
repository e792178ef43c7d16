// Small programs on the whole board. Each ends asleep, with its findings in registers.
import { describe, expect, test } from 'vitest';
import { code } from '../../../../test/support/h16.ts';
import { ENGINES } from '../../../../test/support/rig.ts';
import type { Engine } from '../../../engine/machine.ts';
import { buildBoard } from '../../build.ts';
import { spec } from './board.ts';

const [ABR0, ARR0, AWCR0, AWCR1, IPR0, IPR2, ICR, CCRA1, CNTR1, MCR] = '28 2A 2C 32 40 44 46 90 94 F8'
  .split(' ')
  .map((offset) => `@H'FFFF${offset}`);
const HANDLERS = 0x800;
const withFreeFetches = {
  ...spec,
  devices: spec.devices?.map((device) => (device.name === 'bus' ? { ...device, timesFetches: false } : device)),
};

async function started(source: string, engine: Engine, boardSpec = spec) {
  const board = await buildBoard(boardSpec, { engine });
  const { machine } = board;
  const vectors = new DataView(new ArrayBuffer(0x400));
  // Every handler leaves its vector in R14 and the top of its frame in R10 to R12.
  for (let vector = 2; vector < 128; vector++) {
    vectors.setUint32(4 * vector, HANDLERS + 8 * vector);
    machine.memory.poke(HANDLERS + 8 * vector, Uint8Array.of(0x1e, vector, 0x4e, 0x76, 0x0f, 0x1c, 0x00, 0xf5));
  }
  vectors.setUint32(0, 0x8000);
  vectors.setUint32(4, 0x1000);
  machine.memory.poke(0, new Uint8Array(vectors.buffer));
  machine.memory.poke(0x1000, code(`${source} / sleep`));
  machine.reset();
  const get = (name: string) => machine.cpu.registers.find((view) => view.name === name)?.read(machine.core);
  function run(...names: string[]) {
    expect(machine.run({ until: machine.cycles + 1e6 })).toEqual({ reason: 'asleep' });
    return names.map(get);
  }
  return { board, machine, run };
}

describe.each(ENGINES)('on the %s', (engine) => {
  const results = async (source: string, ...names: string[]) => (await started(source, engine)).run(...names);

  test('the RAM moves with RBR, hides what lies beneath, and goes when RAME is cleared', async () => {
    const source = "mov.l #1,@H'2400 / mov.l #2,@H'FFF800 / ldc #H'2400,rbr / mov.l @H'2400,r1";
    expect(await results(`${source} / mov.l #3,@H'2400 / andc #H'7F,bmr / mov.l @H'2400,r2`, 'r1', 'r2')).toEqual([
      2, 1,
    ]);
  });

  test('fetches pass the RAM by', async () => {
    expect(await results("ldc #H'1000,rbr / mov.l #-1,@H'1010 / nop / mov.l @H'1010,r1", 'r1')).toEqual([0xffffffff]);
  });

  test('banks are memory only with BPM set', async () => {
    const hidden = "mov.l #5,r3 / mov.l #6,@H'FFFBCC / mov.l @H'FFFBCC,r1";
    const shown =
      "ldc #H'F4,bmr / mov.l @H'FFFBCC,r2 / mov.w #7,@H'FFF9C6 / mov.b #8,@H'FFFB87 / cgbn #1 / mov.l r1,cr2 / pgbn";
    expect(await results(`${hidden} / ${shown}`, 'r1', 'r2', 'cr1', 'cr2')).toEqual([0, 5, 7, 8]);
  });

  test('bytes keep their values as they turn from free RAM into banks and back', async () => {
    const source = "mov.l #9,@H'FFF9C4 / ldc #H'B4,bmr / add.l #1,cr1 / ldc #H'A4,bmr / mov.l @H'FFF9C4,r1";
    expect(await results(source, 'r1')).toEqual([10]);
  });

  test('the registers move with IBR, and reserved ones read 0', async () => {
    const source = "mov.w #-1,@H'2FE00 / ldc #H'20000,ibr / mov.w @H'2FFF8,r1 / mov.w #1,@H'2FE00 / mov.w @H'2FE00,r2";
    expect(await results(source, 'r1', 'r2')).toEqual([0xf0e0, 0]);
  });

  // MOV.L @R1,R2 takes 4 + 9 + 1 with two bus cycles of 3 states.
  test.each([
    ['external memory after reset', 'nop', 0x2000, 14 + 2 * 8],
    ['the same at an odd address', 'nop', 0x2001, 14 - 6 + 3 * 11],
    ['two wait states', `mov.w #H'42,${AWCR0} / clr.w ${MCR}`, 0x2000, 14 + 2 * 2],
    ['the second area', `mov.w #H'FF,${ARR0} / mov.w #1,${AWCR1}`, 0x10000, 14 + 2 * 2],
    ['on-chip registers', 'nop', 0xffffb0, 14 + 2 * 1],
    ['on-chip RAM', 'nop', 0xfff804, 14 - 6 + 2],
    ['on-chip RAM, off a long boundary', 'nop', 0xfff802, 14 - 6 + 4],
  ])('a long read from %s', async (_, setUp, address, cycles) => {
    const taken = async (read: string) => {
      const { machine, run } = await started(`${setUp} / mov.l #${address},r1 / ${read}`, engine, withFreeFetches);
      run();
      return machine.cycles;
    };
    expect((await taken('mov.l @r1,r2')) - (await taken('nop')) + 1).toBe(cycles);
  });

  const userArea = `mov.w #H'FF,${ARR0} / mov.w #7,${AWCR0}`;
  test.each([
    ['runs at all after reset', 'nop', 'nop', 0b00111],
    ['reads a supervisor area that was just used', `${userArea} / tst.b @H'10000`, "tst.b @H'10000", 0b00101],
    ['jumps into a supervisor area', `${userArea} / mov.b #H'BB,@H'10000 / jsr @H'10000`, "jmp @H'10000", 0b00111],
    ['writes an on-chip register', userArea, `clr.w ${IPR0}`, 0b00100],
    ['reads the on-chip RAM', `${userArea} / clr.b @H'FFF800`, "tst.b @H'FFF800", 0b11000],
  ])('user code is stopped when it %s', async (_, setUp, action, status) => {
    const [vector, top] = await results(`${setUp} / ldc #0,sr / ${action}`, 'r14', 'r10');
    expect([vector, (top as number) >>> 16]).toEqual([12, status]);
  });

  test('protection holds again after each visit to supervisor mode', async () => {
    const handler = "mov.l #H'1100,@H'80 / mov.l #H'5801F100,@H'1100";
    const source = `${userArea} / ${handler} / mov.l #H'10000,r1 / ldc #H'6000,usp / ldc #0,sr / trapa #0 / mov.l #1,r2 / tst.b @r1`;
    expect(await results(source, 'r2', 'r14')).toEqual([1, 12]);
  });

  test('user code may use the RAM once RAMALV is clear', async () => {
    const source = `${userArea} / andc #H'DF,bmr / ldc #0,sr / mov.l #4,@H'FFF800 / mov.l @H'FFF800,r1 / trapa #1`;
    expect(await results(source, 'r1', 'r14')).toEqual([4, 33]);
  });

  test('an address that no area selects is a bus error, which stacks the next instruction', async () => {
    const narrow = [0, 1, 2, 3].map((k) => `mov.l #H'FF,${ABR0}+${6 * k}`).join(' / ');
    const next = 0x1000 + code(`${narrow} / clr.b @H'10000`).length;
    const frame = await results(`${narrow} / clr.b @H'10000`, 'r14', 'r10', 'r12');
    expect(frame).toEqual([2, 0b00100 << 16, next]);
  });

  const cyclesOf = async (source: string) => {
    const { machine, run } = await started(source, engine);
    run();
    return machine.cycles;
  };

  // Straight code is bound by the bus: a word takes 3 + BWC + ASWC states, in what refresh leaves of each interval.
  test.each([
    ['the settings of reset', 0x47, 0xf0e0, (11 * 32) / (32 - 6)],
    ['those without refresh', 0x47, 0xf060, 11],
    ['four wait states, and 2 states of refresh in 128', 0x44, 0x0083, (7 * 128) / (128 - 2)],
  ])('code is fetched with %s', async (_, awcr, mcr, statesForEachWord) => {
    const moves = (count: number) =>
      cyclesOf(`mov.w #${awcr},${AWCR0} / mov.w #${mcr},${MCR}${' / add:r.l r1,r2'.repeat(count)}`);
    expect(((await moves(500)) - (await moves(0))) / 500).toBeCloseTo(statesForEachWord, 1);
  });

  test('the queue fills during a division, and a fast bus adds nothing to the tables', async () => {
    const extra = async (setUp: string, line: string) =>
      (await cyclesOf(`${setUp} / mov.l #1,r1 / ${line}`)) - (await cyclesOf(`${setUp} / mov.l #1,r1`));
    const [slow, fast] = [`clr.w ${MCR}`, `clr.w ${MCR} / mov.w #H'40,${AWCR0}`];
    expect(await extra(slow, 'divxu.w r1,r2')).toBe(await extra(fast, 'divxu.w r1,r2'));
    expect(await extra(fast, 'mov.w #9,r3 / scb/f.b r3,$')).toBe((await extra(fast, 'mov.w #9,r3')) + 9 * 11 + 7);
  });

  const narrowAreas = [0, 1, 2, 3].map((k) => `mov.l #H'FF,${ABR0}+${6 * k}`).join(' / ');

  test.each([
    ['mov.w @r1+,@r2+', 0x20002, 0x3000],
    ['mov.w @r2+,@-r1', 0x1fffe, 0x3002],
    ['mov.w @r1,@r2+', 0x20000, 0x3000],
    ['mov.l @r2+,@r1', 0x20000, 0x3004],
    ['ldm.l @r1+,r3-r6', 0x20004, 0x3000],
  ])('a bus error in %s keeps the updates made so far', async (line, r1, r2) => {
    const source = `${narrowAreas} / mov.l #H'20000,r1 / mov.l #H'3000,r2 / ${line}`;
    expect(await results(source, 'r14', 'r1', 'r2')).toEqual([2, r1, r2]);
  });

  test('a double bus error halts the chip, which a reset ends and NMI does not', async () => {
    const source = `add.w #1,@H'2000 / ${narrowAreas} / mov.l #H'10002,r15 / trapa #0`;
    const { board, machine, run } = await started(source, engine);
    machine.expectsInput = true;
    machine.run({ until: 5000 });
    const { pc } = machine.core;
    board.input({ type: 'pin', name: 'NMI', level: 0 });
    machine.expectsInput = false;
    expect(run('pc')).toEqual([pc]);
    board.input({ type: 'reset' });
    expect(machine.run({ until: 1e5 })).toMatchObject({ reason: 'fault', cause: expect.stringMatching(/double bus/) });
    expect(machine.memory.peek(0x2001)).toBe(2);
  });

  test.each([
    [0, 0x85],
    [1, 0xe0],
  ])('a reset with NMI at %i leaves %i in the low half of MCR', async (level, low) => {
    const { board, machine, run } = await started(`mov.w #H'F085,${MCR}`, engine);
    run();
    board.input({ type: 'pin', name: 'NMI', level });
    board.input({ type: 'reset' });
    expect(machine.memory.peek(0xfffff9)).toBe(low);
  });

  test('an access that runs off the top of the RAM goes on at its bottom', async () => {
    const source = "ldc #H'E4,bmr / ldc #H'10000,rbr / mov.l #H'AABBCCDD,@H'103FE / mov.w @H'10000,r1";
    expect(await results(`${source} / mov.l @H'103FE,r2 / mov.w @H'10400,r3`, 'r1', 'r2', 'r3')).toEqual([
      0xccdd, 0xaabbccdd, 0,
    ]);
  });

  test('a timer wakes the chip from sleep', async () => {
    const source = `mov.w #1,${IPR0} / mov.w #100,${CCRA1} / mov.w #H'8084,${CNTR1} / ldc #H'2000,sr`;
    expect(await results(source, 'r14', 'sr')).toEqual([66, 0x3100]);
  });

  test('in system stop the timers stand still until an external interrupt', async () => {
    const timer = `mov.w #2,${IPR0} / mov.w #100,${CCRA1} / mov.w #H'8084,${CNTR1}`;
    const { board, machine, run } = await started(
      `${timer} / mov.w #H'10,${IPR2} / orc #8,bmr / ldc #H'2000,sr`,
      engine,
      withFreeFetches,
    );
    expect(run('r14')).toEqual([0]);
    machine.clock.now += 5000;
    const before = machine.cycles;
    const raised: number[] = [];
    board.listen((output) => output.type === 'interrupt' && output.vector === 66 && raised.push(output.cycle - before));
    machine.memory.poke(HANDLERS + 8 * 30, code("andc #H'F7,bmr / sleep"));
    board.input({ type: 'pin', name: 'IRQ0', level: 0 });
    expect(run('r14')).toEqual([66]);
    expect(raised[0]).toBeGreaterThan(700);
    expect(raised[0]).toBeLessThan(800);
  });

  test.each([
    [{ irq1Vector: 100 }, 100],
    [{}, 24],
  ])('an acknowledged IRQ1 on a board with %j takes vector %i', async (options, vector) => {
    const devices = spec.devices?.map((device) => (device.name === 'intc' ? { ...device, ...options } : device));
    const source = `mov.w #3,${IPR2} / mov.w #H'14,${ICR} / ldc #H'2000,sr`;
    const { board, run } = await started(source, engine, { ...spec, devices });
    run();
    for (const level of [0, 1]) board.input({ type: 'pin', name: 'IRQ1', level });
    expect(run('r14')).toEqual([vector]);
  });

  test('a snapshot brings back the map and its timing', async () => {
    const { machine, run } = await started("mov.l #2,@H'FFF800 / ldc #H'2400,rbr / ldc #0,ibr / tst.l @H'2400", engine);
    const snapshot = machine.captureState();
    run();
    const { cycles } = machine;
    machine.restoreState(snapshot);
    expect([machine.memory.peek(0xfff803), machine.memory.peek(0x2403), machine.memory.peek(0xfffff8)]).toEqual([
      2, 0, 0xf0,
    ]);
    run();
    expect(machine.cycles).toBe(cycles);
  });
});
