import { InputError } from '../errors.ts';
import { isPrintable } from '../text/decode.ts';
import { MAX_BANNER_LINES } from '../text/lines.ts';
import { resemblanceError, resemblanceOf } from '../text/resemblance.ts';
import { isAout, readAout } from './aout/read.ts';
import { isCoff, readCoff } from './coff.ts';
import { isElf, readElf } from './elf/read.ts';
import type { Image, ImageFormat } from './image.ts';
import { readIntelHex } from './records/intel-hex.ts';
import { filledLines } from './records/records.ts';
import { readSRecords } from './records/s-record.ts';
import { checkSections, imageOfRuns } from './sections.ts';

export interface ReadOptions {
  /** Overrides what the content suggests. */
  format?: ImageFormat;
  /** The address of a raw file's first byte; 0 by default. Other formats carry their own addresses. */
  origin?: number;
}

const SNIFFED_BYTES = 65536;

/** The format that a file's content shows; undefined for source text and raw bytes. */
export function detectImageFormat(bytes: Uint8Array): ImageFormat | undefined {
  if (isElf(bytes)) return 'elf';
  if (isAout(bytes)) return 'aout';
  if (isCoff(bytes)) return 'coff';
  let [seen, hasSymbols] = [0, false];
  for (const [text] of filledLines(bytes.subarray(0, SNIFFED_BYTES))) {
    if (/^s\d[\da-f]{6}\w{2,}$/i.test(text)) return 'srec';
    if (/^:[\da-f]{6}\w{4,}$/i.test(text)) return 'ihex';
    hasSymbols ||= text.startsWith('$$');
    if ((!hasSymbols && ++seen > MAX_BANNER_LINES) || !isPrintable(text)) break;
  }
  return undefined;
}

/** Reads a file of any format. One that is in none is taken as raw bytes. */
export function readImage(bytes: Uint8Array, fileName: string, options: ReadOptions = {}): Image {
  if (bytes.length === 0) throw new InputError(`${fileName} is empty`);
  const image = readAs(options.format ?? detectImageFormat(bytes), bytes, fileName, options.origin ?? 0);
  checkSections(image.sections, fileName, bytes);
  return image;
}

const OBJECT_FORMATS = {
  elf: { title: 'an ELF', matches: isElf, read: readElf },
  coff: { title: 'a COFF', matches: isCoff, read: readCoff },
  aout: { title: 'an a.out', matches: isAout, read: readAout },
};

function readAs(format: ImageFormat | undefined, bytes: Uint8Array, fileName: string, origin: number): Image {
  const resemblance = format === undefined ? resemblanceOf(bytes) : undefined;
  if (resemblance?.isCertain) throw resemblanceError(fileName, resemblance);
  if (format === undefined || format === 'bin') return imageOfRuns([{ address: origin, bytes }]);
  if (format === 'srec') return readSRecords(bytes, fileName);
  if (format === 'ihex') return readIntelHex(bytes, fileName);
  const { title, matches, read } = OBJECT_FORMATS[format];
  if (!matches(bytes)) throw new InputError(`${fileName} is not ${title} file`);
  return read(bytes, fileName);
}
