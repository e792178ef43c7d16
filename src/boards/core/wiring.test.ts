import { describe, expect, it } from 'vitest';
import { Chip } from '../../../test/support/chip.ts';
import { readBoardFile } from '../file/read.ts';
import { registerDevice } from '../registry.ts';
import { defineDevice } from './device.ts';

registerDevice(
  'probe',
  defineDevice({
    summary: 'Tells of all that its inputs hear. Bit 0 of its register is a level, bit 1 a pulse and bit 2 a request',
    options: {},
    ports: {
      level: { input: 'level', about: '' },
      pulse: { input: 'pulse', about: '' },
      request: { input: 'interrupt', about: '' },
      high: { output: 'level', about: '' },
      strobe: { output: 'pulse', about: '' },
      done: { output: 'interrupt', about: '' },
    },
    create(context) {
      const { level, pulse, request, high, strobe, done } = context.ports;
      level.listen((isHigh) => context.emit(`level ${isHigh}`));
      pulse.listen(() => context.emit('pulse'));
      request.listen((isRaised) => context.emit(`request ${isRaised}`));
      high.follow(() => (device.state.bits & 1) === 1);
      const line = done.request(context.name, 0x2a);
      const write = (bits: number) => {
        device.state.bits = bits;
        high.update();
        if (bits & 2) strobe.pulse();
        line.set((bits & 4) !== 0);
      };
      const registers = [{ name: context.name, offset: 0, peek: () => Number(level.isHigh), write }];
      const device = { state: { bits: 1 }, registers, reset: () => write(3) };
      return device;
    },
  }),
);

const file = (board: string, ...lines: string[]) =>
  readBoardFile('b', ['version: 2', `extends: ${board}`, ...lines].join('\n'));
const PROBES = 'devices: [{type: probe, name: a, address: 0x9000}, {type: probe, name: b, address: 0x9001}]';
const heard = ({ outputs }: Chip) =>
  outputs.splice(0).flatMap((each) => (each.type === 'device' ? `${each.name} ${each.data}` : []));

describe('a wire', () => {
  it('carries each change of a level, each pulse, and each change of a request', async () => {
    const chip = await Chip.of(
      await file('h8-3292', PROBES, 'wires: [a.high -> b.level, a.strobe -> b.pulse, a.done->b.request]'),
    );
    expect(chip.read('b')).toBe(1);
    expect(heard(chip.write({ a: 0 }).write({ a: 0 }))).toEqual(['b level false']);
    expect(heard(chip.write({ a: 2 }).write({ a: 6 }))).toEqual(['b pulse', 'b pulse', 'b request true']);
    expect(chip.request?.vector).toBe(0x2a);
  });

  it.each(['a.high -> b.level, a.strobe -> b.pulse', 'b.high -> a.level, b.strobe -> a.pulse'])(
    'carries nothing during a reset, and a high level rises after it: %s',
    async (wires) => {
      const chip = await Chip.of(await file('h8-3292', PROBES, `wires: [${wires}]`));
      chip.board.input({ type: 'reset' });
      expect(heard(chip)).toEqual([`${wires.startsWith('a') ? 'b' : 'a'} level true`]);
    },
  );

  it('has its old level after a restore', async () => {
    const chip = await Chip.of(await file('h8-3292', PROBES, 'wires: [a.high -> b.level]'));
    const state = chip.board.machine.captureState();
    chip.write({ a: 0 }).board.machine.restoreState(state);
    expect(chip.read('b')).toBe(1);
    expect(heard(chip.write({ a: 0 }))).toEqual(['b level false', 'b level false']);
  });

  it("leads a user's request through the masks of the ETRAX", async () => {
    const probe = 'devices: [{type: probe, name: a, address: 0xb0001000}]';
    const chip = await Chip.of(await file('etrax100lx', probe, 'wires: [a.done -> interrupts.mask2bit5]'));
    chip.write({ a: 4, R_VECT_READ: 1 << 0x0a });
    expect([chip.read('R_IRQ_READ2'), chip.request]).toEqual([1 << 5, undefined]);
    expect(chip.write({ R_IRQ_READ2: 1 << 5 }).request?.vector).toBe(0x2a);
  });

  it.each([
    ['wdt.nmi -> nosuch.nmi', 'no device is called nosuch; the board has intc, sci'],
    ['wdt.bark -> intc.nmi', 'wdt has no output called bark; it has nmi, reset'],
    ['intc.nmi -> wdt.nmi', 'intc has no output called nmi; it has clockSelect0 to clockSelect1'],
    ['wdt.nmi -> sci.nmi', 'sci has no input called nmi; it has none'],
    ['wdt.nmi -> tmr0.otherDividers', 'the output is of type pulse, but the input takes level'],
    ['intc.clockSelect1 -> tmr0.otherDividers', 'the input takes one wire, and has one from intc.clockSelect0'],
    ['tmr0.counter -> tmr0.lowHalf', 'a device cannot be linked to itself'],
    ['wdt.reset -> intc.nmi', 'it is listed twice'],
  ])('is refused with its line: %s', async (wire, cause) => {
    const reading = file('h8-3292', 'wires:', '- wdt.reset -> intc.nmi', `- ${wire}`);
    await expect(reading).rejects.toThrow(`b:5: wires[1]: the wire ${wire}: ${cause}`);
  });
});

describe('a board file that extends another', () => {
  it('loses the wires of a device that it removes or gives another type, and those that it names', async () => {
    const latch = 'devices: [{type: latch, name: tmr1, address: 0x9000}]';
    const { wires } = await file('h8-3292', 'remove: [tmr0, wdt.nmi->intc.nmi]', latch);
    expect(wires).toEqual(['wdt.reset -> intc.watchdogReset']);
  });

  it('gets another terminal if it removes the port', async () => {
    expect((await Chip.of(await file('h16', 'remove: [asci0]'))).board.console).toBe('asci1');
  });

  it.each([
    ['wires: [intc to dmac]', 'b:3: wires[0]: expected a wire, such as'],
    ['remove: [intc.nmi -> bus.nmi]', 'b:3: remove[0]: the extended board has no wire intc.nmi -> bus.nmi'],
    ['remove: [bus]', 'b:3: remove: intc.bus needs a wire from an output of type h16-bus, and the board has none'],
    [
      'devices: [{type: h16-dmac, name: more, address: 0x1000}]',
      'b:3: devices[0]: more.bus needs a wire from an output of type h16-bus, such as bus.access',
    ],
    ['devices: [{type: h16-dmac, name: dmac, bus: bus}]', 'b:3: devices[0].bus: unknown key'],
  ])('is refused for %s', async (line, message) => {
    await expect(file('h16', line)).rejects.toThrow(message);
  });
});
