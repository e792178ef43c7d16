// A source's line information as sections of its unit, whose addresses the linker fills in like any others. This is for
// object files, and for programs in which it has to stand beside a compiler's debugging information.
import { CONSTANTS } from '../../assembler/builder.ts';
import type { Expression } from '../../assembler/syntax/expression.ts';
import { subtract } from '../../assembler/syntax/operators.ts';
import { type Fragment, InputSection, Name, type Unit } from '../../assembler/unit.ts';
import { EXTENDED_OP, LANGUAGE_ASSEMBLY, LINE_OP } from '../../image/dwarf/format.ts';
import { assemblyAbbreviations, leb128, lineHeader, VERSION } from '../../image/dwarf/write-lines.ts';
import { FileBuilder } from '../../image/file-builder.ts';
import type { Cpu } from '../../isa/cpu.ts';
import { writtenLine } from './lines.ts';

interface Row {
  fragment: Fragment;
  offset: number;
  file: string;
  line: number;
  isStatement?: boolean;
}

/** A distance is stored in two bytes, so a longer one is given as a new address. Instructions may still grow. */
const LONGEST_ADVANCE = 16_000;

const labelAt = (fragment: Fragment, offset: number): Expression => ({
  kind: 'name',
  at: 0,
  name: Object.assign(new Name(''), { fragment, offset, isTemporary: true }),
});

function rowsOf({ compiledLines, pieces }: InputSection): Row[] {
  if (compiledLines.length > 0) return compiledLines;
  const rows: Row[] = [];
  for (const { kind, line, fragment, offset } of pieces) {
    if (kind !== 'instruction' || !line) continue;
    const { file, number } = writtenLine(line);
    if (rows.at(-1)?.line !== number || rows.at(-1)?.file !== file.name)
      rows.push({ fragment, offset, file: file.name, line: number });
  }
  return rows;
}

/** Bytes for the end of a section, with the places where values go. */
class Part {
  readonly bytes: FileBuilder;
  private readonly values: { offset: number; size: number; value: Expression }[] = [];

  constructor(bigEndian: boolean) {
    this.bytes = new FileBuilder(bigEndian);
  }

  value(value: Expression, size = 4): void {
    this.values.push({ offset: this.bytes.length, size, value });
    this.bytes.u8(...new Array(size).fill(0));
  }

  /** Adds it after its length, and gives a label for that. */
  appendTo(section: InputSection): Expression {
    const { last: fragment } = section;
    const start = fragment.length;
    const content = new FileBuilder(this.bytes.bigEndian).u32(this.bytes.length).bytes(this.bytes.finish()).finish();
    const at = section.grow(content.length);
    section.bytes.set(content, at);
    for (const { offset, size, value } of this.values)
      section.pieces.push({ kind: 'value', fragment, offset: start + 4 + offset, size, at: 0, value });
    return labelAt(fragment, start);
  }
}

function isNear(from: Row, to: Pick<Row, 'fragment' | 'offset'>, indexes: ReadonlyMap<Fragment, number>): boolean {
  const between = from.fragment.section.fragments.slice(indexes.get(from.fragment), indexes.get(to.fragment));
  const distance = to.fragment.start + to.offset - from.fragment.start - from.offset;
  return (
    distance < LONGEST_ADVANCE &&
    between.length < 100 &&
    between.every(({ tail }) => !tail || tail.kind === 'instruction')
  );
}

function addSequence(table: Part, section: InputSection, rows: readonly Row[], files: readonly string[]): void {
  const { bytes } = table;
  const indexes = new Map(section.fragments.map((fragment, index) => [fragment, index]));
  let last: Row | undefined;
  function moveTo(place: Pick<Row, 'fragment' | 'offset'>): void {
    const label = labelAt(place.fragment, place.offset);
    if (last && isNear(last, place, indexes)) {
      bytes.u8(LINE_OP.fixedAdvancePc);
      table.value({ kind: 'binary', apply: subtract, left: label, right: labelAt(last.fragment, last.offset) }, 2);
    } else {
      bytes.u8(LINE_OP.extended, 5, EXTENDED_OP.setAddress);
      table.value(label);
    }
  }
  for (const row of rows) {
    moveTo(row);
    if (row.file !== last?.file) bytes.u8(LINE_OP.setFile, ...leb128(files.indexOf(row.file) + 1));
    if ((row.isStatement ?? true) !== (last?.isStatement ?? true)) bytes.u8(LINE_OP.negateStatement);
    bytes.u8(LINE_OP.advanceLine, ...leb128(row.line - (last?.line ?? 1)), LINE_OP.copy);
    last = row;
  }
  moveTo({ fragment: section.last, offset: section.last.length });
  bytes.u8(LINE_OP.extended, 1, EXTENDED_OP.endSequence);
}

export const hasDebugInfo = ({ sections }: Unit) =>
  sections.some(({ name, length }) => name === '.debug_info' && length > 0);

export function addLineTable({ encoding }: Cpu, unit: Unit): void {
  const { bigEndian } = encoding;
  const described = unit.sections
    .map((section) => ({ section, rows: rowsOf(section) }))
    .filter(({ rows }) => rows.length > 0);
  function sectionOf(name: string): InputSection {
    const section =
      unit.sections.find((each) => each.name === name) ?? new InputSection(name, { ...CONSTANTS, allocated: false });
    if (!unit.sections.includes(section)) unit.sections.push(Object.assign(section, { from: unit.name }));
    return section;
  }
  function tableOf(sequences: typeof described, numbered: readonly string[]): Expression {
    const files = [
      ...numbered,
      ...new Set(
        sequences.flatMap(({ rows }) => rows.map(({ file }) => file)).filter((file) => !numbered.includes(file)),
      ),
    ];
    const table = new Part(bigEndian);
    table.bytes.bytes(lineHeader(files, bigEndian));
    for (const { section, rows } of sequences) addSequence(table, section, rows, files);
    return table.appendTo(sectionOf('.debug_line'));
  }
  // Labels count in the processor's addresses, and DWARF in bytes.
  if (described.length === 0 || encoding.bytesPerAddress !== 1) return;
  if (hasDebugInfo(unit)) {
    // The compiler's own unit points at the start of the table, and knows files by their numbers.
    const count = Math.min(Math.max(0, ...unit.compiledFiles.keys()), 65535);
    if (sectionOf('.debug_line').length === 0)
      tableOf(
        described,
        Array.from({ length: count }, (_, index) => unit.compiledFiles.get(index + 1) ?? '?'),
      );
    return;
  }
  const abbreviations = sectionOf('.debug_abbrev');
  const [abbreviationsAt, content] = [labelAt(abbreviations.last, abbreviations.last.length), assemblyAbbreviations()];
  const at = abbreviations.grow(content.length);
  abbreviations.bytes.set(content, at);
  for (const sequence of described) {
    const { section, rows } = sequence;
    const info = new Part(bigEndian);
    info.bytes.u16(VERSION);
    info.value(abbreviationsAt);
    info.bytes.u8(4, 1);
    for (const value of [
      tableOf([sequence], []),
      labelAt(section.fragments[0], 0),
      labelAt(section.last, section.last.length),
    ])
      info.value(value);
    info.bytes.text(rows[0].file).u16(LANGUAGE_ASSEMBLY);
    info.appendTo(sectionOf('.debug_info'));
  }
}
