import { FileView } from '../file-view.ts';
import type { Image, ImageSymbol, Section } from '../image.ts';
import { MAGIC, RELOCATION_EXTERNAL, SECTION_NAMES, SIZE, SYMBOL_TYPE, textAddress } from './format.ts';

/** What GNU ld calls the start of each section, and the multiple that it pads them to. */
const START_SYMBOLS = ['__Stext', '__Sdata', '__Sbss'];
const LINKER_PADDING = 32;

export function isAout(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && Object.values(MAGIC).includes(new FileView(bytes, '', false).u32(0));
}

export function readAout(bytes: Uint8Array, fileName: string): Image {
  const file = new FileView(bytes, fileName, false);
  const header = file.part(0, SIZE.header, 'the a.out header');
  const [magic, textSize, dataSize, zerosSize, symbolsSize, entry, textRelocationsSize, dataRelocationsSize] =
    Array.from({ length: 8 }, (_, index) => header.u32(index * 4));
  let offset = SIZE.header;
  const next = (size: number, what: string) => {
    offset += size;
    return file.part(offset - size, size, what);
  };
  const contents = [next(textSize, 'the text'), next(dataSize, 'the data')];
  const relocations = [
    next(textRelocationsSize, 'the text relocations'),
    next(dataRelocationsSize, 'the data relocations'),
  ];
  const table = next(symbolsSize, 'the symbol table');
  for (const part of relocations) part.checkEntries(SIZE.relocation, 'a table of relocations');
  table.checkEntries(SIZE.symbol, 'the symbol table');
  const names = next(symbolsSize > 0 ? file.part(offset, 4, 'the table of names').u32(0) : 0, 'the table of names');

  const symbolsBySlot = readSymbols(table, names);
  const symbols = [...symbolsBySlot.values()];
  const starts = START_SYMBOLS.map(
    (name, index) => symbols.find((symbol) => symbol.name === name && symbol.section === index)?.value,
  );
  // `ld -N` gives a program the magic number of an object. The linker's symbols or its padding tell them apart.
  const isLinked =
    textRelocationsSize + dataRelocationsSize === 0 &&
    (starts[0] !== undefined || (symbolsSize === 0 && textSize > 0 && (textSize | dataSize) % LINKER_PADDING === 0));
  const relocatable = magic === MAGIC.object && entry === 0 && !isLinked;
  let address = textAddress(entry);
  const sections = [textSize, dataSize, zerosSize].map((size, index): Section => {
    address = ((relocatable ? undefined : starts[index]) ?? address) + size;
    return {
      name: SECTION_NAMES[index],
      address: address - size,
      loadAddress: address - size,
      size,
      ...(contents[index] && { bytes: contents[index].bytes }),
      allocated: true,
      executable: index === 0,
      writable: index > 0,
      alignment: 2,
    };
  });
  const image: Image = {
    machine: { format: 'aout', id: magic >>> 16, flags: 0, bigEndian: false },
    ...(relocatable ? { relocatable } : { entry }),
    sections,
    symbols,
  };
  if (relocatable) {
    // a.out gives an object's sections consecutive addresses, where `Image` counts from each one's start.
    for (const symbol of image.symbols) {
      if (typeof symbol.section === 'number') symbol.value -= sections[symbol.section].address;
    }
    readRelocations(relocations, [...symbolsBySlot.keys()], image);
    for (const section of sections) section.address = section.loadAddress = 0;
  }
  return image;
}

/** By their slot in the file's table, which also holds debugging entries. */
function readSymbols(table: FileView, names: FileView): Map<number, ImageSymbol> {
  const symbols = new Map<number, ImageSymbol>();
  for (let at = 0; at + SIZE.symbol <= table.length; at += SIZE.symbol) {
    const [type, value] = [table.u8(at + 4), table.u32(at + 8)];
    const home = symbolHome(type);
    if (!home) continue;
    const symbol: ImageSymbol = { name: names.text(table.u32(at)), value, size: 0, kind: 'label', ...home };
    if (home.section === 'undefined' && value !== 0) {
      Object.assign(symbol, { section: 'common', kind: 'object', size: value, value: 2 });
    }
    symbols.set(at / SIZE.symbol, symbol);
  }
  return symbols;
}

function symbolHome(type: number): Pick<ImageSymbol, 'section' | 'binding'> | undefined {
  const { sections, weakSections, external } = SYMBOL_TYPE;
  if (type === SYMBOL_TYPE.weakUndefined) return { section: 'undefined', binding: 'weak' };
  if (type === SYMBOL_TYPE.weakAbsolute) return { section: 'absolute', binding: 'weak' };
  if (weakSections.includes(type)) return { section: weakSections.indexOf(type), binding: 'weak' };
  const binding = type & external ? 'global' : 'local';
  const place = type & ~external;
  if (place === SYMBOL_TYPE.undefined) return { section: 'undefined', binding };
  if (place === SYMBOL_TYPE.absolute) return { section: 'absolute', binding };
  return sections.includes(place) ? { section: sections.indexOf(place), binding } : undefined;
}

function readRelocations(tables: FileView[], slots: number[], { sections, symbols }: Image): void {
  const indexes = new Map(slots.map((slot, index) => [slot, index]));
  // A local relocation names a section, or nothing, in place of a symbol.
  const firstBase = symbols.length;
  const base = { value: 0, size: 0, binding: 'local' } as const;
  for (const [section, name] of SECTION_NAMES.entries()) symbols.push({ ...base, name, kind: 'section', section });
  symbols.push({ ...base, name: '', kind: 'label', section: 'absolute' });

  tables.forEach((table, index) => {
    const section = sections[index];
    for (let at = 0; at + SIZE.relocation <= table.length; at += SIZE.relocation) {
      const [offset, target, flags] = [table.u32(at), table.u32(at + 4) & 0xffffff, table.u8(at + 7)];
      let addend = table.u32(at + 8) | 0;
      let symbol = indexes.get(target);
      if ((flags & RELOCATION_EXTERNAL) === 0) {
        const home = SYMBOL_TYPE.sections.indexOf(target & ~SYMBOL_TYPE.external);
        symbol = firstBase + (home < 0 ? SECTION_NAMES.length : home);
        addend -= sections[home]?.address ?? 0;
      }
      if (symbol === undefined) throw table.error(at, `a relocation names symbol ${target}, which does not exist`);
      if (offset > section.size) throw table.error(at, `a relocation lies outside section ${section.name}`);
      section.relocations ??= [];
      section.relocations.push({ offset, type: flags & 3, symbol, addend });
    }
  });
}
