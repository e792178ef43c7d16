// Big-endian COFF with 16-byte relocations, as the GNU tools for Hitachi's processors wrote it.
import { readCoffLines, SYMBOL_BYTES, type SymbolTables } from './coff-lines.ts';
import { FileView } from './file-view.ts';
import type { Image, ImageSymbol, Section } from './image.ts';

const MAGIC_NUMBERS = [0x8300, 0x8301, 0x8302, 0x8303, 0x8304, 0x8500];
const SIZE = { header: 20, optionalHeader: 28, section: 40, symbol: SYMBOL_BYTES, relocation: 16 };
const FILE_FLAG_EXECUTABLE = 2;
const SECTION_FLAG = { dummy: 1, noLoad: 2, text: 0x20, data: 0x40, zeros: 0x80, info: 0x200 };
const STORAGE_CLASS = { external: 2, static: 3, label: 6, weak: 127 };

/** Two bytes of magic could begin a ROM dump, so the rest of the header must be plausible too. */
export function isCoff(bytes: Uint8Array): boolean {
  if (bytes.length < SIZE.header) return false;
  const header = new FileView(bytes, '', true);
  const [sections, optional] = [header.u16(2), header.u16(16)];
  if (!MAGIC_NUMBERS.includes(header.u16(0)) || sections === 0 || sections > 4096) return false;
  if (optional !== 0 && optional !== SIZE.optionalHeader) return false;
  const firstName = SIZE.header + optional;
  return bytes.length <= firstName || /^[!-~]+$/.test(header.text(firstName, 8));
}

export function readCoff(bytes: Uint8Array, fileName: string): Image {
  const file = new FileView(bytes, fileName, true);
  file.part(0, SIZE.header, 'the COFF header');
  const optional = file.part(SIZE.header, file.u16(16), 'the optional header');
  const table = file.part(SIZE.header + optional.length, file.u16(2) * SIZE.section, 'the section table');
  const headers = Array.from({ length: file.u16(2) }, (_, index) => table.part(index * SIZE.section, SIZE.section, ''));
  const relocatable = (file.u16(18) & FILE_FLAG_EXECUTABLE) === 0 && optional.length === 0;
  const sections = headers.map((header) => readSection(file, header));
  const tables = symbolTables(file);
  const symbolsBySlot = readSymbols(tables, sections);
  const image: Image = {
    machine: { format: 'coff', id: file.u16(0), flags: 0, bigEndian: true },
    ...(optional.length >= SIZE.optionalHeader && { entry: optional.u32(16) }),
    ...(relocatable && { relocatable }),
    sections,
    symbols: [...symbolsBySlot.values()],
  };
  if (relocatable) {
    readRelocations(file, headers, [...symbolsBySlot.keys()], image);
    // COFF gives an object's sections consecutive addresses, where `Image` counts from each one's start.
    for (const symbol of image.symbols) {
      if (typeof symbol.section === 'number') symbol.value -= sections[symbol.section].address;
    }
    for (const section of sections) section.address = section.loadAddress = 0;
  } else if (headers.some((header) => header.u16(34) > 0)) image.lines = readCoffLines(file, headers, sections, tables);
  return image;
}

function readSection(file: FileView, header: FileView): Section {
  const name = header.text(0, 8);
  const [size, offset, flags] = [header.u32(16), header.u32(20), header.u32(36)];
  const stored = offset !== 0 && (flags & (SECTION_FLAG.zeros | SECTION_FLAG.noLoad)) === 0;
  const executable = (flags & SECTION_FLAG.text) !== 0;
  return {
    name,
    address: header.u32(12),
    loadAddress: header.u32(8),
    size,
    ...(stored && { bytes: file.part(offset, size, `section ${name}`).bytes }),
    allocated: (flags & (SECTION_FLAG.info | SECTION_FLAG.dummy)) === 0 && !/^\.(stab|debug|comment)/.test(name),
    executable,
    writable: !executable && name !== '.rodata',
    alignment: 2,
  };
}

function symbolTables(file: FileView): SymbolTables {
  const [offset, count] = [file.u32(8), file.u32(12)];
  const table = file.part(offset, count * SIZE.symbol, 'the symbol table');
  const namesAt = offset + table.length;
  const namesSize = count > 0 && namesAt + 4 <= file.length ? file.u32(namesAt) : 0;
  return { table, names: file.part(namesAt, namesSize, 'the table of names') };
}

/** By their slot in the file's table, which also holds auxiliary and debugging entries. */
function readSymbols({ table, names }: SymbolTables, sections: Section[]): Map<number, ImageSymbol> {
  const count = table.length / SIZE.symbol;
  const symbols = new Map<number, ImageSymbol>();
  for (let slot = 0; slot < count; slot += 1 + table.u8(slot * SIZE.symbol + 17)) {
    const at = slot * SIZE.symbol;
    const storage = table.u8(at + 16);
    if (!Object.values(STORAGE_CLASS).includes(storage)) continue;
    const name = table.u32(at) === 0 ? names.text(table.u32(at + 4)) : table.text(at, 8);
    const [value, number, type] = [table.u32(at + 8), table.u16(at + 12), table.u16(at + 14)];
    const symbol: ImageSymbol = { name, value, size: 0, kind: 'label', binding: 'local', section: 'absolute' };
    if (storage === STORAGE_CLASS.external) symbol.binding = 'global';
    if (storage === STORAGE_CLASS.weak) symbol.binding = 'weak';
    if ((type & 0x30) === 0x20) symbol.kind = 'function';
    if (number === 0 && value === 0) symbol.section = 'undefined';
    else if (number === 0) Object.assign(symbol, { section: 'common', kind: 'object', size: value, value: 2 });
    else if (number <= sections.length) {
      symbol.section = number - 1;
      if (storage === STORAGE_CLASS.static && name.startsWith('.') && table.u8(at + 17) > 0) symbol.kind = 'section';
    }
    symbols.set(slot, symbol);
  }
  return symbols;
}

function readRelocations(file: FileView, headers: FileView[], slots: number[], image: Image): void {
  const indexes = new Map(slots.map((slot, index) => [slot, index]));
  let bytesRead = 0;
  image.sections.forEach((section, index) => {
    const size = headers[index].u16(32) * SIZE.relocation;
    const table = file.part(headers[index].u32(24), size, `the relocation table of ${section.name}`);
    bytesRead += size;
    if (bytesRead > file.length) throw table.error(0, 'the relocation tables overlap');
    for (let at = 0; at < size; at += SIZE.relocation) {
      const [offset, slot] = [table.u32(at) - section.address, table.u32(at + 4) | 0];
      // Slot -1 stands for the number zero.
      if (slot === -1 && !indexes.has(slot)) {
        indexes.set(slot, image.symbols.length);
        image.symbols.push({ name: '', value: 0, size: 0, kind: 'label', binding: 'local', section: 'absolute' });
      }
      const symbol = indexes.get(slot);
      if (symbol === undefined) throw table.error(at, `a relocation names symbol ${slot}, which does not exist`);
      if (offset < 0 || offset > section.size)
        throw table.error(at, `a relocation lies outside section ${section.name}`);
      section.relocations ??= [];
      section.relocations.push({ offset, type: table.u16(at + 12), symbol, addend: table.u32(at + 8) | 0 });
    }
  });
}
