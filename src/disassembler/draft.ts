// The lines of a source. An instruction that the assembler would encode otherwise is written as numbers.

import type { Analysis } from '../analysis/analyse.ts';
import type { Area } from '../analysis/areas.ts';
import { isRelative } from '../analysis/operands.ts';
import { type InstructionEncoder, instructionEncoder } from '../assembler/encode-instruction.ts';
import type { Section } from '../image/image.ts';
import type { Instruction } from '../isa/variant.ts';
import { type Item, itemsOf } from './items.ts';
import { notationOf, type Syntax } from './notation.ts';
import { aligned, Statements, withComment } from './statements.ts';

const INDENT = ' '.repeat(8);
const COMMENT_COLUMN = 48;
/** In a dump, so many bytes of 0xff are unused space. Other bytes need eight times as many. */
const ERASED_BYTES = 256;

/** A line that may have to be written as plain numbers after all. */
interface Statement {
  item: Item;
  text: string;
  namesAddress: boolean;
}

export function areSameBytes(a: Uint8Array | undefined, b: Uint8Array): boolean {
  return a?.length === b.length && a.every((byte, index) => byte === b[index]);
}

export class Draft {
  readonly lines: string[] = [];
  /** By index into `lines`. */
  readonly statements = new Map<number, Statement>();
  private readonly text: Statements;
  private readonly encode: InstructionEncoder;
  private readonly commentMark: string;
  /** The addresses whose names stand before a line. Other names are defined as numbers. */
  private readonly placed = new Set<number>();
  private readonly sectionNames = new Set<string>();

  constructor(
    private readonly analysis: Analysis,
    syntax: Syntax,
    /** Tells the assembler that sections need not fit the chip's memories. */
    private readonly isUnchecked: boolean,
  ) {
    const { areas, labels, image } = analysis;
    const { cpu } = areas;
    const scale = cpu.encoding.bytesPerAddress;
    const notation = notationOf(cpu, syntax);
    this.text = new Statements(analysis, notation);
    this.commentMark = (syntax === 'gnu' && cpu.source.gnu?.comments?.[0]) || ';';
    const addresses = new Map([...labels.all()].map(([address, name]) => [name, address]));
    const symbol = (name: string) => (addresses.has(name) ? (addresses.get(name) as number) / scale : undefined);
    this.encode = instructionEncoder(cpu, syntax, symbol, (name) => this.placed.has(addresses.get(name) ?? -1));

    const items = areas.all.map((area) => [...itemsOf(analysis, area)]);
    for (const { area, address } of items.flat())
      if (labels.get(address) && area.section.loadAddress === area.start) this.placed.add(address);
    const entry = image.entry === undefined ? undefined : labels.get(image.entry);
    const used = new Set(entry ? [image.entry as number] : []);
    this.text.onLabel = (address) => used.add(address);
    // The definitions go first, but which are needed is known only at the end.
    this.lines.push(`${this.commentMark} Assemble with: coresmith asm FILE --cpu ${cpu.name}`);
    for (const [index, area] of areas.all.entries()) this.addArea(area, items[index]);
    for (const section of image.sections)
      if (section.allocated && !section.bytes && section.size > 0) this.addRoom(section);
    if (entry && entry !== 'start') this.lines.push('', INDENT + aligned(`${notation.end} ${entry}`));
    const unplaced = [...used].filter((address) => !this.placed.has(address)).sort((a, b) => a - b);
    this.insertAtTop(
      unplaced.map((address) => notation.equate(labels.get(address) as string, notation.hex(address / scale))),
    );
  }

  writeAsNumbers(index: number): void {
    const statement = this.statements.get(index);
    if (statement) this.lines[index] = this.asNumbers(statement.item, statement.text);
    this.statements.delete(index);
  }

  private insertAtTop(definitions: string[]): void {
    if (definitions.length === 0) return;
    const [rest, statements] = [this.lines.splice(1), [...this.statements]];
    for (const line of ['', ...definitions, ...rest]) this.lines.push(line);
    this.statements.clear();
    for (const [index, statement] of statements) this.statements.set(index + 1 + definitions.length, statement);
  }

