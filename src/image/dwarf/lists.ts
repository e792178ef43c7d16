// The addresses that an entry covers, and where a variable is at each of them.
import type { Cursor } from './cursor.ts';
import { type Attribute, type Entry, isAddressForm } from './entry.ts';
import { ATTRIBUTE, FORM } from './format.ts';
import type { Unit } from './units.ts';

export interface Range {
  start: number;
  end: number;
  /** In a location list, the expression that holds there. */
  expression?: Uint8Array;
}

/** The kinds of row in version 5's lists, by their code. */
const RANGE_ROWS = ['end', 'baseIndex', 'indexes', 'indexLength', 'offsets', 'base', 'addresses', 'addressLength'];
const LOCATION_ROWS = RANGE_ROWS.toSpliced(5, 0, 'default');

function readOldList(cursor: Cursor, unit: Unit, hasExpressions: boolean): Range[] {
  const ranges: Range[] = [];
  for (let base = unit.baseAddress; ; ) {
    const [start, end] = [cursor.unsigned(unit.addressSize), cursor.unsigned(unit.addressSize)];
    if (start === 0 && end === 0) return ranges;
    if (start === 256 ** unit.addressSize - 1) base = end;
    else {
      const expression = hasExpressions ? cursor.bytes(cursor.unsigned(2)) : undefined;
      ranges.push({ start: base + start, end: base + end, expression });
    }
  }
}

function readNewList(cursor: Cursor, unit: Unit, hasExpressions: boolean): Range[] {
  const ranges: Range[] = [];
  const [address, indexed] = [() => cursor.unsigned(unit.addressSize), () => unit.addressAt(cursor.leb128())];
  const withLength = (start: number) => [start, start + cursor.leb128()];
  let base = unit.baseAddress;
  const bounds: Record<string, () => number[]> = {
    indexes: () => [indexed(), indexed()],
    indexLength: () => withLength(indexed()),
    offsets: () => [base + cursor.leb128(), base + cursor.leb128()],
    default: () => [0, Infinity],
    addresses: () => [address(), address()],
    addressLength: () => withLength(address()),
  };
  for (;;) {
    const kind = (hasExpressions ? LOCATION_ROWS : RANGE_ROWS)[cursor.unsigned(1)];
    if (kind === undefined) throw new RangeError('a list has an unknown kind of row');
    if (kind === 'end') return ranges.sort((a, b) => Number(a.end === Infinity) - Number(b.end === Infinity));
    if (kind === 'base' || kind === 'baseIndex') base = kind === 'base' ? address() : indexed();
    else {
      const [start, end] = bounds[kind]();
      ranges.push({ start, end, expression: hasExpressions ? cursor.bytes(cursor.leb128()) : undefined });
    }
  }
}

function readList(unit: Unit, { form, value }: Attribute, hasExpressions: boolean): Range[] {
  const { dwarf } = unit;
  if (unit.version < 5)
    return dwarf.reading(hasExpressions ? 'loc' : 'ranges', Number(value), (cursor) =>
      readOldList(cursor, unit, hasExpressions),
    );
  const [section, base] = hasExpressions
    ? ['loclists', ATTRIBUTE.locationListsBase]
    : ['rnglists', ATTRIBUTE.rangeListsBase];
  const isIndex = form === FORM.loclistx || form === FORM.rnglistx;
  const offset = isIndex ? (unit.root.number(base) ?? 0) + unit.indexed(section, base, Number(value)) : Number(value);
  return dwarf.reading(section, offset, (cursor) => readNewList(cursor, unit, hasExpressions));
}

const rangesByEntry = new WeakMap<Entry, Range[]>();

export function rangesOf(entry: Entry): Range[] {
  let ranges = rangesByEntry.get(entry);
  if (ranges) return ranges;
  const [list, high] = [entry.attribute(ATTRIBUTE.ranges), entry.attribute(ATTRIBUTE.highPc)];
  const start = entry.number(ATTRIBUTE.lowPc);
  if (list) ranges = readList(entry.unit, list, false);
  else if (start === undefined || !high) ranges = [];
  else ranges = [{ start, end: (entry.number(ATTRIBUTE.highPc) ?? 0) + (isAddressForm(high.form) ? 0 : start) }];
  rangesByEntry.set(entry, ranges);
  return ranges;
}

export function covers(entry: Entry, address: number): boolean {
  return rangesOf(entry).some(({ start, end }) => address >= start && address < end);
}

/** The expression of an attribute, or the one of its list that holds at an address. */
export function expressionAt(entry: Entry, name: number, address: number, isEntry = false): Uint8Array | undefined {
  const attribute = entry.attribute(name);
  if (!attribute || attribute.value instanceof Uint8Array) return attribute?.value as Uint8Array | undefined;
  // GCC gives a parameter an empty range at the function's entry, if it moves before the first instruction.
  const holds = ({ start, end }: Range) =>
    (address >= start && address < end) || (isEntry && start === address && end === address);
  return readList(entry.unit, attribute, true).find(holds)?.expression;
}
