import { availableParallelism } from 'node:os';
import { dirname, join, parse, resolve } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { specName } from '../../lab/spec.ts';
import { studyCsv } from '../../report/csv.ts';
import { count, counted } from '../../report/quantities.ts';
import { sweepHtml, sweepText } from '../../report/sweep.ts';
import { printable } from '../../report/table.ts';
import { type Plan, readPlan } from '../../sweep/plan.ts';
import type { SweepResult } from '../../sweep/results.ts';
import { percentage } from '../../sweep/schema.ts';
import { sweep } from '../../sweep/sweep.ts';
import { displayName, OutputFile, readInput } from '../host/files.ts';
import { repeated, wholeNumber } from '../options/options.ts';
import { pinInput } from '../sweep/inputs.ts';
import { openPlugins, type Plugins } from '../sweep/plugins.ts';
import { runHere } from '../sweep/pool.ts';
import { redisUrl, withBullMq } from '../sweep/redis-option.ts';
import { checkFolder, FolderStore, makeFolder } from '../sweep/store.ts';
import { EXIT } from '../terminal/exit.ts';
import { printMessage, printWarning } from '../terminal/messages.ts';
import { Progress } from '../terminal/progress.ts';

interface Flags {
  jobs?: number;
  redis?: string;
  output?: string;
  store: string;
  maxSlowdown?: number;
  plugin?: string[];
  dryRun?: boolean;
}

/** How many workers a sweep through Redis expects, unless it is told. */
const USUAL_WORKERS = 4;

const EXAMPLES = `
A plan (docs/sweeps.md has the rest):
  inputs: [cc1.din.gz, program.elf]
  designs:
    - sam
    - { design: tlb, entries: { from: 8, to: 256, times: 2 }, ways: [2, 4, 8] }
  goal: { least: energy, maxSlowdown: 1% }

Examples:
  coresmith sweep examples/sweep.yaml
  coresmith sweep plan.yaml --max-slowdown 0.5%       ask again; nothing is run twice
  coresmith sweep plan.yaml --redis redis://127.0.0.1:6379

The exit status is 2 if any row failed. The other rows are written all the same.`;

export function define(command: Command): void {
  command
    .argument('<plan.yaml>', 'the inputs, the designs and their ranges; - is standard input')
    .option(
      '--jobs <n>',
      `threads to use (default: all cores); with --redis, workers to expect (default: ${USUAL_WORKERS})`,
      wholeNumber(1, 1024),
    )
    .option('--redis <url>', 'hand the work to "coresmith worker" processes through this Redis server')
    .option('-o, --output <folder>', 'where results.csv, results.json and report.html go (default: PLAN-results)')
    .option('--store <folder>', 'where counts are kept for later sweeps', '.coresmith-store')
    .option('--max-slowdown <percent>', "replace the goal's limit on slowdown", slowdown)
    .option('--plugin <file>', 'a JavaScript module that exports designs of your own', repeated)
    .option('--dry-run', 'check the plan and list its designs')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function slowdown(text: string): number {
  const { data } = percentage.safeParse(text);
  if (data === undefined) throw new InvalidArgumentError('Expected a percentage, such as 1%.');
  return data;
}

function openPlan(path: string, { maxSlowdown }: Flags, plugins: Plugins): Plan {
  const plan = readPlan(displayName(path), readInput(path), plugins.designs);
  if (maxSlowdown !== undefined) plan.goal.maxSlowdown = maxSlowdown;
  // The counts of a plugin's design last only as long as its code.
  for (const design of plan.designs)
    if (plugins.designs.some(({ name }) => name === specName(design.spec))) design.key += plugins.hash;
  const { skipped } = plan;
  if (skipped.length > 0)
    printMessage(`leaving out ${counted(skipped.length, 'impossible combination')}, such as ${skipped[0]}`);
  return plan;
}

async function run(path: string, flags: Flags): Promise<void> {
  const url = flags.redis === undefined ? undefined : redisUrl(flags.redis);
  const plugins = await openPlugins(flags.plugin);
  const plan = openPlan(path, flags, plugins);
  if (flags.dryRun) {
    process.stdout.write(plan.designs.map(({ spec }) => `${spec}\n`).join(''));
    printMessage(`${counted(plan.designs.length, 'design')} on ${counted(plan.inputs.length, 'input')}`);
    return;
  }
  const folder = resolve(dirname(path));
  const coordinator =
    url &&
    (await (await withBullMq(() => import('../sweep/coordinator.ts'))).Coordinator.connect(url, folder, plugins.hash));
  const output = flags.output ?? `${path === '-' ? 'sweep' : parse(path).name}-results`;
  const width = flags.jobs ?? (coordinator ? USUAL_WORKERS : availableParallelism());
  const bar = new Progress('sweeping');
  let reused = 0;
  let result: SweepResult;
  try {
    checkFolder(output, 'results.csv');
    result = await sweep(plan, {
      width,
      store: new FolderStore(flags.store),
      pin: (input) => pinInput(input, folder),
      run: (jobs, onOutcome) =>
        coordinator?.run(jobs, onOutcome) ??
        runHere(jobs, onOutcome, { threads: width, folder, isConfined: false, plugins: plugins.paths }),
      onProgress(progress) {
        ({ reused } = progress);
        bar.update(progress.done / progress.total, `${progress.done} of ${progress.total} rows`);
      },
    });
  } finally {
    bar.end();
    coordinator?.close();
  }
  await conclude(result, output, reused);
}

async function conclude(result: SweepResult, output: string, reused: number): Promise<void> {
  const { results, failures, warnings } = result;
  for (const warning of warnings) printWarning(printable(warning));
  for (const { input, designs, error } of failures)
    printMessage(
      `${counted(designs.length, 'row')} of ${printable(input)} failed: ${error.split('\n').map(printable).join('\n')}`,
    );
  if (failures.length > 0) process.exitCode = EXIT.badInput;
  // With nothing to show, the results of an earlier sweep are worth more.
  if (results.length === 0) return;
  process.stdout.write(sweepText(result));
  const contents = {
    'results.csv': [studyCsv(result)],
    'results.json': jsonOf(result),
    'report.html': [await sweepHtml(result)],
  };
  makeFolder(output);
  const files = Object.entries(contents).map(([name, pieces]) => {
    const file = new OutputFile(join(output, name));
    for (const piece of pieces) file.write(piece);
    return file;
  });
  for (const file of files) file.commit();
  printMessage(
    `wrote ${counted(results.length, 'row')} to ${output}: ${count(results.length - reused)} new, ${count(reused)} from the store`,
  );
}

/** A row at a time, since the whole may be more than a string can hold. */
function* jsonOf({ results, ...rest }: SweepResult): Generator<string> {
  yield `${JSON.stringify(rest, null, 2).slice(0, -2)},\n  "results": [`;
  for (const [index, row] of results.entries()) yield `${index > 0 ? ',' : ''}\n    ${JSON.stringify(row)}`;
  yield '\n  ]\n}\n';
}
