// A segment display as plain data, for whatever draws it.

/** A digit's `segments` has a to g in bits 0 to 6: a on top, then clockwise, and g in the middle. */
export type DisplayCell = { kind: 'digit'; segments: number } | { kind: 'mark'; symbol: string; isLit: boolean };

export interface DisplayView {
  kind: 'display';
  /** From left to right. */
  cells: DisplayCell[];
  /** What it reads as, with `?` for a digit that is no character. */
  text: string;
}

export function isDisplayView(data: unknown): data is DisplayView {
  return (data as DisplayView | undefined)?.kind === 'display';
}

// biome-ignore format: digits, then letters
const CHARACTERS: Record<number, string> = {
  0x00: ' ', 0x3f: '0', 0x06: '1', 0x5b: '2', 0x4f: '3', 0x66: '4', 0x6d: '5', 0x7d: '6', 0x07: '7', 0x27: '7',
  0x7f: '8', 0x6f: '9', 0x67: '9', 0x40: '-', 0x08: '_', 0x48: '=',
  0x77: 'A', 0x7c: 'b', 0x39: 'C', 0x58: 'c', 0x5e: 'd', 0x79: 'E', 0x71: 'F', 0x76: 'H', 0x74: 'h', 0x1e: 'J',
  0x38: 'L', 0x54: 'n', 0x5c: 'o', 0x73: 'P', 0x50: 'r', 0x78: 't', 0x3e: 'U', 0x1c: 'u', 0x6e: 'y',
};

export function displayView(cells: DisplayCell[]): DisplayView {
  let text = '';
  for (const cell of cells) text += cell.kind === 'digit' ? (CHARACTERS[cell.segments] ?? '?') : cell.isLit ? cell.symbol : '';
  return { kind: 'display', cells, text };
}

/** Three rows of characters in a frame. */
export function drawDisplay({ cells }: DisplayView): string[] {
  const pictures = cells.map((cell) => {
    if (cell.kind === 'mark') {
      const blank = ' '.repeat([...cell.symbol].length);
      if (!cell.isLit) return [blank, blank, blank];
      return cell.symbol === ':' ? [blank, '.', '.'] : [blank, blank, cell.symbol];
    }
    const [a, b, c, d, e, f, g] = [...'_||_||_'].map((stroke, bit) => ((cell.segments >> bit) & 1 ? stroke : ' '));
    return [` ${a} `, f + g + b, e + d + c];
  });
  const rows = [0, 1, 2].map((row) => ` ${pictures.map((picture) => picture[row]).join(' ')} `);
  const edge = '─'.repeat([...rows[0]].length);
  return [`┌${edge}┐`, ...rows.map((row) => `│${row}│`), `└${edge}┘`];
}
