import { type Coefficients, type Family, FORMULAS, familyOf, type Quantity } from '../../src/lab/energy/formulas.ts';
import type { CactiRow } from './cacti-table.ts';
import { leastSquares } from './least-squares.ts';

/** How strongly a coefficient is held to its starting value, which settles those that the rows leave open. */
const RESTRAINT = 0.06;

/** The coefficients that have no unit of cost. */
const RATIOS = new Set(['port', 'subarray', 'subarrayPerPort', 'columnPerCell', 'columnPerPort', 'tagsFirst']);

/** Errors past a quarter count for more than their square, which trades a little of the median for the worst case. */
const weighted = (error: number) => error * Math.hypot(1, 4 * error);

/** CACTI gives a 2-entry CAM exactly half the tag cost of a 4-entry one, fixed costs included. */
const isHalved = ({ shape }: CactiRow, quantity: Quantity) =>
  shape.kind === 'cam' && shape.entries === 2 && (quantity === 'tagPj' || quantity === 'leakageMw');

/** Its delay for the largest `lop` CAM at 32 nm is out of line with every other node's. */
const isStray = ({ shape, nodeNm }: CactiRow, quantity: Quantity) =>
  quantity === 'accessNs' && shape.kind === 'cam' && shape.entries === 1024 && shape.cell === 'lop' && nodeNm === 32;

/** Fits one formula to the rows of one node and transistor. It works in logarithms: errors are relative and coefficients positive. */
export function fitFormula(family: Family, quantity: Quantity, rowsOfNode: CactiRow[]): Coefficients {
  const { start: usual, evaluate } = FORMULAS[family][quantity];
  const rows = rowsOfNode.filter(
    (row) =>
      familyOf(row.shape) === family && row.costs[quantity] > 0 && !isHalved(row, quantity) && !isStray(row, quantity),
  );
  // The released fit of `hp` has no such term.
  const start = rows[0].shape.cell === 'hp' && 'wayTree' in usual ? { ...usual, wayTree: 0 } : usual;
  const names = Object.keys(start);
  // Transistors leak a thousand times more or less than each other, so the restraint must not hold the scale.
  const logRatios = rows.map((row) => Math.log(row.costs[quantity] / evaluate(start, row.shape)));
  const scale = Math.exp(logRatios.reduce((sum, each) => sum + each) / rows.length);
  const scaled = (name: string) => start[name] * (RATIOS.has(name) ? 1 : scale);
  const coefficientsAt = (point: number[]) =>
    Object.fromEntries(names.map((name, axis) => [name, scaled(name) * Math.exp(point[axis])]));
  const residualsAt = (point: number[]) => {
    const coefficients = coefficientsAt(point);
    const errors = rows.map((row) => Math.log(evaluate(coefficients, row.shape) / row.costs[quantity]));
    return [...errors.map(weighted), ...point.map((offset) => RESTRAINT * offset)];
  };
  return coefficientsAt(leastSquares(residualsAt, new Array(names.length).fill(0)));
}

export interface HeldOutError {
  row: CactiRow;
  /** The prediction over CACTI's figure, less one. */
  error: number;
}

/** Predicts the sum of `quantities` for each row from a fit that has not seen its shape. Nodes and transistors share no coefficient. */
export function crossValidate(rows: CactiRow[], quantities: Quantity[]): HeldOutError[] {
  return rows.map((row) => {
    const family = familyOf(row.shape);
    const others = rows.filter(
      (other) => other.nodeNm === row.nodeNm && other.shape.cell === row.shape.cell && other !== row,
    );
    let [predicted, actual] = [0, 0];
    for (const quantity of quantities) {
      predicted += FORMULAS[family][quantity].evaluate(fitFormula(family, quantity, others), row.shape);
      actual += row.costs[quantity];
    }
    return { row, error: predicted / actual - 1 };
  });
}

export function errorSummary(errors: HeldOutError[]): { median: number; percentile95: number; worst: number } {
  const sizes = errors.map(({ error }) => Math.abs(error)).sort((a, b) => a - b);
  const at = (share: number) => sizes[Math.ceil(share * (sizes.length - 1))];
  return { median: at(0.5), percentile95: at(0.95), worst: at(1) };
}
