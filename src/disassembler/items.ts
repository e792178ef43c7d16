import type { Analysis } from '../analysis/analyse.ts';
import { type Area, Mark } from '../analysis/areas.ts';

const ROW_BYTES = 8;
const TEXT_ROW_BYTES = 56;
/** A byte repeated this often is written as a fill. */
const LEAST_FILL = 32;

/** What one line of output covers. */
export interface Item {
  readonly kind: 'code' | 'text' | 'numbers' | 'pointer' | 'fill';
  readonly area: Area;
  readonly address: number;
  readonly size: number;
  /** The size of each number. */
  readonly width: number;
}

/** Cuts an area into lines. Outside instructions and single numbers, a label or a comment starts a new one. */
export function* itemsOf({ areas, labels, comments, findings }: Analysis, area: Area): Generator<Item> {
  const { bytes, marks, start } = area;
  const { bytesPerAddress } = areas.cpu.encoding;
  const startsLine = (offset: number) =>
    area.annotated[offset] === 1 &&
    (labels.get(start + offset) !== undefined || comments.has(start + offset) || findings.notes.has(start + offset));
  function widthAt(offset: number): number {
    let end = offset + 1;
    if (marks[offset] === Mark.Unknown) {
      const isWhole = (start + offset) % bytesPerAddress === 0 && areas.isFree(start + offset, bytesPerAddress, area);
      return isWhole ? bytesPerAddress : 1;
    }
    while (marks[end] === Mark.Inside) end++;
    return end - offset;
  }
  function fillAt(offset: number): number {
    let end = offset;
    while (marks[end] === Mark.Unknown && bytes[end] === bytes[offset] && (end === offset || !startsLine(end))) end++;
    return end - offset - ((end - offset) % bytesPerAddress);
  }

  for (let offset = 0; offset < bytes.length; ) {
    const mark = marks[offset];
    const width = widthAt(offset);
    const address = start + offset;
    let size = width;
    if (mark === Mark.Code || mark === Mark.Pointer) {
      yield { kind: mark === Mark.Code ? 'code' : 'pointer', area, address, size, width };
    } else if (mark === Mark.Text) {
      for (let first = offset, at = offset + 1; at <= offset + size; at++) {
        const isBreak =
          at - first >= TEXT_ROW_BYTES || (bytes[at - 1] === 10 && bytes[at] !== 0) || bytes[at - 1] === 0;
        if (at < offset + size && !isBreak && !startsLine(at)) continue;
        yield { kind: 'text', area, address: start + first, size: at - first, width: 1 };
        first = at;
      }
    } else if (fillAt(offset) >= LEAST_FILL) {
      size = fillAt(offset);
      yield { kind: 'fill', area, address, size, width };
    } else {
      const continues = (at: number) => marks[at] === mark && widthAt(at) === width && !startsLine(at);
      // Each unit that does not decode has a line of its own, like an instruction.
      const most = mark === Mark.Number && area.section.executable && marks[offset + 1] !== mark ? width : ROW_BYTES;
      while (size < most && continues(offset + size) && fillAt(offset + size) < LEAST_FILL) size += width;
      yield { kind: 'numbers', area, address, size, width };
    }
    offset += size;
  }
}
