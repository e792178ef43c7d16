import { Mark } from './areas.ts';
import type { Findings } from './findings.ts';

/** Takes everything that decodes for code, from the start of each code section. Decoding restarts at `stops`. */
export function sweep({ areas, references }: Findings, stops: ReadonlySet<number>): void {
  const { unitBytes } = areas.cpu.encoding;
  const crossesStop = (address: number, size: number) => {
    for (let at = address + unitBytes; at < address + size; at += unitBytes) if (stops.has(at)) return true;
    return false;
  };
  for (const area of areas.all) {
    if (!area.section.executable) continue;
    for (let address = Math.ceil(area.start / unitBytes) * unitBytes; address < area.end; ) {
      const instruction = areas.decode(address, area);
      const size = instruction ? areas.sizeOf(instruction) : unitBytes;
      if (
        !instruction ||
        (stops.size > 0 && crossesStop(address, size)) ||
        !areas.claim(address, size, Mark.Code, area)
      ) {
        areas.claim(address, unitBytes, Mark.Number, area);
        address += unitBytes;
        continue;
      }
      const { fields } = instruction.variant;
      for (let index = 0; index < fields.length; index++) {
        const { type } = fields[index];
        if (type.kind !== 'number' || type.role !== 'target') continue;
        references.push({ kind: 'jump', from: address, to: areas.ofCode(instruction.values[index]) });
      }
      address += size;
    }
  }
}
