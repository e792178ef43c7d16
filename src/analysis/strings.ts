import { type Area, type Areas, Mark } from './areas.ts';

/** Text this long is taken for a string even if nothing refers to it. */
export const EVIDENT_TEXT = 4;
/** Without a final zero, text must be this long. */
const UNENDED_TEXT = 8;
const PROSE_BYTES = 10;
/** Longer text is taken in pieces, so that no question about one address costs much. */
const LONGEST_TEXT = 1024;

export function isTextByte(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 10 || byte === 13 || byte === 27;
}

/** How many unclaimed bytes of text start at `address`. */
export function textLength({ bytes, marks, start }: Area, address: number): number {
  const first = address - start;
  let at = first;
  while (at - first < LONGEST_TEXT && marks[at] === Mark.Unknown && isTextByte(bytes[at])) at++;
  return at - first;
}

/** The size, with any final zero, of the string of at least `least` characters at `address`; 0 if there is none. */
export function stringSize(areas: Areas, address: number, least = EVIDENT_TEXT): number {
  const area = areas.at(address);
  if (!area || areas.cpu.encoding.bytesPerAddress > 1) return 0;
  const length = textLength(area, address);
  const end = address - area.start + length;
  if (area.bytes[end] === 0 && area.marks[end] === Mark.Unknown) return length >= least ? length + 1 : 0;
  return length >= UNENDED_TEXT ? length : 0;
}

/** Words, as opposed to the printable bytes that code is often made of. */
export function isProse(areas: Areas, address: number): boolean {
  const area = areas.at(address);
  if (!area || textLength(area, address) < PROSE_BYTES) return false;
  const text = String.fromCharCode(...area.bytes.subarray(address - area.start, address - area.start + PROSE_BYTES));
  return /^[a-z][a-z ]*$/i.test(text) && (text.match(/[aeiou ]/gi)?.length ?? 0) >= PROSE_BYTES / 4;
}

/** Marks the strings among unclaimed bytes. Short ones count only where something refers to them. */
export function markStrings(areas: Areas, referenced: ReadonlySet<number>): void {
  for (const area of areas.all) {
    for (let address = area.start; address < area.end; ) {
      if (area.marks[address - area.start] !== Mark.Unknown) {
        address++;
        continue;
      }
      const size = stringSize(areas, address, referenced.has(address) ? 2 : EVIDENT_TEXT);
      if (size > 0) areas.claim(address, size, Mark.Text, area);
      address += size || 1;
    }
  }
}
