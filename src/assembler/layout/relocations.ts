// A processor for which no other tool writes ELF gets relocation types of our own, for fields of whole bytes.
import type { Cpu, RelocationType } from '../../isa/cpu.ts';
import type { Field } from '../../isa/variant.ts';

const PLAIN: RelocationType[] = ([1, 2, 3, 4] as const).flatMap((bytes) => [
  { type: bytes, bytes },
  { type: 4 + bytes, bytes, isRelative: true },
]);

export function relocationsOf({ source, encoding }: Cpu): readonly RelocationType[] {
  return source.relocations ?? (encoding.bytesPerAddress === 1 ? PLAIN : []);
}

/** How a linker fills a field, if it can. */
export function relocationFor(cpu: Cpu, { type, segments }: Field): RelocationType | undefined {
  if (type.kind !== 'number') return undefined;
  if (cpu.source.relocations) return cpu.source.relocations.find((relocation) => relocation.type === type.relocation);
  const isWhole = segments.every(
    ({ width, unit }, index) => width === cpu.encoding.unitBits && unit === segments[0].unit + index,
  );
  const matches = ({ bytes, isRelative }: RelocationType) =>
    bytes * 8 === type.bits && !isRelative === !type.relativeTo;
  return isWhole ? relocationsOf(cpu).find(matches) : undefined;
}
