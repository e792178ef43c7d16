/** The prices of everything but arrays, and the user's overrides of any price. */
import { InputError } from '../../errors.ts';
import type { ParameterValue } from '../result.ts';
import { type ArrayCost, type ArrayShape, arrayCost } from './model.ts';
import { CELLS, type Cell } from './shape.ts';
import { type Technology, USUAL_TLB } from './technologies.ts';

export const COST_DESCRIPTIONS = {
  'clock-mhz': 'the clock, which turns leakage power into energy',
  cell: 'hp, lop or lstp: the transistors of every array',
  'walk-cycles': 'cycles of a walk to a 4 KB page; a shorter walk takes its share',
  'walk-pj': 'energy of a walk for each level of the page table that it reads',
  'fill-cycles': 'cycles of a line fill',
  'fill-pj': 'energy of reading a line from the next level',
  'write-back-pj': 'energy of writing a line to it',
  'memory-pj': 'energy of a byte to or from main memory',
  'shootdown-cycles': 'cycles that a core loses when another makes it drop translations',
  'stall-pj': 'energy of the rest of the processor in a stall cycle',
  'comparator-pj': 'energy of a 20-bit comparison; other widths are in proportion, as for the next three',
  'latch-pj': 'energy of comparing with a 20-bit latch',
  'counter-pj': 'energy of a step of a 20-bit counter',
  'mask-pj': 'energy of forming a 20-bit mask',
};

export type Costs = Record<Exclude<keyof typeof COST_DESCRIPTIONS, 'cell'>, number> & { cell: Cell };

/** Keys of `COST_DESCRIPTIONS`, or an array's name and one of `ARRAY_COSTS`, as in `dtlb.lookup-pj`. */
export type CostOverrides = Readonly<Record<string, ParameterValue>>;

export const ARRAY_COSTS = {
  'lookup-pj': 'lookupPj',
  'write-pj': 'writePj',
  'leakage-mw': 'leakageMw',
  'area-mm2': 'areaMm2',
  'access-ns': 'accessNs',
} as const satisfies Record<string, keyof ArrayCost>;

/** The second-level cache of the thesis, which page walks and line fills are taken to hit. */
const NEXT_LEVEL: ArrayShape = { kind: 'cache', entries: 16384, ways: 4, tagBits: 15, dataBits: 256, ports: 1 };
const PAPERS_NODE_NM = 90;

function defaultCosts(technology: Technology, nodeNm: number): Costs {
  const { cell } = technology;
  const line = arrayCost({ ...NEXT_LEVEL, cell }, nodeNm);
  // The papers give their logic's power with no clock. It is read as at 1 GHz, and shrinks as a CAM's search does.
  const fromMicrowatts =
    arrayCost({ ...USUAL_TLB, cell }, nodeNm).tagPj / arrayCost(USUAL_TLB, PAPERS_NODE_NM).tagPj / 1000;
  const rounded = (value: number) => Number(value.toPrecision(3));
  return {
    'clock-mhz': technology.clockMhz(nodeNm),
    cell,
    'walk-cycles': 30,
    'walk-pj': rounded(arrayCost({ ...NEXT_LEVEL, cell, outBits: 64 }, nodeNm).lookupPj),
    'fill-cycles': 6,
    'fill-pj': rounded(line.lookupPj),
    'write-back-pj': rounded(line.writePj),
    // 1.3 nJ for 64 bits of DRAM, the lower figure in Horowitz, ISSCC 2014.
    'memory-pj': 160,
    // Assumed: an interrupt and a short handler.
    'shootdown-cycles': 200,
    'stall-pj': rounded(technology.stallPj(nodeNm)),
    'comparator-pj': rounded(300 * fromMicrowatts),
    'latch-pj': rounded(140 * fromMicrowatts),
    'counter-pj': rounded(956 * fromMicrowatts),
    'mask-pj': rounded(668 * fromMicrowatts),
  };
}

function checked(key: string, value: ParameterValue, arrays: ReadonlySet<string>): ParameterValue {
  const [array, cost] = key.split(/\.(?=[^.]*$)/);
  if (cost === undefined ? !Object.hasOwn(COST_DESCRIPTIONS, key) : !Object.hasOwn(ARRAY_COSTS, cost)) {
    const keys = [...Object.keys(COST_DESCRIPTIONS), ...Object.keys(ARRAY_COSTS).map((each) => `ARRAY.${each}`)];
    throw new InputError(`unknown cost "${key}"; the valid keys are: ${keys.join(', ')}`);
  }
  if (cost !== undefined && !arrays.has(array)) {
    throw new InputError(`cost ${key}: no design has an array "${array}"; they have: ${[...arrays].join(', ')}`);
  }
  if (key === 'cell') {
    if (CELLS.some((cell) => cell === value)) return value;
    throw new InputError(`cost cell must be hp, lop or lstp, not "${value}"`);
  }
  const number = typeof value === 'boolean' || `${value}`.trim() === '' ? Number.NaN : Number(value);
  if (Number.isFinite(number) && (key === 'clock-mhz' ? number > 0 : number >= 0)) return number;
  throw new InputError(
    `cost ${key} must be a number ${key === 'clock-mhz' ? 'above 0' : 'of 0 or more'}, not "${value}"`,
  );
}

/** The costs in force at a node. `arrays` are the names that an override may use. */
export function resolveCosts(
  technology: Technology,
  nodeNm: number,
  overrides: CostOverrides,
  arrays: ReadonlySet<string>,
): Costs & CostOverrides {
  const given = Object.entries(overrides).map(([key, value]) => [key, checked(key, value, arrays)]);
  return { ...defaultCosts(technology, nodeNm), ...Object.fromEntries(given) };
}
