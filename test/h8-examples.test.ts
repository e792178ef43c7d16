import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { builtInBoard } from '../src/boards/registry.ts';
import { loadProgram } from '../src/program/load.ts';
import { startProgram } from '../src/program/start.ts';
import { coresmith } from './support/cli.ts';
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

test.each(['h8-500', 'h8-500-max'])('the powers example prints 2 ** 100 on the %s', (cpu) => {
  const stdout = `${(2n ** 100n).toString().padStart(32, '0')}\n`;
  expect(coresmith(['run', 'examples/hosted/h8-500-powers.src', '--cpu', cpu])).toEqual({
    status: 0,
    stdout,
    stderr: '',
  });
});

test('the capitals example copies input that is longer than its buffer', () => {
  const input = 'Hello, `a` to {z}!\n'.repeat(40);
  const result = coresmith(['run', 'examples/hosted/h8-300h-capitals.s'], { input });
  expect(result).toEqual({ status: 0, stdout: input.toUpperCase(), stderr: '' });
});
