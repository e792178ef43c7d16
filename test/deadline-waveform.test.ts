import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { builtInBoard } from '../src/boards/registry.ts';
import { loadProgram } from '../src/program/load.ts';
import { startProgram } from '../src/program/start.ts';
import { ENGINES } from './support/rig.ts';

const PATH = 'examples/deadline-waveform.s';
/** The Collatz sequence from 27 reaches 1 in this many steps. */
const STEPS = 111;

test.each(ENGINES)(
  "the waveform's edges land on the same cycles whichever branch its loop takes (%s)",
  async (engine) => {
    const spec = await builtInBoard('h8-3292');
    const program = await loadProgram(PATH, readFileSync(PATH), { cpu: 'h8-300-timed', board: spec });
    const { board, machine } = await startProgram(program, { board: spec, engine });
    const edges: Record<string, number[]> = { P10: [], P11: [] };
    board?.listen((output) => {
      if (output.type === 'pin' && (output.level === 1 || edges[output.name].length > 0))
        edges[output.name].push(output.cycle);
    });
    expect(machine.run({ until: 100_000 }).reason).toBe('asleep');

    const [first] = edges.P10;
    expect(edges.P10).toEqual(
      Array.from({ length: STEPS }, (_, step) => [first + 200 * step, first + 200 * step + 60]).flat(),
    );
    const workTimes = edges.P11.flatMap((cycle, index) => (index % 2 ? cycle - edges.P11[index - 1] : []));
    expect(new Set(workTimes).size).toBe(2);
  },
);
