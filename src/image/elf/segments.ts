import type { Section } from '../image.ts';
import { SEGMENT_FLAG } from './format.ts';

/** The largest page among the processors. A loader that maps pages needs file offsets to agree with addresses in it. */
export const PAGE_SIZE = 0x2000;
/** Zeros between stored sections are written out up to this size, to keep both in one segment. */
const MAX_STORED_ZEROS = 0x10000;

export interface PlannedSegment {
  address: number;
  loadAddress: number;
  fileSize: number;
  memorySize: number;
  sections: Section[];
}

/** Groups sections into segments, in address order. Sections that might share a page share a segment. */
export function planSegments(sections: readonly Section[]): PlannedSegment[] {
  const segments: PlannedSegment[] = [];
  const loaded = sections.filter(({ allocated, size }) => allocated && size > 0).sort((a, b) => a.address - b.address);
  for (const section of loaded) {
    const { address, loadAddress, size, bytes } = section;
    let segment = segments.at(-1);
    if (!segment || !continues(segment, section)) {
      segment = { address, loadAddress, fileSize: 0, memorySize: 0, sections: [] };
      segments.push(segment);
    }
    segment.sections.push(section);
    segment.memorySize = address + size - segment.address;
    if (bytes) segment.fileSize = segment.memorySize;
  }
  return segments;
}

function continues(segment: PlannedSegment, { address, loadAddress, bytes }: Section): boolean {
  const offset = address - segment.address;
  const gap = offset - segment.memorySize;
  if (gap < 0 || gap >= PAGE_SIZE || loadAddress - segment.loadAddress !== offset) return false;
  return !bytes || offset - segment.fileSize <= MAX_STORED_ZEROS;
}

export function segmentFlags({ sections }: PlannedSegment): number {
  const { read, write, execute } = SEGMENT_FLAG;
  return sections.reduce(
    (all, { writable, executable }) => all | (writable ? write : 0) | (executable ? execute : 0),
    read,
  );
}
