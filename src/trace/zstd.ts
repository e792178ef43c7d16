// fzstd decodes the blocks. The frames (RFC 8878) are walked here, since it skips their checksums.
import { Decompress } from 'fzstd';
import { type Chunks, concatenate, viewOf } from './chunks.ts';
import { XxHash64 } from './xxhash.ts';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 4;
const RUN_BLOCK = 1;
const MAX_BLOCK_BYTES = 1 << 17;
const DICTIONARY_ID_BYTES = [0, 1, 2, 4];

class ByteReader {
  private chunk: Uint8Array = new Uint8Array(0);

  constructor(private readonly chunks: AsyncIterator<Uint8Array>) {}

  async hasMore(): Promise<boolean> {
    while (this.chunk.length === 0) {
      const { done, value } = await this.chunks.next();
      if (done) return false;
      this.chunk = value;
    }
    return true;
  }

  async take(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; ) {
      if (!(await this.hasMore())) throw new Error('unexpected end');
      const part = this.chunk.subarray(0, length - filled);
      bytes.set(part, filled);
      filled += part.length;
      this.chunk = this.chunk.subarray(part.length);
    }
    return bytes;
  }
}

const word = (bytes: Uint8Array) => viewOf(bytes).getUint32(0, true);

async function* frameContent(input: ByteReader, magic: Uint8Array): Chunks {
  const [flags] = await input.take(1);
  const windowBytes = flags & SINGLE_SEGMENT ? 0 : 1;
  const sizeBytes = flags >> 6 === 0 ? 1 - windowBytes : 1 << (flags >> 6);
  const fields = await input.take(windowBytes + DICTIONARY_ID_BYTES[flags & 3] + sizeBytes);
  const output: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => output.push(bytes));
  const hash = new XxHash64();
  let header = [magic, Uint8Array.of(flags), fields];
  let checksum: Uint8Array = new Uint8Array(0);
  for (let isLast = false; !isLast; header = []) {
    const blockHeader = await input.take(3);
    const bits = blockHeader[0] | (blockHeader[1] << 8) | (blockHeader[2] << 16);
    if (bits >> 3 > MAX_BLOCK_BYTES) throw new Error('oversized block');
    const block = await input.take(((bits >> 1) & 3) === RUN_BLOCK ? 1 : bits >> 3);
    isLast = (bits & 1) === 1;
    if (isLast && flags & HAS_CHECKSUM) checksum = await input.take(4);
    decoder.push(concatenate([...header, blockHeader, block, checksum]), isLast);
    for (const bytes of output.splice(0)) {
      if (flags & HAS_CHECKSUM) hash.update(bytes);
      yield bytes;
    }
  }
  if (flags & HAS_CHECKSUM && BigInt.asUintN(32, hash.digest()) !== BigInt(word(checksum))) {
    throw new Error('wrong checksum');
  }
}

export async function* unzstd(chunks: Chunks): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  const input = new ByteReader(iterator);
  try {
    while (await input.hasMore()) {
      const magic = await input.take(4);
      if (word(magic) === FRAME_MAGIC) {
        yield* frameContent(input, magic);
      } else if ((word(magic) & ~15) === SKIPPABLE_MAGIC) {
        for (let left = word(await input.take(4)); left > 0; left -= MAX_BLOCK_BYTES) {
          await input.take(Math.min(left, MAX_BLOCK_BYTES));
        }
      } else {
        throw new Error('not a frame');
      }
    }
  } finally {
    await iterator.return?.();
  }
}
