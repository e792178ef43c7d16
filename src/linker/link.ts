// From units to an image: a program, or an object file.

import type { Evaluator } from '../assembler/layout/evaluate.ts';
import { Fitter } from '../assembler/layout/fit.ts';
import { Layout } from '../assembler/layout/relax.ts';
import { Stubs } from '../assembler/layout/stubs.ts';
import { type EmitSetting, emitSection, type PendingRelocation } from '../assembler/output/emit.ts';
import { type Diagnostics, Fault } from '../assembler/source/diagnostics.ts';
import { suggestion } from '../assembler/source/nearest.ts';
import type { Expression } from '../assembler/syntax/expression.ts';
import { type InputSection, MAX_BYTES, type Name, type Unit } from '../assembler/unit.ts';
import { addLazyLines } from '../image/elf/read.ts';
import type { Image, ImageSymbol, Section } from '../image/image.ts';
import type { Cpu } from '../isa/cpu.ts';
import { hex } from '../text/hex.ts';
import { arrange, ENTRY_NAMES } from './arrangement.ts';
import { sourceLines } from './output/lines.ts';
import { SymbolWriter } from './output/symbol-table.ts';
import { markReservedRoom, ObjectPlacer, type OutputSection, ProgramPlacer, type SectionPlace } from './placement.ts';
import { type RegionUse, ScriptPlacer } from './script/placer.ts';
import type { Script } from './script/syntax.ts';
import { provideSymbols, resolveSymbols } from './symbols.ts';

export interface LinkOptions {
  /** Makes an object file, which leaves addresses to a later link. */
  relocatable?: boolean;
  /** The address of the first section that the source does not place; 0 by default. */
  origin?: number;
  /** Variables that the source does not place lie at or above this address, where the RAM is. */
  dataOrigin?: number;
  /** Addresses for sections, by name. Those after one follow it. */
  sections?: Readonly<Record<string, SectionPlace>>;
  /** The symbol or address where the program starts. */
  entry?: string | number;
  /** Leaves out the sections that nothing leads to from the entry point. */
  gcSections?: boolean;
  /** Values for names that no input defines, such as those of a ROM. */
  symbols?: Readonly<Record<string, number>>;
}

export interface Linked {
  image: Image;
  /** One for each of the image's sections. */
  outputs: OutputSection[];
  /** A script's memory regions. */
  regions: RegionUse[];
}

const MAX_SUGGESTIONS = 10;

export function link(
  cpu: Cpu,
  files: readonly Unit[],
  options: LinkOptions,
  diagnostics: Diagnostics,
  script?: Script,
): Linked {
  const isRelocatable = options.relocatable ?? false;
  const shared = resolveSymbols(files, diagnostics);
  provideSymbols(cpu, shared, options.symbols ?? {});
  markReservedRoom(files);
  const fitter = new Fitter(cpu, isRelocatable);
  const { evaluator } = fitter;
  const stubs = new Stubs(cpu, evaluator);
  const layout = new Layout(cpu, fitter, stubs, diagnostics);
  const { units, placer, dropped } = isRelocatable
    ? {
        units: files,
        placer: new ObjectPlacer(files.flatMap((unit) => unit.sections)),
        dropped: new Set<InputSection>(),
      }
    : arrange(cpu, files, shared, script, options, { evaluator, diagnostics });
  layout.settle(
    units.flatMap((unit) => unit.sections),
    placer,
  );
  if (placer instanceof ScriptPlacer) placer.check(diagnostics);
  else if (placer instanceof ProgramPlacer) placer.afterwards?.check(diagnostics);
  const { outputs } = placer;
  checkPlaces(cpu, outputs, options, evaluator, diagnostics);

  for (const { expression, value, line } of units.flatMap((unit) => unit.assumptions)) {
    if (constantOrReport(expression, evaluator, diagnostics, line) === value) continue;
    diagnostics.error('this value was needed at once, but symbols that are defined further on changed it', line);
  }

  const describeMissing = missingDescriber(units);
  const setting = { cpu, fitter, layout, stubs, diagnostics, isRelocatable, describeMissing };
  const emitted = outputs.map((output) => emitOutput(setting, output));
  if (!isRelocatable) checkOverlaps(emitted, diagnostics);
  const kept = emitted.filter(({ section }) => isRelocatable || section.size > 0);
  const keptOutputs = kept.map(({ output }) => output);
  const table = new SymbolWriter(keptOutputs, evaluator, isRelocatable, diagnostics);
  for (const unit of units) table.addUnit(unit, dropped);
  if (isRelocatable) table.markSections();
  for (const { section, relocations } of isRelocatable ? kept : []) {
    section.relocations = relocations.map(({ offset, type, target, addend }) => ({
      offset,
      type,
      symbol: table.indexOf(target),
      addend,
    }));
  }
  const image: Image = { cpu: cpu.name, sections: kept.map(({ section }) => section), symbols: table.symbols };
  if (isRelocatable) image.relocatable = true;
  else {
    image.entry = entryOf(
      cpu,
      units,
      image,
      options.entry ?? scriptEntry(script, image, diagnostics),
      evaluator,
      diagnostics,
    );
    if (image.sections.some(({ name }) => name === '.debug_line')) addLazyLines(image, cpu.encoding.bigEndian);
    else image.lines = sourceLines(keptOutputs.flatMap(({ parts }) => parts));
  }
  diagnostics.failOnErrors();
  return { image, outputs: keptOutputs, regions: placer instanceof ScriptPlacer ? placer.regionUse : [] };
}

