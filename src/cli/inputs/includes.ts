import { statSync } from 'node:fs';
import type { Diagnostic } from '../../assembler/source/diagnostics.ts';
import { readInput } from '../host/files.ts';

/** A file that source includes. A device or a pipe is none, since reading it might never end. */
export function readIncluded(path: string): Uint8Array | undefined {
  try {
    if (!statSync(path).isFile()) return undefined;
  } catch {
    return undefined;
  }
  return readInput(path === '-' ? './-' : path);
}

/** In the form that editors know from compilers. */
export function printDiagnostic({ text }: Diagnostic): void {
  process.stderr.write(`${text}\n`);
}
