// "CSMITHSN", the version, the length of the header, the header in JSON, the pages that it lists, and a checksum.
import type { Layout } from '../../boards/core/layout.ts';
import { fitVersion1 } from '../../boards/version-1/snapshot.ts';
import type { MachineState } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Target } from '../../program/start.ts';
import { XxHash64 } from '../../trace/xxhash.ts';
import { PAGE_BYTES } from './ram-pages.ts';
import { parseState, stateText } from './state-text.ts';
import type { Snapshot } from './timeline.ts';

const MAGIC = new TextEncoder().encode('CSMITHSN');
const VERSION = 2;
const HEADER_AT = MAGIC.length + 8;
const CHECKSUM_BYTES = 4;

interface Header {
  cpu: string;
  /** Checksums of the program, and of the machine's memory and registers. */
  program: number;
  machine: number;
  state: MachineState;
  /** Names the events, requests and pins of a board, which `state` has by position. Version 1 has none. */
  layout?: Layout;
  pages: number[];
  typed?: Snapshot['typed'];
}

/** A sound snapshot of another program or machine. */
export class SnapshotMismatch extends InputError {}

export function checksum(...pieces: Uint8Array[]): number {
  const hash = new XxHash64();
  for (const piece of pieces) hash.update(piece);
  return Number(BigInt.asUintN(32, hash.digest()));
}

/** The names and sizes of what the processor stores. */
const processorOutline = ({ registers, cells }: MachineState) => [Object.keys(registers), cells.length];

/** The same for the whole machine. */
function outline(state: MachineState): string {
  return JSON.stringify([...processorOutline(state), state.alarms.length, Object.keys(state.parts)]);
}

/** Covers the engine's own state. What a device stores may change its type as it runs. */
function isWellTyped(state: MachineState): boolean {
  const { registers, cells, alarms, cycles, instructions, sleptCycles, isAsleep } = state;
  return (
    [...Object.values(registers), cycles, instructions, sleptCycles].every(Number.isFinite) &&
    cells instanceof Int32Array &&
    alarms.every((at) => Number.isFinite(at) || at === Number.POSITIVE_INFINITY) &&
    typeof isAsleep === 'boolean' &&
    [state.request, state.ending].every((member) => member === undefined || member?.constructor === Object)
  );
}

function programChecksum({ program }: Target): number {
  return checksum(...program.image.sections.flatMap(({ allocated, bytes }) => (allocated && bytes ? [bytes] : [])));
}

/** Version 1 also covered the devices, which a board may have more of by now. */
function machineChecksum({ machine }: Target, version: number, saved: MachineState): number {
  const areas = machine.memory.map.areas.map(({ start, size, kind }) => [start, size, kind]);
  return checksum(new TextEncoder().encode(JSON.stringify(areas) + (version === 1 ? outline(saved) : '')));
}

/** The saved state as this machine holds it, or undefined if the machine lacks some part of it. */
function fitted({ machine, board }: Target, version: number, { state, layout }: Header): MachineState | undefined {
  const ours = machine.captureState();
  if (!board) return outline(state) === outline(ours) ? state : undefined;
  if (String(processorOutline(state)) !== String(processorOutline(ours)) || !('board' in state.parts)) return undefined;
  return version === 1 ? fitVersion1(state, board) : layout && board.fit(state, layout);
}

export function encodeSnapshot(target: Target, { state, pages, typed }: Snapshot): Uint8Array {
  const fields: Header = {
    cpu: target.program.cpu.name,
    program: programChecksum(target),
    machine: machineChecksum(target, VERSION, state),
    state,
    layout: target.board?.layout,
    pages: [...pages.keys()],
    typed,
  };
  const header = new TextEncoder().encode(stateText(fields));
  const file = new Uint8Array(HEADER_AT + header.length + pages.size * PAGE_BYTES + CHECKSUM_BYTES);
  const view = new DataView(file.buffer);
  file.set(MAGIC);
  view.setUint32(MAGIC.length, VERSION, true);
  view.setUint32(MAGIC.length + 4, header.length, true);
  let at = HEADER_AT;
  for (const bytes of [header, ...pages.values()]) {
    file.set(bytes, at);
    at += bytes.length;
  }
  view.setUint32(at, checksum(file.subarray(0, at)), true);
  return file;
}

/** Checks all of the file before anything is restored from it. */
export function decodeSnapshot(target: Target, name: string, file: Uint8Array): Snapshot {
  const damaged = (how: string) => new InputError(`${name} is damaged: ${how}`);
  if (!MAGIC.every((byte, index) => file[index] === byte)) throw new InputError(`${name} is not a snapshot`);
  const end = file.length - CHECKSUM_BYTES;
  if (end < HEADER_AT) throw damaged('it is cut short');
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const version = view.getUint32(MAGIC.length, true);
  if (version < 1 || version > VERSION)
    throw new InputError(`${name} is a snapshot of version ${version}; this Coresmith reads version 1 or ${VERSION}`);
  if (view.getUint32(end, true) !== checksum(file.subarray(0, end)))
    throw damaged('its checksum is wrong, so it was changed or cut short');

  const pagesAt = HEADER_AT + view.getUint32(MAGIC.length + 4, true);
  let header: Header;
  let isSound: boolean;
  let hasOurPages: boolean;
  let state: MachineState | undefined;
  try {
    header = parseState(new TextDecoder().decode(file.subarray(HEADER_AT, pagesAt))) as Header;
    isSound = isWellTyped(header.state) && pagesAt + header.pages.length * PAGE_BYTES === end;
    hasOurPages = header.pages.every(
      (page) => Number.isInteger(page) && target.machine.memory.dirty[page] !== undefined,
    );
    if (isSound && header.machine === machineChecksum(target, version, header.state))
      state = fitted(target, version, header);
  } catch {
    throw damaged('its header cannot be read');
  }
  const { cpu, name: program } = target.program;
  if (header.cpu !== cpu.name)
    throw new SnapshotMismatch(`${name} is a snapshot of the ${header.cpu}, not the ${cpu.name}`);
  if (header.program !== programChecksum(target))
    throw new SnapshotMismatch(`${name} is a snapshot of another program than ${program}`);
  if (isSound && !state) throw new SnapshotMismatch(`${name} is a snapshot of a machine with other memory or devices`);
  if (!state || !hasOurPages) throw damaged('its header does not match its contents');
  const pageAt = (index: number) => file.subarray(pagesAt + index * PAGE_BYTES, pagesAt + (index + 1) * PAGE_BYTES);
  const typed = Array.isArray(header.typed) ? header.typed : undefined;
  return { state, typed, pages: new Map(header.pages.map((page, index) => [page, pageAt(index)])) };
}
