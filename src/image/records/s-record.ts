import type { Image } from '../image.ts';
import type { Run } from '../sections.ts';
import { RecordWriter } from './record-writer.ts';
import { fromBigEndian, type RecordLayout, RecordReader } from './records.ts';

const LAYOUT: RecordLayout = {
  start: /^s\d(?:\w\w|\w?$)/i,
  expected: 'expected an S-record, which starts with "S" and a digit',
  prefixLength: 2,
  uncounted: 1,
  checksum: (sum) => ~sum,
};
/** Bytes of the address field, by record type. */
const ADDRESS_SIZES = [2, 2, 3, 4, 0, 2, 3, 4, 3, 2];

export function readSRecords(file: Uint8Array, fileName: string): Image {
  const reader = new RecordReader(file, fileName, LAYOUT);
  // Data records so far; and how many there were at the last header or terminator, and at the last count.
  let [total, atFileStart, atLastCount] = [0, 0, 0];
  for (const text of reader.records()) {
    const type = Number(text[1]);
    if (type === 4) {
      reader.warn('S4', "S4 records are a vendor's own, and are skipped");
      continue;
    }
    if (type === 0 && !reader.isAtEnd) reader.warn('end', 'the records above this header have no end record');
    if (type === 0 || type >= 7) [atFileStart, atLastCount, reader.isAtEnd] = [total, total, true];
    // Many tools end a file with a bare "S9".
    if (type >= 7 && text.length === 2) continue;
    const body = reader.bytesOf(text);
    const dataAt = 1 + ADDRESS_SIZES[type];
    if (body.length < dataAt) throw reader.fault(`an S${type} record needs an address of ${dataAt - 1} bytes`);
    const address = fromBigEndian(body, 1, dataAt);
    if (type >= 1 && type <= 3) {
      reader.store(address, body.subarray(dataAt));
      total++;
    } else if (type === 5 || type === 6) {
      checkCount(reader, body.subarray(1, 5), [total - atFileStart, total - atLastCount, total]);
      // srec_cat writes no terminator for an image without a start address.
      [atLastCount, reader.isAtEnd] = [total, true];
    } else if (type >= 7 && address !== 0) {
      // A terminator must hold some address, so zero means none.
      reader.startAt(address);
    }
  }
  return reader.image();
}

/** Tools differ on where a count starts when there are several, so any of `counts` will do. */
function checkCount(reader: RecordReader, field: Uint8Array, counts: number[]): void {
  const stated = fromBigEndian(field);
  if (counts.some((count) => count % 256 ** field.length === stated)) return;
  const cause = `this record counts ${stated} data records, but the file has ${counts[0]}`;
  if (counts[0] < stated) throw reader.fault(`${cause}; if some were taken out on purpose, delete this line too`);
  reader.warn('count', cause);
}

export function* writeSRecords(runs: readonly Run[], entry = 0): Generator<Uint8Array> {
  const writer = new RecordWriter(LAYOUT);
  const highest = runs.reduce((top, { address, bytes }) => Math.max(top, address + bytes.length - 1), entry);
  const type = 1 + Number(highest > 0xffff) + Number(highest > 0xffffff);
  const [prefix, addressSize] = [`S${type}`, ADDRESS_SIZES[type]];
  writer.record('S0', 0, 2);
  yield* writer.data(runs, (address, bytes) => writer.record(prefix, address, addressSize, bytes));
  writer.record(`S${10 - type}`, entry, addressSize);
  yield writer.take();
}