  private openSection(section: Section, address: number): void {
    const { notation } = this.text;
    let name = `.${section.name
      .replace(/^\./, '')
      .replace(/\W/g, '_')
      .replace(/^(?![a-z])/i, 's')}`;
    while (this.sectionNames.has(name)) name += `_${this.sectionNames.size}`;
    this.sectionNames.add(name);
    const start = notation.hex(Math.floor(address / this.analysis.areas.cpu.encoding.bytesPerAddress));
    this.lines.push('', ...notation.section(name, section, start).map((line) => INDENT + aligned(line)));
    if (this.isUnchecked)
      this.lines.push(this.commented(`${INDENT}.unchecked`, 'the chip has no room for all of this'));
  }

  private addRoom(section: Section): void {
    this.openSection(section, section.address);
    const count = Math.ceil(section.size / this.analysis.areas.cpu.encoding.bytesPerAddress);
    this.lines.push(INDENT + aligned(`${this.text.notation.room} ${count}`));
  }

  private addArea({ section, start }: Area, items: readonly Item[]): void {
    const { lines, text, analysis } = this;
    this.openSection(section, section.loadAddress);
    if (section.loadAddress !== start) lines.push(`${this.commentMark} This is used at ${text.place(start)}.`);
    for (const item of items) {
      const { address, kind } = item;
      if (this.placed.has(address)) {
        if (analysis.findings.entries.has(address)) lines.push('');
        lines.push(this.commented(`${analysis.labels.get(address)}:`, text.uses(address)));
      }
      if (kind === 'code') {
        this.addInstruction(item);
        continue;
      }
      const [first, ...more] = this.unusedSpace(item) ?? text.data(item);
      if (kind === 'pointer') this.statements.set(lines.length, { item, text: first, namesAddress: true });
      lines.push(this.commented(INDENT + aligned(first), text.remarks(item, first)));
      for (const line of more) lines.push(INDENT + aligned(line));
    }
  }

  /** Unused space shrinks as code grows, so the ROM keeps its size and what follows keeps its place. */
  private unusedSpace({ kind, area, address, size }: Item): string[] | undefined {
    const { fillTo, hex } = this.text.notation;
    const byte = area.bytes[address - area.start];
    const isDump = this.analysis.image.symbols.length === 0 && area.section.loadAddress === area.start;
    if (!fillTo || !isDump || kind !== 'fill' || size < ERASED_BYTES * (byte === 0xff ? 1 : 8)) return undefined;
    return this.analysis.areas.cpu.encoding.bytesPerAddress === 1
      ? [fillTo(hex(address + size), hex(byte, 2))]
      : undefined;
  }

  private addInstruction(item: Item): void {
    const { area, address, size } = item;
    const offset = address - area.start;
    const storedAt = (area.section.loadAddress + offset) / this.analysis.areas.cpu.encoding.bytesPerAddress;
    const isExact = (text: string) =>
      areSameBytes(this.encode(text, storedAt), area.bytes.subarray(offset, offset + size));
    const instruction = this.text.instruction(item);
    const [symbolic, numeric] = [true, false].map((usesLabels) => this.text.code(instruction, usesLabels));
    const text = (symbolic === numeric || this.leavesSection(instruction, area) ? [numeric] : [symbolic, numeric]).find(
      isExact,
    );
    if (text === undefined) {
      this.lines.push(this.asNumbers(item, symbolic));
      return;
    }
    this.statements.set(this.lines.length, { item, text, namesAddress: isRelative(instruction) || text !== numeric });
    this.lines.push(this.commented(INDENT + aligned(text), this.text.remarks(item, text)));
  }

  /** An assembler takes the longest branch to a label in another section, unless the text says how long. */
  private leavesSection({ variant, values }: Instruction, home: Area): boolean {
    const { areas } = this.analysis;
    return variant.fields.some(
      ({ type }, index) =>
        type.kind === 'number' && type.relativeTo && !type.suffix && areas.at(areas.ofCode(values[index])) !== home,
    );
  }

  private asNumbers(item: Item, meaning: string): string {
    const width = item.kind === 'code' ? this.analysis.areas.cpu.encoding.unitBytes : item.width;
    const [numbers] = this.text.numbers({ ...item, width }, item.size);
    const remarks = this.text.remarks(item, meaning);
    return this.commented(INDENT + aligned(numbers), remarks ? `${meaning}; ${remarks}` : meaning);
  }

  private commented(text: string, comment: string): string {
    return withComment(text, comment, COMMENT_COLUMN, this.commentMark);
  }
}
