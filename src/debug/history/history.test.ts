import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { randomTarget, wholeState } from '../../../test/support/random-machine.ts';
import { ENGINES } from '../../../test/support/rig.ts';
import { cpuEntries, loadCpu } from '../../cpus/registry.ts';
import { Debugger } from '../debugger.ts';
import { complete } from '../task.ts';
import { decodeSnapshot, encodeSnapshot } from './snapshot-file.ts';

const RUNS = { numRuns: 4, seed: 8, endOnFailure: true };
const cases = fc.record({
  seed: fc.integer(),
  forward: fc.integer({ min: 1, max: 12_000 }),
  share: fc.integer({ min: 0, max: 100 }),
  engine: fc.constantFrom(...ENGINES),
});

describe.each(cpuEntries().map(({ name }) => name))('%s', async (name) => {
  const cpu = await loadCpu(name);
  /** The same run with no debugger. */
  function plainRun(seed: number, instructions: number) {
    const plain = randomTarget(cpu, seed, 'reference');
    plain.machine.run({ untilInstruction: instructions });
    return wholeState(plain);
  }

  test('N steps forward and K back equal N - K forward', () => {
    const property = fc.property(cases, ({ seed, forward, share, engine }) => {
      const debug = new Debugger(randomTarget(cpu, seed, engine), { checkpointMs: 0 });
      complete(debug.step(forward));
      const reached = debug.machine.instructions;
      const back = Math.ceil((reached * share) / 100);
      complete(debug.stepBack(back));
      expect(wholeState(debug)).toEqual(plainRun(seed, reached - back));
      complete(debug.step(forward - (reached - back)));
      expect(wholeState(debug)).toEqual(plainRun(seed, forward));
    });
    fc.assert(property, RUNS);
  });

  test('a restored snapshot continues exactly as the original run', () => {
    const property = fc.property(cases, ({ seed, forward, share, engine }) => {
      const original = new Debugger(randomTarget(cpu, seed, engine));
      complete(original.step(Math.floor((forward * share) / 100)));
      const file = encodeSnapshot(original.target, original.timeline.snapshot());
      const restored = new Debugger(randomTarget(cpu, seed, engine));
      complete(restored.step(333));
      restored.timeline.load(decodeSnapshot(restored.target, 'saved', file));
      complete(restored.goTo({ untilInstruction: forward }));
      expect(wholeState(restored)).toEqual(plainRun(seed, forward));
    });
    fc.assert(property, RUNS);
  });
});

describe('history', async () => {
  const cpu = await loadCpu('cris');

  test('stays under its cap, and still steps back', () => {
    const historyBytes = 300_000;
    const debug = new Debugger(randomTarget(cpu, 5, 'interpreter'), { historyBytes, checkpointMs: 0 });
    for (let round = 0; round < 100; round++) {
      complete(debug.step(500));
      expect(debug.timeline.bytes).toBeLessThanOrEqual(historyBytes);
    }
    complete(debug.stepBack(30_000));
    const plain = randomTarget(cpu, 5, 'interpreter');
    plain.machine.run({ untilInstruction: 20_000 });
    expect(wholeState(debug)).toEqual(wholeState(plain));
  });

  test('replays a change, and forgets the future at a change in the past', () => {
    const debug = new Debugger(randomTarget(cpu, 5, 'interpreter'));
    complete(debug.step(100));
    debug.writeMemory(0xf00, Uint8Array.of(1, 2, 3));
    complete(debug.step(100));
    const changed = wholeState(debug);
    complete(debug.stepBack(150));
    complete(debug.step(150));
    expect(wholeState(debug)).toEqual(changed);
    complete(debug.stepBack(150));
    debug.writeMemory(0xf00, Uint8Array.of(9));
    expect(debug.timeline.end.instructions).toBe(50);
    complete(debug.step(150));
    expect(debug.machine.memory.peek(0xf00)).toBe(9);
  });

  test('refuses a snapshot with any byte changed or any end cut off', () => {
    const { target, timeline } = new Debugger(randomTarget(cpu, 5, 'interpreter'));
    const file = encodeSnapshot(target, timeline.snapshot());
    const property = fc.property(fc.nat(file.length - 1), fc.boolean(), (at, isCut) => {
      const damaged = isCut ? file.subarray(0, at) : file.with(at, file[at] ^ 0x10);
      expect(() => decodeSnapshot(target, 'saved', damaged)).toThrow(
        /^saved is (damaged|not a snapshot|a snapshot of v)/,
      );
    });
    fc.assert(property, { numRuns: 60, seed: 8 });
  });

  test('refuses a snapshot whose checksum holds but whose values have the wrong type', () => {
    const { target, timeline } = new Debugger(randomTarget(cpu, 5, 'interpreter'));
    const { state, pages } = timeline.snapshot();
    const [register] = Object.keys(state.registers);
    for (const change of [
      { registers: { ...state.registers, [register]: 1n } },
      { cells: [...state.cells] },
      { alarms: { length: state.alarms.length } },
      { cycles: { toString: 'number' } },
      { instructions: '5' },
      { sleptCycles: Number.NaN },
      { isAsleep: 0 },
      { request: 3 },
      { ending: null },
    ]) {
      const file = encodeSnapshot(target, { state: { ...state, ...change }, pages });
      expect(() => decodeSnapshot(target, 'saved', file)).toThrow(/^saved is damaged: its header/);
    }
  });
});
