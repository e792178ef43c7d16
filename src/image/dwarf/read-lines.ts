import { InputError } from '../../errors.ts';
import type { FileView } from '../file-view.ts';
import type { Image, SourceLine } from '../image.ts';
import { type Cursor, eachUnit, type StringTables } from './cursor.ts';
import { ATTRIBUTE, EXTENDED_OP, FORM, LANGUAGE_ASSEMBLY, LINE_CONTENT, LINE_OP } from './format.ts';
import { Dwarf } from './units.ts';

interface Header {
  instructionSize: number;
  startsAsStatement: boolean;
  lineBase: number;
  lineRange: number;
  /** The number of operands of each standard opcode; the special opcodes follow these. */
  operandCounts: number[];
  directories: string[];
  /** Paths by file number. */
  files: string[];
}

interface Sequence {
  rows: SourceLine[];
  isCompiled: boolean;
}

type Program = Pick<Image, 'sections' | 'symbols'>;

/** Where LLVM's linker puts the rows of what it discarded. */
const TOMBSTONE = 0xfffffffe;

/** The rows of `.debug_line`. A damaged unit is dropped from the fault on: it must not stop a program from running. */
export function readLineTables(program: Program, bigEndian: boolean): SourceLine[] {
  return readRows(program, new Dwarf('', program.sections, bigEndian), false).rows;
}

/** Only the rows that start a statement, with those that have no code of their own; and each table's files. */
export function readStatements(program: Program, dwarf: Dwarf): ReturnType<typeof readRows> {
  return readRows(program, dwarf, true);
}

function readRows(program: Program, dwarf: Dwarf, wantsStatements: boolean) {
  const strings = { [FORM.strp]: dwarf.section('str'), [FORM.lineStrp]: dwarf.section('line_str') };
  const units = unitsByLineTable(dwarf);
  const sequences: Sequence[] = [];
  const files = new Map<number, string[]>();
  eachUnit(dwarf.section('line'), (unit, offset) => {
    const { directory = '', isCompiled = false } = units.get(offset) ?? {};
    const header = readHeader(unit, strings, directory);
    files.set(offset, header.files);
    runProgram(unit, header, wantsStatements, (rows) => sequences.push({ rows, isCompiled }));
  });
  const rows = withoutDiscarded(sequences, program).flatMap((sequence) => sequence.rows);
  return { rows: rows.sort((a, b) => a.address - b.address), files };
}

