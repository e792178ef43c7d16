// Measures each paper's headline and rewrites the tables of docs/papers.md:
//   node scripts/run-typescript.mjs scripts/papers.ts [JAVA-TRACE JAVA-MAPS]
// Without a Java trace, that table is left as it is.
import { readFileSync, writeFileSync } from 'node:fs';
import { corpusPrograms, sharedFile } from '../conformance/shared.ts';
import { openSource } from '../src/cli/inputs/sources.ts';
import { parseMemoryMap } from '../src/lab/regions/parse.ts';
import type { Side, Study, StudyResult } from '../src/lab/result.ts';
import { type StudyOptions, study } from '../src/lab/study.ts';
import { count } from '../src/report/quantities.ts';
import { interleave } from '../src/trace/interleave.ts';
import type { ReferenceSource } from '../src/trace/references.ts';
import { AREA_CLAIMS, type Claim, JAVA_CLAIMS, PROGRAM_CLAIMS, REUSE_CLAIMS } from './papers/claims.ts';

const PAGE = 'docs/papers.md';
const CYCLES = 20_000_000;

type Cell = string | number;

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (share: number, digits = 0) => `${(share * 100).toFixed(digits).replace(/^-(?=[0.]+$)/, '')}%`;
const open = (path: string) => openSource(path, { maxCycles: CYCLES, onWarning() {} });
const trace = (name: string) => open(sharedFile(`corpus/traces/${name}`));
const programs = corpusPrograms('workloads').filter(({ cpu, file }) => cpu === 'cris' && file.includes('small'));
const resultsOf = ({ results }: Study, design: string) => results.filter((result) => result.design === design);
const code = (text: string) => `\`${text}\``;

async function* eachProgram(): AsyncIterable<ReferenceSource> {
  for (const { path } of programs) yield await open(path);
}

