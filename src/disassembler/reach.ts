import type { Image } from '../image/image.ts';
import type { Cpu } from '../isa/cpu.ts';
import { hex } from '../text/hex.ts';

/** Says so if an image is one for a larger member of the processor's family. */
export function reachWarnings({ name, addressBits, source }: Cpu, { sections }: Image): string[] {
  const end = 2 ** addressBits;
  const isBeyond = sections.some(({ allocated, address, size }) => allocated && size > 0 && address + size > end);
  if (source.familyAddressCount === undefined || !isBeyond) return [];
  return [
    `the ${name} cannot run code above ${hex(end - 1)}, so it is shown as data; name a larger processor of its family`,
  ];
}
