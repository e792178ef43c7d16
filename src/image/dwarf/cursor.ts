import { FileView } from '../file-view.ts';
import { FORM } from './format.ts';

export type StringTables = Record<number, FileView>;

/** Sizes of the forms that are plain numbers, in 32-bit DWARF. */
const FIXED_SIZES: Record<number, number> = Object.fromEntries(
  Object.entries({
    0: [FORM.flagPresent, FORM.implicitConst],
    1: [FORM.data1, FORM.flag, FORM.ref1, FORM.strx1, FORM.addrx1],
    2: [FORM.data2, FORM.ref2, FORM.strx2, FORM.addrx2],
    3: [FORM.strx3, FORM.addrx3],
    4: [FORM.data4, FORM.ref4, FORM.refAddr, FORM.secOffset, FORM.strp, FORM.lineStrp, FORM.strx4, FORM.addrx4],
    8: [FORM.data8, FORM.ref8, FORM.refSig8],
    16: [FORM.data16],
  }).flatMap(([size, forms]) => forms.map((form) => [form, Number(size)])),
);
const LEB128_FORMS = [FORM.udata, FORM.sdata, FORM.refUdata, FORM.strx, FORM.addrx, FORM.loclistx, FORM.rnglistx];
const BLOCK_LENGTH_SIZES: Record<number, number> = { [FORM.block1]: 1, [FORM.block2]: 2, [FORM.block4]: 4 };

/** Reads forward. Passing the end, or meeting what is not known, is a `RangeError`. */
export class Cursor {
  at = 0;

  constructor(private readonly view: FileView) {}

  get done(): boolean {
    return this.at >= this.view.length;
  }

  unsigned(size: number): number {
    let value = 0;
    for (let index = 0; index < size; index++) {
      const byte = this.view.u8(this.at++);
      value = this.view.bigEndian ? value * 256 + byte : value + byte * 256 ** index;
    }
    return value;
  }

  leb128(signed = false): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.view.u8(this.at++);
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return signed && byte & 0x40 ? value - scale * 128 : value;
    }
    throw new RangeError('endless number');
  }

  /** The same, exact at any size. */
  bigLeb128(signed = false): bigint {
    let value = 0n;
    for (let bits = 7; bits <= 140; bits += 7) {
      const byte = this.view.u8(this.at++);
      value |= BigInt(byte & 0x7f) << BigInt(bits - 7);
      if (byte < 0x80) return signed ? BigInt.asIntN(bits, value) : value;
    }
    throw new RangeError('endless number');
  }

  bytes(size: number): Uint8Array {
    this.at += size;
    if (this.at > this.view.length) throw new RangeError('cut short');
    return this.view.bytes.subarray(this.at - size, this.at);
  }

  text(): string {
    const start = this.at;
    while (this.view.u8(this.at++) !== 0);
    return this.view.text(start);
  }

  /** The next `size` bytes, which this cursor then skips. */
  take(size: number): Cursor {
    const { bytes, fileName, bigEndian } = this.view;
    this.at += size;
    return new Cursor(new FileView(bytes.subarray(this.at - size, this.at), fileName, bigEndian));
  }

  /** The bytes of an attribute that is a block, or undefined for another form. */
  block(form: number): Uint8Array | undefined {
    if (form === FORM.block || form === FORM.exprloc) return this.bytes(this.leb128());
    return form in BLOCK_LENGTH_SIZES ? this.bytes(this.unsigned(BLOCK_LENGTH_SIZES[form])) : undefined;
  }

  /** The value of an attribute. A block is skipped, and counts as 0. */
  form(form: number, strings: StringTables, addressSize = 4): string | number {
    if (form in strings) return strings[form].text(this.unsigned(4));
    if (form in FIXED_SIZES) return this.unsigned(FIXED_SIZES[form]);
    if (form === FORM.string) return this.text();
    if (form === FORM.addr) return this.unsigned(addressSize);
    if (LEB128_FORMS.includes(form)) return this.leb128(form === FORM.sdata);
    if (!this.block(form)) throw new RangeError('unknown form');
    return 0;
  }
}

/** Each unit of a section: its offset, and its content after the length. `read` may give up with a `RangeError`. */
export function eachUnit(section: FileView, read: (unit: Cursor, offset: number) => void): void {
  for (const units = new Cursor(section); units.at + 4 <= section.length; ) {
    const offset = units.at;
    const unit = units.take(units.unsigned(4));
    try {
      if (!unit.done) read(unit, offset);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
}
