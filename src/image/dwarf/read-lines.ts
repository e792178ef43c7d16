import { FileView } from '../file-view.ts';
import type { Section, SourceLine } from '../image.ts';
import { EXTENDED_OP, FORM, LINE_CONTENT, LINE_OP } from './format.ts';

/** Reads forward. Passing the end is a `RangeError`. */
class Cursor {
  at = 0;

  constructor(private readonly view: FileView) {}

  get done(): boolean {
    return this.at >= this.view.length;
  }

  unsigned(size: number): number {
    let value = 0;
    for (let index = 0; index < size; index++) {
      const byte = this.view.u8(this.at++);
      value = this.view.bigEndian ? value * 256 + byte : value + byte * 256 ** index;
    }
    return value;
  }

  leb128(signed = false): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.view.u8(this.at++);
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return signed && byte & 0x40 ? value - scale * 128 : value;
    }
    throw new RangeError('endless number');
  }

  text(): string {
    const start = this.at;
    while (this.view.u8(this.at++) !== 0);
    return this.view.text(start);
  }

  /** The next `size` bytes, which this cursor then skips. */
  take(size: number): Cursor {
    const { bytes, fileName, bigEndian } = this.view;
    this.at += size;
    return new Cursor(new FileView(bytes.subarray(this.at - size, this.at), fileName, bigEndian));
  }
}

interface Header {
  instructionSize: number;
  lineBase: number;
  lineRange: number;
  /** The number of operands of each standard opcode; the special opcodes follow these. */
  operandCounts: number[];
  directories: string[];
  /** Paths by file number. */
  files: string[];
}

type StringTables = Record<number, FileView>;

