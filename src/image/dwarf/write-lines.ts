// DWARF 2, which every debugger reads: a line table, and the one compilation unit that leads a debugger to it.
import { FileBuilder } from '../file-builder.ts';
import type { Section, SourceLine } from '../image.ts';
import { ATTRIBUTE, EXTENDED_OP, FORM, LANGUAGE_ASSEMBLY, LINE_OP } from './format.ts';

export const VERSION = 2;
const TAG_COMPILE_UNIT = 0x11;
const OPERAND_COUNTS = [0, 1, 1, 1, 1, 0, 0, 0, 1];
const FIRST_SPECIAL = OPERAND_COUNTS.length + 1;
const LINE_BASE = -2;
const LINE_RANGE = 12;

/** For a unit that has a line table, a first and a last address, a name and a language. */
export function assemblyAbbreviations(): Uint8Array {
  return new FileBuilder(true)
    .u8(1, TAG_COMPILE_UNIT, 0)
    .u8(ATTRIBUTE.lineTable, FORM.data4, ATTRIBUTE.lowPc, FORM.addr, ATTRIBUTE.highPc, FORM.addr)
    .u8(ATTRIBUTE.name, FORM.string, ATTRIBUTE.language, FORM.data2, 0, 0, 0)
    .finish();
}

/** What a line table has between its length and its rows. Files count from 1. */
export function lineHeader(files: Iterable<string>, bigEndian: boolean): Uint8Array {
  const header = new FileBuilder(bigEndian).u8(1, 1, LINE_BASE, LINE_RANGE, FIRST_SPECIAL, ...OPERAND_COUNTS, 0);
  for (const file of files) header.text(file || '?').u8(0, 0, 0);
  return new FileBuilder(bigEndian)
    .u16(VERSION)
    .bytes(withLength(header.u8(0)))
    .finish();
}

/** The debugging sections for `lines`, which must not be empty. */
export function lineSections(lines: readonly SourceLine[], bigEndian: boolean): Section[] {
  const last = lines[lines.length - 1];
  const unit = new FileBuilder(bigEndian).u16(VERSION).u32(0).u8(4);
  unit.u8(1).u32(0, lines[0].address, Math.min(last.address + last.size, 0xffffffff));
  unit.text(lines[0].file).u16(LANGUAGE_ASSEMBLY);
  return [
    debugSection('.debug_abbrev', assemblyAbbreviations()),
    debugSection('.debug_info', withLength(unit)),
    debugSection('.debug_line', withLength(lineTable(lines, bigEndian))),
  ];
}

function debugSection(name: string, bytes: Uint8Array): Section {
  const usage = { allocated: false, executable: false, writable: false };
  return { name, address: 0, loadAddress: 0, size: bytes.length, bytes, alignment: 1, ...usage };
}

function withLength(body: FileBuilder): Uint8Array {
  return new FileBuilder(body.bigEndian).u32(body.length).bytes(body.finish()).finish();
}

function lineTable(lines: readonly SourceLine[], bigEndian: boolean): FileBuilder {
  const fileNumbers = new Map([...new Set(lines.map(({ file }) => file))].map((file, index) => [file, index + 1]));
  const table = new FileBuilder(bigEndian).bytes(lineHeader(fileNumbers.keys(), bigEndian));

  let state: { address: number; file?: number; line: number } | undefined;
  lines.forEach(({ address, size, file: name, line }, index) => {
    if (!state) table.u8(LINE_OP.extended, 5, EXTENDED_OP.setAddress).u32(address);
    state ??= { address, file: 1, line: 1 };
    const file = fileNumbers.get(name) ?? 1;
    if (file !== state.file) table.u8(LINE_OP.setFile, ...leb128(file));
    table.bytes(advance(address - state.address, line - state.line));
    state = { address, file, line };
    if (lines[index + 1]?.address !== address + size) {
      table.u8(LINE_OP.advancePc, ...leb128(size), LINE_OP.extended, 1, EXTENDED_OP.endSequence);
      state = undefined;
    }
  });
  return table;
}

/** Opcodes that move on by so many bytes and lines, and add a row. */
function advance(bytes: number, lines: number): number[] {
  const special = FIRST_SPECIAL + bytes * LINE_RANGE + lines - LINE_BASE;
  if (lines >= LINE_BASE && lines < LINE_BASE + LINE_RANGE && special <= 255) return [special];
  return [LINE_OP.advancePc, ...leb128(bytes), LINE_OP.advanceLine, ...leb128(lines), LINE_OP.copy];
}

/** The signed form, which for a positive number also reads correctly as unsigned. */
export function leb128(value: number): number[] {
  const low = value & 0x7f;
  const rest = Math.floor(value / 128);
  return rest === (low & 0x40 ? -1 : 0) ? [low] : [low | 0x80, ...leb128(rest)];
}
