import { InputError } from '../../errors.ts';
import type { Image } from '../image.ts';
import { storedRuns } from '../sections.ts';
import {
  type DataRecord,
  fromBigEndian,
  imageOfRecords,
  type RecordLayout,
  recordBytes,
  recordDigits,
  recordLines,
  recordsOf,
  toBigEndian,
} from './records.ts';

const LAYOUT: RecordLayout = { prefixLength: 1, uncounted: 5, checksum: (sum) => -sum };
const TYPE = { data: 0, end: 1, segment: 2, segmentStart: 3, linear: 4, linearStart: 5 };
const DATA_SIZES = { [TYPE.segment]: 2, [TYPE.segmentStart]: 4, [TYPE.linear]: 2, [TYPE.linearStart]: 4 };

export function readIntelHex(file: Uint8Array, fileName: string): Image {
  const records: DataRecord[] = [];
  let entry: number | undefined;
  let base = 0;
  let segmented = false;
  for (const [text, line] of recordLines(file)) {
    const fault = (cause: string) => InputError.at(fileName, line, cause);
    if (text[0] !== ':') throw fault('expected an Intel HEX record, which starts with ":"');
    const body = recordBytes(text, LAYOUT, fault);
    const [offset, type, bytes] = [body[1] * 256 + body[2], body[3], body.subarray(4)];
    if (type > TYPE.linearStart) throw fault(`unknown record type ${type}`);
    if (type in DATA_SIZES && bytes.length !== DATA_SIZES[type]) {
      throw fault(`a record of type ${type} holds ${DATA_SIZES[type]} bytes, not ${bytes.length}`);
    }
    if (type === TYPE.data) {
      // An offset wraps round within its segment, but a linear address carries on.
      const fitting = segmented ? 0x10000 - offset : bytes.length;
      records.push({ address: base + offset, bytes: bytes.subarray(0, fitting), line });
      if (fitting < bytes.length) records.push({ address: base, bytes: bytes.subarray(fitting), line });
    } else if (type === TYPE.end) {
      // The 8-bit format keeps its entry point here. What follows is another file joined on.
      if (offset !== 0) entry ??= offset;
      [base, segmented] = [0, false];
    } else if (type === TYPE.segment || type === TYPE.linear) {
      segmented = type === TYPE.segment;
      base = fromBigEndian(bytes) * (segmented ? 16 : 0x10000);
    } else {
      const start = fromBigEndian(bytes);
      entry ??= type === TYPE.linearStart ? start : (start >>> 16) * 16 + (start & 0xffff);
    }
  }
  return imageOfRecords(records, entry, fileName);
}

export function writeIntelHex(image: Image): string {
  const lines: string[] = [];
  const record = (type: number, offset: number, data: Iterable<number> = []) =>
    lines.push(`:${recordDigits([...toBigEndian(offset, 2), type, ...data], LAYOUT)}\n`);
  let page = 0;
  for (const { address, bytes } of recordsOf(storedRuns(image))) {
    if (address >>> 16 !== page) {
      page = address >>> 16;
      record(TYPE.linear, 0, toBigEndian(page, 2));
    }
    record(TYPE.data, address, bytes);
  }
  if (image.entry) record(TYPE.linearStart, 0, toBigEndian(image.entry, 4));
  record(TYPE.end, 0);
  return lines.join('');
}
