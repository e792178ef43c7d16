// From a file as it is stored to the bytes of the trace in it.
import { InputError } from '../errors.ts';
import { quoted } from '../text/lines.ts';
import { type Chunks, peek } from './chunks.ts';
import { type Crc32, portableCrc32 } from './native/format.ts';
import { archiveKind, type Member, membersOf } from './packing/archives.ts';
import { type Decompressor, decompressed, webGunzip } from './packing/compression.ts';

export interface TraceInput {
  name: string;
  chunks: Chunks;
  /** In bytes as stored, for showing progress. */
  size?: number;
}

export interface UnpackOptions {
  /** Hears of what was skipped or guessed, and of signs that a readable trace is incomplete. */
  onWarning?(message: string): void;
  /** Replaces the portable gzip decoder with the host's. */
  gunzip?: Decompressor;
  /** Likewise for CRC-32. */
  crc32?: Crc32;
}

export interface Unpacked {
  head: Uint8Array;
  /** From the start, `head` included. */
  chunks: Chunks;
}

/** How much is looked at to recognise a format, which bounds the length of a banner. */
const HEAD_BYTES = 1 << 16;
/** The most that is decoded before the sink can hold the source back. */
const SLICE_BYTES = 1 << 18;

async function* sliced(chunks: Chunks, onRead: (bytes: number) => void): Chunks {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
      const slice = chunk.subarray(at, at + SLICE_BYTES);
      onRead(slice.length);
      yield slice;
    }
  }
}

/** The one member of an archive that is a trace. The others are looked at as the archive goes by. */
async function* traceAmong(
  name: string,
  members: AsyncIterable<Member>,
  { gunzip, onWarning }: UnpackOptions,
  isTrace: (head: Uint8Array) => unknown,
): Chunks {
  let found: string | undefined;
  const others: string[] = [];
  for await (const member of members) {
    const { head, chunks } = await peek(
      await decompressed(`${name}'s ${quoted(member.path)}`, member.chunks, gunzip),
      HEAD_BYTES,
    );
    if (head.length === 0 || !isTrace(head)) {
      others.push(quoted(member.path));
      // To its end, because a decompressor reads ahead, and would go on taking bytes from the archive.
      for await (const _ of chunks);
    } else if (found) {
      throw new InputError(`${name} holds several traces, ${found} and ${quoted(member.path)}: unpack it first`);
    } else {
      found = quoted(member.path);
      yield* chunks;
    }
  }
  const listed =
    others.length > 3 ? `${others.slice(0, 3).join(', ')} and ${others.length - 3} more` : others.join(', ');
  if (!found)
    throw new InputError(`${name} is an archive with no trace in it${listed && `, only ${listed}`}: unpack it first`);
  if (listed) onWarning?.(`${name}: read ${found}, and skipped ${listed}`);
}

/** Undoes any compression, and takes the trace out of any archive. `onRead` counts bytes as stored. */
export async function unpack(
  { name, chunks: stored }: TraceInput,
  options: UnpackOptions,
  isTrace: (head: Uint8Array) => unknown,
  onRead: (bytes: number) => void,
): Promise<Unpacked> {
  const { gunzip = webGunzip, crc32 = portableCrc32 } = options;
  const whole = await peek(await decompressed(name, sliced(stored, onRead), gunzip), HEAD_BYTES);
  if (whole.head.length === 0) throw new InputError(`${name} is empty`);
  const kind = archiveKind(whole.head);
  if (!kind) return whole;
  return peek(traceAmong(name, membersOf(name, kind, whole.chunks, { gunzip, crc32 }), options, isTrace), HEAD_BYTES);
}
