import { InputError } from '../../errors.ts';
import { outsideRanges } from './coverage.ts';
import { FIT as hp } from './fits/hp.ts';
import { FIT as lop } from './fits/lop.ts';
import { FIT as lstp } from './fits/lstp.ts';
import { FORMULAS, familyOf, type Quantity } from './formulas.ts';
import { type ArrayShape, completeShape } from './shape.ts';

export type { ArrayShape } from './shape.ts';

export interface ArrayCost {
  /** One search or read: `tagPj` plus `dataPj`. */
  lookupPj: number;
  tagPj: number;
  dataPj: number;
  writePj: number;
  leakageMw: number;
  areaMm2: number;
  accessNs: number;
  /** Each way in which the shape or the node lies outside what was fitted, in words. */
  extrapolated: string[];
}

const FITS = { hp, lop, lstp };

/** The process nodes that were fitted, in nanometres, smallest first. */
export const FITTED_NODES = Object.keys(hp.nodes).map(Number);

export const DEFAULT_NODE_NM = 45;

/** The fitted nodes on either side of `nodeNm`. */
function neighbours(nodeNm: number): [number, number] {
  const below = FITTED_NODES.findLast((node) => node <= nodeNm);
  const above = FITTED_NODES.find((node) => node >= nodeNm);
  if (below !== undefined && above !== undefined) return [below, above];
  const [smallest, largest] = [FITTED_NODES[0], FITTED_NODES.at(-1)];
  throw new InputError(
    `the energy model covers ${smallest} to ${largest} nm, not ${nodeNm} nm; it is fitted at ${FITTED_NODES.join(', ')}`,
  );
}

/** Refuses a node that the model does not cover, so that a long run need not end in that message. */
export function checkNode(nodeNm: number): void {
  neighbours(nodeNm);
}

/** What one array costs at a process node between 22 and 90 nm. */
export function arrayCost(given: ArrayShape, nodeNm: number): ArrayCost {
  const shape = completeShape(given);
  const { nodes, ranges } = FITS[shape.cell];
  const family = familyOf(shape);
  const [below, above] = neighbours(nodeNm);
  const weight = below === above ? 0 : Math.log(nodeNm / below) / Math.log(above / below);
  const nearest = weight < 0.5 ? below : above;
  const at = (node: number, quantity: Quantity) =>
    FORMULAS[family][quantity].evaluate(nodes[node][family][quantity], shape);
  const between = (quantity: Quantity) => at(below, quantity) ** (1 - weight) * at(above, quantity) ** weight;

  const extrapolated = outsideRanges(shape, ranges[shape.kind]);
  if (below !== above) {
    extrapolated.push(
      `node: ${nodeNm} nm is interpolated from ${below} and ${above} nm, with leakage as at ${nearest} nm`,
    );
  }
  const [tagPj, dataPj] = [between('tagPj'), between('dataPj')];
  return {
    lookupPj: tagPj + dataPj,
    tagPj,
    dataPj,
    writePj: between('writePj'),
    // Leakage follows each node's transistors and not its size, so it cannot be interpolated.
    leakageMw: at(nearest, 'leakageMw'),
    areaMm2: between('areaMm2'),
    accessNs: between('accessNs'),
    extrapolated,
  };
}
