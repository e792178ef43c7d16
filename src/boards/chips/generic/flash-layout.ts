// The sectors of a NOR flash, and the table in which it describes itself (the Common Flash Interface, JESD68).

export interface FlashShape {
  size: number;
  sectorSize: number;
  bootSectors: 'none' | 'bottom' | 'top';
  width: number;
  programMicroseconds: number;
  eraseMilliseconds: number;
}

/** Runs of equal sectors, with the boot sectors first. They split one sector into a quarter, two eighths and a half. */
function regionsOf({ size, sectorSize, bootSectors }: FlashShape): [count: number, bytes: number][] {
  if (bootSectors === 'none') return [[size / sectorSize, sectorSize]];
  const regions: [number, number][] = [
    [1, sectorSize / 4],
    [2, sectorSize / 8],
    [1, sectorSize / 2],
    [size / sectorSize - 1, sectorSize],
  ];
  return regions.filter(([count]) => count > 0);
}

/** Where each sector starts, and then where the last one ends. */
export function sectorBounds(shape: FlashShape): number[] {
  const sizes = regionsOf(shape).flatMap(([count, bytes]) => new Array<number>(count).fill(bytes));
  const bounds = [0];
  for (const bytes of shape.bootSectors === 'top' ? sizes.reverse() : sizes)
    bounds.push(bounds[bounds.length - 1] + bytes);
  return bounds;
}

const EXTENDED_TABLE = 0x40;

export function queryTable(shape: FlashShape): Uint8Array {
  const table = new Uint8Array(0x100);
  const text = (letters: string) => [...letters].map((letter) => letter.charCodeAt(0));
  const word = (value: number) => [value & 0xff, value >> 8];
  const exponent = (value: number) => Math.max(1, Math.ceil(Math.log2(value)));
  const regions = regionsOf(shape);
  // AMD's command set, and no other.
  table.set([...text('QRY'), ...word(2), ...word(EXTENDED_TABLE)], 0x10);
  // 2.7 V to 3.6 V; typical times; the longest times, as multiples of those. There is no write buffer.
  table.set([0x27, 0x36, 0, 0, exponent(shape.programMicroseconds), 0, exponent(shape.eraseMilliseconds), 0], 0x1b);
  table.set([5, 0, 4, 0], 0x23);
  table.set([Math.log2(shape.size), ...word(shape.width === 16 ? 1 : 0), ...word(0), regions.length], 0x27);
  table.set(
    regions.flatMap(([count, bytes]) => [...word(count - 1), ...word(bytes / 256)]),
    0x2d,
  );
  // An erase can be suspended for reading and for programming.
  table.set([...text('PRI11'), 0, 2], EXTENDED_TABLE);
  table[EXTENDED_TABLE + 15] = { none: 0, bottom: 2, top: 3 }[shape.bootSectors];
  return table;
}
