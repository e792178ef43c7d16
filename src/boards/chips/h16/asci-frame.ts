// A character as its bits on the line, from the first after the start bit. Ones follow it, as on an idle line.

export const EXTRA_BIT = { none: 0, multiprocessor: 1, even: 2, odd: 3 };

/** `isMarked` sets a character's multiprocessor bit, or inverts its parity. */
export interface Character {
  data: number;
  isMarked: boolean;
}

export interface Format {
  dataBits: number;
  /** One of `EXTRA_BIT`. */
  extra: number;
}

const parityOf = (data: number): number => (data === 0 ? 0 : (data & 1) ^ parityOf(data >> 1));
const usualExtraBit = (data: number, extra: number) => (extra >= EXTRA_BIT.even ? parityOf(data) ^ (extra & 1) : 0);

/** Without start and stop bits. */
export const lengthOf = ({ dataBits, extra }: Format) => dataBits + (extra === EXTRA_BIT.none ? 0 : 1);

export function frameOf({ data, isMarked }: Character, format: Format): number {
  const extraBit = usualExtraBit(data, format.extra) ^ Number(isMarked);
  return data | (extraBit << format.dataBits) | (-1 << lengthOf(format));
}

export function readFrame(frame: number, format: Format) {
  const length = lengthOf(format);
  const data = frame & ((1 << format.dataBits) - 1);
  const lastBit = (frame >> (length - 1)) & 1;
  return {
    data,
    lastBit,
    isMarked: format.extra !== EXTRA_BIT.none && lastBit !== usualExtraBit(data, format.extra),
    hasStopBit: ((frame >> length) & 1) === 1,
    isAllZero: (frame & ((2 << length) - 1)) === 0,
  };
}
