import type { Image } from '../image.ts';
import type { Run } from '../sections.ts';
import { RecordWriter } from './record-writer.ts';
import { fromBigEndian, type RecordLayout, RecordReader } from './records.ts';

const LAYOUT: RecordLayout = {
  start: /^:[\da-f]/i,
  expected: 'expected an Intel HEX record, which starts with ":"',
  prefixLength: 1,
  uncounted: 5,
  checksum: (sum) => -sum,
};
const TYPE = { data: 0, end: 1, segment: 2, segmentStart: 3, linear: 4, linearStart: 5 };
const DATA_SIZES = { [TYPE.segment]: 2, [TYPE.segmentStart]: 4, [TYPE.linear]: 2, [TYPE.linearStart]: 4 };

export function readIntelHex(file: Uint8Array, fileName: string): Image {
  const reader = new RecordReader(file, fileName, LAYOUT);
  let base = 0;
  let segmented = false;
  for (const text of reader.records()) {
    const body = reader.bytesOf(text);
    const [offset, type, bytes] = [body[1] * 256 + body[2], body[3], body.subarray(4)];
    if (type > TYPE.linearStart) throw reader.fault(`unknown record type ${type}`);
    if (type in DATA_SIZES && bytes.length !== DATA_SIZES[type]) {
      throw reader.fault(`a record of type ${type} holds ${DATA_SIZES[type]} bytes, not ${bytes.length}`);
    }
    if (type === TYPE.data) {
      // An offset wraps round within its segment, but a linear address carries on.
      const fitting = segmented ? 0x10000 - offset : bytes.length;
      reader.store(base + offset, fitting < bytes.length ? bytes.subarray(0, fitting) : bytes);
      if (fitting < bytes.length) reader.store(base, bytes.subarray(fitting));
      // CP/M's tools end a file with an empty data record.
      reader.isAtEnd = bytes.length === 0;
    } else if (type === TYPE.end) {
      // The 8-bit format keeps its entry point here. What follows is another file joined on.
      if (offset !== 0) reader.startAt(offset);
      if (bytes.length > 0) reader.warn('extra', 'the bytes in this end record are ignored');
      [base, segmented, reader.isAtEnd] = [0, false, true];
    } else if (type === TYPE.segment || type === TYPE.linear) {
      segmented = type === TYPE.segment;
      base = fromBigEndian(bytes) * (segmented ? 16 : 0x10000);
    } else {
      const start = fromBigEndian(bytes);
      reader.startAt(type === TYPE.linearStart ? start : (start >>> 16) * 16 + (start & 0xffff));
    }
  }
  return reader.image();
}

export function* writeIntelHex(runs: readonly Run[], entry = 0): Generator<Uint8Array> {
  const writer = new RecordWriter(LAYOUT);
  const record = (type: number, offset: number, data?: Uint8Array) => writer.record(':', (offset << 8) | type, 3, data);
  let page = 0;
  yield* writer.data(runs, (address, bytes) => {
    if (address >>> 16 !== page) {
      page = address >>> 16;
      record(TYPE.linear, 0, Uint8Array.of(page >> 8, page));
    }
    record(TYPE.data, address & 0xffff, bytes);
  });
  if (entry) record(TYPE.linearStart, 0, Uint8Array.of(entry >> 24, entry >> 16, entry >> 8, entry));
  record(TYPE.end, 0);
  yield writer.take();
}
