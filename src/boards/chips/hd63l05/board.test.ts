import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { example, flash, withOptions } from '../../../../test/support/firmware.ts';
import { ENGINES } from '../../../../test/support/rig.ts';
import type { Board } from '../../core/board.ts';
import { readBoardFile } from '../../file/index.ts';
import { type DisplayView, drawDisplay } from '../../io/display.ts';

const SECOND = 100_000;
const chipWith = async (options: Record<string, object> = {}) => Chip.of(await withOptions('hd63l05', options));
const display = (board: Board) => board.devices.get('lcd')?.view?.() as DisplayView;
const figures = (board: Board) => board.devices.get('system')?.report?.()?.figures;

test('registers have their reset values', async () => {
  const chip = await chipWith();
  const names = ['PORTA', 'PORTC', 'DDRB', 'TDATA', 'TCTRL', 'ADCTRL', 'LCD1', 'LCD2', 'LCD8', 'SYSCTRL'];
  expect(names.map((name) => chip.read(name))).toEqual([0xff, 0xff, 0xff, 0xff, 0x48, 0x40, 0, 0x80, 0xf0, 0x43]);
});

test('an output reads back its latch, and an input its pin', async () => {
  const chip = (await chipWith()).write({ PORTB: 0x05, DDRB: 0x0f }).pin('PB0', 0).pin('PB7', 0);
  expect([chip.read('PORTB'), chip.board.pinLevel('PB1')]).toEqual([0x75, 0]);
  chip.board.input({ type: 'reset' });
  expect(chip.read('PORTB')).toBe(0x7e);
});

describe('the timer', () => {
  test('agrees with one that is stepped a cycle at a time', async () => {
    const action = fc.record({ wait: fc.nat(700), kind: fc.nat(3), byte: fc.noBias(fc.nat(255)) });
    const chip = await chipWith();
    let now = 0;
    const model = { count: 0xff, prescaler: 0x7f, control: 0x40, pin: 1 };
    function pulse(): void {
      model.prescaler = (model.prescaler - 1) & 0x7f;
      const tap = (1 << (model.control & 7)) - 1;
      if ((model.prescaler & tap) !== tap) return;
      model.count = (model.count - 1) & 0xff;
      if (model.count === 0) model.control |= 0x80;
    }
    const slowTicks = (cycle: number) => Math.floor((cycle * 32768) / SECOND);
    for (const { wait, kind, byte } of fc.sample(action, { seed: 1, numRuns: 3000 })) {
      for (const end = now + wait; now < end; now++) {
        const ticks = !(model.control & 0x10) || slowTicks(now + 1) > slowTicks(now);
        if (ticks && model.pin && !(model.control & 0x20)) pulse();
      }
      chip.until(now);
      expect(chip.request?.vector).toBe(model.control >> 6 === 2 ? 0xff8 : undefined);
      if (kind === 0) {
        model.count = byte >> 3;
        chip.write({ TDATA: byte >> 3 });
      } else if (kind === 1) {
        model.control = byte & (model.control | 0x7f);
        chip.write({ TCTRL: byte });
      } else if (kind === 2) {
        model.pin ^= 1;
        if (!model.pin && model.control & 0x20) pulse();
        chip.pin('TIMER', model.pin);
      }
      expect([chip.read('TDATA'), chip.read('TCTRL')]).toEqual([model.count, model.control | 8]);
    }
    expect(chip.raised('timer').length).toBeGreaterThan(20);
  });

  test('requests as the count becomes 0, and again 256 counts on', async () => {
    const chip = (await chipWith()).write({ TDATA: 10, TCTRL: 2 }).until(100).clear('TCTRL', 0x80).until(5000);
    expect(chip.raised('timer')).toEqual([40, 40 + 1024]);
  });
});

describe('the time base', () => {
  test.each([
    [true, 0x23, 100_000],
    [true, 0x03, 6250],
    [false, 0x23, 98_304],
    [false, 0x03, 6144],
  ])('with the watch crystal %s and control %i, has a period of %i', async (watchCrystal, SYSCTRL, period) => {
    const chip = (await chipWith({ system: { watchCrystal } })).write({ SYSCTRL }).until(period + 9);
    chip.write({ SYSCTRL }).until(4 * period);
    expect(chip.raised('timebase')).toEqual([period, 2 * period]);
  });

  test('TB RESET restarts the divider and reads as 0, and the request cannot be set', async () => {
    const chip = (await chipWith()).until(3125).write({ SYSCTRL: 0x93 });
    expect(chip.read('SYSCTRL')).toBe(0x03);
    expect(chip.until(20_000).raised('timebase')).toEqual([3125 + 6250]);
  });
});

test('an open-drain output only pulls low, and a pin may lack its pull-up', async () => {
  const chip = await chipWith({ ports: { openDrain: ['PA0', 'PA1'], withoutPullUp: ['PA1', 'PA7'] } });
  expect(chip.write({ PORTA: 0xff, DDRA: 0x07 }).read('PORTA')).toBe(0x7d);
  expect(chip.pin('PA0', 0).pin('PA2', 0).read('PORTA')).toBe(0x7c);
});

