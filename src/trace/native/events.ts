import type { RegionKind, TraceEvent } from '../references.ts';

type Fields = Record<string, unknown>;

const REGION_KINDS: Record<RegionKind, true> = {
  code: true,
  global: true,
  heap: true,
  stack: true,
  jvm: true,
  application: true,
};

const isCount = (value: unknown) => Number.isInteger(value) && (value as number) >= 0;
const isCountOrAbsent = (value: unknown) => value === undefined || isCount(value);

function areRanges(value: unknown, check: (range: Fields) => boolean): boolean {
  return Array.isArray(value) && value.every((range) => isCount(range?.start) && isCount(range.end) && check(range));
}

const CHECKS: Record<TraceEvent['type'], (event: Fields) => boolean> = {
  'task-switch': ({ task }) => isCount(task),
  flush: ({ task, address }) => isCountOrAbsent(task) && isCountOrAbsent(address),
  cache: ({ action, address }) => (action === 'invalidate' || action === 'copy-back') && isCountOrAbsent(address),
  'tlb-write': ({ slot, task, address }) => isCount(slot) && isCountOrAbsent(task) && isCountOrAbsent(address),
  regions: ({ regions, origin }) =>
    typeof origin === 'string' && areRanges(regions, ({ kind }) => Object.hasOwn(REGION_KINDS, String(kind))),
  'page-sizes': ({ ranges }) =>
    areRanges(ranges, ({ pageBytes }) => isCount(pageBytes) && Number.isInteger(Math.log2(pageBytes as number))),
  clock: ({ instructions, cycles }) => isCount(instructions) && isCount(cycles),
};

export function encodeEvent(event: TraceEvent): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(event));
}

/** Gives undefined for anything but a well-formed event. */
export function decodeEvent(payload: Uint8Array): TraceEvent | undefined {
  try {
    const event = JSON.parse(new TextDecoder().decode(payload)) as TraceEvent;
    return Object.hasOwn(CHECKS, event.type) && CHECKS[event.type](event) ? event : undefined;
  } catch {
    return undefined;
  }
}
