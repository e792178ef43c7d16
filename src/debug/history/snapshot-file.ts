// "CSMITHSN", the version, the length of the header, the header in JSON, the pages that it lists, and a checksum.
import type { MachineState } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Target } from '../../program/start.ts';
import { XxHash64 } from '../../trace/xxhash.ts';
import { PAGE_BYTES } from './ram-pages.ts';
import { parseState, stateText } from './state-text.ts';
import type { Snapshot } from './timeline.ts';

const MAGIC = new TextEncoder().encode('CSMITHSN');
const VERSION = 1;
const HEADER_AT = MAGIC.length + 8;
const CHECKSUM_BYTES = 4;

interface Header {
  cpu: string;
  /** Checksums of the program, and of what the machine is made of. */
  program: number;
  machine: number;
  state: MachineState;
  pages: number[];
}

function checksum(...pieces: Uint8Array[]): number {
  const hash = new XxHash64();
  for (const piece of pieces) hash.update(piece);
  return Number(BigInt.asUintN(32, hash.digest()));
}

/** The names and sizes of all that a state must fit. */
function outline({ registers, cells, alarms, parts }: MachineState): string {
  return JSON.stringify([Object.keys(registers), cells.length, alarms.length, Object.keys(parts)]);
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

function identity({ program, machine }: Target): Pick<Header, 'cpu' | 'program' | 'machine'> {
  const areas = machine.memory.map.areas.map(({ start, size, kind }) => [start, size, kind]);
  return {
    cpu: program.cpu.name,
    program: checksum(...program.image.sections.flatMap(({ allocated, bytes }) => (allocated && bytes ? [bytes] : []))),
    machine: checksum(new TextEncoder().encode(JSON.stringify(areas) + outline(machine.captureState()))),
  };
}

export function encodeSnapshot(target: Target, { state, pages }: Snapshot): Uint8Array {
  const header = new TextEncoder().encode(stateText({ ...identity(target), state, pages: [...pages.keys()] }));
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
  if (version !== VERSION)
    throw new InputError(`${name} is a snapshot of version ${version}; this Coresmith reads version ${VERSION}`);
  if (view.getUint32(end, true) !== checksum(file.subarray(0, end)))
    throw damaged('its checksum is wrong, so it was changed or cut short');

  const pagesAt = HEADER_AT + view.getUint32(MAGIC.length + 4, true);
  let header: Header;
  let fits: boolean;
  try {
    header = parseState(new TextDecoder().decode(file.subarray(HEADER_AT, pagesAt))) as Header;
    const { machine } = target;
    fits =
      outline(header.state) === outline(machine.captureState()) &&
      isWellTyped(header.state) &&
      header.pages.every((page) => Number.isInteger(page) && machine.memory.dirty[page] !== undefined) &&
      pagesAt + header.pages.length * PAGE_BYTES === end;
  } catch {
    throw damaged('its header cannot be read');
  }
  const ours = identity(target);
  if (header.cpu !== ours.cpu) throw new InputError(`${name} is a snapshot of the ${header.cpu}, not the ${ours.cpu}`);
  if (header.program !== ours.program)
    throw new InputError(`${name} is a snapshot of another program than ${target.program.name}`);
  if (header.machine !== ours.machine)
    throw new InputError(`${name} is a snapshot of a machine with other memory or devices`);
  if (!fits) throw damaged('its header does not match its contents');
  const pageAt = (index: number) => file.subarray(pagesAt + index * PAGE_BYTES, pagesAt + (index + 1) * PAGE_BYTES);
  return { state: header.state, pages: new Map(header.pages.map((page, index) => [page, pageAt(index)])) };
}
