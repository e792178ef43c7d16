import type { Cpu } from '../../isa/cpu.ts';
import type { BoardSpec } from '../core/spec.ts';
import type { BoardFileOptions } from './read.ts';

/** Reads and checks a board file. The YAML and schema libraries load only now. */
export async function readBoardFile(
  name: string,
  content: Uint8Array | string,
  options?: BoardFileOptions,
): Promise<BoardSpec> {
  return (await import('./read.ts')).readBoardFile(name, content, options);
}

/** The processor that a table file names, with the file's values in place of its reconstructed ones. */
export async function readTableFile(name: string, content: Uint8Array | string): Promise<Cpu> {
  return (await import('./table.ts')).readTableFile(name, content);
}
