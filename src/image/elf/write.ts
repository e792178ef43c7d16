import { InputError } from '../../errors.ts';
import { lineSections } from '../dwarf/write-lines.ts';
import { FileBuilder, NameTable } from '../file-builder.ts';
import type { Image, ImageSymbol, Section } from '../image.ts';
import {
  CPU_NOTE,
  FILE_TYPE,
  MAGIC,
  MAX_SEGMENTS,
  SECTION_FLAG,
  SECTION_INDEX,
  SECTION_TYPE,
  SEGMENT_TYPE,
  SIZE,
  SYMBOL_BINDINGS,
  SYMBOL_KINDS,
} from './format.ts';
import { PAGE_SIZE, planSegments, segmentFlags } from './segments.ts';

/** A section of the file: one of the image's, or a table that describes them. */
interface Entry {
  name: string;
  type: number;
  bytes?: Uint8Array;
  section?: Section;
  flags?: number;
  link?: number;
  info?: number;
  entrySize?: number;
}

/** The values of `e_machine` whose programs an operating system may map. Boot loaders want no padding in the others. */
const PAGED_MACHINES = [76];

export function writeElf(image: Image): Uint8Array {
  const bigEndian = image.machine?.bigEndian ?? true;
  const entries = listEntries(image, bigEndian);
  const segments = image.relocatable ? [] : planSegments(image.sections);
  if (entries.length >= SECTION_INDEX.firstReserved || segments.length > MAX_SEGMENTS) {
    throw new InputError(`the image is in too many pieces for an ELF file: ${image.sections.length} sections`);
  }
  const pageSize = PAGED_MACHINES.includes(image.machine?.id ?? 0) ? PAGE_SIZE : 4;
  const names = new NameTable();
  const namesEntry: Entry = { name: '.shstrtab', type: SECTION_TYPE.strings };
  entries.push(namesEntry);
  for (const { name } of entries) names.offsetOf(name);
  namesEntry.bytes = names.finish();

  const file = new FileBuilder(bigEndian).padTo(SIZE.header + segments.length * SIZE.segment);
  const segmentTable = new FileBuilder(bigEndian);
  const offsets = new Map<Section | undefined, number>();
  segments.forEach((segment, index) => {
    const { address, loadAddress, fileSize, memorySize } = segment;
    if (index > 0 || address % pageSize < file.length) file.align(pageSize);
    const start = file.length - (file.length % pageSize) + (address % pageSize);
    file.padTo(start);
    for (const section of segment.sections) {
      const offset = start + section.address - address;
      offsets.set(section, section.bytes ? offset : file.length);
      if (section.bytes) file.padTo(offset).bytes(section.bytes);
    }
    segmentTable.u32(
      SEGMENT_TYPE.load,
      start,
      address,
      loadAddress,
      fileSize,
      memorySize,
      segmentFlags(segment),
      pageSize,
    );
  });

  const sectionTable = new FileBuilder(bigEndian).padTo(SIZE.section);
  for (const { name, type, bytes, section, flags = 0, link = 0, info = 0, entrySize = 0 } of entries) {
    const offset = offsets.get(section) ?? file.align(4).length;
    if (bytes && !offsets.has(section)) file.bytes(bytes);
    const size = bytes?.length ?? section?.size ?? 0;
    const alignment = section?.alignment ?? (type === SECTION_TYPE.strings ? 1 : 4);
    sectionTable.u32(
      names.offsetOf(name),
      type,
      flags,
      section?.address ?? 0,
      offset,
      size,
      link,
      info,
      alignment,
      entrySize,
    );
  }
  const sectionTableAt = file.align(4).length;
  const result = file.bytes(sectionTable.finish()).finish();

  const machine = image.machine?.format === 'elf' ? image.machine : { id: 0, flags: 0 };
  const header = new FileBuilder(bigEndian).u8(...MAGIC, 1, bigEndian ? 2 : 1, 1).padTo(16);
  header.u16(image.relocatable ? FILE_TYPE.relocatable : FILE_TYPE.executable, machine.id);
  header.u32(1, image.entry ?? 0, segments.length > 0 ? SIZE.header : 0, sectionTableAt, machine.flags);
  header.u16(SIZE.header, segments.length > 0 ? SIZE.segment : 0, segments.length);
  header.u16(SIZE.section, entries.length + 1, entries.length);
  result.set(header.bytes(segmentTable.finish()).finish());
  return result;
}

