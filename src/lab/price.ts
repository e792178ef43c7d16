/** Turns counts into energy, time and area. */
import { ARRAY_COSTS, type CostOverrides, type Costs, resolveCosts } from './energy/costs.ts';
import { type ArrayCost, arrayCost, DEFAULT_NODE_NM } from './energy/model.ts';
import { DEFAULT_TECHNOLOGY, technologyNamed } from './energy/technologies.ts';
import { USUAL_PAGE_SHIFT, walkDepth } from './page-table.ts';
import {
  type DesignCounts,
  type EnergyItem,
  type InputCounts,
  type InputSummary,
  levelsOf,
  MODEL_VERSION,
  perThousand,
  STUDY_VERSION,
  type StructureCounts,
  type Study,
  type StudyResult,
  total,
} from './result.ts';

export interface PriceOptions {
  /** The name of one of `TECHNOLOGIES`; by default `embedded`. */
  technology?: string;
  /** From 22 to 90; by default 45. */
  nodeNm?: number;
  costs?: CostOverrides;
}

interface Tariff {
  technology: string;
  nodeNm: number;
  costs: Costs & CostOverrides;
}

/** The width for which the costs of logic are given. */
const LOGIC_BITS = 20;

const sum = (values: number[]) => values.reduce((all, value) => all + value, 0);

function priceArray(structure: StructureCounts, { nodeNm, costs }: Tariff): ArrayCost & { dynamicPj: number } {
  const { name, lookups, writes, narrowLookups = [], tagProbes = 0 } = structure;
  const shape = { cell: costs.cell, ...structure.shape };
  const modelled = arrayCost(shape, nodeNm);
  const cost = { ...modelled };
  for (const [key, field] of Object.entries(ARRAY_COSTS)) cost[field] = Number(costs[`${name}.${key}`] ?? cost[field]);
  const narrowSaving = sum(
    narrowLookups.map(
      (narrow) =>
        narrow.lookups * (modelled.tagPj - arrayCost({ ...shape, tagBits: Math.max(1, narrow.tagBits) }, nodeNm).tagPj),
    ),
  );
  // An overridden lookup keeps the model's proportions between full, narrow and tag-only ones.
  const lookupsPj =
    (lookups * modelled.lookupPj - narrowSaving + tagProbes * modelled.tagPj) * (cost.lookupPj / modelled.lookupPj);
  return { ...cost, dynamicPj: lookupsPj + writes * cost.writePj };
}

/** The entries of the page table that walks read: those that the processor waits for, and the others. */
function tableReads({ traffic, parameters }: DesignCounts, addressBits: number) {
  const { page } = parameters;
  const depth = walkDepth(addressBits, typeof page === 'number' ? Math.log2(page) : USUAL_PAGE_SHIFT);
  return { awaited: traffic.walkReads ?? traffic.walks * depth, background: traffic.backgroundWalks * depth };
}

/** Walks and fills are put down to the side that missed. */
function trafficItems(counts: DesignCounts, addressBits: number, costs: Costs): EnergyItem[] {
  const { traffic, misses } = counts;
  const { backgroundFills = 0, writeThroughs = 0, memoryBytes = 0 } = traffic;
  const fetchShare = misses.fetch / (total(misses) || 1);
  const bySide = (name: string, kind: EnergyItem['kind'], energyPj: number): EnergyItem[] => [
    { name: `${name} for fetches`, side: 'fetch', kind, energyPj: energyPj * fetchShare },
    { name: `${name} for data`, side: 'data', kind, energyPj: energyPj * (1 - fetchShare) },
  ];
  const reads = tableReads(counts, addressBits);
  const items: EnergyItem[] = [
    ...bySide('walks', 'walk', reads.awaited * costs['walk-pj']),
    { name: 'background walks', side: 'data', kind: 'walk', energyPj: reads.background * costs['walk-pj'] },
    ...bySide('line fills', 'memory', (traffic.lineFills + backgroundFills) * costs['fill-pj']),
    ...bySide('main memory', 'memory', memoryBytes * costs['memory-pj']),
    { name: 'stores written through', side: 'data', kind: 'memory', energyPj: writeThroughs * costs['write-back-pj'] },
    { name: 'write-backs', side: 'data', kind: 'memory', energyPj: traffic.writeBacks * costs['write-back-pj'] },
  ];
  return items.filter(({ energyPj }) => energyPj > 0);
}

