/** Bytes as they arrive. The producer may reuse a chunk's memory once the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array>;

/** Turns the bytes of one format into references, however the bytes are divided. */
export interface Decoder {
  write(bytes: Uint8Array): void;
  /** Throws if the trace cannot end here. */
  end(): void;
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The first `length` bytes, or all if there are fewer, and a stream that still starts with them. */
export async function peek(source: Chunks, length: number): Promise<{ head: Uint8Array; chunks: Chunks }> {
  const iterator = source[Symbol.asyncIterator]();
  const parts: Uint8Array[] = [];
  for (let seen = 0; seen < length; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    parts.push(new Uint8Array(value));
    seen += value.length;
  }
  const start = concatenate(parts);
  let replayed = start.length === 0;
  // Not a generator: one that has not started would not pass `return` on, and the file would stay open.
  const replay: AsyncIterator<Uint8Array> = {
    async next() {
      if (replayed) return iterator.next();
      replayed = true;
      return { value: start };
    },
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
  return { head: start.subarray(0, length), chunks: { [Symbol.asyncIterator]: () => replay } };
}

/** Lets go of the file behind a stream that will not be read to its end. */
export async function close(chunks: Chunks): Promise<void> {
  await chunks[Symbol.asyncIterator]().return?.();
}

export function startsWith(bytes: Uint8Array, prefix: readonly number[]): boolean {
  return prefix.every((byte, index) => bytes[index] === byte);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
