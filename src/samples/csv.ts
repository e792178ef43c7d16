import { InputError } from '../errors.ts';
import { decodeText } from '../text/decode.ts';
import { numberedLines, quoted } from '../text/lines.ts';
import { parseDecimal, parseInteger } from '../text/numbers.ts';
import { FULL_SCALE, type Recording, wordOfFraction } from './recording.ts';

const MAX_BYTES = 64 * 1024 * 1024;
const MAX_LINE_LENGTH = 4096;
const MAX_HEADINGS = 20;
const NOT_A_SIGNAL = /^(t|n|i|time|seconds?|index|zeit|unnamed)(?![a-z\d])/i;
/** A fraction from -1 to 1, as a spreadsheet with a decimal comma writes it. */
const COMMA_FRACTION = /^[-+\u2212]?(0(,\d+)?|1(,0+)?|\d(,\d+)?e-\d+)$/i;
/** pandas numbers the columns that have no names, and gives its index column no title. */
const NUMBERED_TITLES = /^([,;\t])0(\1\d+)*$/;

/** A hex number is a word's bits. */
function numberOf(field: string): number | undefined {
  const decimal = parseDecimal(field.replace(',', '.'));
  if (decimal !== undefined) return decimal;
  const word = parseInteger(field);
  return word !== undefined && word >= 0 && word <= 0xffff && !field.includes('_') ? (word << 16) >> 16 : word;
}

/** Without the empty ones that a spreadsheet leaves at the end. */
function fieldsOf(line: string, separator: string | undefined): string[] {
  const fields = [''];
  for (const [index, piece] of line.split('"').entries()) {
    const isQuoted = index % 2 === 1;
    const [first, ...others] = isQuoted || separator === undefined ? [piece] : piece.split(separator);
    fields[fields.length - 1] += first;
    fields.push(...others);
  }
  const trimmed = fields.map((field) => field.trim());
  while (trimmed.at(-1) === '') trimmed.pop();
  return trimmed;
}

