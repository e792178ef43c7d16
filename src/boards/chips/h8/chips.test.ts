import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { h8_3292 } from './chips.ts';

const CHIPS = ['h8-3292', 'h8-3069f', 'h8-532'];

const sent = (chip: Chip) => chip.outputs.flatMap((each) => (each.type === 'serial' ? [[each.cycle, each.byte]] : []));

describe('the serial port', () => {
  it('has the reset values of each chip', async () => {
    const values = (chip: Chip) => ['SMR', 'BRR', 'SCR', 'TDR', 'SSR', 'RDR'].map((name) => chip.read(name));
    expect(values(await Chip.of('h8-3292'))).toEqual([0x00, 0xff, 0x00, 0xff, 0x84, 0x00]);
    expect(values(await Chip.of('h8-532'))).toEqual([0x04, 0xff, 0x0c, 0xff, 0x87, 0x00]);
  });

  it('sends only when TDRE is cleared after being read', async () => {
    const chip = (await Chip.of('h8-3292')).write({ BRR: 0, SCR: 0x20, TDR: 0x41, SSR: 0 }).until(1000);
    expect(sent(chip)).toEqual([]);
    chip.clear('SSR', 0x80).write({ TDR: 0x42 }).clear('SSR', 0x80);
    expect([chip.read('SSR'), chip.until(1320).read('SSR'), chip.until(1640).read('SSR')]).toEqual([0x00, 0x80, 0x84]);
    expect(sent(chip).flat()).toEqual([1320, 0x41, 1640, 0x42]);
  });

  it.each([
    [0x00, 10 * 32 * 3, 0xc1],
    [0x32, 11 * 32 * 16 * 3, 0xc1],
    [0x48, 10 * 32 * 3, 0x41],
    [0x81, 8 * 4 * 4 * 3, 0xc1],
  ])('times a frame by SMR = %i', async (SMR, cycles, byte) => {
    const chip = (await Chip.of('h8-3292')).write({ SMR, BRR: 2, SCR: 0x20, TDR: 0xc1 }).clear('SSR', 0x80);
    expect(sent(chip.until(1e5))).toEqual([[cycles, byte]]);
  });

  it('holds input back until the receiver is on and has room', async () => {
    const chip = await Chip.of('h8-3069f');
    chip.board.input({ type: 'serial', bytes: [1, 2, 3] });
    chip.until(1000).write({ BRR1: 0, SCR1: 0x50 }).until(5000);
    expect([chip.read('RDR1'), chip.request?.vector, chip.isQuiet]).toEqual([1, 57, true]);
    expect(chip.clear('SSR1', 0x40).until(5330).read('RDR1')).toBe(2);
    chip.clear('SSR1', 0x40).until(9000);
    expect(chip.raised('RXI1')).toEqual([1320, 5320, 5640]);
  });

  it('overruns if the board asks for that', async () => {
    const devices = h8_3292.devices?.map((device) => (device.name === 'sci' ? { ...device, overrun: true } : device));
    const chip = (await Chip.of({ ...h8_3292, devices })).write({ BRR: 0, SCR: 0x50 });
    chip.board.input({ type: 'serial', bytes: [1, 2, 3] });
    chip.until(5000);
    expect([chip.read('RDR'), chip.read('SSR'), chip.request?.vector, chip.board.serialBacklog()]).toEqual([
      1, 0xe4, 27, 0,
    ]);
  });
});

describe('the A/D converter', () => {
  it('converts one channel in its stated time, to the nearest step', async () => {
    const chip = await Chip.of('h8-3292');
    chip.board.input({ type: 'analogue', name: 'AN5', volts: 1.25 });
    chip.write({ ADCSR: 0x65 }).until(1000);
    expect([chip.raised('ADI'), chip.read('ADDRB'), chip.read('ADCSR')]).toEqual([[266], 256 << 6, 0xc5]);
  });

  it('scans, rests while nothing changes, and keeps its rhythm', async () => {
    const chip = await Chip.of('h8-3292');
    chip.board.input({ type: 'analogue', name: 'AN0', volts: 9 });
    chip.write({ ADCSR: 0x79 }).until(10_000);
    expect([chip.read('ADDRA'), chip.isQuiet]).toEqual([0xffc0, true]);
    chip.board.input({ type: 'analogue', name: 'AN1', volts: 2.5 });
    chip.clear('ADCSR', 0x80).until(20_000);
    expect([chip.raised('ADI'), chip.read('ADDRB')]).toEqual([[262, 262 + 39 * 256], 0x8000]);
  });
});