/** In the file's order, so that `entries[i]` is section i + 1. */
function listEntries(image: Image, bigEndian: boolean): Entry[] {
  const entries = image.sections.map(contentEntry);
  const hasLineTable = image.sections.some(({ name }) => name === '.debug_line');
  if (!image.relocatable && !hasLineTable && image.lines?.length) {
    const taken = new Set(image.sections.map(({ name }) => name));
    const sections = lineSections(image.lines, bigEndian);
    if (!sections.some(({ name }) => taken.has(name))) entries.push(...sections.map(contentEntry));
  }
  if (image.cpu) entries.push(cpuNote(image.cpu, bigEndian));

  // ELF wants local symbols first.
  const isLocal = (index: number) => image.symbols[index].binding === 'local';
  const locals = [...image.symbols.keys()].filter(isLocal);
  const order = locals.concat([...image.symbols.keys()].filter((index) => !isLocal(index)));
  const numbers = new Map(order.map((index, position) => [index, position + 1]));
  const names = new NameTable();
  const table = new FileBuilder(bigEndian).padTo(SIZE.symbol);
  for (const index of order) writeSymbol(table, image.symbols[index], names);
  const tableNumber = entries.length + 1;
  const layout = { link: tableNumber + 1, info: locals.length + 1, entrySize: SIZE.symbol };
  entries.push({ name: '.symtab', type: SECTION_TYPE.symbols, bytes: table.finish(), ...layout });
  entries.push({ name: '.strtab', type: SECTION_TYPE.strings, bytes: names.finish() });

  image.sections.forEach(({ name, relocations }, index) => {
    if (!image.relocatable || !relocations?.length) return;
    const rows = new FileBuilder(bigEndian);
    for (const { offset, symbol, type, addend } of relocations)
      rows.u32(offset, ((numbers.get(symbol) ?? 0) << 8) | type, addend);
    const links = { flags: SECTION_FLAG.infoLink, link: tableNumber, info: index + 1, entrySize: SIZE.rela };
    entries.push({ name: `.rela${name}`, type: SECTION_TYPE.rela, bytes: rows.finish(), ...links });
  });
  return entries;
}

/** Sections whose name tells a linker's user what their type must be. */
const TYPES_BY_NAME: [RegExp, number][] = [
  [/^\.init_array\b/, SECTION_TYPE.initArray],
  [/^\.fini_array\b/, SECTION_TYPE.finiArray],
  [/^\.preinit_array\b/, SECTION_TYPE.preinitArray],
  [/^\.note\b(?!\.GNU-stack)/, SECTION_TYPE.note],
];

function contentEntry(section: Section): Entry {
  const { name, bytes, allocated, writable, executable } = section;
  const { allocate, write, execute } = SECTION_FLAG;
  const type = TYPES_BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? SECTION_TYPE.bits;
  const flags = (allocated ? allocate : 0) | (writable ? write : 0) | (executable ? execute : 0);
  return { name, type: bytes ? type : SECTION_TYPE.zeros, bytes, section, flags };
}

function cpuNote(cpu: string, bigEndian: boolean): Entry {
  const note = new FileBuilder(bigEndian).u32(CPU_NOTE.owner.length + 1, cpu.length + 1, CPU_NOTE.type);
  note.text(CPU_NOTE.owner).align(4).text(cpu).align(4);
  return { name: CPU_NOTE.section, type: SECTION_TYPE.note, bytes: note.finish() };
}

function writeSymbol(
  table: FileBuilder,
  { name, value, size, kind, binding, section }: ImageSymbol,
  names: NameTable,
): void {
  table.u32(kind === 'section' ? 0 : names.offsetOf(name), value, size);
  table.u8((SYMBOL_BINDINGS.indexOf(binding) << 4) | SYMBOL_KINDS.indexOf(kind), 0);
  table.u16(typeof section === 'number' ? section + 1 : SECTION_INDEX[section]);
}
