// Where new code can go.
import type { Analysis } from '../analysis/analyse.ts';
import { Mark } from '../analysis/areas.ts';
import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';

/** In bytes. `end` is just past it. */
export interface Range {
  start: number;
  end: number;
}

/** What is left of a fill before and after new code, in case it ends a table. */
const MARGIN = 16;
const HEAP_ROOM = 0x1000_0000;
const aligned = (address: number) => Math.ceil(address / 4) * 4;

/** A ROM gives its longest fill that nothing refers to. A linked program gets a section between its heap and its stack. */
export function freeSpace(
  analysis: Analysis,
  size: number,
  used: readonly Range[],
  given?: Range,
): { start: number; isNew: boolean } {
  const { areas, image, referencesTo } = analysis;
  if (given) {
    if (aligned(given.start) + size > given.end)
      throw new InputError(`the new code takes ${size} bytes, which do not fit at ${hex(given.start)}`);
    return { start: aligned(given.start), isNew: !areas.at(given.start) };
  }
  const space = 2 ** areas.cpu.addressBits * areas.cpu.encoding.bytesPerAddress;
  let best = { start: 0, end: 0 };
  const consider = (start: number, end: number) => {
    if (end - start > best.end - best.start) best = { start, end };
  };
  if (image.machine && (image.symbols.length > 0 || image.sections.some(({ name }) => name === '.bss'))) {
    const taken = image.sections.filter(({ allocated }) => allocated).sort((a, b) => a.address - b.address);
    for (const [index, { address, size }] of taken.entries())
      consider(address + size, taken[index + 1]?.address ?? space);
    const start = Math.min(best.start + HEAP_ROOM, Math.floor((best.start + best.end) / 512) * 256);
    if (start >= best.start && start + size <= best.end) return { start: start - (start % 4), isNew: true };
    best = { start: 0, end: 0 };
  }
  for (const { start, bytes, marks } of areas.all)
    for (let [at, from] = [0, 0]; at <= bytes.length && start + at <= space; at++) {
      const isFill =
        (bytes[at] === 0xff || bytes[at] === 0) && marks[at] === Mark.Unknown && !referencesTo.has(start + at);
      if (
        isFill &&
        bytes[at] === bytes[from] &&
        start + at < space &&
        !used.some((each) => start + at >= each.start && start + at < each.end)
      )
        continue;
      consider(start + from, start + at);
      from = isFill && bytes[at] !== bytes[from] ? at : at + 1;
    }
  const start = aligned(best.start + MARGIN);
  if (start + size > best.end)
    throw new InputError(
      `the new code takes ${size} bytes, and the longest unused fill has ${Math.max(best.end - start, 0)}; name a range with --free`,
    );
  return { start, isNew: false };
}