describe('the converter', () => {
  const apply = (chip: Chip, name: string, volts: number) => chip.board.input({ type: 'analogue', name, volts });

  test('the comparator follows its input without CNV', async () => {
    const chip = (await chipWith()).write({ ADDATA: 100, ADCTRL: 0x50 });
    apply(chip, 'CH1', 2);
    expect(chip.read('ADCTRL')).toBe(0x58);
    apply(chip, 'CH1', 0.5);
    expect(chip.read('ADCTRL')).toBe(0x50);
  });

  test('resetting the time base starts the present bit again', async () => {
    const chip = (await chipWith()).write({ ADCTRL: 0x20 }).until(170).write({ SYSCTRL: 0x50 });
    expect(chip.until(400).raised('adc')).toEqual([170 + 150]);
  });

  test.each([
    [-1, 0],
    [1.16, 116],
    [1.169, 116],
    [9, 255],
  ])('makes %f V into %i in 300 cycles', async (volts, code) => {
    const chip = (await chipWith()).write({ ADDATA: 9, ADCTRL: 0x25 });
    apply(chip, 'CH6', volts);
    expect([chip.until(299).read('ADCTRL'), chip.read('ADDATA')]).toEqual([0x25, 0]);
    expect([chip.until(300).read('ADCTRL'), chip.read('ADDATA'), ...chip.raised('adc')]).toEqual([0x85, code, 300]);
  });

  test.each([
    [1.99, 0xd0],
    [2.01, 0xd8],
  ])('compares %f V with the data register', async (volts, control) => {
    const chip = (await chipWith({ adc: { vrl: 1, vrh: 3 } })).write({ ADDATA: 128, ADCTRL: 0x70 });
    apply(chip, 'CH1', volts);
    expect([chip.until(6).read('ADCTRL'), chip.read('ADDATA')]).toEqual([control, 128]);
  });
});

test('requests rank INT, timer, converter, time base', async () => {
  const chip = (await chipWith()).write({ SYSCTRL: 3 });
  const offered = [
    chip.until(7000).request,
    chip.write({ ADCTRL: 0x20 }).until(8000).request,
    chip.write({ TCTRL: 0x80 }).request,
    chip.pin('INT', 0).pin('INT', 1).request,
  ];
  expect(offered.map((request) => request?.vector)).toEqual([0xff4, 0xff6, 0xff8, 0xffa]);
});

describe('the LCD', () => {
  test('is drawn, and shows one change for the writes of one update', async () => {
    const chip = (await chipWith()).write({ LCD1: 0x40, LCD3: 0x06, LCD4: 0x5b, LCD5: 0x66, LCD7: 0x01, LCD8: 3 });
    expect(chip.until(9000).outputs.filter(({ type }) => type === 'device')).toHaveLength(1);
    expect(display(chip.board).text).toBe('- 1:2.4: ?');
    expect(drawDisplay(display(chip.board)).slice(1, 4)).toEqual([
      '│                _               _  │',
      '│  _        | .  _|   |_| .         │',
      '│           | . |_  .   | .         │',
    ]);
  });

  test('follows its wiring and glass, and shows only COM1 when static', async () => {
    const wiring = ['- 1/1 1/2', ...Array(7).fill('-')];
    const chip = (await chipWith({ lcd: { wiring, glass: ['AM 1/1', 'PM 1/2'] } })).write({ LCD1: 6 });
    expect(display(chip.board).text).toBe('AMPM');
    expect(display(chip.write({ SYSCTRL: 0x41 }).board).text).toBe('AM');
    await expect(chipWith({ lcd: { glass: ['AM 18/1'] } })).rejects.toThrow('"18/1" is no element');
    await expect(chipWith({ lcd: { wiring: Array(8).fill('1/1') } })).rejects.toThrow('two bits are wired');
  });

  test('takes them from a board file', async () => {
    const file = 'version: 1\nextends: hd63l05\ndevices: [{ type: hd63l05-lcd, name: lcd, glass: [PM 2/2, ": 2/3"] }]';
    const chip = await Chip.of(await readBoardFile('board.yaml', file));
    expect(display(chip.write({ LCD1: 3 }).board).text).toBe('PM:');
  });

  test('as a port drives its pins, with a strobe at each write to LCD1', async () => {
    const chip = (await chipWith()).write({ SYSCTRL: 0x44 }).until(10).write({ LCD1: 0x04 }).until(20);
    expect([chip.edges('SEG3'), chip.edges('WRITE'), display(chip.board).text.trim()]).toEqual([
      [[10, 1]],
      [
        [10, 1],
        [11, 0],
      ],
      '',
    ]);
  });
});

