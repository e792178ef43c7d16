import assert from 'node:assert/strict';
import { isPlausible, readCactiTable } from '../../scripts/energy/cacti-table.ts';
import { crossValidate, errorSummary, fitFormula } from '../../scripts/energy/fit.ts';
import { FORMULAS, familyOf, QUANTITIES } from '../../src/lab/energy/formulas.ts';
import { arrayCost } from '../../src/lab/energy/model.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

function atMost(error: number, limit: number, what: string): void {
  assert.ok(error <= limit, `${what} is ${(error * 100).toFixed(1)}%, over ${limit * 100}%`);
}

export function* cases(): Iterable<Case> {
  const rows = readCactiTable(sharedFile('corpus/cacti-energy.csv')).filter(isPlausible);
  const lookups = crossValidate(rows, ['tagPj', 'dataPj']);

  for (const kind of ['cam', 'tlb']) {
    yield {
      name: `look-up energy of every left-out ${kind} shape`,
      run() {
        const { median, worst } = errorSummary(lookups.filter(({ row }) => row.shape.kind === kind));
        atMost(median, 0.1, 'the median error');
        atMost(worst, 0.35, 'the worst error');
      },
    };
  }

  // Where CACTI changes the layout of a large RAM its energy steps by up to a half, which no left-out fit foresees.
  // docs/energy.md lists those shapes.
  yield {
    name: 'look-up energy of all left-out shapes, bar 11 rows at steps in layout',
    run() {
      atMost(errorSummary(lookups).median, 0.1, 'the median error');
      const beyond = lookups.filter(({ error }) => Math.abs(error) > 0.35);
      assert.ok(beyond.length <= 11, `${beyond.length} rows are off by over 35%`);
    },
  };

  for (const quantity of ['writePj', 'leakageMw', 'areaMm2', 'accessNs'] as const) {
    yield {
      name: `${quantity} of left-out shapes`,
      run() {
        const { median, percentile95 } = errorSummary(crossValidate(rows, [quantity]));
        atMost(median, 0.1, 'the median error');
        atMost(percentile95, 0.35, 'the 95th percentile');
      },
    };
  }

  yield {
    name: 'the shipped coefficients are those that the fit gives',
    run() {
      for (const { shape, nodeNm } of rows.filter((_, index) => index % 7 === 0)) {
        const rowsOfNode = rows.filter((row) => row.nodeNm === nodeNm);
        for (const quantity of QUANTITIES) {
          const family = familyOf(shape);
          const fitted = FORMULAS[family][quantity].evaluate(fitFormula(family, quantity, rowsOfNode), shape);
          const shipped = arrayCost(shape, nodeNm)[quantity];
          assert.ok(Math.abs(shipped - fitted) <= fitted * 0.002, `${quantity} is ${shipped}, not ${fitted}`);
        }
      }
    },
  };
}
