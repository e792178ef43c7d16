/** Solves a symmetric positive-definite system by Gauss-Jordan elimination, which then needs no pivoting. */
function solve(matrix: number[][], right: number[]): number[] {
  const rows = matrix.map((row, index) => [...row, right[index]]);
  for (const [pivot, pivotRow] of rows.entries()) {
    for (const row of rows) {
      if (row === pivotRow) continue;
      const factor = row[pivot] / pivotRow[pivot];
      for (let column = pivot; column < row.length; column++) row[column] -= factor * pivotRow[column];
    }
  }
  return rows.map((row, index) => row[rows.length] / row[index]);
}

const dot = (a: number[], b: number[]) => a.reduce((sum, value, index) => sum + value * b[index], 0);

const STEP = 1e-6;
const MAX_ROUNDS = 200;

/** The point near `start` with the least sum of squared residuals, by the Levenberg-Marquardt method. */
export function leastSquares(residualsAt: (point: number[]) => number[], start: number[]): number[] {
  let point = start;
  let residuals = residualsAt(point);
  let damping = 1;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const slopes = point.map((value, axis) =>
      residualsAt(point.with(axis, value + STEP)).map((moved, index) => (moved - residuals[index]) / STEP),
    );
    const curvature = slopes.map((a, row) => slopes.map((b, column) => dot(a, b) + (row === column ? damping : 0)));
    const gradient = slopes.map((slope) => dot(slope, residuals));
    const next = solve(curvature, gradient).map((step, axis) => point[axis] - step);
    const nextResiduals = residualsAt(next);
    const gain = dot(residuals, residuals) - dot(nextResiduals, nextResiduals);
    damping *= gain > 0 ? 0.25 : 8;
    if (gain > 0) [point, residuals] = [next, nextResiduals];
    if (Math.abs(gain) < 1e-6) break;
  }
  return point;
}