/** As in GNU ld, one that is missing draws only a warning. */
function scriptEntry(script: Script | undefined, { symbols }: Image, diagnostics: Diagnostics): string | undefined {
  if (script?.entry === undefined || symbols.some(({ name }) => name === script.entry)) return script?.entry;
  diagnostics.warn(`the script's entry point ${script.entry} is not defined`);
  return undefined;
}

function emitOutput(
  setting: EmitSetting,
  output: OutputSection,
): { output: OutputSection; section: Section; relocations: PendingRelocation[] } {
  const { name, address, loadAddress, size, parts } = output;
  const { isBlank, ...traits } = output.traits;
  const bytes = isBlank ? undefined : new Uint8Array(size);
  for (const { offset, size, pattern } of bytes ? (output.gaps ?? []) : [])
    for (let at = 0; bytes && at < size; at++) bytes[offset + at] = pattern[at % pattern.length];
  const relocations = (output.isNotLoaded ? [] : parts).flatMap((part) => {
    const place = bytes?.subarray(part.address - address);
    if (!place || !part.isOverlaid || parts.length === 1) return emitSection(setting, part, place);
    // The room that one file only reserves must not wipe out another's data.
    const own = new Uint8Array(part.size);
    const pending = emitSection(setting, part, own);
    if (own.some((byte, at) => byte !== 0 && place[at] !== 0 && place[at] !== byte))
      setting.diagnostics.warn(`${part.from} overwrites data that an earlier file put in the common section ${name}`);
    for (let at = 0; at < own.length; at++) place[at] = own[at] || place[at];
    return pending;
  });
  const alignment = parts.reduce((most, part) => Math.max(most, part.alignment), 1);
  return { output, relocations, section: { name, address, loadAddress, size, bytes, ...traits, alignment } };
}

const lineOf = ({ parts, line }: OutputSection) =>
  line ?? parts[0].origin?.line ?? parts.find((part) => part.pieces[0])?.pieces[0].line;

function checkPlaces(
  cpu: Cpu,
  outputs: readonly OutputSection[],
  options: LinkOptions,
  evaluator: Evaluator,
  diagnostics: Diagnostics,
): void {
  const stored = outputs.filter(({ traits, size }) => !traits.isBlank && size > 0);
  if (stored.reduce((sum, { size }) => sum + size, 0) > MAX_BYTES) {
    diagnostics.error(`the program is larger than the limit of ${MAX_BYTES >> 20} MiB`);
    diagnostics.failOnErrors();
  }
  if (options.relocatable) return;
  for (const name of Object.keys(options.sections ?? {})) {
    const names = outputs.map((output) => output.name);
    if (!names.includes(name)) diagnostics.warn(`there is no section ${name} to place${suggestion(name, names)}`);
  }
  for (const output of outputs) {
    const { name, address, size, parts, traits } = output;
    const { origin, bytesPerAddress = 1, isUnchecked } = parts.at(0) ?? {};
    if (origin) constantOrReport(origin.value, evaluator, diagnostics, origin.line);
    const shown = (at: number) => hex(Math.floor(at / bytesPerAddress));
    const end = isUnchecked ? 2 ** 32 : (cpu.source.addressCount ?? 2 ** cpu.addressBits) * bytesPerAddress;
    // Larger members of a family have room for what this one lacks, so source for them still assembles.
    const isForRelative = address >= 0 && address + size <= (cpu.source.familyAddressCount ?? 0);
    if (traits.allocated && size > 0 && (address < 0 || address + size > end)) {
      const start = address < 0 || address >= 2 ** 32 ? '' : `, from ${shown(address)},`;
      diagnostics[isForRelative ? 'warn' : 'error'](
        `${name}${start} with ${size} byte${size === 1 ? '' : 's'} does not fit in the ${cpu.name}'s memory, which ends at ${shown(end - 1)}`,
        lineOf(output),
      );
    }
  }
}

