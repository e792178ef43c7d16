import { AssemblyError } from '../../src/assembler/source/diagnostics.ts';
import { loadCpu } from '../../src/cpus/registry.ts';
import { type AssembleOptions, assembleBytes } from '../../src/linker/assemble.ts';

export const hexOf = (bytes: Uint8Array | undefined) => Buffer.from(bytes ?? []).toString('hex');

/** A source's bytes in hex. A bar stands for a new line. */
export async function assembled(cpu: string, source: string, options?: AssembleOptions): Promise<string> {
  return hexOf(assembleBytes(await loadCpu(cpu), source.replaceAll(' | ', '\n'), options));
}

/** Each error as "line:column: message". */
export async function errorsOf(cpu: string, source: string, options?: AssembleOptions): Promise<string[]> {
  try {
    await assembled(cpu, source, options);
  } catch (error) {
    if (!(error instanceof AssemblyError)) throw error;
    return error.diagnostics.map(({ line, column, message }) => `${line}:${column}: ${message}`);
  }
  return [];
}
