// Dinero IV's two text formats. Both ignore whatever follows the last field.
import type { BatchBuilder } from '../batch.ts';
import { FETCH, READ, SIZE_SHIFT, WRITE } from '../references.ts';
import type { Cursor } from './cursor.ts';
import { readDinLines } from './din-lines.ts';
import { type LineParser, MAX_SIZE, type TextFormat } from './lines.ts';

/** The letters of extended din, in the order of din's labels. */
export const TYPE_LETTERS = 'rwimcv';
export const INVALIDATE_LABEL = 5;
const FETCH_LABEL = 2;
export const COPY_BACK_LABEL = 4;
const KIND_OF_LABEL = Uint8Array.of(READ, WRITE, FETCH, READ);
const LABEL_OF_LETTER = Int8Array.from({ length: 256 }, (_, byte) =>
  TYPE_LETTERS.indexOf(String.fromCharCode(byte).toLowerCase()),
);
const WORD_BYTES = 4;
const PAGE_BYTES = 4096;
/** After a line that `run` could not take, so many go straight to `record`: they are probably spelled alike. */
const PAUSE_LINES = 32;

abstract class DineroParser {
  protected pc = 0;

  constructor(protected readonly output: BatchBuilder) {}

  protected add(label: number, low: number, high: number, size: number): void {
    if (label === INVALIDATE_LABEL) this.invalidate(low, high, size);
    if (label >= COPY_BACK_LABEL) return void this.tellCaches(label, low, high, size);
    if (label === FETCH_LABEL) this.pc = low;
    this.output.add(low, high, KIND_OF_LABEL[label] | (size << SIZE_SHIFT), this.pc, 0);
  }

  /** As in Dinero, this concerns the one line that holds the address, or with no size every line. */
  private tellCaches(label: number, low: number, high: number, size: number): void {
    const action = label === INVALIDATE_LABEL ? 'invalidate' : 'copy-back';
    this.output.event({ type: 'cache', action, ...(size > 0 && { address: (high >>> 0) * 2 ** 32 + (low >>> 0) }) });
  }

  private invalidate(low: number, high: number, size: number): void {
    if (size === 0) {
      this.output.event({ type: 'flush' });
      return;
    }
    const offset = low & (PAGE_BYTES - 1);
    const page = (high >>> 0) * 2 ** 32 + ((low - offset) >>> 0);
    for (let step = 0; step < offset + size; step += PAGE_BYTES) {
      // Past 2^53 a number holds a page's start exactly, but an offset could round it into the next page.
      const address = step === 0 && Number.isSafeInteger(page) ? page + offset : page + step;
      this.output.event({ type: 'flush', task: 0, address });
    }
  }
}

class DinParser extends DineroParser implements LineParser {
  private linesToPause = 0;

  record(line: Cursor): boolean {
    if (!line.hex() || line.high !== 0 || line.low >>> 0 > INVALIDATE_LABEL) return false;
    const label = line.low;
    if (!line.blanks() || !line.hex() || !line.endsField()) return false;
    this.add(label, line.low & -WORD_BYTES, line.high, WORD_BYTES);
    return true;
  }

  run(lines: Cursor, end: number): number {
    let count = 0;
    if (this.linesToPause-- > 0) return 0;
    while (lines.at < end) {
      const batch = readDinLines(lines, end, this.pc);
      if (batch.length === 0) break;
      count += batch.length;
      this.pc = batch.pc[batch.length - 1];
      this.output.addAll(batch);
    }
    this.linesToPause = count === 0 ? PAUSE_LINES : 0;
    return count;
  }
}

class ExtendedDinParser extends DineroParser implements LineParser {
  record(line: Cursor): boolean {
    const label = LABEL_OF_LETTER[line.bytes[line.at]];
    if (label < 0) return false;
    line.at++;
    if (!line.blanks() || !line.hex()) return false;
    const { low, high } = line;
    if (!line.blanks() || !line.hex() || !line.endsField()) return false;
    const size = line.low >>> 0;
    if (line.high !== 0 || size > MAX_SIZE || (size === 0 && label < COPY_BACK_LABEL)) return false;
    this.add(label, low, high, size);
    return true;
  }
}

export const din: TextFormat = {
  expected: 'a din record: a label from 0 to 5 and a hex address of up to 64 bits, such as "2 408ed4"',
  resembles: /^(\d( +\S*\d\S*)?|\S{1,2} +(0x)?[\da-f]{4,})$/i,
  parser: (output) => new DinParser(output),
};

export const extendedDin: TextFormat = {
  expected:
    'an extended din record: one of r w i m c v, a hex address and a hex size from 1 to ffff, such as "r 1f40 4"',
  resembles: /^([rwimcv] +\S*\d\S*( +\S+)?|\S +(0x)?[\da-f]+ +(0x)?[\da-f]+)$/i,
  parser: (output) => new ExtendedDinParser(output),
};
