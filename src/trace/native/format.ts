// The constants of our own trace format. docs/trace-format.md gives the layout.

/** Like PNG's: it is no text, and a transfer that rewrites line endings damages it. */
export const MAGIC = [0x89, 0x43, 0x53, 0x54, 0x0d, 0x0a, 0x1a, 0x0a];
export const VERSION = 1;

// A frame is a word of type and length, the payload, and a CRC-32 of every frame so far less their checksums.
export const REFERENCES_FRAME = 1;
export const EVENT_FRAME = 2;
export const END_FRAME = 3;
export const FRAME_HEAD_BYTES = 4;
export const CHECKSUM_BYTES = 4;
export const MAX_PAYLOAD_BYTES = 0xffffff;
export const HEADER_BYTES = MAGIC.length + 4;

export const MAX_FRAME_REFERENCES = 8192;
/** The counts of references, of shapes kept, of shapes added and of task runs. */
export const COUNTS_BYTES = 8;

// A shape is what references have in common: access word, high half, predictor and width of the difference.
export const MAX_SHAPES = 256;
export const SHAPE_BYTES = 10;
/** Each predicts the address after the last reference that used it. The first is for fetches. */
export const PREDICTORS = 4;
/** For each width in bytes, the mask of a difference. It is stored plus half its mask, and so has no sign. */
export const WIDTH_MASKS = Int32Array.of(0, 0xff, 0xffff, 0xffffff, -1);

export type Crc32 = (bytes: Uint8Array, previous: number) => number;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

/** zlib's CRC-32, for hosts that lack it. */
export const portableCrc32: Crc32 = (bytes, previous) => {
  let crc = ~previous;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
};
