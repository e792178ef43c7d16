// The members of tar and zip archives, in the order in which they are stored. Nothing seeks, so a pipe will do.
import { InputError } from '../../errors.ts';
import { quoted } from '../../text/lines.ts';
import { type Chunks, startsWith, viewOf } from '../chunks.ts';
import type { Crc32 } from '../native/format.ts';
import { ByteReader, UnexpectedEnd } from './byte-reader.ts';
import { type Decompressor, reportingDamage } from './compression.ts';

export interface Member {
  path: string;
  /** Whatever is not read before the next member is asked for is skipped. */
  chunks: Chunks;
}

export interface ZipTools {
  gunzip: Decompressor;
  crc32: Crc32;
}

const TAR = { block: 512, size: 124, checksum: 148, type: 156, magic: 257 };
const ZIP = { member: 0x04034b50, descriptor: 0x08074b50, directory: 0x02014b50, headerBytes: 30 };
const ZIP_FLAGS = { encrypted: 1, hasDescriptor: 8 };
const METHODS = { stored: 0, deflated: 8 };
const ZIP64_FIELD = 1;
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
/** Folders, and the resource forks that macOS adds. */
const NO_CONTENT = /\/$|(^|\/)\._/;
/** DynamoRIO cuts one thread's trace into such members. */
const CHUNK_NAME = /^chunk\.(\d+)$/;

const textOf = (bytes: Uint8Array) => new TextDecoder().decode(bytes).replace(/\0.*/s, '');

/** A view of `chunks` whose reader may stop without ending them. */
function borrowed(chunks: AsyncIterator<Uint8Array>): Chunks {
  return { [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }) };
}

async function drain(chunks: AsyncIterator<Uint8Array>): Promise<void> {
  while (!(await chunks.next()).done);
}

/** In octal, or from 8 GiB up in base 256. */
function tarNumber(field: Uint8Array): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((value, byte) => value * 256 + byte, 0);
  return Number.parseInt(textOf(field), 8);
}

async function* tarMembers(name: string, input: ByteReader): AsyncGenerator<Member> {
  let extendedSize: number | undefined;
  for (let header = await input.take(TAR.block); header.some(Boolean); header = await input.take(TAR.block)) {
    const checksum = tarNumber(header.subarray(TAR.checksum, TAR.type));
    const size = extendedSize ?? tarNumber(header.subarray(TAR.size, TAR.size + 12));
    header.fill(0x20, TAR.checksum, TAR.type);
    if (checksum !== header.reduce((sum, byte) => sum + byte, 0) || !(size >= 0)) throw new UnexpectedEnd();
    const path = textOf(header.subarray(0, 100));
    const type = String.fromCharCode(header[TAR.type] || 0x30);
    const extended = type === 'x' ? textOf((await input.peek(Math.min(size, 1 << 16))).subarray(0, size)) : '';
    if (type === 'S' || extended.includes(' GNU.sparse.'))
      throw new InputError(`${name} holds a sparse file: unpack it first`);
    extendedSize = Number(/^\d+ size=(\d+)$/m.exec(extended)?.[1]) || undefined;
    const content = reportingDamage(name, 'tar', input.pieces(size));
    if (type === '0' || type === '7') yield { path, chunks: borrowed(content) };
    await drain(content);
    await input.skip((TAR.block - (size % TAR.block)) % TAR.block);
  }
  // The checksum of a compressed archive comes after its padding.
  for (let rest = await input.peek(); rest.length > 0; rest = await input.peek()) {
    if (input.advance(rest.length).some(Boolean))
      throw new InputError(`${name} has more data after the end of its tar archive: unpack it first with "tar -xi"`);
  }
}

/** A member's CRC-32, and the low half of its length. */
interface ZipCheck {
  crc: number;
  length: number;
}

/** A zip that was written to a pipe gives a member's size after it. The size tells that record from chance. */
async function* untilDescriptor(input: ByteReader, isWide: boolean, check: ZipCheck): Chunks {
  const recordBytes = isWide ? 24 : 16;
  for (let passed = 0; ; ) {
    const bytes = await input.peek(recordBytes);
    if (bytes.length < recordBytes) throw new UnexpectedEnd();
    const view = viewOf(bytes);
    const isRecord = (at: number) =>
      view.getUint32(at, true) === ZIP.descriptor && view.getUint32(at + 8, true) === (passed + at) % 2 ** 32;
    if (isRecord(0)) {
      check.crc = view.getUint32(4, true);
      check.length = view.getUint32(isWide ? 16 : 12, true);
      input.advance(recordBytes);
      return;
    }
    let length = 1;
    while (length + recordBytes <= bytes.length && !isRecord(length)) length++;
    passed += length;
    yield input.advance(length);
  }
}

