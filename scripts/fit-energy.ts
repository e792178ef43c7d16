// Fits the low-power transistors of the energy model to tables of CACTI results, and rewrites their coefficients:
//   node scripts/run-typescript.mjs scripts/fit-energy.ts TABLE.csv...
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { MEASURES } from '../src/lab/energy/coverage.ts';
import { type Family, QUANTITIES } from '../src/lab/energy/formulas.ts';
import { ARRAY_KINDS } from '../src/lab/energy/shape.ts';
import { type CactiRow, isPlausible, readCactiTable } from './energy/cacti-table.ts';
import { fitFormula } from './energy/fit.ts';

const tables = process.argv.slice(2);
if (tables.length === 0) throw new Error('name the tables of CACTI results');
const allRows = tables.flatMap(readCactiTable).filter(isPlausible);

function byKey<Key extends string | number, Value>(keys: Iterable<Key>, value: (key: Key) => Value) {
  return Object.fromEntries([...keys].map((key) => [key, value(key)]));
}

function fitCell(rows: CactiRow[]) {
  const nodes = byKey(new Set(rows.map((row) => row.nodeNm)), (node) => {
    const rowsOfNode = rows.filter((row) => row.nodeNm === node);
    return byKey<Family, unknown>(['cam', 'ram'], (family) =>
      byKey(QUANTITIES, (quantity) => fitFormula(family, quantity, rowsOfNode)),
    );
  });
  const ranges = byKey(ARRAY_KINDS, (kind) =>
    byKey(Object.keys(MEASURES) as (keyof typeof MEASURES)[], (name) => {
      const values = rows.filter((row) => row.shape.kind === kind).map((row) => MEASURES[name](row.shape));
      return [Math.min(...values), Math.max(...values)];
    }),
  );
  return { nodes, ranges };
}

const rounded = (_key: string, value: unknown) =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value;

for (const cell of ['lop', 'lstp']) {
  const output = `src/lab/energy/fits/${cell}.ts`;
  const rows = allRows.filter(({ shape }) => shape.cell === cell);
  if (rows.length === 0) throw new Error(`the tables have no row for ${cell}`);
  writeFileSync(
    output,
    `// Written by scripts/fit-energy.ts. Do not edit.
// biome-ignore-all lint/suspicious/noApproximativeNumericConstant: a fitted figure may lie near a constant by chance
import type { CellFit } from '../formulas.ts';

export const FIT: CellFit = ${JSON.stringify(fitCell(rows), rounded)};
`,
  );
  execFileSync('npx', ['biome', 'format', '--write', output], { stdio: 'inherit' });
}
