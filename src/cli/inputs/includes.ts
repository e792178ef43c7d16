import { statSync } from 'node:fs';
import type { Diagnostic } from '../../assembler/source/diagnostics.ts';
import type { ProgramFiles } from '../../program/files.ts';
import { displayName, readInput } from '../host/files.ts';
import { printWarning } from '../terminal/messages.ts';

/** A file that source includes. A device or a pipe is none, since reading it might never end. */
export function readIncluded(path: string): Uint8Array | undefined {
  try {
    if (!statSync(path).isFile()) return undefined;
  } catch {
    return undefined;
  }
  return readInput(path === '-' ? './-' : path);
}

export const diskFiles: ProgramFiles = { read: readInput, find: readIncluded, nameOf: displayName };

/** In the form that editors know from compilers. */
export function printDiagnostic({ severity, file, message, text }: Diagnostic): void {
  if (severity === 'warning' && file === undefined) printWarning(message);
  else process.stderr.write(`${text}\n`);
}
