// Programs that are given as source. This is loaded only for them.

import { cpuEntries, loadCpu } from '../cpus/registry.ts';
import type { Cpu } from '../isa/public.ts';
import { type AssembleOptions, type Assembly, type AssemblyInput, assemble } from '../linker/assemble.ts';
import { decodeText } from '../text/decode.ts';
import { withElfMachine } from './name-cpu.ts';

const HEAD_BYTES = 65536;

/** The processor that a source names, as with `.h8300h` or `.CPU 300HA`. */
export function declaredCpu(source: Uint8Array): string | undefined {
  const head = decodeText(source.subarray(0, HEAD_BYTES));
  for (const [, directive, operand] of head.matchAll(
    /^[ \t]*(?:\.?(?:cpu|processor|arch)[ \t]+(\w[\w/-]*)|(\.\w+)\b)/gim,
  )) {
    const word = (directive ?? operand).toLowerCase();
    const entry = cpuEntries().find(({ name, sourceNames }) => name === word || sourceNames?.includes(word));
    if (entry) return entry.sourceMode?.line.test(head) ? entry.sourceMode.name : entry.name;
  }
  return undefined;
}

/**
 * Assembles and links, into an image that names its processor and so can be written in any format. Faults in the
 * sources are thrown together, as one `AssemblyError`.
 */
export function assembleImage(cpu: Cpu, inputs: readonly AssemblyInput[], options: AssembleOptions = {}): Assembly {
  const assembly = assemble(cpu, inputs, options);
  return { ...assembly, image: withElfMachine(assembly.image, cpu) };
}

/** The same, for a processor of the registry. */
export async function assembleFor(
  cpuName: string,
  inputs: readonly AssemblyInput[],
  options: AssembleOptions = {},
): Promise<Assembly & { cpu: Cpu }> {
  const cpu = await loadCpu(cpuName);
  return { ...assembleImage(cpu, inputs, options), cpu };
}