/** Each line but comments. #N/A and its like are a spreadsheet's errors, not comments. */
function* rowsOf(name: string, text: string): Generator<[line: string, number: number]> {
  for (const [line, number] of numberedLines(text)) {
    if (line.length > MAX_LINE_LENGTH)
      throw InputError.at(name, number, `the line has over ${MAX_LINE_LENGTH} characters; put one sample on each line`);
    if (!/^\s*#(?!N\/A|[A-Z/0]+[!?])|^sep=.$/.test(line)) yield [line, number];
  }
}

/**
 * Whether the rows from line `first` on are one column with a decimal comma, rather than two columns. Once a column is
 * chosen, only a negative zero, which no whole number is written as, is proof enough.
 */
function hasDecimalCommas(name: string, text: string, first: number, channel: number | undefined): boolean {
  let isEvident = channel === undefined;
  let hasComma = false;
  for (const [line, number] of rowsOf(name, text)) {
    const row = number < first ? '' : line.trim();
    if (row !== '' && !COMMA_FRACTION.test(row)) return false;
    hasComma ||= row.includes(',');
    isEvident ||= /^[-\u2212]0,/.test(row);
  }
  return hasComma && isEvident;
}

function separatorOf(line: string): string | undefined {
  const unquoted = line.replace(/"[^"]*"/g, 'x');
  return ['\t', ';', ','].find((candidate) => unquoted.includes(candidate));
}

const isHeading = (line: string) =>
  fieldsOf(line, separatorOf(line)).every(
    (field) => !/^[-+\u2212]?([.$]?\d|\$|h'|#[A-Z]|nan$|inf(inity)?$)/i.test(field),
  );

/** From the first row of numbers and the headings above it. Without `channel`, one column must stand out. */
function layoutOf(row: string, headings: readonly string[], channel: number | undefined, isOneColumn: boolean) {
  const model = headings.findLast(separatorOf) ?? headings.at(-1) ?? row;
  const separator = isOneColumn ? undefined : separatorOf(model);
  const fields = fieldsOf(row, separator);
  const titles = headings.map((heading) => fieldsOf(heading, separator));
  const isAxis = (column: number) => titles.some((title) => NOT_A_SIGNAL.test(title[column] ?? ''));
  const numeric = [...fields.keys()].filter((column) => numberOf(fields[column]) !== undefined && !isAxis(column));
  // pandas and R give their index column no title.
  const wide = titles.filter((title) => title.length > 1);
  const named = (wide.length > 0 ? wide : titles).flatMap((title) =>
    [...title.keys()].filter((column) => title[column]),
  );
  const titled = [...new Set(named)].filter((column) => !isAxis(column));
  const choices = [
    fields.length === 1 && separator === undefined ? [0] : [],
    numeric.filter((column) => titled.includes(column)),
    // Its first value is no number, and the error should say so.
    wide.length > 0 && !numeric.some((column) => titled.includes(column)) ? titled : [],
    numeric,
  ];
  const column = channel === undefined ? choices.find((columns) => columns.length === 1)?.[0] : channel - 1;
  return {
    separator,
    width: Math.max(fields.length, titles.at(-1)?.length ?? 0),
    column,
    isAxis: column !== undefined && channel === undefined && isAxis(column),
  };
}

/** A sample on each line: words, or fractions if any has a point. `channel` is a column, counting from 1. */
export function readCsv(name: string, bytes: Uint8Array, channel?: number): Recording {
  if (bytes.length > MAX_BYTES) throw new InputError(`${name} is larger than the limit of ${MAX_BYTES >> 20} MiB`);
  const values: number[] = [];
  const notes: string[] = [];
  const headings: string[] = [];
  let layout: ReturnType<typeof layoutOf> | undefined;
  let hasPoint = false;
  let firstFraction: number | undefined;
  let firstWord: number | undefined;
  let firstGap: { line: number; samplesBefore: number } | undefined;

  const text = decodeText(bytes);
  for (const [line, number] of rowsOf(name, text)) {
    const error = (cause: string) => InputError.at(name, number, cause);
    if (/^[\s,;"]*$/.test(line)) {
      if (headings.length > 0 || layout) firstGap ??= { line: number, samplesBefore: values.length };
      continue;
    }
    if (
      !layout &&
      headings.length < MAX_HEADINGS &&
      (isHeading(line) || (number === 1 && NUMBERED_TITLES.test(line) && /^.*\n0[,;\t]/.test(text)))
    ) {
      headings.push(line);
      firstGap = undefined;
      continue;
    }
    if (!layout) {
      // A heading tells how many columns there are. Without one, 0,5 could be two columns or a half.
      const isOneColumn = headings.length === 0 && hasDecimalCommas(name, text, number, channel);
      if (isOneColumn) notes.push(`${name}: its commas are taken for decimal points`);
      layout = layoutOf(line, headings, channel, isOneColumn);
      if (layout.isAxis)
        notes.push(`${name}: its only column is headed like a time or an index, but is taken for the samples`);
    }
    if (layout.column === undefined)
      throw error('cannot tell which column holds the samples; choose one with --channel');
    const fields = fieldsOf(line, layout.separator);
    const field = fields[layout.column];
    if (field === undefined) throw error(`there is no column ${layout.column + 1}`);
    if (fields.length > layout.width && channel === undefined) throw error('more columns than the first row has');
    const value = numberOf(field);
    if (value === undefined) throw error(`expected a number, not ${quoted(field)}`);
    if (value < -FULL_SCALE || value >= FULL_SCALE) throw error(`${field} is outside -32768 to 32767`);
    hasPoint ||= /[.,]/.test(field);
    if (!Number.isInteger(value)) firstFraction ??= number;
    if (Math.abs(value) > 1) firstWord ??= number;
    if (firstWord === number && firstFraction === number && /\d[.,]\d{3}$/.test(field))
      throw error(`${field} is neither a whole number nor from -1 to 1; save it without thousands separators`);
    if (firstWord && firstFraction)
      throw error(
        `samples are whole numbers, or all from -1 to 1; but line ${firstFraction} has a fraction, and line ${firstWord} is larger`,
      );
    values.push(value);
  }
  if (values.length === 0) throw new InputError(`${name} holds no samples`);
  if (headings.length > 1)
    notes.push(`${name}: the ${headings.length} lines before its first number are taken for headings`);
  if (firstGap && firstGap.samplesBefore < values.length)
    notes.push(`${name}:${firstGap.line}: empty rows are left out`);
  const isFractional = firstWord === undefined && (hasPoint || firstFraction !== undefined);
  const samples = Int16Array.from(isFractional ? values.map(wordOfFraction) : values);
  return { samples, format: 'csv', isFractional, notes };
}

export function writeCsv(samples: Int16Array, isFractional = false): string {
  const pieces: string[] = [];
  // Six places tell all words apart.
  const textOf = (sample: number) => (isFractional ? (sample / FULL_SCALE).toFixed(6) : `${sample}`);
  for (let start = 0; start < samples.length; start += 65536)
    pieces.push(Array.from(samples.subarray(start, start + 65536), textOf).join('\n'), '\n');
  return pieces.join('');
}
