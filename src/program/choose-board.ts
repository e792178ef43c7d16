import type { BoardSpec } from '../boards/core/spec.ts';
import { readBoardFile } from '../boards/file/index.ts';
import { boardNames, builtInBoard, defaultBoard } from '../boards/registry.ts';
import { hostedAbi } from '../hosted/registry.ts';
import { type ProgramFiles, readNamed } from './files.ts';

export function isBuiltInBoard(name: string): boolean {
  return boardNames().includes(name.toLowerCase());
}

/** A built-in board, or else a board file. A bare word that is neither gets the list of built-in boards. */
export async function namedBoard(
  name: string,
  files: ProgramFiles,
  onWarning?: (message: string) => void,
): Promise<BoardSpec> {
  if (isBuiltInBoard(name) || !(/[./\\]/.test(name) || files.find(name))) return builtInBoard(name);
  const file = readNamed(files, name);
  return readBoardFile(file.name, file.bytes, { onWarning });
}

/** The board that a processor needs because its programs cannot be hosted. */
export async function impliedBoard(cpu: string): Promise<BoardSpec | undefined> {
  return (await hostedAbi(cpu)) ? undefined : defaultBoard(cpu);
}