/** The rows of `.debug_line`. A damaged unit is dropped from the fault on: it must not stop a program from running. */
export function readLineTables(sections: readonly Section[], bigEndian: boolean): SourceLine[] {
  const named = (name: string) =>
    new FileView(sections.find((section) => section.name === name)?.bytes ?? new Uint8Array(), name, bigEndian);
  const strings = { [FORM.strp]: named('.debug_str'), [FORM.lineStrp]: named('.debug_line_str') };
  const table = named('.debug_line');
  const sequences: SourceLine[][] = [];
  for (const units = new Cursor(table); units.at + 4 <= table.length; ) {
    const unit = units.take(units.unsigned(4));
    try {
      if (!unit.done) runProgram(unit, readHeader(unit, strings), sequences);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  return withoutDiscarded(sequences)
    .flat()
    .sort((a, b) => a.address - b.address);
}

/** A linker leaves the rows of functions that it discarded at address 0, on top of each other and of real code. */
function withoutDiscarded(sequences: SourceLine[][]): SourceLine[][] {
  const elsewhere = sequences.filter(([first]) => first.address !== 0);
  const lowest = elsewhere.reduce((least, [first]) => Math.min(least, first.address), Number.POSITIVE_INFINITY);
  const atZero = sequences.filter((rows) => rows[0].address === 0 && rows[rows.length - 1].address < lowest);
  return atZero.length === 1 ? [...atZero, ...elsewhere] : elsewhere;
}

function readHeader(unit: Cursor, strings: StringTables): Header {
  const version = unit.unsigned(2);
  if (version < 2 || version > 5) throw new RangeError('unknown version');
  if (version >= 5) unit.take(2); // the sizes of an address and a segment selector
  const fields = unit.take(unit.unsigned(4));
  const instructionSize = fields.unsigned(1);
  fields.take(version >= 4 ? 2 : 1); // operations per instruction, and whether rows are statements
  const lineBase = (fields.unsigned(1) << 24) >> 24;
  const lineRange = fields.unsigned(1) || 1;
  const operandCounts = Array.from({ length: fields.unsigned(1) }, (_, opcode) => opcode && fields.unsigned(1));
  const header: Header = { instructionSize, lineBase, lineRange, operandCounts, directories: [], files: [] };
  if (version >= 5) {
    header.directories = readEntries(fields, strings).map(({ path }, index, all) =>
      index === 0 ? path : joinPath(all[0].path, path),
    );
    header.files = readEntries(fields, strings).map(({ path, directory }) =>
      joinPath(header.directories[directory], path),
    );
  } else {
    header.directories.push('');
    header.files.push('');
    for (let path = fields.text(); path !== ''; path = fields.text()) header.directories.push(path);
    while (readOldFileEntry(fields, header));
  }
  return header;
}

function readOldFileEntry(fields: Cursor, { files, directories }: Header): boolean {
  const path = fields.text();
  if (path === '') return false;
  const [directory] = [fields.leb128(), fields.leb128(), fields.leb128()];
  files.push(joinPath(directories[directory], path));
  return true;
}

/** A directory or file table of version 5, which first describes its own columns. */
function readEntries(fields: Cursor, strings: StringTables): { path: string; directory: number }[] {
  const columns = Array.from({ length: fields.unsigned(1) }, () => ({
    content: fields.leb128(),
    form: fields.leb128(),
  }));
  const entries = [];
  for (let count = fields.leb128(); count > 0 && columns.length > 0; count--) {
    const entry = { path: '', directory: 0 };
    for (const { content, form } of columns) {
      const value = readForm(fields, form, strings);
      if (content === LINE_CONTENT.path) entry.path = String(value);
      if (content === LINE_CONTENT.directory) entry.directory = Number(value);
    }
    entries.push(entry);
  }
  return entries;
}

const FIXED_SIZES = { [FORM.data1]: 1, [FORM.data2]: 2, [FORM.data4]: 4, [FORM.data8]: 8, [FORM.data16]: 16 };

function readForm(fields: Cursor, form: number, strings: StringTables): string | number {
  if (form in FIXED_SIZES) return fields.unsigned(FIXED_SIZES[form]);
  if (form in strings) return strings[form].text(fields.unsigned(4));
  if (form === FORM.string) return fields.text();
  if (form === FORM.udata) return fields.leb128();
  if (form === FORM.block) return fields.unsigned(fields.leb128());
  throw new RangeError('unknown form');
}

function joinPath(directory: string | undefined, path: string): string {
  return !directory || directory === '.' || /^([a-z]:)?[\\/]/i.test(path) ? path : `${directory}/${path}`;
}

function runProgram(program: Cursor, header: Header, sequences: SourceLine[][]): void {
  const { instructionSize, lineBase, lineRange, operandCounts, files } = header;
  const firstSpecial = operandCounts.length;
  let [address, file, line] = [0, 1, 1];
  let rows: SourceLine[] = [];
  const addRow = () => rows.push({ address, size: 0, file: files[file] ?? '', line });
  const advanceFor = (opcode: number) => Math.floor((opcode - firstSpecial) / lineRange) * instructionSize;
  const endSequence = () => {
    for (const [index, row] of rows.entries()) row.size = (rows[index + 1]?.address ?? address) - row.address;
    rows = rows.filter((row) => row.size > 0 && row.line > 0);
    if (rows.length > 0) sequences.push(rows);
    [address, file, line, rows] = [0, 1, 1, []];
  };

  while (!program.done) {
    const opcode = program.unsigned(1);
    if (opcode === LINE_OP.extended) {
      const size = program.leb128();
      const operation = program.take(size);
      const extended = operation.unsigned(1);
      if (extended === EXTENDED_OP.endSequence) endSequence();
      if (extended === EXTENDED_OP.setAddress) address = operation.unsigned(size - 1) >>> 0;
      if (extended === EXTENDED_OP.defineFile) readOldFileEntry(operation, header);
    } else if (opcode >= firstSpecial) {
      address += advanceFor(opcode);
      line += lineBase + ((opcode - firstSpecial) % lineRange);
      addRow();
    } else if (opcode === LINE_OP.copy) addRow();
    else if (opcode === LINE_OP.advancePc) address += program.leb128() * instructionSize;
    else if (opcode === LINE_OP.advanceLine) line += program.leb128(true);
    else if (opcode === LINE_OP.setFile) file = program.leb128();
    else if (opcode === LINE_OP.constAddPc) address += advanceFor(255);
    else if (opcode === LINE_OP.fixedAdvancePc) address += program.unsigned(2);
    else for (let count = operandCounts[opcode]; count > 0; count--) program.leb128();
  }
}
