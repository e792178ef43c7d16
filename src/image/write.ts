import { InputError } from '../errors.ts';
import { ELF_MACHINE, ELF_RELOCATION_TYPES } from './aout/format.ts';
import { writeAout } from './aout/write.ts';
import { writeElf } from './elf/write.ts';
import type { Image } from './image.ts';
import { extent, flatten } from './raw.ts';
import { writeIntelHex } from './records/intel-hex.ts';
import { writeSRecords } from './records/s-record.ts';
import { storedRuns } from './sections.ts';

export const OUTPUT_FORMATS = ['elf', 'aout', 'bin', 'srec', 'ihex'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export interface WriteOptions {
  /** The byte for gaps in a raw file; 0 by default. */
  fill?: number;
}

const FORMATS_BY_EXTENSION: [RegExp, OutputFormat][] = [
  [/\.(elf|o)$/i, 'elf'],
  [/\.aout$/i, 'aout'],
  [/\.(bin|rom|raw|img)$/i, 'bin'],
  [/\.(srec|mot|s19|s28|s37)$/i, 'srec'],
  [/\.(hex|ihex|ihx)$/i, 'ihex'],
];

/** The format that an output file's name asks for, if it asks for one. */
export function formatOfFileName(fileName: string): OutputFormat | undefined {
  return FORMATS_BY_EXTENSION.find(([pattern]) => pattern.test(fileName))?.[1];
}

/** ELF takes its machine and byte order from `image.machine`, and names `image.cpu` in a note. */
export function writeImage(image: Image, format: OutputFormat, options: WriteOptions = {}): Uint8Array {
  const chunks = [...imageChunks(image, format, options)];
  if (chunks.length === 1) return chunks[0];
  const whole = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}

/** The same file in pieces, made as they are asked for. Any error is thrown before the first. */
export function imageChunks(image: Image, format: OutputFormat, options: WriteOptions = {}): Iterable<Uint8Array> {
  if (format === 'elf') return [writeElf(withElfNumbers(image))];
  if (format === 'aout') return [writeAout(image)];
  if (image.relocatable) {
    throw new InputError(`an object file has no addresses yet, so it cannot be written as ${format}; link it first`);
  }
  const runs = storedRuns(image);
  if (format === 'bin') return [flatten(runs, ...extent(runs), options.fill, 'write elf, srec or ihex instead')];
  return (format === 'srec' ? writeSRecords : writeIntelHex)(runs, image.entry);
}

/** Gives an image from another format ELF's numbers for its machine and its relocations. */
export function withElfNumbers(image: Image, fileName = 'this'): Image {
  if (image.machine?.format === 'coff' && image.sections.some(({ relocations }) => relocations?.length)) {
    throw new InputError(
      `${fileName} is a COFF object, whose relocations cannot be written in another format; link it with "coresmith asm" or h8300-hms-ld`,
    );
  }
  if (image.machine?.format !== 'aout') return image;
  const sections = image.sections.map((section) => ({
    ...section,
    relocations: section.relocations?.map((relocation) => ({
      ...relocation,
      type: ELF_RELOCATION_TYPES[relocation.type] ?? 0,
    })),
  }));
  return { ...image, machine: ELF_MACHINE, sections };
}
