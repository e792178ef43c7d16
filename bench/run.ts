// npm run bench [-- [--once] SUITE...]: measures speed and memory, as ratios to a peer in the same run.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import type { BenchSuite, Figure } from './measure.ts';

/** `engine` stands for these. */
const ENGINE_SUITES = [
  'large-programs',
  'cris-workloads',
  'h8-workloads',
  'first-tier',
  'code-size',
  'etrax',
  'polling',
  'small-chips',
];

function meetsTarget({ value, atLeast = -Infinity, atMost = Infinity }: Figure): boolean {
  return value >= atLeast && value <= atMost;
}

function describe(figure: Figure): string {
  const { name, value, unit, atLeast, atMost } = figure;
  const line = `  ${name.padEnd(64)} ${value.toFixed(value < 100 ? 2 : 0).padStart(9)} ${unit.padEnd(4)}`;
  if (atLeast === undefined && atMost === undefined) return line;
  const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  return `${line} ${meetsTarget(figure) ? 'ok    ' : 'MISSED'} (${target})`;
}

execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
const suites = readdirSync('bench/suites').map((file) => file.replace(/\.ts$/, ''));
const wanted = process.argv
  .slice(2)
  .filter((word) => word !== '--once')
  .flatMap((word) => (word === 'engine' ? ENGINE_SUITES : word));
for (const name of wanted.length > 0 ? wanted : suites) {
  console.log(name);
  try {
    if (!suites.includes(name)) throw new Error(`no such suite; there are: ${suites.join(', ')}`);
    const suite = (await import(`./suites/${name}.ts`)) as BenchSuite;
    for await (const figure of suite.figures()) {
      console.log(describe(figure));
      if (!meetsTarget(figure)) process.exitCode = 1;
    }
  } catch (error) {
    console.log(`  FAILED: ${error instanceof Error ? error.message : error}`);
    process.exitCode = 1;
  }
}
