import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import { FileBuilder, NameTable } from '../file-builder.ts';
import type { Image, ImageSymbol, Section } from '../image.ts';
import { extent, flatten } from '../raw.ts';
import { storedRuns } from '../sections.ts';
import { ELF_MACHINE, ELF_RELOCATION_TYPES, MAGIC, RELOCATION_EXTERNAL, SYMBOL_TYPE, textAddress } from './format.ts';

const [TEXT, DATA, ZEROS] = [0, 1, 2];

/** An image fitted into the format's three consecutive parts: text, data and zeros. */
interface Layout {
  entry: number;
  /** The first address of each part, then the end of the last. */
  bounds: number[];
  stored: Uint8Array;
  /** By section index. `shift` turns the value of a symbol there into its address. */
  homes: ({ part: number; shift: number } | undefined)[];
}

export function writeAout(image: Image): Uint8Array {
  const { machine, relocatable } = image;
  if (machine && machine.format !== 'aout' && (machine.format !== 'elf' || machine.id !== ELF_MACHINE.id)) {
    throw new InputError(`a.out is not a format of ${image.cpu ?? 'this processor'}; write elf instead`);
  }
  const layout = relocatable ? layOutObject(image) : layOutProgram(image);
  const listed = image.symbols.filter(
    ({ name, kind, section }) =>
      name !== '' && kind !== 'file' && kind !== 'section' && (typeof section !== 'number' || layout.homes[section]),
  );
  const names = new NameTable(4);
  const table = new FileBuilder(false);
  for (const symbol of listed) {
    table.u32(names.offsetOf(symbol.name)).u8(symbolType(symbol, layout), 0, 0, 0).u32(symbolValue(symbol, layout));
  }
  const relocations = relocationTables(image, layout, new Map(listed.map((symbol, slot) => [symbol, slot])));

  const { bounds, entry, stored } = layout;
  const file = new FileBuilder(false).u32(relocatable ? MAGIC.object : MAGIC.linked);
  for (const part of [TEXT, DATA, ZEROS]) file.u32(bounds[part + 1] - bounds[part]);
  file.u32(table.length, entry, relocations[TEXT].length, relocations[DATA].length).bytes(stored);
  for (const part of [...relocations, table]) file.bytes(part.finish());
  const strings = names.finish();
  return file.u32(strings.length).bytes(strings.subarray(4)).finish();
}

function partOf({ bytes, writable, executable }: Section): number {
  if (!bytes) return ZEROS;
  return writable && !executable ? DATA : TEXT;
}

function layOutProgram(image: Image): Layout {
  const runs = storedRuns(image);
  const [lowest, storedEnd] = extent(runs);
  const entry = image.entry ?? lowest;
  const start = textAddress(entry);
  if (lowest < start || entry >= storedEnd) {
    throw new InputError(
      `a.out loads at the 64 KiB boundary below its entry point, ${hex(entry)}, so it cannot hold a program at ${hex(lowest)}`,
    );
  }
  const endOf = (part: number, least: number) =>
    image.sections
      .filter((section) => section.allocated && section.size > 0 && partOf(section) === part)
      .reduce((end, { loadAddress, size }) => Math.max(end, loadAddress + size), least);
  // Readers start each part at an even address.
  const bounds = [start, endOf(TEXT, start), storedEnd, endOf(ZEROS, storedEnd)].map((bound) => bound + (bound % 2));
  const homes = image.sections.map((section) => (section.allocated ? { part: partOf(section), shift: 0 } : undefined));
  return { entry, bounds, stored: flatten(runs, start, bounds[ZEROS]), homes };
}

function layOutObject({ sections }: Image): Layout {
  const stored = new FileBuilder(false);
  const homes: Layout['homes'] = [];
  const bounds = [0];
  let address = 0;
  for (const part of [TEXT, DATA, ZEROS]) {
    sections.forEach((section, index) => {
      if (!section.allocated || partOf(section) !== part) return;
      const shift = Math.ceil(address / section.alignment) * section.alignment;
      homes[index] = { part, shift };
      if (section.bytes) stored.padTo(shift).bytes(section.bytes);
      address = shift + section.size;
    });
    address += address % 2;
    bounds.push(address);
  }
  return { entry: 0, bounds, stored: stored.padTo(bounds[ZEROS]).finish(), homes };
}

function homeOf({ section }: ImageSymbol, { homes }: Layout) {
  return typeof section === 'number' ? homes[section] : undefined;
}

function symbolType(symbol: ImageSymbol, layout: Layout): number {
  const home = homeOf(symbol, layout);
  const absolute = symbol.section === 'absolute';
  if (symbol.binding === 'weak') {
    if (home) return SYMBOL_TYPE.weakSections[home.part];
    return absolute ? SYMBOL_TYPE.weakAbsolute : SYMBOL_TYPE.weakUndefined;
  }
  if (!home && !absolute) return SYMBOL_TYPE.undefined | SYMBOL_TYPE.external;
  const place = home ? SYMBOL_TYPE.sections[home.part] : SYMBOL_TYPE.absolute;
  return symbol.binding === 'global' ? place | SYMBOL_TYPE.external : place;
}

function symbolValue(symbol: ImageSymbol, layout: Layout): number {
  return symbol.section === 'common' ? symbol.size : symbol.value + (homeOf(symbol, layout)?.shift ?? 0);
}

function relocationTables(image: Image, layout: Layout, slots: Map<ImageSymbol, number>): FileBuilder[] {
  const tables = [new FileBuilder(false), new FileBuilder(false)];
  image.sections.forEach(({ name, relocations = [] }, index) => {
    const home = layout.homes[index];
    if (!image.relocatable || !home || home.part === ZEROS) return;
    for (const { offset, type, symbol: symbolIndex, addend } of relocations) {
      const ownType = image.machine?.format === 'aout' ? type : ELF_RELOCATION_TYPES.indexOf(type);
      if (ownType < 0)
        throw new InputError(`a.out has nothing like the relocation of type ${type} at ${name}+${hex(offset)}`);
      const symbol = image.symbols[symbolIndex];
      const slot = symbol.binding === 'local' && symbol.section !== 'undefined' ? undefined : slots.get(symbol);
      const target = slot ?? symbolType(symbol, layout);
      const flags = ownType | (slot === undefined ? 0 : RELOCATION_EXTERNAL);
      const base = slot === undefined ? symbolValue(symbol, layout) : 0;
      tables[home.part].u32(home.shift - layout.bounds[home.part] + offset, target | (flags << 24), base + addend);
    }
  });
  return tables;
}
