// How the library starts a program: from bytes, with no files or terminal.

import type { BoardSpec } from '../boards/core/spec.ts';
import { readBoardFile } from '../boards/file/index.ts';
import type { Engine } from '../engine/machine.ts';
import { MemorySystem } from '../hosted/memory-system.ts';
import type { ReferenceSource } from '../trace/references.ts';
import { boardFor } from './choose-board.ts';
import { loadProgram } from './load.ts';
import { programReferences } from './references.ts';
import { startProgram, type Target } from './start.ts';

export interface ProgramOptions {
  /** The file's name, for messages and for `file:line` places. */
  name?: string;
  cpu?: string;
  /** The name of a built-in board, the text of a board file, or the same as data. */
  board?: string | BoardSpec;
  /** By default, hot code is translated. Results are the same on every engine. */
  engine?: Engine;
  /** The address of the first byte of a raw image, or of source that gives none. */
  origin?: number;
  /** Reads the files that source includes. */
  readFile?(path: string): Uint8Array | undefined;
  /** What a hosted program gets. Its files live in memory. */
  args?: readonly string[];
  stdin?: string | Uint8Array;
  files?: Record<string, string | Uint8Array>;
}

export const bytesOf = (data: string | Uint8Array) =>
  typeof data === 'string' ? new TextEncoder().encode(data) : data;

async function boardOf({ cpu, board }: ProgramOptions): Promise<BoardSpec | undefined> {
  if (typeof board === 'object') return board;
  return board?.includes(':') ? readBoardFile('board', bytesOf(board)) : boardFor(cpu, board);
}

export async function startInMemory(
  content: string | Uint8Array,
  options: ProgramOptions,
): Promise<{ target: Target; system: MemorySystem }> {
  const { name = 'program', cpu, engine, origin, readFile, args, stdin, files } = options;
  const board = await boardOf(options);
  const program = await loadProgram(name, bytesOf(content), { cpu, origin, board, readFile });
  const system = new MemorySystem({ stdin, files, onOutput() {} });
  return { target: await startProgram(program, { board, engine, args, system }), system };
}

/** The memory references of a program, for `study`. It runs as they are read, to its end or for `maxCycles`. */
export async function traceProgram(
  content: string | Uint8Array,
  options: ProgramOptions & { maxCycles?: number } = {},
): Promise<ReferenceSource> {
  return programReferences((await startInMemory(content, options)).target, options.maxCycles);
}
