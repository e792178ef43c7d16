import type { Analysis } from '../analysis/analyse.ts';
import { isRelative } from '../analysis/operands.ts';
import { type Item, itemsOf } from './items.ts';
import { notationOf, type Syntax } from './notation.ts';
import { aligned, BYTE_DIGITS, Statements, withComment } from './statements.ts';

const BYTES_WIDTH = 24;
const STATEMENT_WIDTH = 36;
const REMEMBERED_BYTES = 6;
const MOST_REMEMBERED = 100_000;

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
  const bodyOf = (item: Item, text: string) =>
    ['', '', bytesOf(analysis, item).padEnd(BYTES_WIDTH), aligned(text)].join(' ');
  // Most instructions recur, and read the same wherever they stand.
  const bodies = Array.from({ length: REMEMBERED_BYTES + 1 }, () => new Map<number, string>());
  function codeBody(item: Item): string {
    const isSpecial = item.area.annotated[item.address - item.area.start] === 1 && findings.meanings.has(item.address);
    const known = isSpecial ? undefined : bodies[item.size];
    const bits = known ? areas.numberIn(item.area, item.address, item.size) : 0;
    const key = item.size > 4 ? bits : bits | 0;
    let body = known?.get(key);
    if (body) return body;
    const instruction = statements.instruction(item);
    body = bodyOf(item, statements.code(instruction));
    if (known && known.size < MOST_REMEMBERED && !isRelative(instruction)) known.set(key, body);
    return body;
  }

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
      const isAnnotated = area.annotated[address - area.start] === 1;
      const label = isAnnotated && labels.get(address);
      if (label && findings.entries.has(address)) yield '';
      if (label) yield withComment(`${label}:`, statements.uses(address), column);
      const rows = item.kind === 'code' ? undefined : statements.data(item);
      const body = rows ? bodyOf(item, rows[0]) : codeBody(item);
      const line = statements.place(address) + body;
      yield isAnnotated ? withComment(line, statements.remarks(item, body), column) : line;
      if (rows) for (const row of rows.slice(1)) yield indent + aligned(row);
    }
  }
}

export function sectionTitle(statements: Statements, { section, start, end }: Item['area']): string {
  const stored = section.loadAddress === start ? '' : `, stored at ${statements.place(section.loadAddress)}`;
  return `${section.name.replace(/[^ -~]/g, '?')}: ${statements.place(start)} to ${statements.place(end - 1)}${stored}`;
}

/** In the order that they are stored, grouped by the processor's units. Only an instruction's are shown in full. */
export function bytesOf({ areas }: Analysis, { kind, area, address, size }: Item): string {
  const { unitBytes } = areas.cpu.encoding;
  const shown = kind === 'code' || size <= 8 ? size : 4;
  let text = '';
  for (let at = 0; at < shown; at++)
    text += (at > 0 && at % unitBytes === 0 ? ' ' : '') + BYTE_DIGITS[area.bytes[address - area.start + at]];
  return shown < size ? `${text} ...` : text;
}
