// Measures each paper's headline and rewrites the tables of docs/papers.md:
//   node scripts/run-typescript.mjs scripts/papers.ts [JAVA-TRACE JAVA-MAPS]
// Without a Java trace, that table is left as it is. The tables of a real kernel are written on their own:
//   node scripts/run-typescript.mjs scripts/papers.ts --kernels PIPE-KERNEL EXEC-KERNEL
import { readFileSync, writeFileSync } from 'node:fs';
import { corpusPrograms, sharedFile } from '../conformance/shared.ts';
import { openSource } from '../src/cli/inputs/sources.ts';
import { countInput } from '../src/lab/count.ts';
import { priceStudy } from '../src/lab/price.ts';
import { parseMemoryMap } from '../src/lab/regions/parse.ts';
import type { InputCounts, Side, Study, StudyResult } from '../src/lab/result.ts';
import { planStudy, type StudyOptions, study } from '../src/lab/study.ts';
import { count } from '../src/report/quantities.ts';
import { interleave } from '../src/trace/interleave.ts';
import type { ReferenceSource } from '../src/trace/references.ts';
import { AREA_CLAIMS, type Claim, JAVA_CLAIMS, PROGRAM_CLAIMS, REUSE_CLAIMS } from './papers/claims.ts';

const PAGE = 'docs/papers.md';
const TECHNOLOGIES = ['embedded', 'server'];
const CYCLES = 20_000_000;
const KERNEL_CYCLES = 100_000_000;

type Cell = string | number;

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (share: number, digits = 0) => `${(share * 100).toFixed(digits).replace(/^-(?=[0.]+$)/, '')}%`;
const open = (path: string) => openSource(path, { maxCycles: CYCLES, onWarning() {} });
const trace = (name: string) => openSource(sharedFile(`corpus/traces/${name}`), { onWarning() {} });
const programs = corpusPrograms('workloads').filter(({ cpu, file }) => cpu === 'cris' && file.includes('small'));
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

/** Counts once, and gives a study for each of `TECHNOLOGIES`. */
async function studies(sources: Iterable<ReferenceSource> | AsyncIterable<ReferenceSource>, options: StudyOptions) {
  const plan = planStudy({ baselines: true, ...options });
  const inputs: InputCounts[] = [];
  for await (const source of sources) inputs.push(await countInput(source, { ...options, designs: plan.specs }));
  return TECHNOLOGIES.map((technology) => plan.apply(priceStudy(inputs, { technology })));
}

/** A design's row on each input, with the rows that it is measured against. */
function comparisons({ results, baselines }: Study, design: string) {
  const rows = [...results, ...(baselines?.results ?? [])];
  return (baselines?.comparisons ?? [])
    .filter((each) => each.design === design)
    .map(({ input, paper, plain }) => {
      const [result, base, best] = [design, paper, plain].map((spec) =>
        rows.find((row) => row.input === input && row.design === spec),
      );
      if (!result || !base) throw new Error(`${design} has no baseline on ${input}`);
      return { result, base, best };
    });
}

function publishClaims(name: string, claims: Claim[], measured: Study[]): void {
  const rows = claims.flatMap(({ title, design, side, saving, slowdown }) =>
    measured.map((priced, at) => {
      const compared = comparisons(priced, design);
      const savings = compared.map(({ result, base }) => 1 - lookupEnergy(result, side) / lookupEnergy(base, side));
      const spread =
        savings.length > 1 ? ` (${percent(Math.min(...savings))} to ${percent(Math.max(...savings))})` : '';
      const whole = mean(compared.map(({ result, base }) => 1 - result.energyPj / base.energyPj));
      const slower = mean(compared.map(({ result, base }) => (1 + result.slowdown) / (1 + base.slowdown) - 1));
      const ratios = compared.flatMap(({ result, best }) => (best ? result.energyPj / best.energyPj : []));
      const wins = `wins ${ratios.filter((ratio) => ratio < 1).length} of ${ratios.length}`;
      const once = (cell: string) => (at === 0 ? cell : '');
      return [
        once(`${title}: ${code(design)}`),
        once(code(compared[0].base.design)),
        once(saving),
        TECHNOLOGIES[at],
        `**${percent(mean(savings))}**${spread}`,
        percent(whole),
        ratios.length > 0 ? `${mean(ratios).toFixed(2)}×, ${wins}` : '',
        once(slowdown),
        once(percent(slower, 1)),
      ];
    }),
  );
  const savings = ['Claimed saving', 'Technology', 'Look-up saving', 'Whole saving', 'Against plain'];
  publish(name, ['Design', 'Baseline', ...savings, 'Claimed slowdown', 'Slowdown'], rows);
}

