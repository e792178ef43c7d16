import { InputError } from '../errors.ts';
import { decodeText, sniffEncoding } from '../text/decode.ts';
import { isAout, readAout } from './aout/read.ts';
import { isCoff, readCoff } from './coff.ts';
import { isElf, readElf } from './elf/read.ts';
import type { Image, ImageFormat } from './image.ts';
import { readIntelHex } from './records/intel-hex.ts';
import { recordLines } from './records/records.ts';
import { readSRecords } from './records/s-record.ts';
import { checkSections, imageOfRuns } from './sections.ts';

export interface ReadOptions {
  /** Overrides what the content suggests. */
  format?: ImageFormat;
  /** The address of a raw file's first byte; 0 by default. Other formats carry their own addresses. */
  origin?: number;
}

const SNIFFED_BYTES = 65536;
/** A hex file is recognised, and its fault reported, even if this many lines of something else come first. */
const SNIFFED_LINES = 8;

/** The format that a file's content shows; undefined for source text and raw bytes. */
export function detectImageFormat(bytes: Uint8Array): ImageFormat | undefined {
  if (isElf(bytes)) return 'elf';
  if (isAout(bytes)) return 'aout';
  if (isCoff(bytes)) return 'coff';
  let seen = 0;
  for (const [text] of recordLines(bytes.subarray(0, SNIFFED_BYTES))) {
    if (/^s\d[\da-f]{6}\w{2,}$/i.test(text)) return 'srec';
    if (/^:[\da-f]{6}\w{4,}$/i.test(text)) return 'ihex';
    if (++seen > SNIFFED_LINES || !isPrintable(text)) break;
  }
  return undefined;
}

/** Tells source text, in any encoding, from raw bytes such as a ROM dump. */
export function looksLikeText(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const text = decodeText(head);
  const ascii = text.replace(/[^\t\n -~]+/g, '').length;
  // An erased ROM is all 0xff, and one that starts with ff fe would pass for UTF-16.
  const least = sniffEncoding(head).encoding === 'utf-8' ? 0.25 : 0.1;
  return isPrintable(text) && ascii >= text.length * least;
}

function isPrintable(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 9 || (code > 13 && code < 26) || (code > 27 && code < 32)) return false;
  }
  return true;
}

/** Reads a file of any format. One that is in none is taken as raw bytes. */
export function readImage(bytes: Uint8Array, fileName: string, options: ReadOptions = {}): Image {
  if (bytes.length === 0) throw new InputError(`${fileName} is empty`);
  const image = readAs(options.format ?? detectImageFormat(bytes), bytes, fileName, options.origin ?? 0);
  checkSections(image.sections, fileName, bytes.length);
  return image;
}

const OBJECT_FORMATS = {
  elf: { title: 'an ELF', matches: isElf, read: readElf },
  coff: { title: 'a COFF', matches: isCoff, read: readCoff },
  aout: { title: 'an a.out', matches: isAout, read: readAout },
};

function readAs(format: ImageFormat | undefined, bytes: Uint8Array, fileName: string, origin: number): Image {
  if (format === undefined) refuseContainers(bytes, fileName);
  if (format === undefined || format === 'bin') return imageOfRuns([{ address: origin, bytes }]);
  if (format === 'srec') return readSRecords(bytes, fileName);
  if (format === 'ihex') return readIntelHex(bytes, fileName);
  const { title, matches, read } = OBJECT_FORMATS[format];
  if (!matches(bytes)) throw new InputError(`${fileName} is not ${title} file`);
  return read(bytes, fileName);
}

/** Signatures long enough that no ROM starts with one by chance. */
const CONTAINERS = [
  ['!<arch>\n', 'a library of object files; take its members out with "ar x"'],
  ['PK\x03\x04', 'a ZIP archive; unpack it first'],
  ['\xfd7zXZ\0', 'compressed with xz; unpack it first'],
  ['\x1f\x8b\x08\0', 'compressed with gzip; unpack it first'],
  ['\x1f\x8b\x08\x08', 'compressed with gzip; unpack it first'],
];

function refuseContainers(bytes: Uint8Array, fileName: string): void {
  const head = String.fromCharCode(...bytes.subarray(0, 8));
  const found = CONTAINERS.find(([signature]) => head.startsWith(signature));
  if (found) throw new InputError(`${fileName} is ${found[1]}`);
}
