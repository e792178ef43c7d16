import { InputError } from '../errors.ts';
import { decodeText } from '../text/decode.ts';
import { FULL_SCALE, type Recording, wordOfFraction } from './recording.ts';

const MAX_BYTES = 64 * 1024 * 1024;
const MAX_LINE_LENGTH = 4096;
const MAX_HEADINGS = 20;
const NOT_A_SIGNAL = /^(t|n|i|time|seconds?|index|zeit)(?![a-z\d])/i;
const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const HEX_WORD = /^(?:0x|\$)([\da-f]{1,4})$/i;

function numberOf(field: string): number | undefined {
  const text = field.replace(',', '.').replace('\u2212', '-');
  if (DECIMAL.test(text)) return Number(text);
  const digits = HEX_WORD.exec(text)?.[1];
  return digits === undefined ? undefined : (Number.parseInt(digits, 16) << 16) >> 16;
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

/** Calls `take` for each line but comments. #N/A and its like are a spreadsheet's errors, not comments. */
function eachLine(name: string, text: string, take: (line: string, number: number) => void): void {
  for (let start = 0, number = 1; start < text.length; number++) {
    const newline = text.indexOf('\n', start);
    const end = newline < 0 ? text.length : newline;
    if (end - start > MAX_LINE_LENGTH)
      throw InputError.at(name, number, `the line has over ${MAX_LINE_LENGTH} characters; put one sample on each line`);
    const line = text.slice(start, end);
    if (!/^\s*#(?!N\/A|[A-Z/0]+[!?])|^sep=.$/.test(line)) take(line, number);
    start = end + 1;
  }
}

function separatorOf(line: string): string | undefined {
  const unquoted = line.replace(/"[^"]*"/g, 'x');
  return ['\t', ';', ','].find((candidate) => unquoted.includes(candidate));
}

const isHeading = (line: string) =>
  fieldsOf(line, separatorOf(line)).every((field) => !/^[-+\u2212]?([.$]?\d|\$|#[A-Z]|nan$|inf(inity)?$)/i.test(field));

/** From the first row of numbers and the headings above it. Without `channel`, one column must stand out. */
function layoutOf(row: string, headings: readonly string[], channel: number | undefined) {
  const model = headings.findLast(separatorOf) ?? headings.at(-1) ?? row;
  const separator = separatorOf(model);
  const fields = fieldsOf(row, separator);
  const titles = headings.map((heading) => fieldsOf(heading, separator));
  const isSignal = (column: number) =>
    numberOf(fields[column]) !== undefined && !titles.some((title) => NOT_A_SIGNAL.test(title[column] ?? ''));
  const candidates = fields.length === 1 && separator === undefined ? [0] : [...fields.keys()].filter(isSignal);
  const column = channel === undefined ? (candidates.length === 1 ? candidates[0] : undefined) : channel - 1;
  return { separator, width: Math.max(fields.length, titles.at(-1)?.length ?? 0), column };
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

  eachLine(name, decodeText(bytes), (line, number) => {
    const error = (cause: string) => InputError.at(name, number, cause);
    if (/^[\s,;"]*$/.test(line)) {
      if (headings.length > 0 || layout) firstGap ??= { line: number, samplesBefore: values.length };
      return;
    }
    if (!layout && headings.length < MAX_HEADINGS && isHeading(line)) {
      headings.push(line);
      firstGap = undefined;
      return;
    }
    layout ??= layoutOf(line, headings, channel);
    // Without a heading, 0,5 could be two columns or a half.
    if (layout.column === undefined)
      throw error('cannot tell which column holds the samples; choose one with --channel');
    const fields = fieldsOf(line, layout.separator);
    const field = fields[layout.column];
    if (field === undefined) throw error(`there is no column ${layout.column + 1}`);
    if (fields.length > layout.width && channel === undefined) throw error('more columns than the first row has');
    const value = numberOf(field);
    if (value === undefined) throw error(`expected a number, not ${JSON.stringify(field.slice(0, 40))}`);
    if (value < -FULL_SCALE || value >= FULL_SCALE) throw error(`${field} is outside -32768 to 32767`);
    hasPoint ||= /[.,]/.test(field);
    if (!Number.isInteger(value)) firstFraction ??= number;
    if (Math.abs(value) > 1) firstWord ??= number;
    if (firstWord && firstFraction)
      throw error(
        `samples are whole numbers, or all from -1 to 1; but line ${firstFraction} has a fraction, and line ${firstWord} is larger`,
      );
    values.push(value);
  });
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
