// Numbers and units, for every text format and for the command line. Each parser gives undefined for anything else.
import { plainWord } from './blanks.ts';

const MAX_LENGTH = 400;
const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const RADIXES: [RegExp, number][] = [
  [/^(?:0x|\$|h'|&h)([\da-f]+)$/i, 16],
  [/^(\d[\da-f]*)h$/i, 16],
  [/^(?:0b|b')([01]+)$/i, 2],
  [/^(?:0o|q')([0-7]+)$/i, 8],
  [/^d'(\d+)$/i, 10],
];

/** `-1.5`, `.5` or `2e-3`. */
export function parseDecimal(text: string): number | undefined {
  const word = plainWord(text);
  const value = DECIMAL.test(word) ? Number(word) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** A decimal, or `0xFD80`, `$FD80`, `H'FD80`, `0FD80h`, `0b101` or `0o17`. A sign and `_` between digits are allowed. */
export function parseNumber(text: string): number | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const word = plainWord(text).replaceAll('_', '');
  const unsigned = word.replace(/^[-+]/, '');
  for (const [pattern, radix] of RADIXES) {
    const digits = pattern.exec(unsigned)?.[1];
    if (digits) return (word[0] === '-' ? -1 : 1) * Number.parseInt(digits, radix);
  }
  return parseDecimal(word);
}

/** As `parseNumber`, if the value is whole and exact: `1e9` is, and `1.5` is not. */
export function parseInteger(text: string): number | undefined {
  const value = parseNumber(text);
  return Number.isSafeInteger(value) ? value : undefined;
}

/** Hex digits without a prefix, of which one is a letter. As numbers, `1e00` and `0b10` would be 1 and 2. */
export function isBareHex(text: string): boolean {
  return /^\d*[a-f][\da-f]*$/i.test(plainWord(text));
}

/** A whole number from 0 to 0xffffffff. */
export function parseAddress(text: string): number | undefined {
  const value = isBareHex(text) ? undefined : parseInteger(text);
  return value !== undefined && value >= 0 && value < 2 ** 32 ? value : undefined;
}

/** Whether a number that is read as decimal, such as `0046`, may have been copied from a column of hex digits. */
export function mayBeBareHex(text: string): boolean {
  return /^0\d+$/.test(plainWord(text)) && Number(plainWord(text)) > 9;
}

/** A number and the factor of its unit. `units` has the unit's names in lower case, and '' if it may be left out. */
function measure(text: string, units: Readonly<Record<string, number>>): [number, number] | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const word = plainWord(text).toLowerCase();
  // The unit '' comes first, so that 0x1b is a number, not 0x1 bytes.
  for (const [unit, factor] of Object.entries(units)) {
    const value = word.endsWith(unit) ? parseNumber(word.slice(0, word.length - unit.length)) : undefined;
    if (value !== undefined) return [value, factor];
  }
  return undefined;
}

/** Without the error of binary fractions: 4.9152 MHz is 4915200. */
function scaled(found: [number, number] | undefined): number | undefined {
  return found && (found[1] === 1 ? found[0] : Number((found[0] * found[1]).toPrecision(15)));
}

const SIZE_UNITS = Object.fromEntries(
  ['', 'k', 'm', 'g'].flatMap((prefix, power) =>
    ['', 'b', 'byte', 'bytes', ...(prefix ? ['i', 'ib'] : [])].map((rest) => [prefix + rest, 1024 ** power]),
  ),
);

/** `512`, `0x4000`, `16K`, `8 KB` or `1.5MiB`. K, M and G are powers of 1024, as they are for memories. */
export function parseSize(text: string): number | undefined {
  const [value, factor] = measure(text, SIZE_UNITS) ?? [-1, 1];
  return value >= 0 && Number.isSafeInteger(value * factor) ? value * factor : undefined;
}

/** In hertz: `16000000`, `32.768 kHz` or `16MHz`. */
export function parseFrequency(text: string): number | undefined {
  return scaled(measure(text, { '': 1, hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 }));
}

/** In volts: `2.5`, `2.5 V` or `300mV`. */
export function parseVoltage(text: string): number | undefined {
  const found = measure(text, { '': 1, v: 1, mv: 1e3 });
  return found && found[0] / found[1];
}

/** As a fraction: `1%` is 0.01. The sign is required. */
export function parsePercentage(text: string): number | undefined {
  const found = measure(text, { '%': 100 });
  return found && found[0] / found[1];
}

/** Both the micro sign and the Greek letter are in use. */
const PER_SECOND = { s: 1, sec: 1, ms: 1e3, msec: 1e3, us: 1e6, usec: 1e6, '\u00b5s': 1e6, '\u03bcs': 1e6, ns: 1e9 };

/** `1.5ms` or `10 us`, counted in periods of a clock; by default, in seconds. The unit is required. */
export function parseDuration(text: string, clockHz = 1): number | undefined {
  const found = measure(text, PER_SECOND);
  return found && (found[0] * clockHz) / found[1];
}
