import { BatchBuilder } from '../../src/trace/batch.ts';
import type { Chunks } from '../../src/trace/chunks.ts';
import { openTrace, type TraceOptions } from '../../src/trace/open.ts';
import type { ReferenceSource, TraceEvent } from '../../src/trace/references.ts';

export interface Reference {
  address: bigint;
  access: number;
  pc: number;
  task: number;
}

export type Item = Reference | TraceEvent;

/** Everything that a source sends, one object apiece. */
export async function collect(source: ReferenceSource): Promise<Item[]> {
  const items: Item[] = [];
  await source.play({
    references({ length, addressLow, addressHigh, access, pc, task }) {
      for (let index = 0; index < length; index++) {
        const address = (BigInt(addressHigh[index]) << 32n) | BigInt(addressLow[index]);
        items.push({ address, access: access[index], pc: pc[index], task: task[index] });
      }
    },
    event: (event) => items.push(event),
  });
  return items;
}

/** A source that sends `items`, `slice` at a time. */
export function sourceOf(items: readonly Item[], slice = 1000): ReferenceSource {
  return {
    name: 'items',
    async play(sink) {
      const output = new BatchBuilder(sink);
      for (const [index, item] of items.entries()) {
        if ('type' in item) output.event(item);
        else
          output.add(Number(item.address & 0xffffffffn), Number(item.address >> 32n), item.access, item.pc, item.task);
        if ((index + 1) % slice !== 0) continue;
        output.flush();
        await sink.ready?.();
      }
      output.flush();
    },
  };
}

/** Reuses one buffer, as a file reader does. */
export async function* inChunks(bytes: Uint8Array, size: number): Chunks {
  const buffer = new Uint8Array(size);
  for (let at = 0; at < bytes.length; at += size) {
    const part = bytes.subarray(at, at + size);
    buffer.set(part);
    yield buffer.subarray(0, part.length);
  }
}

export function traceOf(content: string | Uint8Array, options: TraceOptions = {}, chunkSize = 4096) {
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  return openTrace({ name: 'trace', chunks: inChunks(bytes, chunkSize) }, options);
}

export async function readTrace(content: string | Uint8Array, options?: TraceOptions, chunkSize?: number) {
  return collect(await traceOf(content, options, chunkSize));
}

export function reference(access: number, address: bigint | number, pc = 0, task = 0): Reference {
  return { address: BigInt(address), access, pc, task };
}
