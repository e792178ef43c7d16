import { resemblanceError, resemblanceOf } from '../../text/resemblance.ts';
import { lineTableProblem, readLineTables } from '../dwarf/read-lines.ts';
import { FileView } from '../file-view.ts';
import type { Image, ImageSymbol, Section, SourceLine } from '../image.ts';
import { SectionInflater } from './compressed.ts';
import {
  CPU_NOTE,
  FILE_TYPE,
  MAGIC,
  MAX_SEGMENTS,
  padToWord,
  SECTION_FLAG,
  SECTION_INDEX,
  SECTION_TYPE,
  SEGMENT_FLAG,
  SEGMENT_TYPE,
  SIZE,
  SYMBOL_BINDINGS,
  SYMBOL_KINDS,
} from './format.ts';

const MAX_WARNINGS = 20;

interface Segment {
  offset: number;
  address: number;
  loadAddress: number;
  fileSize: number;
  memorySize: number;
  flags: number;
}

interface SectionHeader {
  name: string;
  type: number;
  flags: number;
  address: number;
  offset: number;
  size: number;
  link: number;
  info: number;
  alignment: number;
}

export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

export function readElf(bytes: Uint8Array, fileName: string): Image {
  const file = new FileView(bytes, fileName, bytes[5] === 2);
  checkHeader(file);
  const relocatable = file.u16(16) === FILE_TYPE.relocatable;
  const warnings: string[] = [];
  const warn = (cause: string) => warnings.push(`${fileName}: ${cause}`);
  const segments = relocatable ? [] : readSegments(file, warn);
  const headers = readSectionHeaders(file);
  const image: Image = {
    machine: { format: 'elf', id: file.u16(18), flags: file.u32(36), bigEndian: file.bigEndian },
    ...(relocatable ? { relocatable } : { entry: file.u32(24) }),
    sections: [],
    symbols: [],
  };

  const sectionIndexes = new Map<number, number>();
  const inflater = new SectionInflater();
  headers.forEach((header, index) => {
    if (header.name === CPU_NOTE.section) image.cpu = readCpuNote(contents(file, header));
    if (header.name === CPU_NOTE.section || !holdsContent(header)) return;
    const section = toSection(file, header, segments);
    const isGnu = header.name.startsWith('.zdebug') && !section.allocated;
    if (section.bytes && (isGnu || header.flags & SECTION_FLAG.compressed)) {
      const bytes = inflater.inflate(contents(file, header), isGnu);
      if (typeof bytes === 'string') {
        warn(`section ${header.name} ${bytes}, and is left out`);
        return;
      }
      Object.assign(section, { name: header.name.replace(/^\.zdebug/, '.debug'), bytes, size: bytes.length });
    }
    sectionIndexes.set(index, image.sections.push(section) - 1);
  });
  if (!image.sections.some((section) => section.allocated)) {
    for (const [index, segment] of segments.entries()) image.sections.push(...segmentSections(file, segment, index));
  }

  const table = headers.find((header) => header.type === SECTION_TYPE.symbols);
  if (table) image.symbols = readSymbols(file, table, headers, sectionIndexes);
  for (const symbol of image.symbols) {
    if (symbol.kind === 'section' && typeof symbol.section === 'number')
      symbol.name ||= image.sections[symbol.section].name;
  }
  if (relocatable) readRelocations(file, headers, sectionIndexes, image);
  const lines = relocatable ? undefined : image.sections.find(({ name }) => name === '.debug_line')?.bytes;
  if (lines) addLazyLines(image, file.bigEndian);
  const problem = lines && lineTableProblem(new FileView(lines, fileName, file.bigEndian));
  if (problem) warn(`.debug_line ${problem}, so source lines are missing`);
  if (!relocatable && image.sections.length === 0) warn('it has no sections or segments to load');
  if (warnings.length > 0) image.warnings = warnings.slice(0, MAX_WARNINGS);
  return image;
}

function checkHeader(file: FileView): void {
  const header = file.part(0, SIZE.header, 'the ELF header');
  const [width, order, type] = [header.u8(4), header.u8(5), header.u16(16)];
  if (width !== 1 && width !== 2) throw file.error(4, `unknown ELF class ${width}`);
  if (order !== 1 && order !== 2) throw file.error(5, `unknown ELF byte order ${order}`);
  const foreign = resemblanceOf(file.bytes);
  if (foreign) throw resemblanceError(file.fileName, foreign);
  if (!Object.values(FILE_TYPE).includes(type)) {
    throw file.error(16, `ELF type ${type} is neither a program nor an object file`);
  }
}

