import type { BoardSpec } from '../spec.ts';

/** Reads and checks a board file. The YAML and schema libraries load only now. */
export async function readBoardFile(name: string, content: Uint8Array | string): Promise<BoardSpec> {
  return (await import('./read.ts')).readBoardFile(name, content);
}
