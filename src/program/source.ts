// Programs that are given as source. This is loaded only for them.
import { type AssembleOptions, type Assembly, type AssemblyInput, assemble } from '../assembler/assemble.ts';
import { cpuEntries, cpuEntry, loadCpu } from '../cpus/registry.ts';
import type { Image } from '../image/image.ts';
import type { Cpu } from '../isa/index.ts';
import { decodeText } from '../text/decode.ts';

const HEAD_BYTES = 65536;

/** The processor that a source names, as with `.h8300h` or `.CPU 300HA`. */
export function declaredCpu(source: Uint8Array): string | undefined {
  const head = decodeText(source.subarray(0, HEAD_BYTES));
  for (const [, directive, operand] of head.matchAll(
    /^[ \t]*(?:\.?(?:cpu|processor|arch)[ \t]+(\w[\w/-]*)|(\.\w+)\b)/gim,
  )) {
    const word = (directive ?? operand).toLowerCase();
    const entry = cpuEntries().find(({ name, sourceNames }) => name === word || sourceNames?.includes(word));
    if (entry) return entry.name;
  }
  return undefined;
}

/** Gives an image the numbers by which ELF knows its processor. */
function withMachine(image: Image, cpu: Cpu): Image {
  const { id = 0, flags = 0 } = cpuEntry(cpu.name).objectIds.find(({ format }) => format === 'elf') ?? {};
  return { ...image, machine: { format: 'elf', id, flags, bigEndian: cpu.encoding.bigEndian } };
}

/** Assembles for a processor of the registry, into an image that can be written in any format. */
export async function assembleFor(
  cpuName: string,
  inputs: readonly AssemblyInput[],
  options: AssembleOptions = {},
): Promise<Assembly & { cpu: Cpu }> {
  const cpu = await loadCpu(cpuName);
  const assembly = assemble(cpu, inputs, options);
  return { ...assembly, cpu, image: withMachine(assembly.image, cpu) };
}
