const utf8 = new TextEncoder();

/** Builds a binary file from front to back. */
export class FileBuilder {
  length = 0;
  private buffer = new Uint8Array(256);

  constructor(readonly bigEndian: boolean) {}

  u8(...values: number[]): this {
    return this.bytes(values);
  }

  u16(...values: number[]): this {
    return this.numbers(values, 2);
  }

  u32(...values: number[]): this {
    return this.numbers(values, 4);
  }

  bytes(bytes: ArrayLike<number>): this {
    const at = this.length;
    this.padTo(at + bytes.length).buffer.set(bytes, at);
    return this;
  }

  /** With a terminating zero. */
  text(text: string): this {
    return this.bytes(utf8.encode(text)).u8(0);
  }

  /** Adds zeros until the file is `length` bytes long. */
  padTo(length: number): this {
    if (length > this.buffer.length) {
      const larger = new Uint8Array(Math.max(length, this.buffer.length * 2));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.length = Math.max(this.length, length);
    return this;
  }

  align(boundary: number): this {
    return this.padTo(Math.ceil(this.length / boundary) * boundary);
  }

  finish(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private numbers(values: number[], size: number): this {
    for (const value of values) {
      const at = this.length;
      this.padTo(at + size);
      for (let index = 0; index < size; index++) {
        this.buffer[at + (this.bigEndian ? size - 1 - index : index)] = value >>> (8 * index);
      }
    }
    return this;
  }
}

/** A table of names that hands out each one's offset. The empty name is at offset 0. */
export class NameTable {
  private readonly table = new FileBuilder(false);
  private readonly offsets = new Map([['', 0]]);

  /** `reserved` bytes of zeros come first. */
  constructor(reserved = 1) {
    this.table.padTo(reserved);
  }

  offsetOf(name: string): number {
    let offset = this.offsets.get(name);
    if (offset === undefined) {
      offset = this.table.length;
      this.offsets.set(name, offset);
      this.table.text(name);
    }
    return offset;
  }

  finish(): Uint8Array {
    return this.table.finish();
  }
}
