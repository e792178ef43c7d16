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
  0: ' ', 63: '0', 6: '1', 91: '2', 79: '3', 102: '4', 109: '5', 125: '6', 7: '7', 39: '7',
  127: '8', 111: '9', 103: '9', 64: '-', 8: '_', 72: '=',
  119: 'A', 124: 'b', 57: 'C', 88: 'c', 94: 'd', 121: 'E', 113: 'F', 118: 'H', 116: 'h', 30: 'J',
  56: 'L', 84: 'n', 92: 'o', 115: 'P', 80: 'r', 120: 't', 62: 'U', 28: 'u', 110: 'y',
};

export function displayView(cells: DisplayCell[]): DisplayView {
  let text = '';
  for (const cell of cells)
    text += cell.kind === 'digit' ? (CHARACTERS[cell.segments] ?? '?') : cell.isLit ? cell.symbol : '';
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