function publish(name: string, header: string[], rows: Cell[][]): void {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`);
  const place = new RegExp(`(?<=<!-- ${name} -->\\n)(\\|.*\\n)*`);
  const page = readFileSync(PAGE, 'utf8');
  if (!place.test(page)) throw new Error(`${PAGE} has no place for the table ${name}`);
  writeFileSync(
    PAGE,
    page.replace(place, () => lines.join('')),
  );
}

function lookupEnergy({ energy }: StudyResult, side: Side): number {
  const items = energy.filter(
    (item) => (item.kind === 'array' || item.kind === 'logic') && (side === 'both' || item.side === side),
  );
  return items.reduce((sum, { energyPj }) => sum + energyPj, 0);
}

function publishClaims(name: string, claims: Claim[], measured: Study): void {
  const rows = claims.map(({ title, design, baseline, side, saving, slowdown }) => {
    const baselines = resultsOf(measured, baseline);
    const each = (figure: (result: StudyResult, base: StudyResult) => number) =>
      resultsOf(measured, design).map((result, at) => figure(result, baselines[at]));
    const savings = each((result, base) => 1 - lookupEnergy(result, side) / lookupEnergy(base, side));
    const spread = savings.length > 1 ? ` (${percent(Math.min(...savings))} to ${percent(Math.max(...savings))})` : '';
    const whole = mean(each((result, base) => 1 - result.energyPj / base.energyPj));
    const slower = mean(each((result, base) => (1 + result.slowdown) / (1 + base.slowdown) - 1));
    return [
      `${title}: ${code(design)}`,
      code(baseline),
      saving,
      `**${percent(mean(savings))}**${spread}`,
      percent(whole),
      slowdown,
      percent(slower, 1),
    ];
  });
  publish(
    name,
    ['Design', 'Baseline', 'Claimed saving', 'Look-up saving', 'Whole saving', 'Claimed slowdown', 'Slowdown'],
    rows,
  );
}

const designsOf = (claims: Claim[]) => [...new Set(claims.flatMap(({ baseline, design }) => [baseline, design]))];

async function programTables(): Promise<void> {
  const measured = await study(eachProgram(), {
    designs: designsOf(Object.values(PROGRAM_CLAIMS).flat()),
    analyses: ['reuse'],
  });
  for (const [name, claims] of Object.entries(PROGRAM_CLAIMS)) publishClaims(name, claims, measured);
  const reuse = Object.entries(REUSE_CLAIMS).map(([region, claimed]) => {
    const counts = measured.inputs.flatMap(
      ({ analyses }) => analyses.reuse?.regions.find((each) => each.region === region) ?? [],
    );
    const shares = counts
      .filter(({ lookups }) => lookups > 0)
      .map(({ samePageAsLast, lookups }) => samePageAsLast / lookups);
    return [region, claimed, percent(mean(shares))];
  });
  publish('reuse', ['Lookups', 'Claimed reuse of the last page', 'Measured'], reuse);
}

async function areaTable(): Promise<void> {
  const rows: Cell[][] = [];
  for (const [size, claimed] of Object.entries(AREA_CLAIMS)) {
    const [quarter, lines] = [Number(size) / 4, Number(size) * 32];
    const designs = [
      `cache:entries=${lines},ports=2`,
      `cachelets:stack=${quarter}K,global=${quarter}K,heap=${2 * quarter}K,stack-ports=2`,
    ];
    const { results } = await study([{ name: 'nothing', async play() {} }], { designs });
    const [whole, split] = results.map(({ structures }) =>
      structures.filter(({ name }) => name !== 'icache').reduce((sum, { areaMm2 }) => sum + areaMm2, 0),
    );
    rows.push([`${size} KB`, claimed, percent(1 - split / whole, 1)]);
  }
  publish('area', ['Data cache, two ports', 'Claimed saving of area', 'Modelled'], rows);
}

async function snoopTable(): Promise<void> {
  const rows: Cell[][] = [];
  for (const cores of [2, 8]) {
    const designs = ['snoop', 'ssp', 'ssp:stack=all', 'essential', 'region-scout'].map(
      (spec) => `${spec}${spec.includes(':') ? ',' : ':'}cores=${cores}`,
    );
    const [all, ...filtered] = (await study([await trace('threads4.lackey.gz')], { designs })).results;
    for (const result of filtered) {
      const sent = (key: string) => percent(result.counts.details[key] / all.counts.details[key], 1);
      const saving = (side: Side) => percent(1 - lookupEnergy(result, side) / lookupEnergy(all, side));
      rows.push([
        code(result.design),
        sent('dcacheProbes'),
        sent('icacheProbes'),
        saving('data'),
        saving('fetch'),
        result.violations,
      ]);
    }
  }
  publish(
    'snoop',
    ['Design', 'Data probes left', 'Instruction probes left', 'Data-side saving', 'Fetch-side saving', 'Violations'],
    rows,
  );
}

async function missTable(name: string, source: ReferenceSource, options: StudyOptions): Promise<void> {
  const { results } = await study([source], options);
  const rows = results.map((result) => {
    const energy = (result.energyPj / results[0].energyPj).toFixed(2);
    return [
      code(result.design),
      count(result.misses),
      count(result.counts.traffic.backgroundWalks),
      energy,
      result.areaMm2.toPrecision(3),
    ];
  });
  publish(name, ['Design', 'Misses', 'Walks to prefetch', 'Energy against the first', 'Area, mm²'], rows);
}

async function taskTables(): Promise<void> {
  const tasks = async () =>
    interleave(await Promise.all(programs.map(({ path }) => open(path))), { as: 'tasks', quantum: 1_000_000 });
  const large = 'tlb:entries=1024,page=32K';
  const banked = ['prefetch=none', 'prefetch=sequential', 'prefetch=distance', 'search=current'].map(
    (key) => `banked:${key}`,
  );
  await missTable('banked', await tasks(), { designs: [large, `${large},asid-bits=8`, ...banked] });
  const designs = [
    'tlb',
    'size-tag:encoding=mask',
    'size-tag',
    'tlb:split=false',
    'preferred-size',
    'preferred-size:promote=100',
  ];
  await missTable('sizes', await open(programs[0].path), { designs });
}

const [javaTrace, javaMaps] = process.argv.slice(2);
await areaTable();
await snoopTable();
await taskTables();
await programTables();
if (javaTrace) {
  const map = javaMaps ? parseMemoryMap(javaMaps, readFileSync(javaMaps, 'utf8')) : undefined;
  publishClaims('java', JAVA_CLAIMS, await study([await open(javaTrace)], { designs: designsOf(JAVA_CLAIMS), map }));
}