/** The entries of the table whose place and entry size the ELF header gives at those two offsets. */
function tableEntries(
  file: FileView,
  [atOffset, atSize]: number[],
  count: number,
  size: number,
  what: string,
): FileView[] {
  const [offset, stride] = [file.u32(atOffset), file.u16(atSize)];
  if (offset === 0 || count === 0) return [];
  if (stride < size) throw file.error(atSize, `entries of ${what} take ${size} bytes, not ${stride}`);
  const table = file.part(offset, stride * count, what);
  return Array.from({ length: count }, (_, index) => table.part(index * stride, size, what));
}

function readSegments(file: FileView, warn: (cause: string) => void): Segment[] {
  const entries = tableEntries(file, [28, 42], file.u16(44), SIZE.segment, 'the program header table');
  if (entries.length > MAX_SEGMENTS)
    throw file.error(44, `${entries.length} segments are more than the limit of ${MAX_SEGMENTS}`);
  if (entries.some((entry) => entry.u32(0) === SEGMENT_TYPE.interpreter))
    warn('it is linked dynamically, and its shared libraries are not loaded; link it with -static');
  return entries
    .filter((entry) => entry.u32(0) === SEGMENT_TYPE.load)
    .map((entry) => ({
      offset: entry.u32(4),
      address: entry.u32(8),
      loadAddress: entry.u32(12),
      fileSize: entry.u32(16),
      memorySize: entry.u32(20),
      flags: entry.u32(24),
    }))
    .map((segment, _, all) =>
      // Some linkers leave every physical address at zero.
      all.length > 1 && all.every(({ loadAddress }) => loadAddress === 0)
        ? { ...segment, loadAddress: segment.address }
        : segment,
    );
}

function readSectionHeaders(file: FileView): SectionHeader[] {
  const read = (count: number) => tableEntries(file, [32, 46], count, SIZE.section, 'the section header table');
  // A count or an index too large for the ELF header is kept in the first entry.
  const entries = read(file.u16(48) || (read(1)[0]?.u32(20) ?? 0));
  const namesEntry = entries[file.u16(50) === SECTION_INDEX.extended ? entries[0]?.u32(24) : file.u16(50)];
  const names = namesEntry && file.part(namesEntry.u32(16), namesEntry.u32(20), 'the table of section names');
  return entries.map((entry, index) => ({
    name: names?.text(entry.u32(0)) || `.section${index}`,
    type: entry.u32(4),
    flags: entry.u32(8),
    address: entry.u32(12),
    offset: entry.u32(16),
    size: entry.u32(20),
    link: entry.u32(24),
    info: entry.u32(28),
    alignment: entry.u32(32),
  }));
}

function contents(file: FileView, { offset, size, name }: SectionHeader): FileView {
  return file.part(offset, size, `section ${name}`);
}

/** False for the tables that describe the file itself. */
function holdsContent({ type, flags }: SectionHeader): boolean {
  if (type === SECTION_TYPE.null) return false;
  if (flags & SECTION_FLAG.allocate) return true;
  return type === SECTION_TYPE.bits || type === SECTION_TYPE.note || type === SECTION_TYPE.zeros;
}

function toSection(file: FileView, header: SectionHeader, segments: Segment[]): Section {
  const { name, address, offset, size, flags } = header;
  const zeros = header.type === SECTION_TYPE.zeros;
  // Thread-local zeros are a template: they take no addresses of their own.
  const allocated = (flags & SECTION_FLAG.allocate) !== 0 && !(zeros && flags & SECTION_FLAG.tls);
  const home = segments.find(
    (segment) =>
      allocated &&
      address >= segment.address &&
      address + size <= segment.address + segment.memorySize &&
      (zeros || offset - segment.offset === address - segment.address),
  );
  return {
    name,
    address,
    loadAddress: home ? home.loadAddress + address - home.address : address,
    size,
    ...(!zeros && { bytes: contents(file, header).bytes }),
    allocated,
    executable: (flags & SECTION_FLAG.execute) !== 0,
    writable: (flags & SECTION_FLAG.write) !== 0,
    alignment: header.alignment || 1,
  };
}

function segmentSections(file: FileView, segment: Segment, index: number): Section[] {
  const { address, loadAddress, fileSize, memorySize, flags } = segment;
  const usage = { allocated: true, writable: (flags & SEGMENT_FLAG.write) !== 0, alignment: 1 };
  const stored: Section = {
    name: `.load${index}`,
    address,
    loadAddress,
    size: fileSize,
    bytes: file.part(segment.offset, fileSize, `segment ${index}`).bytes,
    executable: (flags & SEGMENT_FLAG.execute) !== 0,
    ...usage,
  };
  const zeros: Section = {
    name: `.bss${index}`,
    address: address + fileSize,
    loadAddress: loadAddress + fileSize,
    size: memorySize - fileSize,
    executable: false,
    ...usage,
  };
  return [stored, zeros].filter(({ size }) => size > 0);
}

