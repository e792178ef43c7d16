import { cpuEntries } from '../cpus/registry.ts';
import type { Image } from '../image/image.ts';
import type { Cpu } from '../isa/cpu.ts';

/** The image with this processor's ELF machine, so that an ELF file of it says what it is for. */
export function withElfMachine(image: Image, cpu: Cpu): Image {
  const ids = cpuEntries().find(({ name }) => name === cpu.name)?.objectIds;
  const { id = 0, flags = 0 } = ids?.find(({ format }) => format === 'elf') ?? {};
  return { ...image, machine: { format: 'elf', id, flags, bigEndian: cpu.encoding.bigEndian } };
}

/** The same for an image that came from raw bytes, records or COFF. ELF and a.out keep what they say. */
export function namingCpu(image: Image, cpu: Cpu): Image {
  const { machine } = image;
  return machine?.id && machine.format !== 'coff' ? image : withElfMachine({ ...image, cpu: cpu.name }, cpu);
}