/** gzip wraps the same deflated data with the same check. */
async function* asGzip(deflated: Chunks, check: ZipCheck): Chunks {
  yield GZIP_HEADER;
  yield* deflated;
  const trailer = new Uint8Array(8);
  viewOf(trailer).setUint32(0, check.crc, true);
  viewOf(trailer).setUint32(4, check.length, true);
  yield trailer;
}

async function* checked(stored: Chunks, check: ZipCheck, crc32: Crc32): Chunks {
  let crc = 0;
  for await (const chunk of stored) {
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (crc !== check.crc) throw new Error('wrong checksum');
}

/** The two sizes of a Zip64 field, unpacked and packed. */
function wideSizes(extra: Uint8Array): number[] | undefined {
  const view = viewOf(extra);
  for (let at = 0; at + 20 <= extra.length; at += 4 + view.getUint16(at + 2, true)) {
    if (view.getUint16(at, true) === ZIP64_FIELD) return [4, 12].map((to) => Number(view.getBigUint64(at + to, true)));
  }
  return undefined;
}

async function* zipMembers(name: string, input: ByteReader, { gunzip, crc32 }: ZipTools): AsyncGenerator<Member> {
  for (;;) {
    const header = viewOf(await input.take(ZIP.headerBytes));
    if (header.getUint32(0, true) === ZIP.directory) return;
    if (header.getUint32(0, true) !== ZIP.member) throw new UnexpectedEnd();
    const [flags, method, pathBytes, extraBytes] = [6, 8, 26, 28].map((at) => header.getUint16(at, true));
    const path = textOf(await input.take(pathBytes));
    const wide = wideSizes(await input.take(extraBytes));
    if (flags & ZIP_FLAGS.encrypted) throw new InputError(`${name} is encrypted: unpack it first`);
    if (method !== METHODS.stored && method !== METHODS.deflated)
      throw new InputError(`${name} packs ${quoted(path)} by zip's method ${method}: pipe it through unzip -p`);
    const [length, packedBytes] = wide ?? [22, 18].map((at) => header.getUint32(at, true));
    const check = { crc: header.getUint32(14, true), length };
    const packed =
      flags & ZIP_FLAGS.hasDescriptor ? untilDescriptor(input, wide !== undefined, check) : input.pieces(packedBytes);
    const unpacked = method === METHODS.stored ? checked(packed, check, crc32) : gunzip(asGzip(packed, check));
    const content = reportingDamage(name, 'zip', unpacked);
    yield { path, chunks: borrowed(content) };
    await drain(content);
  }
}

/** Runs DynamoRIO's chunks together as one member. */
async function* joiningChunks(name: string, members: AsyncGenerator<Member>): AsyncGenerator<Member> {
  let next = await members.next();
  const chunkNumber = () => (next.done ? undefined : CHUNK_NAME.exec(next.value.path)?.[1]);
  async function* joined(): AsyncGenerator<Uint8Array> {
    for (let expected = 0; !next.done && chunkNumber() !== undefined; next = await members.next()) {
      if (Number(chunkNumber()) !== expected++)
        throw new InputError(`${name} holds ${next.value.path} out of order, or lacks the chunk before it`);
      yield* next.value.chunks;
    }
  }
  while (!next.done) {
    if (chunkNumber() === undefined) {
      yield next.value;
      next = await members.next();
    } else {
      const content = reportingDamage(name, 'zip', joined());
      yield { path: next.value.path, chunks: borrowed(content) };
      await drain(content);
    }
  }
}

export function archiveKind(head: Uint8Array): 'tar' | 'zip' | undefined {
  if (startsWith(head, [0x50, 0x4b, 3, 4])) return 'zip';
  return textOf(head.subarray(TAR.magic, TAR.magic + 5)) === 'ustar' ? 'tar' : undefined;
}

export async function* membersOf(
  name: string,
  kind: 'tar' | 'zip',
  chunks: Chunks,
  tools: ZipTools,
): AsyncGenerator<Member> {
  const input = new ByteReader(chunks);
  try {
    const members = kind === 'tar' ? tarMembers(name, input) : joiningChunks(name, zipMembers(name, input, tools));
    for await (const member of members) if (!NO_CONTENT.test(member.path)) yield member;
  } catch (error) {
    throw error instanceof UnexpectedEnd
      ? new InputError(`${name}: the ${kind} archive is cut short or corrupt`)
      : error;
  } finally {
    await input.close();
  }
}
