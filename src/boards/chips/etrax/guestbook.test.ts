import { describe, expect, test } from 'vitest';
import { type Guest, startGuest } from '../../../../test/support/etrax.ts';
import { example } from '../../../../test/support/firmware.ts';
import { wholeState } from '../../../../test/support/random-machine.ts';
import { Debugger } from '../../../debug/debugger.ts';
import { decodeSnapshot, encodeSnapshot } from '../../../debug/history/snapshot-file.ts';
import { stateText } from '../../../debug/history/state-text.ts';
import { complete } from '../../../debug/task.ts';
import type { Engine } from '../../../engine/machine.ts';
import { ethernetOf } from '../../io/ethernet.ts';
import { readTimedInput } from '../../io/timed-input.ts';
import { builtInBoard } from '../../registry.ts';

const message = (time, text) =>
  `${time} ethernet ffffffffffff 020000000009 88b5 ${Buffer.from(text).toString('hex')}\n`;
const SCRIPT = message('50ms', 'old\n'.padEnd(1400, '\0')) + message('100ms', '!') + message('300ms', 'new\n');
const OUTPUT = 'The flash holds:\nListening.\nReceived: old\nErasing the book.\nReceived: new\n';

/** At a clock of 200 kHz, so that its second of waiting is short. */
async function start(engine?: Engine, script = SCRIPT): Promise<Guest> {
  const spec = await builtInBoard('etrax100lx');
  const memory = spec.memory.map((area) => ({ ...area, size: Math.min(area.size, 2 ** 17) }));
  const guest = await startGuest(example('etrax/guestbook.s'), engine, { ...spec, memory, clock: 200_000 });
  guest.board.schedule(readTimedInput('input', script, guest.board));
  return guest;
}

const digest = (target: Pick<Guest, 'machine'>) => stateText(wholeState(target));

describe('the guest book', () => {
  test('runs alike on every engine', async () => {
    const digests = new Set();
    for (const engine of ['reference', 'interpreter', 'jit', 'jit-eager'] as const) {
      const guest = await start(engine);
      expect([guest.machine.run({ until: 1e6 }), guest.output]).toEqual([{ reason: 'exit', status: 0 }, OUTPUT]);
      expect(guest.machine.memory.loadPhysical(0x10000, 4)).toBe(Buffer.from('new\n').readInt32LE());
      digests.add(digest(guest));
    }
    expect(digests.size).toBe(1);
  });

  test.each([
    ['a transfer', 150, 'dma', '"running","first":1073742'],
    ['a frame', 10_001, 'ethernet', 'Uint8Array'],
    ['an erase', 30_000, 'nor0', '"phase":"busy"'],
  ])('goes back into %s, and on from a snapshot of it', async (_, until, device, sign) => {
    const debug = new Debugger(await start());
    complete(debug.goTo({ until }));
    expect(stateText(debug.target.board?.devices.get(device)?.state)).toContain(sign);
    const [during, { instructions }] = [digest(debug), debug.machine];
    const file = encodeSnapshot(debug.target, debug.timeline.snapshot());
    complete(debug.goTo({ untilInstruction: 35_000 }));
    const after = digest(debug);
    complete(debug.stepBack(35_000 - instructions));
    expect(digest(debug)).toBe(during);

    const restored = new Debugger(await start('interpreter'));
    restored.timeline.load(decodeSnapshot(restored.target, 'saved', file));
    complete(restored.goTo({ untilInstruction: 35_000 }));
    expect(digest(restored)).toBe(after);
  });

  test("hears another board's greeting", async () => {
    const [first, second] = [await start('jit', ''), await start('jit', '')];
    const port = ethernetOf(second.board);
    ethernetOf(first.board)?.listen(({ bytes }, cycle) => {
      if (port) second.board.scheduleMore([{ cycle, input: port.inputOf(bytes) }]);
    });
    for (const { machine } of [first, second]) machine.run({ until: 60_000 });
    expect(second.output).toContain('Received: Hello from an ETRAX 100LX\n');
  });
});