describe.each(ENGINES)('firmware, on the %s', (engine) => {
  const SLEEPER = `
 ORG $80
go BCLR TBMASK,SYSCTRL
 CLI
nap BSET HALT,SYSCTRL
 BRA nap
tick BCLR TBINT,SYSCTRL
 INC $20
 RTI
press INC $21
 RTI
 ORG $FF4
 FDB tick,0,0,press,0,go`;

  test('the share of time halted leaves out only what runs', async () => {
    const board = await flash('hd63l05', SLEEPER, engine);
    board.machine.run({ until: SECOND + 100 });
    // Setting up; then waking, BCLR, INC, RTI, BRA and BSET at each tick.
    const running = 4 + 1 + 4 + 16 * (9 + 4 + 4 + 7 + 3 + 4);
    expect(figures(board)).toMatchObject({ haltedCycles: SECOND + 100 - running, wakeUps: 16, standbyCycles: 0 });
  });

  test('an RC oscillator stops the timer in halt, and is slow to restart', async () => {
    const spec = await withOptions('hd63l05', { system: { oscillator: 'rc', restartDelay: 0.01 } });
    const { machine } = await flash(spec, SLEEPER, engine);
    const at = (until: number) => machine.run({ until }) && [machine.memory.peek(0x20), machine.memory.peek(0x08)];
    expect([at(6249), at(7251), at(9000)]).toEqual([
      [0, 0xff - 9],
      [0, 0xff - 18],
      [1, 0xff - 40],
    ]);
  });

  test('standby holds everything and ignores reset; an edge on INT counts once', async () => {
    const board = await flash('hd63l05', SLEEPER, engine);
    const { machine } = board;
    const pin = (cycle: number, name: string, level: number) => ({
      cycle,
      input: { type: 'pin', name, level } as const,
    });
    board.schedule([
      pin(1000, 'SB', 1),
      pin(2000, 'INT', 0),
      { cycle: 3000, input: { type: 'reset' } },
      pin(51_000, 'SB', 0),
    ]);
    const at = (until: number) => machine.run({ until }) && [0x20, 0x21].map((address) => machine.memory.peek(address));
    expect([at(50_999), at(56_249), at(56_300)]).toEqual([
      [0, 0],
      [0, 1],
      [1, 1],
    ]);
    expect(figures(board)?.standbyCycles).toBe(50_000);
  });

  test('E is low in halt and in standby', async () => {
    const board = await flash('hd63l05', SLEEPER, engine);
    const levels: number[] = [];
    board.listen((output) => output.type === 'pin' && output.name === 'E' && levels.push(output.level));
    board.machine.run({ until: 7000 });
    expect(levels).toEqual([0, 1, 0]);
    const running = await flash('hd63l05', SLEEPER, engine);
    const withStandby = (level: number) => {
      running.input({ type: 'pin', name: 'SB', level });
      return running.pinLevel('E');
    };
    expect([1, 0].map(withStandby)).toEqual([0, 1]);
  });

  test('halting with interrupts masked ends the run', async () => {
    const { machine } = await flash('hd63l05', SLEEPER.replace('CLI', 'NOP'), engine);
    expect(machine.run({ until: 1e9 }).reason).toBe('asleep');
  });

  test('the clock is set by its buttons, and passes midnight', async () => {
    const board = await flash('hd63l05', example('hd63l05/clock.s'), engine);
    const at = (seconds: number) => board.machine.run({ until: (seconds + 0.5) * SECOND }) && display(board).text;
    const hold = (name: string, level: number) => board.input({ type: 'pin', name, level });
    expect(at(3601)).toBe(' 01:00:01');
    hold('PA0', 0);
    expect(at(3601 + 22)).toBe(' 23:00:01');
    hold('PA0', 1);
    hold('PA1', 0);
    expect(at(3623 + 59)).toBe(' 23:59:01');
    hold('PA1', 1);
    expect([at(3682 + 58), at(3682 + 59)]).toEqual([' 23:59:59', ' 00:00:00']);
  });

  test('the voltmeter reads every step', async () => {
    const board = await flash('hd63l05', example('hd63l05/voltmeter.s'), engine);
    for (let step = 0; step < 256; step++) {
      board.input({ type: 'analogue', name: 'CH1', volts: step / 100 });
      board.machine.run({ until: (step + 1.5) * 6250 });
      expect(display(board).text).toBe(`   ${(step / 100).toFixed(2)}U`);
    }
  });
});

test('the example board for other 6805 programs has an MC6850, which interrupts for each byte', async () => {
  const spec = await readBoardFile('board.yaml', example('hd63l05/single-board.yaml'));
  const source = `
go LDA $FE0
 STA $20
 LDA #$95
 STA $FE0
 CLI
 BRA *
byte LDA $FE0
 STA $21
 LDA $FE1
 INCA
 STA $FE1
 RTI
 ORG $FFA
 FDB byte,0,go`;
  const board = await flash(spec, source);
  const sent: number[] = [];
  board.listen((output) => output.type === 'serial' && sent.push(output.byte));
  board.input({ type: 'serial', bytes: [10, 20, 30] });
  board.machine.run({ until: 1000 });
  expect(sent).toEqual([11, 21, 31]);
  expect([0x20, 0x21, 0xfe0].map((address) => board.machine.memory.peek(address))).toEqual([0, 0x83, 0x02]);
});
