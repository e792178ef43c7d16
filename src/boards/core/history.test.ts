import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BUSY_BOARDS, type BusyBoard } from '../../../test/support/busy-boards.ts';
import { smallBoard } from '../../../test/support/etrax.ts';
import { withOptions } from '../../../test/support/firmware.ts';
import { wholeState } from '../../../test/support/random-machine.ts';
import { Debugger } from '../../debug/debugger.ts';
import { decodeSnapshot, encodeSnapshot } from '../../debug/history/snapshot-file.ts';
import { complete } from '../../debug/task.ts';
import type { Engine } from '../../engine/machine.ts';
import { loadProgram } from '../../program/load.ts';
import { startProgram } from '../../program/start.ts';
import { readTimedInput } from '../io/timed-input.ts';
import { boardNames, registerDevice } from '../registry.ts';
import type { Board } from './board.ts';
import type { BoardOutput, TimedInput } from './messages.ts';

const SEEDS = Number(process.env.SEEDS ?? 1);
const [ROUNDS, INPUTS, OTHER_MOMENTS] = [12, 40, 2];
const CYCLES = 100_000;

// It plays the part of a driver, in the same way on every processor.
registerDevice('test-driver', {
  summary: 'Reads and then writes registers in rounds',
  options: {},
  create(context) {
    const { writes = '', cycles = CYCLES } = BUSY_BOARDS[context.name];
    const round = context.event('round', (due) => {
      const { memory } = context.machine;
      for (const [place, text] of (writes.match(/\S+/g) ?? []).map((write) => write.split('='))) {
        const { address, size } = registersOf[context.name].get(place) ?? { address: Number(`0x${place}`), size: 1 };
        memory.loadPhysical(address, size as 1);
        memory.storePhysical(address, size as 1, Number(`0x${text}`));
      }
      round.set(due + Math.floor(cycles / ROUNDS));
    });
    return { state: {}, registers: [], reset: () => round.set(context.now + 300) };
  },
});
const registersOf: Record<string, Map<string, { address: number; size: number }>> = {};

function scriptOf(board: Board, { inputs = [], pulses = '', cycles = CYCLES }: BusyBoard, seed: number): TimedInput[] {
  const kinds = [...inputs, ...(pulses.match(/\S+/g) ?? [])];
  const times = fc.sample(fc.noBias(fc.tuple(fc.integer({ min: 400, max: cycles }), fc.nat(300))), {
    seed,
    numRuns: kinds.length * INPUTS,
  });
  return times.flatMap(([cycle, width], index) => {
    const kind = kinds[index % kinds.length];
    if (inputs.includes(kind)) return readTimedInput('busy', `${cycle} ${kind}`, board);
    // These two stop the chip, if they come too often or last too long.
    if (['STBY', 'BRTRY'].includes(kind) && index >= 3 * kinds.length) return [];
    const idle = board.pinLevel(kind);
    const end = cycle + 1 + (kind === 'BRTRY' ? width % 12 : width);
    return readTimedInput('busy', `${cycle} ${kind} ${1 - idle}\n${end} ${kind} ${idle}`, board);
  });
}

async function starter(name: string, seed: number) {
  const busy = BUSY_BOARDS[name];
  const plain = name === 'etrax100lx' ? await smallBoard() : await withOptions(name, busy.options ?? {});
  // Hashing the H16's 16 MiB would take most of the time.
  const memory = plain.memory.map((area) => (name === 'h16' ? { ...area, size: Math.min(area.size, 2 ** 17) } : area));
  const spec = { ...plain, memory, devices: [...(plain.devices ?? []), { type: 'test-driver', name }] };
  const program = await loadProgram('busy.s', new TextEncoder().encode(busy.source), {
    board: spec,
    origin: busy.origin,
  });
  let script: TimedInput[];
  return async (engine: Engine) => {
    const target = await startProgram(program, { board: spec, engine });
    const board = target.board as Board;
    registersOf[name] = new Map(board.registers.map((register) => [register.name, register]));
    script ??= scriptOf(board, busy, seed);
    board.schedule(script);
    const outputs: BoardOutput[] = [];
    board.listen((output) => outputs.push(output));
    const seen = () => ({ ...wholeState(target), views: [...board.devices.values()].map((each) => each.view?.()) });
    return { target, machine: target.machine, outputs, seen };
  };
}

type Run = Awaited<ReturnType<Awaited<ReturnType<typeof starter>>>>;

/** Checks that the devices are busy. Gives a cycle in the midst of each one's work, and a few others. */
function busyMoments({ machine, outputs }: Run, { cycles = CYCLES, shows, filled = [] }: BusyBoard, seed: number) {
  const standby: number[] = [];
  machine.events.signal.add(() => {
    const power = machine.parts.get('power of intc')?.state as { mode: string } | undefined;
    if (power?.mode === 'software') standby.push(machine.cycles);
  });
  expect(machine.run({ until: cycles }).reason).toBe('limit');
  expect(filled.filter((address) => machine.memory.load(address, 4) === 0)).toEqual([]);
  const nameOf = (output: BoardOutput) => ('port' in output ? output.port : 'name' in output && output.name);
  const moments = shows.split(' ').map((name) => {
    const all = name === 'standby' ? standby : outputs.flatMap((each) => (nameOf(each) === name ? each.cycle : []));
    expect(all.length, name).toBeGreaterThan(0);
    return Math.min(fc.sample(fc.noBias(fc.constantFrom(...all)), { seed, numRuns: 1 })[0] + 1, cycles);
  });
  return [...moments, ...fc.sample(fc.noBias(fc.nat(cycles)), { seed, numRuns: OTHER_MOMENTS })].sort((a, b) => a - b);
}

const cases = boardNames().flatMap((name) => Array.from({ length: SEEDS }, (_, seed) => [name, seed + 1] as const));

test.each(cases)('%s, with its devices busy, goes back and restores as it ran (seed %i)', async (name, seed) => {
  const start = await starter(name, seed);
  const times = busyMoments(await start('interpreter'), BUSY_BOARDS[name], seed);

  const straight = await start('interpreter');
  const stops = [...times, BUSY_BOARDS[name].cycles ?? CYCLES].map((until) => {
    straight.machine.run({ until });
    return { until, seen: straight.seen(), outputs: straight.outputs.splice(0) };
  });

  const [replayed, restored] = [await start('jit-tiny'), await start('interpreter')];
  const debug = new Debugger(replayed.target, { checkpointMs: 0 });
  const other = new Debugger(restored.target);
  for (const { until } of stops) complete(debug.goTo({ until }));
  for (let index = times.length - 1; index >= 0; index--) {
    const [here, next] = [stops[index], stops[index + 1]];
    complete(debug.goTo({ until: here.until }));
    const file = encodeSnapshot(replayed.target, debug.timeline.snapshot());
    other.timeline.load(decodeSnapshot(restored.target, 'saved', file));
    for (const [mover, { seen, outputs }] of [
      [debug, replayed],
      [other, restored],
    ] as const) {
      expect(seen()).toEqual(here.seen);
      outputs.length = 0;
      complete(mover.resume(next.until));
      expect(outputs).toEqual(next.outputs);
      expect(seen()).toEqual(next.seen);
    }
  }
});