/** Source that says the same bytes twice, as for vectors, loses nothing if one copy is left out. */
function checkOverlaps(
  emitted: readonly { output: OutputSection; section: Section }[],
  diagnostics: Diagnostics,
): void {
  const range = ({ name, loadAddress, size }: Section) =>
    `${name} at ${hex(loadAddress)}-${hex(loadAddress + size - 1)}`;
  const stored = emitted.filter(({ section }) => section.allocated && section.bytes?.length);
  stored.sort(({ section: a }, { section: b }) => a.loadAddress - b.loadAddress || b.size - a.size);
  let last: Section | undefined;
  for (const { output, section } of stored) {
    const offset = section.loadAddress - (last?.loadAddress ?? 0);
    if (last && offset < last.size) {
      const earlier = last.bytes ?? [];
      const isRepeat = output.parts[0]?.origin && section.bytes?.every((byte, at) => byte === earlier[offset + at]);
      const message = `${range(section)} overlaps ${range(last)}`;
      if (isRepeat) {
        diagnostics.warn(`${message}, with the same bytes`, lineOf(output));
        section.size = 0;
      } else diagnostics.error(message, lineOf(output));
    }
    if (!last || offset + section.size > last.size) last = section;
  }
}

function constantOrReport(
  value: Expression,
  evaluator: Evaluator,
  diagnostics: Diagnostics,
  line: Unit['listed'][number] | undefined,
): number {
  try {
    const number = evaluator.evaluate(value);
    if (evaluator.missing) throw new Fault(`${evaluator.missing.name.text} is not defined`, evaluator.missing.at);
    return number;
  } catch (thrown) {
    diagnostics.caught(thrown, line);
    return 0;
  }
}

function missingDescriber(units: readonly Unit[]): (name: Name) => string {
  const described = new Map<Name, string>();
  function describe({ text }: Name): string {
    if (/^\d+f$/.test(text)) return `there is no label "${text.slice(0, -1)}:" after this line`;
    const home = units.find(({ symbols }) => symbols.get(text)?.isDefined);
    if (home) return `${text} is not defined here; ${home.name} has it, but does not make it global`;
    if (described.size >= MAX_SUGGESTIONS) return `${text} is not defined`;
    const known = units.flatMap(({ symbols }) =>
      [...symbols.values()].filter((name) => name.isDefined).map((name) => name.text),
    );
    return `${text} is not defined${suggestion(text, known)}`;
  }
  return (name) => {
    described.set(name, described.get(name) ?? describe(name));
    return described.get(name) as string;
  };
}

function entryOf(
  cpu: Cpu,
  units: readonly Unit[],
  image: Image,
  wanted: LinkOptions['entry'],
  evaluator: Evaluator,
  diagnostics: Diagnostics,
): number | undefined {
  const { bytesPerAddress } = cpu.encoding;
  const symbol = (name: string): ImageSymbol | undefined =>
    image.symbols.find((candidate) => candidate.name === name && candidate.section !== 'undefined');
  if (typeof wanted === 'number') return wanted * bytesPerAddress;
  if (wanted !== undefined) {
    if (!symbol(wanted)) diagnostics.error(`the entry point ${wanted} is not defined`);
    return symbol(wanted)?.value;
  }
  const stated = units.find((unit) => unit.entry)?.entry;
  if (stated) return constantOrReport(stated.value, evaluator, diagnostics, stated.line) * bytesPerAddress;
  return ENTRY_NAMES.map(symbol).find(Boolean)?.value ?? image.sections.find(({ executable }) => executable)?.address;
}
