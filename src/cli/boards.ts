import { existsSync } from 'node:fs';
import { boardNames, builtInBoard } from '../boards/registry.ts';
import type { BoardSpec } from '../boards/spec.ts';
import { displayName, readInput } from './files.ts';

/** What `--board` names: a built-in board, or else a board file. */
export async function openBoard(name: string): Promise<BoardSpec> {
  const isFile = !boardNames().includes(name.toLowerCase()) && (/[./\\]/.test(name) || existsSync(name));
  if (!isFile) return builtInBoard(name);
  const { readBoardFile } = await import('../boards/file/read.ts');
  return readBoardFile(displayName(name), readInput(name));
}
