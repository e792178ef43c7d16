import type { BoardSpec } from '../core/spec.ts';
import { builtInBoard as currentBoard } from '../registry.ts';
import { downgrade } from './spec.ts';

/** A built-in board to run or to edit. Its wires follow its devices, so any of them may be removed or renamed. */
export async function builtInBoard(name: string): Promise<BoardSpec> {
  return downgrade(await currentBoard(name));
}
