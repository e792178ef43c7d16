import type { Analysis } from './analyse.ts';
import { type Item, itemsOf } from './items.ts';
import { notationOf, type Syntax } from './notation.ts';
import { aligned, Statements, withComment } from './statements.ts';

const BYTES_WIDTH = 24;
const STATEMENT_WIDTH = 36;
const BYTE_DIGITS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export interface ListingOptions {
  syntax?: Syntax;
  /** Only the lines that start at these byte addresses, from `start` up to `end`. */
  range?: { start: number; end: number };
}

/** The lines of a listing: address, bytes, statement and remarks. */
export function* listingLines(analysis: Analysis, { syntax = 'gnu', range }: ListingOptions = {}): Generator<string> {
  const { areas, labels, findings } = analysis;
  const statements = new Statements(analysis, notationOf(areas.cpu, syntax));
  const indent = ' '.repeat(statements.addressDigits + 2 + BYTES_WIDTH + 1);
  const column = indent.length + STATEMENT_WIDTH;
  const { start = 0, end = Infinity } = range ?? {};
  let gap: string[] = [];
  for (const area of areas.all) {
    if (area.end <= start || area.start >= end) continue;
    yield* gap;
    gap = [''];
    yield `; ${sectionTitle(statements, area)}`;
    for (const item of itemsOf(analysis, area)) {
      const { address } = item;
      if (address >= end) break;
      if (address < start) continue;
      const label = labels.get(address);
      if (label && findings.entries.has(address)) yield '';
      if (label) yield withComment(`${label}:`, statements.uses(address), column);
      const [text, ...more] =
        item.kind === 'code' ? [statements.code(statements.instruction(item))] : statements.data(item);
      const line = `${statements.place(address)}  ${bytesOf(analysis, item).padEnd(BYTES_WIDTH)} ${aligned(text)}`;
      yield withComment(line, statements.remarks(item, text), column);
      for (const rest of more) yield indent + aligned(rest);
    }
  }
}

export function sectionTitle(statements: Statements, { section, start, end }: Item['area']): string {
  const stored = section.loadAddress === start ? '' : `, stored at ${statements.place(section.loadAddress)}`;
  return `${section.name.replace(/[^ -~]/g, '?')}: ${statements.place(start)} to ${statements.place(end - 1)}${stored}`;
}

/** In the order that they are stored, grouped by the processor's units. Only an instruction's are shown in full. */
function bytesOf({ areas }: Analysis, { kind, area, address, size }: Item): string {
  const { unitBytes } = areas.cpu.encoding;
  const shown = kind === 'code' || size <= 8 ? size : 4;
  let text = '';
  for (let at = 0; at < shown; at++)
    text += (at > 0 && at % unitBytes === 0 ? ' ' : '') + BYTE_DIGITS[area.bytes[address - area.start + at]];
  return shown < size ? `${text} ...` : text;
}
