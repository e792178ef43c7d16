import type { AddressMap } from '../../engine/address-map.ts';
import type { Machine } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Image } from '../../image/image.ts';
import { storedRuns } from '../../image/sections.ts';
import type { Cpu, Peek } from '../../isa/cpu.ts';
import { hex } from '../../text/hex.ts';
import type { Board } from './board.ts';

/** Stands in for every vector, to learn where a processor keeps them. */
const ANY_CODE_ADDRESS = 0x100;

const range = (start: number, size: number) => `${hex(start)}-${hex(start + size - 1)}`;

/** An image that ran on into a repeat of its memory would overwrite its own start. */
function firstRepeated(map: AddressMap, address: number, size: number): number | undefined {
  const starts = map.repeats.flatMap((repeat) =>
    address < repeat.start + repeat.size && address + size > repeat.start ? Math.max(address, repeat.start) : [],
  );
  return starts.length > 0 ? Math.min(...starts) : undefined;
}

/** Puts an image's bytes at their load addresses. */
export function loadImage({ machine: { memory, cpu }, spec }: Board, name: string, image: Image): void {
  // A dump of the whole address space has bytes for the registers too, which are left out.
  const storedParts = (run: { address: number; bytes: Uint8Array }) =>
    run.address === 0 && run.bytes.length === 2 ** cpu.addressBits && cpu.encoding.bytesPerAddress === 1
      ? spec.memory
          .filter(({ kind, mirrorOf }) => kind !== 'io' && !mirrorOf)
          .map(({ start, size }) => ({ address: start, bytes: run.bytes.subarray(start, start + size) }))
      : run;
  for (const { address, bytes } of storedRuns(image).flatMap(storedParts)) {
    const missing = firstRepeated(memory.map, address, bytes.length) ?? memory.poke(address, bytes);
    if (missing === undefined) continue;
    const areas = spec.memory
      .filter(({ kind }) => kind !== 'io')
      .map((area) => `${area.name} ${range(area.start, area.size)}`);
    throw new InputError(
      `${name}: the bytes at ${range(address, bytes.length)} do not fit the board ${spec.name}, ` +
        `which has no memory at ${hex(missing)}; it has ${areas.join(', ')}`,
    );
  }
}

/** Where each area that has the same storage shows the byte at an address. */
function aliasesOf(map: AddressMap, address: number): number[] {
  const offset = map.storageOf(address, 1, false, true);
  return map.areas
    .filter(({ storage, size, storageSize }) => offset >= storage && offset - storage < Math.min(size, storageSize))
    .map(({ start, storage }) => start + offset - storage);
}

/** Whether the loaded bytes hold a reset vector that leads to more of them. */
function hasResetVector({ cpu, memory }: Machine, loaded: readonly Image[]): boolean {
  const runs = loaded.flatMap(storedRuns);
  const holds = (at: number) => runs.some(({ address, bytes }) => at >= address && at < address + bytes.length);
  const isLoaded = (at: number) => holds(at) || aliasesOf(memory.map, at).some(holds);
  const peek: Peek = (address, size) => {
    if (!isLoaded(address)) return undefined;
    const bytes = Array.from({ length: size }, (_, index) => memory.peek(address + index) ?? 0);
    return (cpu.encoding.bigEndian ? bytes : bytes.reverse()).reduce((value, byte) => value * 256 + byte);
  };
  const reset = cpu.vectors?.(() => ANY_CODE_ADDRESS)[0];
  return reset !== undefined && isLoaded(reset.address) && cpu.vectors?.(peek)[0]?.address === reset.address;
}

/** Resets the processor. It starts at `entry`, or else by the reset vector, or else at the program's entry point. */
export function boot(board: Board, program: Image, loaded: readonly Image[] = [program], entry?: number): void {
  const { machine, spec, devices } = board;
  const { cpu, core } = machine;
  if (entry !== undefined && machine.memory.peek(entry) === undefined)
    throw new InputError(`cannot start at ${hex(entry)}: the board ${spec.name} has no memory there`);
  machine.reset();
  const start = entry ?? spec.resetAddress ?? (hasResetVector(machine, loaded) ? undefined : entryOf(program, cpu));
  if (start !== undefined) core.pc = Math.floor(start / cpu.encoding.bytesPerAddress);
  const getsStack = start !== undefined || !cpu.vectors;
  if (getsStack && cpu.stackPointer && spec.stack !== undefined) core.set(cpu.stackPointer, spec.stack);
  for (const device of devices.values()) device.started?.(program);
}

/** Raw bytes start at the first of them, unless they take the place of the reset vector. */
function entryOf(program: Image, cpu: Cpu): number | undefined {
  if (program.entry !== undefined) return program.entry;
  const vector = cpu.vectors?.(() => ANY_CODE_ADDRESS)[0]?.address;
  const runs = storedRuns(program);
  if (vector === undefined) return undefined;
  const coversVector = runs.some(({ address, bytes }) => vector >= address && vector < address + bytes.length);
  return coversVector ? undefined : runs[0]?.address;
}
