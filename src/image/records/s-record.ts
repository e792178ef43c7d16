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

const LAYOUT: RecordLayout = { prefixLength: 2, uncounted: 1, checksum: (sum) => ~sum };
/** Bytes of the address field, by record type. */
const ADDRESS_SIZES = [2, 2, 3, 4, 0, 2, 3, 4, 3, 2];

export function readSRecords(file: Uint8Array, fileName: string): Image {
  const records: DataRecord[] = [];
  let entry: number | undefined;
  for (const [text, line] of recordLines(file)) {
    const fault = (cause: string) => InputError.at(fileName, line, cause);
    if (!/^s\d/i.test(text)) throw fault('expected an S-record, which starts with "S" and a digit');
    const type = Number(text[1]);
    // Type 4 is for vendors' own use; many tools end a file with a bare "S9".
    if (type === 4 || (type >= 7 && text.length === 2)) continue;
    const body = recordBytes(text, LAYOUT, fault);
    const dataAt = 1 + ADDRESS_SIZES[type];
    if (body.length < dataAt) throw fault(`an S${type} record needs an address of ${dataAt - 1} bytes`);
    const address = fromBigEndian(body.subarray(1, dataAt));
    if (type >= 1 && type <= 3) records.push({ address, bytes: body.subarray(dataAt), line });
    // A terminator must hold some address, so zero means none.
    if (type >= 7 && address !== 0) entry ??= address;
  }
  return imageOfRecords(records, entry, fileName);
}

export function writeSRecords(image: Image): string {
  const runs = storedRuns(image);
  const entry = image.entry ?? 0;
  const highest = runs.reduce((top, { address, bytes }) => Math.max(top, address + bytes.length - 1), entry);
  const dataType = 1 + Number(highest > 0xffff) + Number(highest > 0xffffff);
  const record = (type: number, address: number, data: Iterable<number> = []) =>
    `S${type}${recordDigits([...toBigEndian(address, ADDRESS_SIZES[type]), ...data], LAYOUT)}\n`;
  const data = Array.from(recordsOf(runs), ({ address, bytes }) => record(dataType, address, bytes));
  return record(0, 0) + data.join('') + record(10 - dataType, entry);
}
