/** Transistors, clocks and stall costs that belong together. */
import { InputError } from '../../errors.ts';
import { type ArrayShape, arrayCost } from './model.ts';
import type { Cell } from './shape.ts';

export interface Technology {
  name: string;
  description: string;
  cell: Cell;
  clockMhz(nodeNm: number): number;
  /** The energy of the rest of the processor in a stall cycle. */
  stallPj(nodeNm: number): number;
  /** Where each of the three comes from. */
  sources: { cell: string; clock: string; stall: string };
}

export const USUAL_TLB: ArrayShape = { kind: 'cam', entries: 32, ways: 32, tagBits: 20, dataBits: 32, ports: 1 };
const USUAL_CACHE: ArrayShape = { kind: 'cache', entries: 1024, ways: 4, tagBits: 19, dataBits: 256, ports: 1 };

const CLOCK_STEP_MHZ = 50;
/** McPAT describes this core at 40 nm, and 45 is the nearest node that was fitted. */
const CORTEX_A9 = { cell: 'lop', nodeNm: 45, stallPj: 25 } as const;

function lowPower(name: string, cell: Cell, description: string): Technology {
  const searchPj = (of: Cell, nodeNm: number) => arrayCost({ ...USUAL_TLB, cell: of }, nodeNm).tagPj;
  return {
    name,
    description,
    cell,
    clockMhz: (nodeNm) =>
      CLOCK_STEP_MHZ * Math.floor(1000 / arrayCost({ ...USUAL_CACHE, cell }, nodeNm).accessNs / CLOCK_STEP_MHZ),
    stallPj: (nodeNm) => (CORTEX_A9.stallPj * searchPj(cell, nodeNm)) / searchPj(CORTEX_A9.cell, CORTEX_A9.nodeNm),
    sources: {
      cell: `CACTI 7's ${cell} transistors`,
      clock: `the fastest multiple of ${CLOCK_STEP_MHZ} MHz at which a 32 KiB 4-way cache answers in one cycle`,
      stall: `about ${CORTEX_A9.stallPj} pJ that McPAT's Cortex-A9 leaks in a cycle, scaled as a TLB's search is; an order of magnitude only`,
    },
  };
}

export const TECHNOLOGIES: readonly Technology[] = [
  lowPower('embedded', 'lop', 'low-operating-power transistors, for a core that is mostly busy'),
  lowPower('standby', 'lstp', 'low-standby-power transistors, which are slow and hardly leak'),
  {
    name: 'server',
    description: 'high-performance transistors, which leak most; a stall costs the core nothing',
    cell: 'hp',
    clockMhz: () => 1000,
    stallPj: () => 0,
    sources: {
      cell: "CACTI 7's hp transistors",
      clock: 'a round figure, as in release 0.1.0',
      stall: 'none, as in release 0.1.0 and in the papers, which price the arrays alone',
    },
  },
];

export const TECHNOLOGY_NAMES = TECHNOLOGIES.map(({ name }) => name);

export const DEFAULT_TECHNOLOGY = 'embedded';

/** The prices of release 0.1.0, which its plans keep. */
export const VERSION_1_TECHNOLOGY = 'server';

export function technologyNamed(name: string): Technology {
  const found = TECHNOLOGIES.find((each) => each.name === name.trim().toLowerCase());
  if (found) return found;
  const known = TECHNOLOGIES.map((each) => `${each.name} (${each.cell})`).join(', ');
  throw new InputError(`unknown technology "${name}"; the technologies are: ${known}`);
}
