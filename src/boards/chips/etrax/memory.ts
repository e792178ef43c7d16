import { defineBuiltIn } from '../../core/services.ts';

const UNCACHED = 0x80000000;
/** The start and size of what each chip select decodes: two of flash, two of SRAM, and the DRAM. */
const SELECTS = [...[0, 1, 2, 3].map((select) => [select * 0x04000000, 0x04000000]), [0x40000000, 0x40000000]].flatMap(
  ([start, size]) => [
    [start, size],
    [start + UNCACHED, size],
  ],
);

export const memory = defineBuiltIn({
  summary: 'The chip selects of the ETRAX 100LX, within each of which a smaller memory repeats',
  options: {},
  create({ memoryMap: { map } }) {
    for (const [start, size] of SELECTS) {
      const [area, ...others] = map.areas.filter((each) => each.start >= start && each.start < start + size);
      // Several areas in one select mean that the board decodes more of the address itself.
      if (area?.start !== start || others.length > 0 || area.size >= size) continue;
      if (area.storageSize > 0 && area.size % area.storageSize === 0)
        map.repeats.push({ ...area, start: start + area.size, size: size - area.size });
    }
    return { state: {}, registers: [], reset() {} };
  },
});
