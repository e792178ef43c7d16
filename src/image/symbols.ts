import { hex } from '../text/hex.ts';
import type { Image, ImageSymbol, SourceLine } from './image.ts';

/** Finds a linked image's symbols by address and by name. */
export class SymbolTable {
  /** The best symbol of each address that has one, in address order. */
  readonly inOrder: readonly ImageSymbol[];
  private readonly byName = new Map<string, ImageSymbol>();

  constructor(private readonly image: Pick<Image, 'symbols' | 'sections'>) {
    const ranked = image.symbols
      .filter(namesAnAddress)
      .sort((a, b) => a.value - b.value || this.rank(b) - this.rank(a));
    // Absolute symbols are mostly constants, which would give misleading names to the code that follows them.
    // So would a compiler's own labels, and those of debugging information, which has no place in memory.
    const placed = ranked.filter(
      ({ name, section }) =>
        typeof section === 'number' && image.sections[section]?.allocated && !name.startsWith('.L'),
    );
    this.inOrder = placed.filter((symbol, index) => symbol.value !== placed[index - 1]?.value);
    for (const symbol of ranked) {
      if (symbol.binding !== 'local' || !this.byName.has(symbol.name)) this.byName.set(symbol.name, symbol);
    }
  }

  /** A C name is also found under the leading underscore that compilers give it. */
  addressOf(name: string): number | undefined {
    return (this.byName.get(name) ?? this.byName.get(`_${name}`))?.value;
  }

  /** The last symbol at or before `address`, provided that its section reaches that far. */
  nearest(address: number): { symbol: ImageSymbol; offset: number } | undefined {
    const symbol = this.inOrder[lastAtOrBefore(this.inOrder, address, ({ value }) => value)];
    if (!symbol || (address > symbol.value && address >= this.sectionEnd(symbol))) return undefined;
    return { symbol, offset: address - symbol.value };
  }

  /** Such as `main` or `main+0x1c`. */
  describe(address: number, bytesPerAddress = 1): string | undefined {
    const found = this.nearest(address);
    return found && found.symbol.name + (found.offset === 0 ? '' : `+${hex(found.offset / bytesPerAddress)}`);
  }

  private sectionEnd({ section }: ImageSymbol): number {
    const home = typeof section === 'number' ? this.image.sections[section] : undefined;
    return home ? home.address + home.size : 0;
  }

  /** Of several names for one address, a function's is better than the linker's mark for the end of what came before. */
  private rank(symbol: ImageSymbol): number {
    const inside = symbol.value < this.sectionEnd(symbol);
    return (
      8 * Number(inside) +
      4 * Number(symbol.kind !== 'label') +
      2 * Number(symbol.binding !== 'local') +
      Number(!symbol.name.startsWith('.'))
    );
  }
}

function namesAnAddress({ name, kind, section }: ImageSymbol): boolean {
  return name !== '' && kind !== 'file' && kind !== 'section' && section !== 'undefined' && section !== 'common';
}

/** The source line that `address` came from. */
export function lineAt(lines: readonly SourceLine[], address: number): SourceLine | undefined {
  const line = lines[lastAtOrBefore(lines, address, (row) => row.address)];
  return line && address < line.address + line.size ? line : undefined;
}

/** The index of the last of `items`, which are in address order, that starts at or before `address`; -1 if none does. */
export function lastAtOrBefore<T>(items: readonly T[], address: number, addressOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (addressOf(items[middle]) <= address) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