describe('a port', () => {
  it('reads its outputs from DR and its inputs from the pins', async () => {
    const chip = (await Chip.of('h8-3292')).write({ P1DDR: 0x0f, P1DR: 0xf5, P1PCR: 0xc0 });
    chip.pin('P14', 1).pin('P17', 0).pin('P11', 1);
    expect([chip.read('P1DR'), chip.board.pinLevel('P11'), chip.read('P1DDR')]).toEqual([0x55, 0, 0xff]);
  });

  it("gives way to a timer's output", async () => {
    const chip = (await Chip.of('h8-3292')).write({ P6DDR: 0x10, P6DR: 0x10 });
    chip.until(5).write({ T8TCSR0: 1 }).until(9).write({ T8TCSR0: 0 });
    expect(chip.edges('P64').flat()).toEqual([0, 1, 5, 0, 9, 1]);
  });
});

describe('the interrupt controller', () => {
  it('follows a level and latches an edge, on the H8/3292', async () => {
    const chip = (await Chip.of('h8-3292')).write({ ISCR: 2, IER: 3 });
    expect(chip.pin('P41', 0).pin('P41', 1).pin('P42', 0).request?.vector).toBe(4);
    expect(chip.pin('P42', 1).request?.vector).toBe(5);
    expect(chip.pin('NMI', 0).request).toMatchObject({ vector: 3, nonMaskable: true });
  });

  it('puts priority 1 before a lower vector, on the H8/3069F', async () => {
    const chip = (await Chip.of('h8-3069f')).write({ IER: 1, SCR2: 0xa0 }).pin('P80', 0).pin('P80', 1);
    expect(chip.request).toMatchObject({ vector: 12, level: 0 });
    expect(chip.write({ IPRB: 0x02 }).request).toMatchObject({ vector: 62, level: 1 });
    expect(chip.clear('ISR', 1).read('ISR')).toBe(0);
  });

  it('ranks by level and then by vector, on the H8/532', async () => {
    const chip = (await Chip.of('h8-532')).write({ P1CR: 0x60, SCR: 0xa0, IPRA: 0x23, IPRD: 0x30 });
    expect(chip.pin('P15', 0).request).toMatchObject({ vector: 54, level: 3 });
    expect(chip.pin('P16', 0).request).toMatchObject({ vector: 33, level: 3 });
  });
});

describe('the bus controller', () => {
  const timingAt = ({ board: { machine } }: Chip, address: number) =>
    machine.memory.timings[machine.memory.busClassAt(address)];

  it('starts the H8/532 with three wait states, and a snapshot brings them back', async () => {
    const chip = await Chip.of('h8-532');
    const snapshot = chip.board.machine.captureState();
    expect(timingAt(chip.write({ WCR: 0x04 }), 0x8000).waits).toBe(0);
    chip.board.machine.restoreState(snapshot);
    expect([timingAt(chip, 0x8000).waits, timingAt(chip, 0xfb80).waits]).toEqual([3, 0]);
  });

  it("sets the width and states of each of the H8/3069F's areas", async () => {
    const chip = await Chip.of('h8-3069f');
    expect(timingAt(chip.write({ ABWCR: 0xfb, WCRL: 0xdf }), 0x400000)).toEqual({ width: 16, states: 3, waits: 1 });
    expect(timingAt(chip.write({ ASTCR: 0xfb }), 0x400000)).toEqual({ width: 16, states: 2, waits: 0 });
  });
});

it('reports a register without a model once, by name, and lets it read back', async () => {
  const chip = (await Chip.of('h8-3069f')).write({ DRCRA: 0x30 }).write({ DRCRA: 0x31 });
  expect(chip.read('DRCRA')).toBe(0x31);
  expect(chip.write({ TMDR: 0x40 }).write({ TMDR: 0x40 }).warnings).toEqual([
    'a write to DRCRA (0xfee026), a register that is not modelled',
    'timer16: phase counting is not modelled',
  ]);
});

it.each([...CHIPS, 'h8-338', 'h8-3048', 'h8-539', 'rcx', 'h8-timed-fpga'])(
  '%s replays the same from a snapshot, peeked at or not, whatever is written',
  async (name) => {
    const chip = await Chip.of(name);
    const { board, outputs } = chip;
    const { machine, registers, pinNames } = board;
    const step = fc.tuple(fc.nat(300), fc.constantFrom(...registers), fc.nat(0xffff), fc.constantFrom(...pinNames));
    const steps = fc.array(step, { minLength: 60, maxLength: 60 });
    const play = (list: (typeof step extends fc.Arbitrary<infer T> ? T : never)[], peeks: boolean) => {
      outputs.length = 0;
      for (const [delay, { address, size }, value, pin] of list) {
        chip.until(machine.cycles + delay).pin(pin, delay & 1);
        if (peeks) for (const register of registers) register.peek();
        machine.memory.load(address, size as 1 | 2);
        machine.memory.store(address, size as 1 | 2, value);
        if (delay % 16 === 0) board.input({ type: 'serial', bytes: [value] });
      }
      return JSON.stringify([outputs, machine.captureState()]);
    };
    const property = fc.property(steps, (list) => {
      const snapshot = machine.captureState();
      const first = play(list, false);
      machine.restoreState(snapshot);
      expect(play(list, true)).toBe(first);
    });
    fc.assert(property, { seed: 4, numRuns: 25 });
  },
);
