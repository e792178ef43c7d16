import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';
import type { Run } from './sections.ts';

const MAX_FLAT_BYTES = 256 * 1024 * 1024;

/** The memory from `start` to `end`, with `fill` wherever `runs` leave a gap. `advice` is for a span past the limit. */
export function flatten(
  runs: readonly Run[],
  start: number,
  end: number,
  fill = 0,
  advice = 'keep a part of it with --range',
): Uint8Array {
  if (end - start > MAX_FLAT_BYTES) {
    throw new InputError(
      `the image spans ${hex(start)} to ${hex(end - 1)}, more than the ${MAX_FLAT_BYTES >> 20} MiB limit of an image without gaps; ${advice}`,
    );
  }
  const memory = new Uint8Array(end - start).fill(fill);
  for (const { address, bytes } of clipRuns(runs, start, end)) memory.set(bytes, address - start);
  return memory;
}

/** What `runs` hold from `start` up to `end`. */
export function clipRuns(runs: readonly Run[], start: number, end: number): Run[] {
  return runs
    .filter(({ address, bytes }) => address < end && address + bytes.length > start)
    .map(({ address, bytes }) => ({
      address: Math.max(address, start),
      bytes: bytes.subarray(Math.max(start - address, 0), end - address),
    }));
}

/** The lowest address of `runs`, which are in order, and the one after their highest. */
export function extent(runs: readonly Run[]): [start: number, end: number] {
  const last = runs.at(-1);
  return last ? [runs[0].address, last.address + last.bytes.length] : [0, 0];
}

/** Joins the dumps of ROMs that share a wide bus. The first holds the byte at the lowest address. */
export function interleave(lanes: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(lanes.length * lanes[0].length);
  lanes.forEach((lane, first) => {
    for (let index = 0; index < lane.length; index++) joined[first + index * lanes.length] = lane[index];
  });
  return joined;
}

/** The bytes for one of `count` ROMs that share a bus. */
export function byteLane(bytes: Uint8Array, lane: number, count: number): Uint8Array {
  return bytes.filter((_, index) => index % count === lane);
}
