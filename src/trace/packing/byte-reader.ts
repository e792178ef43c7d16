import { type Chunks, concatenate } from '../chunks.ts';

/** The stream ended inside a field. Whoever knows the format words the message. */
export class UnexpectedEnd extends Error {}

/** Reads fields of any length from chunks of any length. */
export class ByteReader {
  private readonly iterator: AsyncIterator<Uint8Array>;
  private held: Uint8Array = new Uint8Array(0);

  constructor(chunks: Chunks) {
    this.iterator = chunks[Symbol.asyncIterator]();
  }

  /** What is at hand, without taking it: at least `length` bytes, unless the stream ends first. */
  async peek(length = 1): Promise<Uint8Array> {
    while (this.held.length < length) {
      const kept = this.held.slice();
      const { done, value } = await this.iterator.next();
      this.held = done ? kept : kept.length === 0 ? value : concatenate([kept, value]);
      if (done) break;
    }
    return this.held;
  }

  /** Takes bytes that `peek` has shown. They last until the next read. */
  advance(length: number): Uint8Array {
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    return taken;
  }

  async *pieces(length: number): AsyncGenerator<Uint8Array> {
    for (let left = length; left > 0; ) {
      if ((await this.peek()).length === 0) throw new UnexpectedEnd();
      const piece = this.advance(left);
      left -= piece.length;
      yield piece;
    }
  }

  async take(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    let filled = 0;
    for await (const piece of this.pieces(length)) {
      bytes.set(piece, filled);
      filled += piece.length;
    }
    return bytes;
  }

  async skip(length: number): Promise<void> {
    for await (const _ of this.pieces(length));
  }

  /** Lets go of the file. */
  async close(): Promise<void> {
    await this.iterator.return?.();
  }
}
