import type { BoardSpec } from '../boards/core/spec.ts';
import { builtInBoard, defaultBoard } from '../boards/registry.ts';
import { hostedAbi } from '../hosted/registry.ts';

/** The built-in board that is named, or else the one that a processor needs because it cannot be hosted. */
export async function boardFor(cpu: string | undefined, name: string | undefined): Promise<BoardSpec | undefined> {
  if (name !== undefined) return builtInBoard(name);
  return cpu === undefined || (await hostedAbi(cpu.toLowerCase())) ? undefined : defaultBoard(cpu.toLowerCase());
}
