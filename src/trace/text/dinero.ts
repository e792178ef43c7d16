// Dinero IV's two text formats. Both ignore whatever follows the last field.
import { BATCH_CAPACITY, type BatchBuilder } from '../batch.ts';
import { FETCH, READ, SIZE_SHIFT, WRITE } from '../references.ts';
import { CR, type Cursor, HEX_VALUES, hexPairs, LF, LOWER_CASE } from './cursor.ts';
import { type LineParser, MAX_SIZE, type TextFormat } from './lines.ts';

/** The letters of extended din, in the order of din's labels. */
export const TYPE_LETTERS = 'rwimcv';
export const INVALIDATE_LABEL = 5;
const FETCH_LABEL = 2;
const COPY_BACK_LABEL = 4;
const KIND_OF_LABEL = Uint8Array.of(READ, WRITE, FETCH, READ);
const LABEL_OF_LETTER = Int8Array.from({ length: 256 }, (_, byte) =>
  TYPE_LETTERS.indexOf(String.fromCharCode(byte).toLowerCase()),
);
const WORD_BYTES = 4;
const PAGE_BYTES = 4096;
// Two characters, read as a little-endian number.
const ZERO_THEN_SPACE = 0x2030;
const ZERO_THEN_X = 0x7830;
/** The longest line that `run` takes: a label, a blank, 0x, 16 digits and CR LF. */
const LOOK_AHEAD = 22;

abstract class DineroParser {
  protected pc = 0;

  constructor(protected readonly output: BatchBuilder) {}

  protected add(label: number, low: number, high: number, size: number): void {
    if (label === INVALIDATE_LABEL) this.invalidate(low, high, size);
    if (label >= COPY_BACK_LABEL) return;
    if (label === FETCH_LABEL) this.pc = low;
    this.output.add(low, high, KIND_OF_LABEL[label] | (size << SIZE_SHIFT), this.pc, 0);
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
  private readonly pairs = hexPairs();

  record(line: Cursor): boolean {
    if (!line.hex() || line.high !== 0 || line.low >>> 0 > INVALIDATE_LABEL) return false;
    const label = line.low;
    if (!line.blanks() || !line.hex() || !line.endsField()) return false;
    this.add(label, line.low & -WORD_BYTES, line.high, WORD_BYTES);
    return true;
  }

  /** Takes eight digits at a time without a branch, because lengths and labels vary too much to be predicted. */
  run(lines: Cursor, end: number): number {
    const { bytes, view } = lines;
    const { batch } = this.output;
    const { addressLow, addressHigh, access, pc: pcs } = batch;
    const { pairs } = this;
    const first = batch.length;
    // The batch's last place is left to `record`, which sends the batch.
    const lastIndex = BATCH_CAPACITY - 1;
    const lastStart = end - LOOK_AHEAD;
    let index = first;
    let start = lines.at | 0;
    let pc = this.pc | 0;
    while (start < lastStart && index < lastIndex) {
      const opening = view.getInt32(start, true);
      const label = (opening & 0xffff) - ZERO_THEN_SPACE;
      if (label >>> 0 > FETCH_LABEL) break;
      let at = (start + 2) | 0;
      if (((opening >>> 16) | (LOWER_CASE << 8)) === ZERO_THEN_X) at = (at + 2) | 0;
      const left = view.getInt32(at);
      const right = view.getInt32((at + 4) | 0);
      const upper = (pairs[left >>> 16] << 8) | pairs[left & 0xffff];
      const lower = (pairs[right >>> 16] << 8) | pairs[right & 0xffff];
      let bits = Math.clz32((upper & ~0xffff) | (lower >>> 16));
      if (bits === 0) break;
      let low = (((upper << 16) | (lower & 0xffff)) >>> (32 - bits)) | 0;
      let high = 0;
      at = (at + (bits >> 2)) | 0;
      if (bytes[at] !== LF) {
        for (; bits < 64 && HEX_VALUES[bytes[at]] >= 0; bits += 4) {
          high = (high << 4) | (low >>> 28);
          low = (low << 4) | HEX_VALUES[bytes[at++]];
        }
        if (bytes[at] === CR) at++;
        if (bytes[at] !== LF) break;
      }
      start = (at + 1) | 0;
      low &= -WORD_BYTES;
      const isFetch = label >> 1;
      pc ^= (pc ^ low) & (0 - isFetch);
      addressLow[index] = low;
      addressHigh[index] = high;
      access[index] = ((label + READ) & (isFetch - 1)) | (WORD_BYTES << SIZE_SHIFT);
      pcs[index] = pc;
      index = (index + 1) | 0;
    }
    this.pc = pc;
    lines.at = start;
    batch.length = index;
    return index - first;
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
