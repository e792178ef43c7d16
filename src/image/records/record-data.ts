import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import type { Image } from '../image.ts';
import { ADDRESS_SPACE, imageOfRuns, type Run } from '../sections.ts';

/** The data of a file's records. There may be millions, so each is three numbers and a part of one buffer. */
export class RecordData {
  private readonly pool: Uint8Array;
  private readonly addresses: number[] = [];
  private readonly lines: number[] = [];
  /** Where each record starts in `pool`, and where the last one ends. */
  private readonly starts = [0];

  constructor(
    capacity: number,
    private readonly fileName: string,
  ) {
    this.pool = new Uint8Array(capacity);
  }

  add(address: number, bytes: Uint8Array, line: number): void {
    if (bytes.length === 0) return;
    if (address + bytes.length > ADDRESS_SPACE)
      throw InputError.at(this.fileName, line, 'the record runs past address 0xffffffff');
    const start = this.starts[this.addresses.length];
    this.pool.set(bytes, start);
    this.starts.push(start + bytes.length);
    this.addresses.push(address);
    this.lines.push(line);
  }

  /** Puts records of any order together. They may repeat each other, but not disagree. */
  image(entry: number | undefined): Image {
    const { addresses, starts, pool } = this;
    const order = Array.from(addresses.keys()).sort((a, b) => addresses[a] - addresses[b]);
    const endOf = (record: number) => addresses[record] + starts[record + 1] - starts[record];
    const joined = new Uint8Array(starts[addresses.length]);
    const runs: Run[] = [];
    for (let next = 0, length = 0; next < order.length; ) {
      let furthest = order[next];
      const [address, first] = [addresses[furthest], length];
      for (let end = address; next < order.length && addresses[order[next]] <= end; next++) {
        const record = order[next];
        const overlap = Math.min(end, endOf(record)) - addresses[record];
        for (let index = 0; index < overlap; index++) this.compare(record, furthest, addresses[record] + index);
        for (let at = starts[record] + overlap; at < starts[record + 1]; at++) joined[length++] = pool[at];
        if (endOf(record) > end) [furthest, end] = [record, endOf(record)];
      }
      runs.push({ address, bytes: joined.subarray(first, length) });
    }
    return imageOfRuns(runs, entry);
  }

  private compare(one: number, other: number, address: number): void {
    const byteOf = (record: number) => this.pool[this.starts[record] + address - this.addresses[record]];
    if (byteOf(one) === byteOf(other)) return;
    const [first, second] = [Math.min(one, other), Math.max(one, other)];
    const cause = `the record puts ${hex(byteOf(second), 2)} at ${hex(address)}, where line ${this.lines[first]} put ${hex(byteOf(first), 2)}`;
    throw InputError.at(this.fileName, this.lines[second], cause);
  }
}
