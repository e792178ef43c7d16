import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';
import type { Image, Section } from './image.ts';

export const ADDRESS_SPACE = 2 ** 32;

/** Bytes at consecutive addresses. */
export interface Run {
  address: number;
  bytes: Uint8Array;
}

/** A section for bytes of which the file says only where they go: they may be code or data. */
export function plainSection(name: string, { address, bytes }: Run): Section {
  const usage = { allocated: true, executable: true, writable: true };
  return { name, address, loadAddress: address, size: bytes.length, bytes, alignment: 1, ...usage };
}

export function imageOfRuns(runs: Run[], entry?: number): Image {
  const sections = runs.map((run, index) => plainSection(index === 0 ? '.text' : `.text${index}`, run));
  return { sections, symbols: [], ...(entry !== undefined && { entry }) };
}

/** What a ROM of the image holds: its stored bytes by load address, in order, with neighbours joined. */
export function storedRuns(image: Image): Run[] {
  const stored = image.sections
    .flatMap(({ name, allocated, loadAddress, bytes }) =>
      allocated && bytes?.length ? [{ name, address: loadAddress, bytes }] : [],
    )
    .sort((a, b) => a.address - b.address);
  stored.forEach(({ name, address }, index) => {
    const previous = stored[index - 1];
    if (previous && address < previous.address + previous.bytes.length) {
      throw new InputError(`sections ${previous.name} and ${name} overlap at ${hex(address)}`);
    }
  });
  return joinRuns(stored);
}

/** Joins runs that touch or overlap. They must be in address order; where they overlap, the later one wins. */
export function joinRuns(runs: readonly Run[]): Run[] {
  const joined: Run[] = [];
  for (let first = 0, next = 0; first < runs.length; first = next) {
    const { address } = runs[first];
    let end = address;
    for (; next < runs.length && runs[next].address <= end; next++) {
      end = Math.max(end, runs[next].address + runs[next].bytes.length);
    }
    const bytes = new Uint8Array(end - address);
    for (let index = first; index < next; index++) bytes.set(runs[index].bytes, runs[index].address - address);
    joined.push({ address, bytes });
  }
  return joined;
}

/** Refuses sections that no real file has: past the address space, or holding far more than the file does. */
export function checkSections(sections: readonly Section[], fileName: string, file: Uint8Array): void {
  let stored = 0;
  for (const { name, allocated, address, loadAddress, size, bytes } of sections) {
    if (allocated && Math.max(address, loadAddress) + size > ADDRESS_SPACE) {
      throw new InputError(`${fileName}: section ${name} runs past the end of the 32-bit address space`);
    }
    // An inflated section has a buffer, and a limit, of its own.
    if (bytes?.buffer === file.buffer) stored += bytes.length;
  }
  if (stored > 4 * file.length) throw new InputError(`${fileName}: its sections claim the same bytes many times over`);
}
