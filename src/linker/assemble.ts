import { chooseDialect, type Syntax } from '../assembler/dialects/choose.ts';
import type { Dialect } from '../assembler/directives/context.ts';
import { readSource } from '../assembler/reader.ts';
import { AssemblyError, type Diagnostic, Diagnostics } from '../assembler/source/diagnostics.ts';
import { Includes, type ReadFile } from '../assembler/source/includes.ts';
import { sourceFile } from '../assembler/source/text.ts';
import { Unit } from '../assembler/unit.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import { extent, flatten } from '../image/raw.ts';
import { storedRuns } from '../image/sections.ts';
import type { Cpu } from '../isa/cpu.ts';
import { type AssemblyInput, gatherInputs, type LibraryOptions } from './inputs.ts';
import { Library, withMembers } from './libraries.ts';
import { type LinkOptions, link } from './link.ts';
import { unitOfObject } from './objects.ts';
import { addLineTable, hasDebugInfo } from './output/line-table.ts';
import { listing } from './output/listing.ts';
import { linkMap } from './output/map.ts';
import { type SourceSymbol, sourceSymbols } from './output/source-symbols.ts';
import { assignmentsOf } from './script/symbols.ts';

export type { AssemblyInput };

export interface AssembleOptions extends LinkOptions, LibraryOptions {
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
  /** An object file gets line information. A program always does. */
  lineInformation?: boolean;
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

export interface AssemblyOutcome {
  /** Absent if there is an error. */
  assembly?: Assembly;
  /** Errors and warnings, in source order. */
  diagnostics: Diagnostic[];
  /** What the sources define, even when they are broken. */
  symbols: SourceSymbol[];
}

/** Assembles and links. Faults in the sources are thrown together, as one `AssemblyError`. */
export function assemble(cpu: Cpu, inputs: readonly AssemblyInput[], options: AssembleOptions = {}): Assembly {
  const { assembly, diagnostics } = tryAssemble(cpu, inputs, options);
  if (!assembly) throw new AssemblyError(diagnostics);
  return assembly;
}

/** Assembles and links, and returns faults in the sources instead of throwing them. A damaged object still throws. */
export function tryAssemble(
  cpu: Cpu,
  inputs: readonly AssemblyInput[],
  options: AssembleOptions = {},
): AssemblyOutcome {
  return assembleUnits(cpu, inputs, options, () => {});
}

/** `prepare` sees each source's unit before it is filled. */
export function assembleUnits(
  cpu: Cpu,
  inputs: readonly AssemblyInput[],
  options: AssembleOptions,
  prepare: (unit: Unit, dialect: Dialect) => void,
  plainPath?: (path: string) => string,
): AssemblyOutcome {
  if (inputs.length === 0) throw new InputError('there is nothing to assemble');
  const { defines = {}, longForward = false, listing: keepsLines = false } = options;
  const diagnostics = new Diagnostics(inputs.map(({ name }) => name));
  const files = new Includes(options.readFile, options.includeFolders ?? [], plainPath);
  let units: Unit[] = [];
  const held = { bytes: 0 };
  let assembly: Assembly | undefined;
  try {
    const { script, inputs: all } = gatherInputs(inputs, options, diagnostics);
    const parts = all.map((input) => {
      if ('archive' in input) return new Library(input.name, input.archive);
      if ('object' in input) return unitOfObject(cpu, input.name, input.object);
      const file = sourceFile(input.name, input.source);
      const dialect = chooseDialect(cpu, file.lines, options.syntax);
      const unit = new Unit(file.name, dialect.isVendors);
      units.push(unit);
      prepare(unit, dialect);
      readSource(file, unit, { cpu, dialect, files, diagnostics, defines, longForward, keepsLines, held });
      return unit;
    });
    const sources = units;
    const entry = options.entry ?? script?.entry;
    const assigned = script ? assignmentsOf(script).flatMap(({ name, isProvided }) => (isProvided ? [] : name)) : [];
    units = withMembers(
      cpu,
      parts,
      [...(typeof entry === 'string' ? [entry] : []), ...(script?.wanted ?? [])],
      assigned,
    );
    const needsTables = units.some(hasDebugInfo) || (options.relocatable && options.lineInformation);
    if (needsTables && diagnostics.errorCount === 0)
      for (const unit of sources)
        if (!options.relocatable || options.lineInformation || hasDebugInfo(unit)) addLineTable(cpu, unit);
    const linked = link(cpu, units, options, diagnostics, script);
    assembly = {
      image: linked.image,
      warnings: diagnostics.inSourceOrder(),
      listing: options.listing ? listing(cpu, units, linked) : undefined,
      map: options.map ? linkMap(cpu, linked) : undefined,
    };
  } catch (thrown) {
    if (!(thrown instanceof AssemblyError)) throw thrown;
  }
  let symbols: SourceSymbol[] | undefined;
  return {
    assembly,
    diagnostics: diagnostics.inSourceOrder(),
    // Most callers never ask, and a compiler's output has a great many.
    get symbols() {
      symbols ??= sourceSymbols(units, !assembly ? 'broken' : options.relocatable ? 'object' : 'program');
      return symbols;
    },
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
