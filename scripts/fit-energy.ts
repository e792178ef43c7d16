// Fits the energy model to a table of CACTI results and rewrites its coefficients:
//   node scripts/run-typescript.mjs scripts/fit-energy.ts TABLE.csv
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { MEASURES } from '../src/lab/energy/coverage.ts';
import { type Family, QUANTITIES } from '../src/lab/energy/formulas.ts';
import { ARRAY_KINDS } from '../src/lab/energy/shape.ts';
import { isPlausible, readCactiTable } from './energy/cacti-table.ts';
import { fitFormula } from './energy/fit.ts';

const OUTPUT = 'src/lab/energy/coefficients.ts';

const [table] = process.argv.slice(2);
if (!table) throw new Error('name the table of CACTI results');
const rows = readCactiTable(table).filter(isPlausible);

function byKey<Key extends string | number, Value>(keys: Iterable<Key>, value: (key: Key) => Value) {
  return Object.fromEntries([...keys].map((key) => [key, value(key)]));
}

const fits = byKey(new Set(rows.map((row) => row.nodeNm)), (node) => {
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

const rounded = (_key: string, value: unknown) => (typeof value === 'number' ? Number(value.toPrecision(4)) : value);
writeFileSync(
  OUTPUT,
  `// Written by scripts/fit-energy.ts. Do not edit.
import type { Ranges } from './coverage.ts';
import type { NodeFit } from './formulas.ts';
import type { ArrayShape } from './shape.ts';

export const FITS: Record<number, NodeFit> = ${JSON.stringify(fits, rounded)};

export const FITTED_RANGES: Record<ArrayShape['kind'], Ranges> = ${JSON.stringify(ranges)};
`,
);
execFileSync('npx', ['biome', 'format', '--write', OUTPUT], { stdio: 'inherit' });
