import { decode, unitReader } from '../isa/decoder.ts';
import type { Instruction } from '../isa/variant.ts';
import { type Area, Mark } from './areas.ts';
import type { Findings } from './findings.ts';

/** Takes everything that decodes for code, from the start of each code section. Decoding restarts at `stops`. */
export function sweep({ areas, references }: Findings, stops: ReadonlySet<number>): void {
  const { cpu } = areas;
  const { unitBytes, bytesPerAddress } = cpu.encoding;
  /** By two bytes, the size of the instruction that they decide by themselves, if it has no target. */
  const plainSizes = new Uint8Array(1 << 16);

  function crossesStop(address: number, size: number): boolean {
    for (let at = address + unitBytes; at < address + size; at += unitBytes) if (stops.has(at)) return true;
    return false;
  }

  function sweepArea(area: Area): void {
    const { bytes, start, end } = area;
    const skipped = (unitBytes - (start % unitBytes)) % unitBytes;
    const readAligned = unitReader(cpu.encoding, bytes, skipped);
    let first = 0;
    let unitsRead = 0;
    const read = (index: number) => {
      unitsRead = index + 1;
      return readAligned(first + index);
    };
    for (let address = start + skipped; address < end; ) {
      const pair = (bytes[address - start] << 8) | bytes[address - start + 1];
      let size = plainSizes[pair];
      let targets = NO_TARGETS;
      if (size === 0 && areas.mayHoldCode(address, area)) {
        first = (address - start - skipped) / unitBytes;
        const instruction = decode(cpu, read, address / bytesPerAddress);
        size = instruction ? areas.sizeOf(instruction) : 0;
        if (instruction) targets = targetsOf(instruction);
        if (targets === NO_TARGETS && unitsRead * unitBytes <= 2 && address + 2 <= end) plainSizes[pair] = size;
      }
      const fits = size > 0 && areas.mayHoldCode(address, area) && !(stops.size > 0 && crossesStop(address, size));
      if (fits && areas.claim(address, size, Mark.Code, area)) {
        for (const target of targets) references.push({ kind: 'jump', from: address, to: areas.ofCode(target) });
        address += size;
      } else {
        areas.claim(address, unitBytes, Mark.Number, area);
        address += unitBytes;
      }
    }
  }

  for (const area of areas.all) if (area.section.executable) sweepArea(area);
}

const NO_TARGETS: readonly number[] = [];

function targetsOf({ variant, values }: Instruction): readonly number[] {
  let targets = NO_TARGETS;
  for (let index = 0; index < values.length; index++) {
    const { type } = variant.fields[index];
    if (type.kind === 'number' && type.role === 'target') targets = [...targets, values[index]];
  }
  return targets;
}
