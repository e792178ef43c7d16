// LZ4's frame format, version 1, with the XXH32 checksums that guard it.
import { InputError } from '../../errors.ts';
import { type Chunks, concatenate, viewOf } from '../chunks.ts';
import { ByteReader } from './byte-reader.ts';

const FRAME_MAGIC = 0x184d2204;
const SKIPPABLE_MAGIC = 0x184d2a50;
const FLAGS = { dictionary: 1, contentChecksum: 4, contentSize: 8, blockChecksum: 0x10 };
const STORED_BLOCK = 2 ** 31;
const WINDOW_BYTES = 1 << 16;
const MIN_MATCH = 4;
const PRIMES = Int32Array.of(0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1);

const rotate = (value: number, bits: number) => (value << bits) | (value >>> (32 - bits));

class XxHash32 {
  private readonly lanes = Int32Array.of(PRIMES[0] + PRIMES[1], PRIMES[1], 0, -PRIMES[0]);
  private tail: Uint8Array = new Uint8Array(0);
  length = 0;

  update(bytes: Uint8Array): this {
    const { lanes } = this;
    const [first, second] = PRIMES;
    const all = this.tail.length > 0 ? concatenate([this.tail, bytes]) : bytes;
    const view = viewOf(all);
    const whole = all.length & ~15;
    for (let at = 0; at < whole; at += 4) {
      const lane = (at >> 2) & 3;
      lanes[lane] = Math.imul(rotate((lanes[lane] + Math.imul(view.getInt32(at, true), second)) | 0, 13), first);
    }
    this.tail = all.slice(whole);
    this.length += bytes.length;
    return this;
  }

  digest(): number {
    const { lanes, tail, length } = this;
    const merged = rotate(lanes[0], 1) + rotate(lanes[1], 7) + rotate(lanes[2], 12) + rotate(lanes[3], 18);
    let hash = ((length >= 16 ? merged : PRIMES[4]) + length) | 0;
    let at = 0;
    for (; at + 4 <= tail.length; at += 4)
      hash = Math.imul(rotate((hash + Math.imul(viewOf(tail).getInt32(at, true), PRIMES[2])) | 0, 17), PRIMES[3]);
    for (; at < tail.length; at++) hash = Math.imul(rotate((hash + Math.imul(tail[at], PRIMES[4])) | 0, 11), PRIMES[0]);
    hash = Math.imul(hash ^ (hash >>> 15), PRIMES[1]);
    hash = Math.imul(hash ^ (hash >>> 13), PRIMES[2]);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}

function check(isSound: boolean): void {
  if (!isSound) throw new Error('corrupt lz4 frame');
}

/** Unpacks a block into `output` from `start`, below which lies what came before. Gives where it ends. */
function expand(block: Uint8Array, output: Uint8Array, start: number): number {
  let from = 0;
  let to = start;
  for (;;) {
    const token = block[from++];
    let literals = token >> 4;
    for (let more = literals === 15; more; more = block[from++] === 255) literals += block[from];
    check(from + literals <= block.length && to + literals <= output.length);
    for (const end = from + literals; from < end; ) output[to++] = block[from++];
    if (from === block.length) return to;
    const distance = block[from++] | (block[from++] << 8);
    let length = (token & 15) + MIN_MATCH;
    for (let more = length === 15 + MIN_MATCH; more; more = block[from++] === 255) length += block[from];
    check(from < block.length && distance > 0 && distance <= to && to + length <= output.length);
    for (const end = to + length; to < end; to++) output[to] = output[to - distance];
  }
}

const word = async (input: ByteReader) => viewOf(await input.take(4)).getUint32(0, true);

async function* frameContent(name: string, input: ByteReader): Chunks {
  const [flags] = await input.peek();
  const header = await input.take(3 + (flags & FLAGS.contentSize ? 8 : 0) + (flags & FLAGS.dictionary ? 4 : 0));
  const sizeCode = header[1] >> 4;
  check(flags >> 6 === 1 && sizeCode >= 4 && sizeCode <= 7);
  check(((new XxHash32().update(header.subarray(0, -1)).digest() >> 8) & 0xff) === header.at(-1));
  if (flags & FLAGS.dictionary)
    throw new InputError(`${name} needs an lz4 dictionary: pipe it through lz4 -dc -D DICTIONARY`);
  const blockBytes = 1 << (8 + 2 * sizeCode);
  const output = new Uint8Array(WINDOW_BYTES + blockBytes);
  const hash = new XxHash32();
  let kept = 0;
  for (let size = await word(input); size !== 0; size = await word(input)) {
    check(size % STORED_BLOCK <= blockBytes);
    const block = await input.take(size % STORED_BLOCK);
    if (flags & FLAGS.blockChecksum) check((await word(input)) === new XxHash32().update(block).digest());
    if (size >= STORED_BLOCK) output.set(block, kept);
    const end = size >= STORED_BLOCK ? kept + block.length : expand(block, output, kept);
    hash.update(output.subarray(kept, end));
    for (let at = kept; at < end; at += WINDOW_BYTES) yield output.subarray(at, Math.min(at + WINDOW_BYTES, end));
    kept = Math.min(end, WINDOW_BYTES);
    output.copyWithin(0, end - kept, end);
  }
  if (flags & FLAGS.contentSize) check(viewOf(header).getBigUint64(2, true) === BigInt(hash.length));
  if (flags & FLAGS.contentChecksum) check((await word(input)) === hash.digest());
}

export async function* unlz4(name: string, chunks: Chunks): Chunks {
  const input = new ByteReader(chunks);
  try {
    while ((await input.peek()).length > 0) {
      const magic = await word(input);
      check(magic === FRAME_MAGIC || (magic & ~15) === SKIPPABLE_MAGIC);
      if (magic === FRAME_MAGIC) yield* frameContent(name, input);
      else await input.skip(await word(input));
    }
  } finally {
    await input.close();
  }
}