function priceDesign(counts: DesignCounts, input: InputSummary, tariff: Tariff): StudyResult {
  const { costs } = tariff;
  const { structures, logic, traffic, stalls } = counts;
  const arrays = structures.map((structure) => {
    const cost = priceArray(structure, tariff);
    const { name, side, copies } = structure;
    return { ...cost, name, side, leakageMw: cost.leakageMw * copies, areaMm2: cost.areaMm2 * copies };
  });
  const stallCycles =
    (tableReads(counts, input.addressBits).awaited * costs['walk-cycles']) / walkDepth(input.addressBits) +
    (traffic.shootdowns ?? 0) * costs['shootdown-cycles'] +
    traffic.lineFills * costs['fill-cycles'] +
    sum(stalls.map(({ cycles }) => cycles));
  // A milliwatt for a nanosecond is a picojoule.
  const cycleNs = 1000 / costs['clock-mhz'];
  const leakPjPerCycle = sum(arrays.map(({ leakageMw }) => leakageMw)) * cycleNs;
  const energy: EnergyItem[] = [
    ...arrays.map(({ name, side, dynamicPj }) => ({ name, side, kind: 'array' as const, energyPj: dynamicPj })),
    ...logic.map(({ name, side, kind, bits, operations }) => {
      return { name, side, kind: 'logic' as const, energyPj: (operations * costs[`${kind}-pj`] * bits) / LOGIC_BITS };
    }),
    ...trafficItems(counts, input.addressBits, costs),
    ...arrays.map(({ name, side, leakageMw }) => {
      return { name: `${name} leakage`, side, kind: 'leakage' as const, energyPj: leakageMw * cycleNs * input.cycles };
    }),
    { name: 'stall cycles', side: 'both', kind: 'stall', energyPj: stallCycles * (leakPjPerCycle + costs['stall-pj']) },
  ];
  const energyPj = sum(energy.map((item) => item.energyPj));
  const dataShare = 1 - counts.lookups.fetch / (total(counts.lookups) || 1);
  const dataPart = ({ side, energyPj }: EnergyItem) => energyPj * { fetch: 0, data: 1, both: dataShare }[side];
  const leakagePj = leakPjPerCycle * (input.cycles + stallCycles);
  return {
    input: input.input,
    design: counts.design,
    family: counts.family,
    lookups: total(counts.lookups),
    misses: total(counts.misses),
    instructions: input.instructions,
    mpki: perThousand(total(counts.misses), input.instructions),
    levels: levelsOf(counts).map(({ design, lookups, misses }) => {
      return { design, lookups: total(lookups), misses: total(misses) };
    }),
    energyPj,
    stallCycles,
    violations: sum(counts.violations.map(({ count }) => count)),
    dynamicPj: energyPj - leakagePj,
    leakagePj,
    dataPathPj: sum(energy.filter(({ kind }) => kind === 'array' || kind === 'logic').map(dataPart)),
    slowdown: stallCycles / (input.cycles || 1),
    areaMm2: sum(arrays.map(({ areaMm2 }) => areaMm2)),
    accessNs: Math.max(0, ...arrays.map(({ accessNs }) => accessNs)),
    energy,
    structures: arrays.map(({ name, lookupPj, writePj, leakageMw, areaMm2, accessNs, extrapolated }) => {
      return { name, lookupPj, writePj, leakageMw, areaMm2, accessNs, extrapolated };
    }),
    counts,
  };
}

/** The technology, node and costs in force for some designs. This throws for a bad one, so it can check them before a long run. */
export function tariffFor(
  designs: readonly DesignCounts[],
  { technology: name = DEFAULT_TECHNOLOGY, nodeNm = DEFAULT_NODE_NM, costs = {} }: PriceOptions,
): Tariff {
  const arrays = new Set(designs.flatMap(({ structures }) => structures.map(({ name }) => name)));
  const technology = technologyNamed(name);
  return { technology: technology.name, nodeNm, costs: resolveCosts(technology, nodeNm, costs, arrays) };
}

/** Prices the counts of some inputs. The same counts can be priced again, at another node or with other costs. */
export function priceStudy(inputs: readonly InputCounts[], options: PriceOptions = {}): Study {
  const tariff = tariffFor(
    inputs.flatMap(({ designs }) => designs),
    options,
  );
  return {
    version: STUDY_VERSION,
    modelVersion: MODEL_VERSION,
    ...tariff,
    inputs: inputs.map(({ summary }) => summary),
    results: inputs.flatMap(({ summary, designs }) => designs.map((design) => priceDesign(design, summary, tariff))),
  };
}
