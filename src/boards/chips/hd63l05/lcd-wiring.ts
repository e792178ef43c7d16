// An element of the display lies where a segment pin crosses a common, and is written SEG/COM.
import { InputError } from '../../../errors.ts';

export const SEGMENT_PINS = 17;
const COMMONS = 3;
/** Of LCD1 to LCD8. */
export const REGISTER_BITS = [8, 7, 7, 7, 7, 7, 7, 4];

/** The evaluation chip's: the element that each bit of LCD1 to LCD8 drives, from bit 0. */
export const DEFAULT_WIRING = [
  '2/2 2/3 3/1 2/1 1/1 1/2 1/3',
  '4/2 5/3 5/2 4/1 3/2 3/3 4/3',
  '6/2 7/2 7/1 6/1 5/1 6/3 7/3',
  '9/2 9/3 10/1 9/1 8/1 8/2 8/3',
  '11/2 12/3 12/2 11/1 10/2 10/3 11/3',
  '13/2 14/2 14/1 13/1 12/1 13/3 14/3',
  '16/2 16/3 17/1 16/1 15/1 15/2 15/3',
  '17/2 17/3',
];

const [d1, d2, d3, d4, d5, d6, d7] = DEFAULT_WIRING;
/** 888:8.8:88, with a digit for each of LCD1 to LCD7. Bit 0 of LCD8 lights both colons, and bit 1 the point. */
export const DEFAULT_GLASS = [d1, d2, d3, ': 17/2', d4, '. 17/3', d5, ': 17/2', d6, d7];

export interface Element {
  /** Both count from 0. */
  pin: number;
  common: number;
}

export type GlassCell = { segments: (Element | undefined)[] } | { symbol: string; element: Element | undefined };

function parseElement(text: string): Element | undefined {
  if (text === '-') return undefined;
  const [, pin, common] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
  if (pin >= 1 && pin <= SEGMENT_PINS && common >= 1 && common <= COMMONS) return { pin: pin - 1, common: common - 1 };
  throw new InputError(`${JSON.stringify(text)} is no element; write SEG/COM, from 1/1 to 17/3, or - for none`);
}

const words = (text: string) => text.trim().split(/\s+/);

/** Each register bit that drives an element. */
export function parseWiring(rows: readonly string[]): (Element & { register: number; bit: number })[] {
  const used = new Set<string>();
  return rows.flatMap((row, register) => {
    const elements = words(row).map(parseElement);
    if (elements.length > REGISTER_BITS[register])
      throw new InputError(`LCD${register + 1} has only ${REGISTER_BITS[register]} bits to wire`);
    return elements.flatMap((element, bit) => {
      if (!element) return [];
      const name = `${element.pin + 1}/${element.common + 1}`;
      if (used.has(name)) throw new InputError(`two bits are wired to the element ${name}`);
      used.add(name);
      return { ...element, register, bit };
    });
  });
}

export function parseGlass(cells: readonly string[]): GlassCell[] {
  return cells.map((cell) => {
    const parts = words(cell);
    if (parts.length === 7) return { segments: parts.map(parseElement) };
    if (parts.length === 2 && /^\P{C}{1,8}$/u.test(parts[0]))
      return { symbol: parts[0], element: parseElement(parts[1]) };
    throw new InputError(
      `${JSON.stringify(cell)} is neither a digit's seven elements nor a symbol of up to 8 characters and its element`,
    );
  });
}
