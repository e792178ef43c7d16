// The library's options for a program, which has no files or terminal but those that it is handed.
import type { BoardSpec } from '../boards/core/spec.ts';
import { readBoardFile } from '../boards/file/index.ts';
import type { Engine } from '../engine/machine.ts';
import { MemorySystem } from '../hosted/memory-system.ts';
import { bytesOf, filesInMemory } from '../program/files.ts';
import { openProgram, resultOf } from '../program/open.ts';
import type { Target } from '../program/start.ts';
import type { ReferenceSource } from '../trace/references.ts';
import { programReferences } from './observers/references.ts';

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

export async function boardOf(
  { board }: ProgramOptions,
  onWarning: (message: string) => void,
): Promise<ProgramOptions['board']> {
  return typeof board === 'string' && board.includes(':') ? readBoardFile('board', board, { onWarning }) : board;
}

export async function startInMemory(
  content: string | Uint8Array,
  options: ProgramOptions,
): Promise<{ target: Target; system: MemorySystem; warnings: string[] }> {
  const { name = 'program', cpu, engine, origin, readFile, args, stdin, files } = options;
  const warnings: string[] = [];
  const board = await boardOf(options, (message) => warnings.push(message));
  const system = new MemorySystem({ stdin, files, onOutput() {} });
  const request = { path: name, bytes: bytesOf(content), files: filesInMemory({}, readFile) };
  const opened = await openProgram({ ...request, cpu, board, origin, engine, args, system });
  const target = resultOf(opened, ({ text }) => warnings.push(text));
  if (target.board && (stdin !== undefined || files !== undefined))
    warnings.push(
      'a program on a board has no standard input or files, so they are ignored; "send" types on its console',
    );
  return { target, system, warnings };
}

/** The memory references of a program, for `study`. It runs as they are read, to its end or for `maxCycles`. */
export async function traceProgram(
  content: string | Uint8Array,
  options: ProgramOptions & { maxCycles?: number } = {},
): Promise<ReferenceSource> {
  return programReferences((await startInMemory(content, options)).target, options.maxCycles);
}
