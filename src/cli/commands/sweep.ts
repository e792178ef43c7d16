import { dirname, parse, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { TECHNOLOGY_NAMES } from '../../lab/energy/technologies.ts';
import { counted } from '../../report/quantities.ts';
import { sweepText } from '../../report/sweep.ts';
import { readPlan } from '../../sweep/plan.ts';
import { sweep } from '../../sweep/sweep.ts';
import { displayName, readInput } from '../host/files.ts';
import { addHostOptions, type HostFlags, slowdownOption, withHost } from '../sweep/host.ts';
import { checkOutput, printProblems, rowSources, writeResults } from '../sweep/output.ts';
import { openPlugins } from '../sweep/plugins.ts';
import { printMessage } from '../terminal/messages.ts';
import { Progress } from '../terminal/progress.ts';

interface Flags extends HostFlags {
  output?: string;
  maxSlowdown?: number;
  technology?: string;
  dryRun?: boolean;
}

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
    .option('-o, --output <folder>', 'where results.csv, results.json and report.html go (default: PLAN-results)')
    .option('--max-slowdown <percent>', "replace the goal's limit on slowdown", slowdownOption)
    .addOption(new Option('--technology <name>', "replace the plan's technology").choices(TECHNOLOGY_NAMES))
    .option('--dry-run', 'check the plan and list its designs');
  addHostOptions(command).addHelpText('after', EXAMPLES).action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const plugins = await openPlugins(flags.plugin);
  const plan = readPlan(displayName(path), readInput(path), plugins.designs);
  if (flags.maxSlowdown !== undefined) plan.goal.maxSlowdown = flags.maxSlowdown;
  plan.technology = flags.technology ?? plan.technology;
  const { skipped } = plan;
  if (skipped.length > 0)
    printMessage(`leaving out ${counted(skipped.length, 'impossible combination')}, such as ${skipped[0]}`);
  if (flags.dryRun) {
    process.stdout.write(plan.designs.map(({ spec }) => `${spec}\n`).join(''));
    printMessage(`${counted(plan.designs.length, 'design')} on ${counted(plan.inputs.length, 'input')}`);
    return;
  }
  const output = flags.output ?? `${path === '-' ? 'sweep' : parse(path).name}-results`;
  checkOutput(output);
  const bar = new Progress('sweeping');
  let reused = 0;
  const result = await withHost(flags, resolve(dirname(path)), plugins, (host) =>
    sweep(plan, {
      ...host,
      onProgress(progress) {
        ({ reused } = progress);
        bar.update(progress.done / progress.total, `${progress.done} of ${progress.total} rows`);
      },
    }),
  ).finally(() => bar.end());
  printProblems(result);
  // With nothing to show, the results of an earlier sweep are worth more.
  if (result.results.length === 0) return;
  process.stdout.write(sweepText(result));
  await writeResults(result, output);
  if (plan.hasOldPrices && flags.technology === undefined)
    printMessage(
      `a plan of version 1 keeps the prices of the ${plan.technology} technology; add "version: 2" for the default`,
    );
  printMessage(`wrote ${counted(result.results.length, 'row')} to ${output}: ${rowSources(result, reused)}`);
}
