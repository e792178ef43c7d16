// Whole systems: modes and contexts, TLB misses, eviction, regrown regions, rewritten code and skipped polling loops.
import { describe, expect, test } from 'vitest';
import { Debugger } from '../src/debug/debugger.ts';
import { complete } from '../src/debug/task.ts';
import { startGuest } from './support/etrax.ts';
import { seeded } from './support/random-code.ts';
import { wholeState } from './support/random-machine.ts';
import { randomSystem } from './support/random-system.ts';

const SEEDS = Number(process.env.SEEDS ?? 2);
const STOPS = 12;

describe.each(Array.from({ length: SEEDS }, (_, seed) => seed))('random system %i', async (seed) => {
  const random = seeded(seed);
  const source = randomSystem(random);
  const reference = await startGuest(source, 'reference');
  const stops = Array.from({ length: STOPS }, (_, index) => {
    const { machine } = reference;
    const distance = 1 + random(60_000);
    const limit =
      index % 2 ? { until: machine.cycles + distance } : { untilInstruction: machine.instructions + distance };
    return { limit, stop: machine.run(limit), state: wholeState(reference) };
  });

  test.each(['interpreter', 'jit', 'jit-eager', 'jit-tiny'])('runs alike on the %s', async (engine) => {
    const guest = await startGuest(source, engine);
    for (const { limit, stop, state } of stops) {
      expect([stop, guest.machine.run(limit)]).toEqual([{ reason: 'limit' }, { reason: 'limit' }]);
      expect(wholeState(guest), JSON.stringify(limit)).toEqual(state);
    }
    const { instructions, regions, exits } = guest.machine.statistics;
    expect(Object.values(instructions).reduce((sum, count) => sum + count)).toBe(guest.machine.instructions);
    if (engine !== 'jit-tiny') return;
    // The run has met what it is meant to test.
    const met = { ...instructions, ...regions, faults: exits.fault, switches: exits.device };
    for (const what of ['translated', 'skipped', 'evicted', 'invalidated', 'faults', 'switches'])
      expect(met[what], what).toBeGreaterThan(0);
  });

  test('goes backwards and forwards again across all of it', async () => {
    const debug = new Debugger(await startGuest(source, 'jit-tiny'), { checkpointMs: 0 });
    complete(debug.step(stops[STOPS - 2].state.instructions));
    // Stops at a count of instructions are the ones that steps can reach.
    for (const index of [6, 0, 8, 2, 4, 10]) {
      const { state } = stops[index];
      const distance = state.instructions - debug.machine.instructions;
      complete(distance < 0 ? debug.stepBack(-distance) : debug.step(distance));
      expect(wholeState(debug), `stop ${index}`).toEqual(state);
    }
  });
});
