import { chooseDialect, type Syntax } from '../assembler/dialects/choose.ts';
import { readSource } from '../assembler/reader.ts';
import { type Diagnostic, Diagnostics } from '../assembler/source/diagnostics.ts';
import { Includes, type ReadFile } from '../assembler/source/includes.ts';
import { sourceFile } from '../assembler/source/text.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import { extent, flatten } from '../image/raw.ts';
import { storedRuns } from '../image/sections.ts';
import type { Cpu } from '../isa/cpu.ts';
import { type LinkOptions, link } from './link.ts';
import { unitOfObject } from './objects.ts';
import { listing } from './output/listing.ts';
import { linkMap } from './output/map.ts';

/** A source file, or an object file whose relocations have ELF's numbers. */
export type AssemblyInput = { name: string; source: Uint8Array | string } | { name: string; object: Image };

export interface AssembleOptions extends LinkOptions {
  /** By default, what each source evidently uses. */
  syntax?: Syntax;
  /** An operand that is defined further on takes its longest form, as with assemblers of two passes. */
  longForward?: boolean;
  /** Symbols that every source starts with. */
  defines?: Readonly<Record<string, number>>;
  /** Reads what sources include. Without it they can include nothing. */
  readFile?: ReadFile;
  /** Searched after the folder of the file that includes. */
  includeFolders?: readonly string[];
  /** Also make a listing, or a map. */
  listing?: boolean;
  map?: boolean;
}

export interface Assembly {
  image: Image;
  warnings: Diagnostic[];
  listing?: string;
  map?: string;
}

/** Assembles and links. Faults in the sources are thrown together, as one `AssemblyError`. */
export function assemble(cpu: Cpu, inputs: readonly AssemblyInput[], options: AssembleOptions = {}): Assembly {
  if (inputs.length === 0) throw new InputError('there is nothing to assemble');
  const { defines = {}, longForward = false } = options;
  const diagnostics = new Diagnostics();
  const files = new Includes(options.readFile, options.includeFolders ?? []);
  const units = inputs.map((input) => {
    if ('object' in input) return unitOfObject(cpu, input.name, input.object);
    const file = sourceFile(input.name, input.source);
    const dialect = chooseDialect(cpu, file.lines, options.syntax);
    return readSource(file, {
      cpu,
      dialect,
      files,
      diagnostics,
      defines,
      longForward,
      keepsLines: options.listing ?? false,
    });
  });
  const linked = link(cpu, units, options, diagnostics);
  return {
    image: linked.image,
    warnings: diagnostics.inSourceOrder(),
    listing: options.listing ? listing(cpu, units, linked) : undefined,
    map: options.map ? linkMap(cpu, linked) : undefined,
  };
}

/** Assembles one source into a program. */
export function assembleText(cpu: Cpu, source: string, options: AssembleOptions = {}): Image {
  return assemble(cpu, [{ name: 'source', source }], options).image;
}

/** The bytes of one source, from the lowest address that it fills to the highest. */
export function assembleBytes(cpu: Cpu, source: string, options: AssembleOptions = {}): Uint8Array {
  const runs = storedRuns(assembleText(cpu, source, options));
  return runs.length === 0 ? new Uint8Array() : flatten(runs, ...extent(runs));
}