/** Where the compiler ran, and whether it was one and not an assembler. */
function unitsByLineTable({ units }: Dwarf): Map<number | undefined, { directory?: string; isCompiled: boolean }> {
  const found: ReturnType<typeof unitsByLineTable> = new Map();
  for (const unit of units) {
    try {
      const { root } = unit;
      const isCompiled = (root.number(ATTRIBUTE.language) ?? LANGUAGE_ASSEMBLY) !== LANGUAGE_ASSEMBLY;
      found.set(root.number(ATTRIBUTE.lineTable), { directory: root.text(ATTRIBUTE.compilationDirectory), isCompiled });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return found;
}

/** Why some of a `.debug_line` section cannot be read, as far as a quick look at its units shows. */
export function lineTableProblem(table: FileView): string | undefined {
  for (let at = 0; at + 6 <= table.length; at += 4 + table.u32(at)) {
    const [length, version] = [table.u32(at), table.u16(at + 4)];
    if (length === 0xffffffff) return 'is in 64-bit DWARF';
    if (at + 4 + length > table.length) return 'is cut short';
    if (length > 0 && (version < 2 || version > 5)) return `has a unit of unknown version ${version}`;
  }
  return undefined;
}

/** GNU ld leaves the rows of functions that it discarded at address 0, on top of each other and of real code. */
function withoutDiscarded(sequences: Sequence[], { sections, symbols }: Program): Sequence[] {
  const isCodeAtZero = sections.some(({ address, executable }) => address === 0 && executable);
  const elsewhere = sequences.filter(({ rows: [first] }) => first.address !== 0 && first.address < TOMBSTONE);
  const lowest = elsewhere.reduce((least, { rows }) => Math.min(least, rows[0].address), Number.POSITIVE_INFINITY);
  const sized = symbols.filter(
    ({ size, section, kind }) => size > 0 && typeof section === 'number' && kind !== 'object',
  );
  const ends = new Set(sized.some(({ value }) => value === 0) ? sized.map(({ value, size }) => value + size) : []);
  const atZero = sequences.filter(({ rows, isCompiled }) => {
    const last = rows[rows.length - 1];
    if (!isCodeAtZero || rows[0].address !== 0 || last.address >= lowest) return false;
    // A compiler gives its functions sizes, so real code starts and ends with one of them.
    return !isCompiled || sized.length === 0 || ends.has(last.address + last.size);
  });
  return atZero.length === 1 ? [...atZero, ...elsewhere] : elsewhere;
}

/** Before version 5, only the compilation unit knows the `directory` that paths start from. */
function readHeader(unit: Cursor, strings: StringTables, directory: string): Header {
  const version = unit.unsigned(2);
  if (version < 2 || version > 5) throw new RangeError('unknown version');
  if (version >= 5) unit.take(2); // the sizes of an address and a segment selector
  const fields = unit.take(unit.unsigned(4));
  const instructionSize = fields.unsigned(1);
  if (version >= 4) fields.take(1); // operations per instruction
  const startsAsStatement = fields.unsigned(1) !== 0;
  const lineBase = (fields.unsigned(1) << 24) >> 24;
  const lineRange = fields.unsigned(1) || 1;
  const operandCounts = Array.from({ length: fields.unsigned(1) }, (_, opcode) => opcode && fields.unsigned(1));
  const header: Header = {
    instructionSize,
    startsAsStatement,
    lineBase,
    lineRange,
    operandCounts,
    directories: [],
    files: [],
  };
  if (version >= 5) {
    header.directories = readEntries(fields, strings).map(({ path }, index, all) =>
      index === 0 ? path : joinPath(all[0].path, path),
    );
    header.files = readEntries(fields, strings).map(({ path, directory }) =>
      joinPath(header.directories[directory], path),
    );
  } else {
    header.directories.push(directory);
    header.files.push('');
    for (let path = fields.text(); path !== ''; path = fields.text())
      header.directories.push(joinPath(directory, path));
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
    const start = fields.at;
    for (const { content, form } of columns) {
      const value = fields.form(form, strings);
      if (content === LINE_CONTENT.path) entry.path = String(value);
      if (content === LINE_CONTENT.directory) entry.directory = Number(value);
    }
    if (fields.at === start) throw new RangeError('endless table');
    entries.push(entry);
  }
  return entries;
}

function joinPath(directory: string | undefined, path: string): string {
  return !directory || directory === '.' || /^([a-z]:)?[\\/]/i.test(path) ? path : `${directory}/${path}`;
}

function runProgram(
  program: Cursor,
  header: Header,
  wantsStatements: boolean,
  onSequence: (rows: SourceLine[]) => void,
): void {
  const { instructionSize, lineBase, lineRange, operandCounts, files } = header;
  const firstSpecial = operandCounts.length;
  let [address, file, line] = [0, 1, 1];
  let rows: SourceLine[] = [];
  let isStatement = header.startsAsStatement;
  const addRow = () =>
    (isStatement || !wantsStatements) && rows.push({ address, size: 0, file: files[file] ?? '', line });
  const advanceFor = (opcode: number) => Math.floor((opcode - firstSpecial) / lineRange) * instructionSize;
  const endSequence = () => {
    for (const [index, row] of rows.entries()) row.size = (rows[index + 1]?.address ?? address) - row.address;
    rows = rows.filter((row) => (row.size > 0 || (wantsStatements && row.address < address)) && row.line > 0);
    if (rows.length > 0) onSequence(rows);
    [address, file, line, rows, isStatement] = [0, 1, 1, [], header.startsAsStatement];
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
    else if (opcode === LINE_OP.negateStatement) isStatement = !isStatement;
    else if (opcode === LINE_OP.constAddPc) address += advanceFor(255);
    else if (opcode === LINE_OP.fixedAdvancePc) address += program.unsigned(2);
    else for (let count = operandCounts[opcode]; count > 0; count--) program.leb128();
  }
}
