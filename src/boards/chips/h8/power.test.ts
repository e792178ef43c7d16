import { describe, expect, it } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { example, flash } from '../../../../test/support/firmware.ts';
import { describeFault } from '../../../program/describe.ts';
import { loadProgram } from '../../../program/load.ts';
import { startProgram } from '../../../program/start.ts';
import { h8_3292 } from './chips.ts';

const h8500 = (body: string) => `\t.ORG 0\n\t.DATA.W start,0,0,0,0,0,0,0,error,0,0,nmi\n\t.ORG H'200
start:\tMOV.W #H'FF00,SP\n${body}
nmi:\tMOV.B #1,@H'FB80\n\tSLEEP
error:\tMOV.B #2,@H'FB80\n\tSLEEP\n`;

describe('standby', () => {
  it('of the H8/532 stops its timers, and ends by NMI but not by IRQ', async () => {
    const settings = { FFFB: 'FF', FFF0: '70', FFFC: '20', FFF2: '07', FFD0: '21' };
    const writes = Object.entries(settings).map(([address, value]) => `\tMOV.B #H'${value},@H'${address}\n`);
    const board = await flash('h8-532', h8500(`${writes.join('')}\tANDC.W #H'F8FF,SR\n\tSLEEP`));
    const { machine } = board;
    expect([machine.run().reason, machine.memory.load(0xffd0, 1)]).toEqual(['asleep', 0]);
    machine.restoreState(machine.captureState());
    const { instructions } = machine;
    board.input({ type: 'pin', name: 'P15', level: 0 });
    expect([machine.run().reason, machine.instructions]).toEqual(['asleep', instructions]);
    board.input({ type: 'pin', name: 'NMI', level: 0 });
    expect([machine.run().reason, machine.memory.load(0xfb80, 1)]).toEqual(['asleep', 1]);
  });

  it('of the H8/3292 ends by IRQ, after the time that STS chooses', async () => {
    const source = `.word start,0,0,0,irq
      start: mov.w #0xff80,r7\n mov.b #0xa9,r0l\n mov.b r0l,@0xffc4\n bset #0,@0xffc7:8\n andc #0x7f,ccr
      irq: sleep`;
    const board = await flash('h8-3292', source);
    board.schedule([{ cycle: 1000, input: { type: 'pin', name: 'P42', level: 0 } }]);
    board.machine.run();
    expect(board.machine.cycles - 1000 - 32768).toBe(14 + 2);
  });

  it('by the pin STBY holds the chip, and ends in a reset', async () => {
    const board = await flash('h8-3292', '.word start\nstart: bra start');
    board.input({ type: 'pin', name: 'STBY', level: 0 });
    board.input({ type: 'pin', name: 'NMI', level: 0 });
    expect([board.machine.run({ until: 100 }).reason, board.machine.instructions]).toEqual(['asleep', 0]);
    board.input({ type: 'pin', name: 'STBY', level: 1 });
    expect(board.machine.run({ until: 100 }).reason).toBe('limit');
  });
});

it('takes an address error for a fetch from the registers of an H8/532', async () => {
  const { machine } = await flash('h8-532', h8500("\tJMP @H'FF90"));
  expect([machine.run({ until: 1000 }).reason, machine.memory.load(0xfb80, 1)]).toEqual(['asleep', 2]);
});

it('names a call into empty ROM', async () => {
  const source = new TextEncoder().encode('_start: nop\n jsr @0x2964\n');
  const target = await startProgram(await loadProgram('t.s', source, { board: h8_3292, origin: 0x8000 }));
  const stop = target.machine.run();
  expect(stop.reason === 'fault' && describeFault(target, stop)).toMatch(
    /no code at 0x2964: no image filled this part of rom\n.*\n.*0x8002.*jsr @0x2964/,
  );
});

it("reads a port's missing pins as 1, and gives a stopped watchdog no count", async () => {
  const chip = (await Chip.of('h8-3292')).write({ P5DDR: 0xff, WDT: 0x5af0 });
  expect([chip.read('P5DR'), chip.read('WDT') & 0xff]).toEqual([0xf8, 0]);
});

it('converts what an input was at the start', async () => {
  const chip = await Chip.of('h8-3292');
  const apply = (volts: number) => chip.board.input({ type: 'analogue', name: 'AN0', volts });
  apply(1.25);
  chip.write({ ADCSR: 0x30 }).until(200);
  apply(3.75);
  expect([chip.until(266).read('ADDRA'), chip.until(522).read('ADDRA')]).toEqual([0x4000, 0xc000]);
});

it('captures on both edges when a register and its buffer choose differently', async () => {
  const chip = (await Chip.of('h8-3292')).write({ TCR: 0x88 }).until(100).pin('P62', 1).until(200).pin('P62', 0);
  expect([chip.read('ICRA'), chip.read('ICRC')]).toEqual([100, 50]);
});

it.each([
  ['h8-532', 'P1CR', 0x8f],
  ['h8-539', 'BRCR', 0xff],
])('the %s releases its bus to BREQ once %s allows it, and an interrupt waits', async (name, register, value) => {
  const board = await flash(name, example(`timer-tick/${name}.s`), 'interpreter');
  const { machine } = board;
  const runWith = (level: number) => {
    board.input({ type: 'pin', name: 'BREQ', level });
    const [instructions, tick] = [machine.instructions, board.pinLevel('P10')];
    machine.expectsInput = true;
    machine.run({ until: machine.cycles + board.spec.clock / 1000 });
    return [machine.instructions > instructions, board.pinLevel('BACK'), board.pinLevel('P10') !== tick];
  };
  machine.run({ until: 2000 });
  expect(runWith(0)).toEqual([true, 1, true]);
  machine.memory.store(board.registers.filter((each) => each.name === register)[0].address, 1, value);
  expect(runWith(0)).toEqual([false, 0, false]);
  expect(board.pinLevel('P10')).toBe(1);
  board.input({ type: 'pin', name: 'BREQ', level: 1 });
  machine.run({ until: machine.cycles + 200 });
  expect([board.pinLevel('BACK'), board.pinLevel('P10')]).toEqual([1, 0]);
});
