import { readFileSync } from 'node:fs';
import type { Board } from '../../src/boards/core/board.ts';
import type { BoardSpec } from '../../src/boards/core/spec.ts';
import { playSamples } from '../../src/boards/io/stream.ts';
import { builtInBoard } from '../../src/boards/registry.ts';
import type { Engine } from '../../src/engine/machine.ts';
import { loadProgram } from '../../src/program/load.ts';
import { startProgram } from '../../src/program/start.ts';

/** An example's text, with what it includes put in place. */
export const example = (path: string): string =>
  readFileSync(`examples/${path}`, 'utf8').replace(/^\s*\.include\s+"(.+)"$/gim, (_, name) =>
    example(path.replace(/[^/]*$/, name)),
  );

/** Source on a board, about to run its first instruction. */
export async function flash(board: string | BoardSpec, source: string, engine?: Engine): Promise<Board> {
  const spec = typeof board === 'string' ? await builtInBoard(board) : board;
  const program = await loadProgram('firmware.s', new TextEncoder().encode(source), { board: spec });
  return (await startProgram(program, { board: spec, engine })).board as Board;
}

/** A built-in board with other options for some of its devices. */
export async function withOptions(name: string, options: Record<string, object>): Promise<BoardSpec> {
  const spec = await builtInBoard(name);
  return { ...spec, devices: spec.devices?.map((device) => ({ ...device, ...options[device.name] })) };
}

/** Plays samples through a signal processor's program. */
export async function filter(source: string, samples: ArrayLike<number>, rate = 8000, engine?: Engine) {
  const board = await flash('hsp', source, engine);
  const answers = playSamples(board, { rate, samples });
  board.machine.run({ until: 1e9 });
  return { board, output: [...answers()], report: board.devices.get('codec')?.report?.() };
}