function readCpuNote(note: FileView): string | undefined {
  if (note.length < 12 || note.text(12) !== CPU_NOTE.owner) return undefined;
  if (note.u32(8) !== CPU_NOTE.type) throw note.error(8, 'this file was written by a later version of Coresmith');
  return note.text(12 + padToWord(note.u32(0)), Math.min(note.u32(4), 64)) || undefined;
}

function readSymbols(
  file: FileView,
  header: SectionHeader,
  headers: SectionHeader[],
  sectionIndexes: Map<number, number>,
): ImageSymbol[] {
  const table = contents(file, header);
  if (!headers[header.link]) throw table.error(0, 'the symbol table has no table of names');
  const names = contents(file, headers[header.link]);
  table.checkEntries(SIZE.symbol, header.name);
  const wideHeader = headers.find(({ type }) => type === SECTION_TYPE.symbolSections);
  const wideIndexes = wideHeader && contents(file, wideHeader);
  function homeOf(at: number): ImageSymbol['section'] {
    const index = table.u16(at + 14);
    if (index === SECTION_INDEX.undefined) return 'undefined';
    if (index === SECTION_INDEX.common) return 'common';
    if (index < SECTION_INDEX.firstReserved) return sectionIndexes.get(index) ?? 'absolute';
    if (index !== SECTION_INDEX.extended) return 'absolute';
    if (!wideIndexes) throw table.error(at, 'a symbol needs the table of section indexes, which is missing');
    const wide = wideIndexes.part((at / SIZE.symbol) * 4, 4, 'the table of section indexes').u32(0);
    return sectionIndexes.get(wide) ?? 'absolute';
  }
  const symbols: ImageSymbol[] = [];
  for (let at = SIZE.symbol; at + SIZE.symbol <= table.length; at += SIZE.symbol) {
    const info = table.u8(at + 12);
    symbols.push({
      name: names.text(table.u32(at)),
      value: table.u32(at + 4),
      size: table.u32(at + 8),
      kind: SYMBOL_KINDS[info & 15] ?? 'object',
      binding: SYMBOL_BINDINGS[info >> 4] ?? 'global',
      section: homeOf(at),
    });
  }
  return symbols;
}

function readRelocations(file: FileView, headers: SectionHeader[], indexes: Map<number, number>, image: Image): void {
  const symbolCount = image.symbols.length;
  // ELF's symbol 0 stands for the number zero.
  const zero = (): number => {
    image.symbols[symbolCount] ??= {
      name: '',
      value: 0,
      size: 0,
      kind: 'label',
      binding: 'local',
      section: 'absolute',
    };
    return symbolCount;
  };
  let bytesRead = 0;
  for (const header of headers) {
    if (header.type === SECTION_TYPE.rel) {
      throw file.error(header.offset, `${header.name} holds relocations without addends (REL); only RELA is read`);
    }
    const section = image.sections[indexes.get(header.info) ?? -1];
    if (header.type !== SECTION_TYPE.rela || !section) continue;
    const table = contents(file, header);
    table.checkEntries(SIZE.rela, header.name);
    bytesRead += table.length;
    if (bytesRead > file.length) throw table.error(0, 'the relocation tables overlap');
    section.relocations ??= [];
    for (let at = 0; at + SIZE.rela <= table.length; at += SIZE.rela) {
      const [offset, info] = [table.u32(at), table.u32(at + 4)];
      const symbol = info >>> 8;
      if (symbol > symbolCount) throw table.error(at, `a relocation names symbol ${symbol}, which does not exist`);
      if (offset > section.size) throw table.error(at, `a relocation lies outside section ${section.name}`);
      const addend = table.u32(at + 8) | 0;
      section.relocations.push({ offset, type: info & 0xff, symbol: symbol === 0 ? zero() : symbol - 1, addend });
    }
  }
}

/** Most runs never look at line information, which can be far larger than the program. */
export function addLazyLines(image: Image, bigEndian: boolean): void {
  const { sections, symbols } = image;
  let lines: SourceLine[] | undefined;
  Object.defineProperty(image, 'lines', {
    enumerable: true,
    configurable: true,
    get: () => {
      lines ??= readLineTables({ sections, symbols }, bigEndian);
      return lines;
    },
    set: (value: SourceLine[] | undefined) => {
      lines = value ?? [];
    },
  });
}
