// JSON messages, each after a Content-Length header, as editors exchange them.

export const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;
const MAX_HEADER_BYTES = 4096;
const HEADER = /content-length: *(\d+)\r?\n(?:[\w-]+:[^\r\n]*\r?\n)*\r?\n/i;

export type Received = { message: unknown } | { problem: string };

export function framed(message: unknown): Uint8Array {
  const body = JSON.stringify(message);
  const encoder = new TextEncoder();
  return encoder.encode(`Content-Length: ${encoder.encode(body).length}\r\n\r\n${body}`);
}

/** What is malformed is reported, and reading goes on at the next header. */
export class MessageReader {
  private header = '';
  private body?: { bytes: Uint8Array; filled: number };

  *read(chunk: Uint8Array): Iterable<Received> {
    for (let at = 0; at < chunk.length; ) {
      if (this.body) {
        const part = chunk.subarray(at, at + this.body.bytes.length - this.body.filled);
        this.body.bytes.set(part, this.body.filled);
        this.body.filled += part.length;
        at += part.length;
      } else {
        this.header = this.header.slice(-MAX_HEADER_BYTES) + String.fromCharCode(chunk[at++]);
        if (/\n\r?\n$/.test(this.header.slice(-3))) yield* this.endHeader();
      }
      if (this.body && this.body.filled === this.body.bytes.length) yield this.endBody(this.body.bytes);
    }
  }

  private *endHeader(): Iterable<Received> {
    const length = Number(HEADER.exec(this.header)?.[1]);
    this.header = '';
    if (Number.isNaN(length)) yield { problem: 'a header has no Content-Length' };
    else if (length > MAX_MESSAGE_BYTES)
      yield { problem: `a message is larger than the limit of ${MAX_MESSAGE_BYTES >> 20} MiB` };
    else this.body = { bytes: new Uint8Array(length), filled: 0 };
  }

  private endBody(bytes: Uint8Array): Received {
    this.body = undefined;
    try {
      return { message: JSON.parse(new TextDecoder().decode(bytes)) };
    } catch {
      return { problem: 'a message is not JSON' };
    }
  }
}

export async function serve(
  chunks: AsyncIterable<Uint8Array>,
  server: { refuse(problem: string): void; receive(message: unknown): Promise<void> },
): Promise<void> {
  const reader = new MessageReader();
  for await (const chunk of chunks)
    for (const received of reader.read(chunk)) {
      if ('problem' in received) server.refuse(received.problem);
      else void server.receive(received.message);
    }
}
