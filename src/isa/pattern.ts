// A bit pattern lists an instruction's units in the order that they are fetched, each from its highest bit:
//   0110      fixed bits             0x6a     the same in hex
//   dddd      bits of the field d    disp:16  sixteen bits of the field disp
//   ----      ignored; written as 0  DDDD     a copy of d, which the processor ignores and an alias insists on
//   {ea}      the bits of the mode chosen for ea, or {ea.tail} for one of its parts
// Blanks only group. A field in several pieces has its high bits first, except that a little-endian processor
// has its low unit first.

export type PatternItem =
  | { kind: 'fixed'; bits: string }
  | { kind: 'ignored'; width: number }
  | { kind: 'field'; name: string; width: number; isCopy: boolean }
  | { kind: 'part'; name: string; part: string };

const TOKEN = /\s+|\{(\w+)(?:\.(\w+))?\}|0x([0-9a-fA-F]+)|([a-z]\w*):(\d+)|([01]+)|(-+)|([a-zA-Z])\8*/y;
const parsed = new Map<string, PatternItem[]>();

export function parsePattern(pattern: string): PatternItem[] {
  let items = parsed.get(pattern);
  if (items) return items;
  items = [];
  for (let at = 0; at < pattern.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(pattern);
    if (!match) throw new Error(`cannot read the pattern "${pattern}" from "${pattern.slice(at)}"`);
    const [text, operand, part = '', hex, field, width, bits, dashes, letter] = match;
    if (operand) items.push({ kind: 'part', name: operand, part });
    else if (hex) items.push({ kind: 'fixed', bits: binary(Number.parseInt(hex, 16), hex.length * 4) });
    else if (field) items.push({ kind: 'field', name: field, width: Number(width), isCopy: false });
    else if (bits) items.push({ kind: 'fixed', bits });
    else if (dashes) items.push({ kind: 'ignored', width: dashes.length });
    else if (letter)
      items.push({ kind: 'field', name: letter.toLowerCase(), width: text.length, isCopy: letter < 'a' });
  }
  parsed.set(pattern, items);
  return items;
}

/** A number as `width` bits of a pattern. */
export function binary(number: number, width: number): string {
  return number.toString(2).padStart(width, '0');
}
