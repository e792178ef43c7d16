import assert from 'node:assert/strict';
import { type CactiRow, isPlausible, readCactiTable } from '../../scripts/energy/cacti-table.ts';
import { crossValidate, errorSummary, fitFormula } from '../../scripts/energy/fit.ts';
import { FORMULAS, familyOf, QUANTITIES } from '../../src/lab/energy/formulas.ts';
import { arrayCost } from '../../src/lab/energy/model.ts';
import { CELLS, type Cell } from '../../src/lab/energy/shape.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

function atMost(error: number, limit: number, what: string): void {
  assert.ok(error <= limit, `${what} is ${(error * 100).toFixed(1)}%, over ${limit * 100}%`);
}

const capacity = ({ shape }: CactiRow) => shape.entries * shape.dataBits;

/** Whether CACTI charges at least a fifth more for the same read from an array that is no larger. */
function isAtStep(row: CactiRow, rows: CactiRow[]): boolean {
  const sameRead = ({ nodeNm, shape }: CactiRow) => [nodeNm, shape.ways, shape.outBits, shape.ports].join();
  return rows.some(
    (other) =>
      sameRead(other) === sameRead(row) &&
      capacity(other) <= capacity(row) &&
      other.costs.dataPj >= 1.2 * row.costs.dataPj,
  );
}

function* casesOf(cell: Cell, rows: CactiRow[]): Iterable<Case> {
  const lookups = crossValidate(rows, ['tagPj', 'dataPj']);

  for (const kind of ['cam', 'tlb']) {
    yield {
      name: `${cell}: look-up energy of every left-out ${kind} shape`,
      run() {
        const { median, worst } = errorSummary(lookups.filter(({ row }) => row.shape.kind === kind));
        atMost(median, 0.08, 'the median error');
        atMost(worst, 0.3, 'the worst error');
      },
    };
  }

  // docs/energy.md lists the shapes that are off by over a half.
  yield {
    name: `${cell}: look-up energy of left-out RAMs and caches, bar those at steps in CACTI's layouts`,
    run() {
      atMost(errorSummary(lookups).median, 0.1, 'the median error');
      const far = lookups.filter(({ error }) => Math.abs(error) > 0.5);
      const unexplained = far.filter(({ row }) => !isAtStep(row, rows));
      assert.ok(far.length <= 5, `${far.length} rows are off by over 50%`);
      assert.ok(unexplained.length <= 2, `${unexplained.length} of them are at no step`);
      for (const { row, error } of unexplained) {
        assert.equal(row.shape.outBits, row.shape.dataBits, 'only a cache that delivers a whole line may be');
        atMost(Math.abs(error), 0.7, 'its error');
      }
      if (cell !== 'hp') return;
      const beyond = lookups.filter(({ error }) => Math.abs(error) > 0.35);
      assert.ok(beyond.length <= 11, `${beyond.length} rows are off by over 35%`);
    },
  };

  for (const quantity of ['writePj', 'leakageMw', 'areaMm2', 'accessNs'] as const) {
    yield {
      name: `${cell}: ${quantity} of left-out shapes`,
      run() {
        const { median, percentile95 } = errorSummary(crossValidate(rows, [quantity]));
        atMost(median, 0.1, 'the median error');
        atMost(percentile95, 0.35, 'the 95th percentile');
      },
    };
  }

  // The released fit of `hp` also saw four `lstp` shapes at each node, so it cannot be quite the same.
  // technologies.test.ts holds it to the released prices.
  const tolerance = cell === 'hp' ? 0.12 : 0.002;
  yield {
    name: `${cell}: the shipped coefficients are those that the fit gives`,
    run() {
      for (const { shape, nodeNm } of rows.filter((_, index) => index % 7 === 0)) {
        const rowsOfNode = rows.filter((row) => row.nodeNm === nodeNm);
        for (const quantity of QUANTITIES) {
          const family = familyOf(shape);
          const fitted = FORMULAS[family][quantity].evaluate(fitFormula(family, quantity, rowsOfNode), shape);
          const shipped = arrayCost(shape, nodeNm)[quantity];
          assert.ok(Math.abs(shipped - fitted) <= fitted * tolerance, `${quantity} is ${shipped}, not ${fitted}`);
        }
      }
    },
  };
}

export function* cases(): Iterable<Case> {
  const tables = ['corpus/cacti-energy.csv', 'corpus/cacti-low-power.csv'];
  const rows = tables.flatMap((table) => readCactiTable(sharedFile(table))).filter(isPlausible);
  for (const cell of CELLS) {
    yield* casesOf(
      cell,
      rows.filter(({ shape }) => shape.cell === cell),
    );
  }
}