const designsOf = (claims: Claim[]) => claims.map(({ design }) => design);

async function programTables(): Promise<void> {
  const measured = await studies(eachProgram(), {
    designs: designsOf(Object.values(PROGRAM_CLAIMS).flat()),
    analyses: ['reuse'],
  });
  for (const [name, claims] of Object.entries(PROGRAM_CLAIMS)) publishClaims(name, claims, measured);
  const reuse = Object.entries(REUSE_CLAIMS).map(([region, claimed]) => {
    const counts = measured[0].inputs.flatMap(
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
    const priced = await studies([await trace('threads4.lackey.gz')], { designs });
    const [all] = priced[0].results;
    for (const [at, result] of [...priced[0].results.entries()].slice(1)) {
      const sent = (key: string) => percent(result.counts.details[key] / all.counts.details[key], 1);
      const saving = (side: Side) =>
        priced
          .map(({ results }) => percent(1 - lookupEnergy(results[at], side) / lookupEnergy(results[0], side)))
          .join(', ');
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
  const priced = await studies([source], { ...options, baselines: false });
  const rows = priced[0].results.map((result, at) => {
    const energies = priced.map(({ results }) => (results[at].energyPj / results[0].energyPj).toFixed(2));
    return [
      code(result.design),
      count(result.misses),
      count(result.counts.traffic.backgroundWalks),
      ...energies,
      result.areaMm2.toPrecision(3),
    ];
  });
  publish(
    name,
    [
      'Design',
      'Misses',
      'Walks to prefetch',
      ...TECHNOLOGIES.map((each) => `Energy against the first, ${each}`),
      'Area, mm²',
    ],
    rows,
  );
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

async function kernelTable(name: string, path: string): Promise<void> {
  const [small, large] = ['tlb:entries=64,ways=4,split=false,page=8K', 'tlb:entries=1024,page=8K'];
  const banked = ['prefetch=none', 'prefetch=sequential', 'prefetch=distance', 'search=current'];
  const designs = [large, `${large},asid-bits=8`, ...banked.map((key) => `banked:page=8K,${key}`), small, 'etrax'];
  await missTable(name, await openSource(path, { board: 'etrax100lx', maxCycles: KERNEL_CYCLES }), { designs });
}

async function corpusTables(javaTrace?: string, javaMaps?: string): Promise<void> {
  await areaTable();
  await snoopTable();
  await taskTables();
  await programTables();
  if (javaTrace) {
    const map = javaMaps ? parseMemoryMap(javaMaps, readFileSync(javaMaps, 'utf8')) : undefined;
    publishClaims(
      'java',
      JAVA_CLAIMS,
      await studies([await openSource(javaTrace, { onWarning() {} })], { designs: designsOf(JAVA_CLAIMS), map }),
    );
  }
}

const words = process.argv.slice(2);
if (words[0] !== '--kernels') await corpusTables(words[0], words[1]);
else if (words.length !== 3) throw new Error('--kernels takes two kernels');
else {
  await kernelTable('kernel-pipe', words[1]);
  await kernelTable('kernel-exec', words[2]);
}
