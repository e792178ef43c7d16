import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import { storedRuns } from '../image/sections.ts';
import { hex } from '../text/hex.ts';
import type { Board } from './board.ts';

const range = (start: number, size: number) => `${hex(start)}-${hex(start + size - 1)}`;

/** Puts an image's bytes at their load addresses. */
export function loadImage({ machine: { memory }, spec }: Board, name: string, image: Image): void {
  for (const { address, bytes } of storedRuns(image)) {
    const missing = memory.poke(address, bytes);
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

/** Resets the processor. If none of `loaded` gives it a reset vector, it starts at the entry point of `program`. */
export function boot({ machine, spec, devices }: Board, program: Image, loaded: readonly Image[] = [program]): void {
  const { cpu, core } = machine;
  const vector = cpu.vectors?.(() => 0x100)[0]?.address;
  const hasVector =
    vector !== undefined &&
    loaded.flatMap(storedRuns).some(({ address, bytes }) => vector >= address && vector < address + bytes.length);
  machine.reset();
  const entry = program.entry ?? (vector === undefined ? undefined : storedRuns(program)[0]?.address);
  if (!hasVector && entry !== undefined) {
    core.pc = Math.floor(entry / cpu.encoding.bytesPerAddress);
    if (cpu.stackPointer && spec.stack !== undefined) core.set(cpu.stackPointer, spec.stack);
  }
  for (const device of devices.values()) device.started?.(program);
}
