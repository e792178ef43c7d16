import { describe, expect, it } from 'vitest';
import { frozenBytes, frozenJson } from '../../../test/released/frozen.ts';
import { observe } from '../../../test/released/observe.ts';
import { builtInBoard, defineDevice, option, registerDevice, Simulation } from '../../index.ts';

registerDevice(
  'blinker',
  defineDevice({
    summary:
      'Turns a pin over every 100 cycles. A later model first makes an event, a request and a pin that it never uses',
    options: { isLater: option.withDefault(option.boolean(''), false) },
    create(context, { isLater }) {
      if (isLater) {
        context.event('spare', () => context.exit(1));
        context.interrupt('SPARE', 5);
        context.pin('SPARE');
      }
      const pin = context.pin('LAMP');
      const event = context.event('turn', () => {
        pin.drive(1 - pin.level);
        event.set(context.now + 100);
      });
      return { state: {}, registers: [], reset: () => event.set(context.now + 100) };
    },
  }),
);

async function load(name: string, program: string, ...more: object[]) {
  const spec = await builtInBoard(name);
  const board = { ...spec, devices: [...more, ...(spec.devices ?? [])] };
  return Simulation.load(frozenBytes(program), { name: program, board, engine: 'interpreter' });
}

const BLINKER = { type: 'blinker', name: 'blinker' };
const TICK = 'programs/tick-h8-3292.elf';

describe('a snapshot', () => {
  it('of version 1 runs on as it did on a board that has gained devices, which start from a reset', async () => {
    const { program, after, probes, later, restored } = frozenJson('snapshots.json').find(
      ({ name }) => name === 'h8-3292-timer',
    );
    // These come before the board's own timers and ports, and so move every event, request and pin of theirs.
    const serial = { type: 'h8-sci', name: 'extra', address: 0xff88, vector: 40, suffix: 'X' };
    const timer = { type: 'h8-timer8', name: 'first', address: 0xff82, vectors: [44, 45, 46], dividers: [1, 1, 1] };
    const simulation = await load('h8-3292', program, BLINKER, { ...timer, suffix: 'X', outputPin: 'P67' }, serial, {
      ...{ type: 'latch', name: 'relay', address: 0xfffe, initial: 1, pins: ['RELAY'] },
    });
    simulation.runFor(1234);
    simulation.restore(frozenBytes('snapshots/h8-3292-timer.snapshot'));
    simulation.runFor(after);
    expect(observe(simulation, probes)).toEqual(later);
    expect(simulation.pinChanges('LAMP')[0]).toEqual({ cycle: restored.cycles + 100, level: 1 });
    expect([simulation.pin('RELAY'), simulation.read('BRRX', 1)[0]]).toEqual([1, 0xff]);
  });

  it('keeps a pending event and a pin of a device that has gained others', async () => {
    const before = await load('h8-3292', TICK, BLINKER);
    before.runFor(150);
    const after = await load('h8-3292', TICK, { ...BLINKER, isLater: true });
    after.restore(before.snapshot());
    expect([after.pin('LAMP'), after.pin('SPARE')]).toEqual([1, 0]);
    after.runFor(100);
    expect(after.pinChanges('LAMP')).toEqual([{ cycle: 200, level: 0 }]);
  });

  it('is refused by a board that lacks one of its devices, or has another type under the name', async () => {
    const snapshot = (await load('h8-3292', TICK, BLINKER)).snapshot();
    for (const more of [[], [{ type: 'latch', name: 'blinker', address: 0x9000 }]]) {
      const other = await load('h8-3292', TICK, ...more);
      expect(() => other.restore(snapshot)).toThrow('a snapshot of a machine with other memory or devices');
    }
  });
});
