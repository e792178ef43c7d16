import { type Command, Option } from 'commander';
import { InputError } from '../../errors.ts';
import { costOverrides } from '../../lab/energy/cost-text.ts';
import { DEFAULT_NODE_NM } from '../../lab/energy/model.ts';
import { DEFAULT_TECHNOLOGY, TECHNOLOGY_NAMES } from '../../lab/energy/technologies.ts';
import { clockWarnings } from '../../report/prices.ts';
import { counted } from '../../report/quantities.ts';
import { searchText } from '../../report/search.ts';
import type { PlannedInput } from '../../sweep/plan.ts';
import type { Window } from '../../sweep/schema.ts';
import { LIMITS, limitValue, parseGoal } from '../../sweep/search/goal-text.ts';
import { search } from '../../sweep/search/search.ts';
import { FAMILY_DESIGNS, gridsOf } from '../../sweep/search/space.ts';
import { addReadingOptions, type SourceFlags } from '../inputs/sources.ts';
import { address, repeated, wholeNumber } from '../options/options.ts';
import { addHostOptions, type HostFlags, withHost } from '../sweep/host.ts';
import { checkOutput, jsonOf, printProblems, rowSources, writeResults } from '../sweep/output.ts';
import { openPlugins } from '../sweep/plugins.ts';
import { printMessage, printWarning } from '../terminal/messages.ts';
import { Progress } from '../terminal/progress.ts';

interface Flags extends HostFlags, SourceFlags, Window {
  cores?: number;
  goal: string;
  maxSlowdown?: string;
  maxArea?: string;
  maxAccess?: string;
  family: keyof typeof FAMILY_DESIGNS;
  design?: string[];
  budget?: number;
  technology: string;
  node: number;
  cost?: string[];
  map?: string;
  profile?: string;
  json?: boolean;
  output?: string;
}

const EXAMPLES = `
A goal is energy, delay, energy-delay, slowdown, area or misses, and then any limits on slowdown, area and access.

Examples:
  coresmith search cc1.din.gz tex.din.gz --goal energy,slowdown=1%
  coresmith search program.elf --goal energy-delay,area=0.02mm2,access=1ns --technology standby
  coresmith search run.cst --goal delay,area=0.5mm2 --family cache -o search-results
  coresmith search run.cst --goal energy --design tlb:split=true --design sam`;

export function define(command: Command): void {
  command
    .argument('<input...>', 'traces in any format, or programs to run')
    .requiredOption('--goal <goal>', 'what to make least, and within which limits')
    .option('--max-slowdown <percent>', "replace the goal's limit on slowdown")
    .option('--max-area <mm2>', "replace the goal's limit on area")
    .option('--max-access <ns>', "replace the goal's limit on access time")
    .addOption(
      new Option('--family <family>', 'what to look for')
        .choices(Object.keys(FAMILY_DESIGNS))
        .default('tlb')
        .conflicts('design'),
    )
    .option('--design <spec>', 'explore only this design, keeping the keys that it sets; may be repeated', repeated)
    .option('--budget <n>', 'the most designs to try (default: a tenth of the combinations)', wholeNumber(1, 10_000))
    .addOption(
      new Option('--technology <name>', 'the transistors, clock and stall cost')
        .choices(TECHNOLOGY_NAMES)
        .default(DEFAULT_TECHNOLOGY),
    )
    .option('--node <nm>', 'the process node, from 22 to 90', wholeNumber(22, 90), DEFAULT_NODE_NM)
    .option('--cost <key=value>', 'override a cost, such as walk-cycles=100', repeated)
    .option('--json', 'print JSON instead of tables')
    .option('-o, --output <folder>', 'write results.csv, results.json and report.html of all that was tried')
    .option('--skip <n>', 'instructions that no design sees', wholeNumber())
    .option('--warmup <n>', 'instructions after those, which fill the designs and are not counted', wholeNumber())
    .option('--measure <n>', 'instructions after those, which are counted (default: the rest)', wholeNumber(1))
    .option('--cores <n>', 'deal the threads to this many cores', wholeNumber(1, 256))
    .option('--map <file>', 'regions and page sizes, one to a line, or a copy of /proc/PID/maps')
    .option('--profile <input>', 'profile ctt and essential on this input, not on the one studied')
    .option('--cpu <cpu>', "a program's processor, where the file does not say")
    .option('--board <board>', 'a built-in board or a board file')
    .option('--origin <address>', 'the address of the first byte of a raw image or of source', address)
    .option('--max-cycles <n>', 'stop a program after this many cycles', wholeNumber(1));
  addHostOptions(addReadingOptions(command)).addHelpText('after', EXAMPLES).action(run);
}

/** As a plan would give them, key for key, so that sweeps and searches find each other's counts. */
function plannedInputs(paths: string[], flags: Flags): PlannedInput[] {
  const { interleave, quantum, inputFormat: format, map, profile, cpu, board, origin, arg: args, maxCycles } = flags;
  const { cores, skip, warmup, measure } = flags;
  if (paths.includes('-'))
    throw new InputError(
      'a search reads its inputs many times; save standard input first with "coresmith trace - -o FILE"',
    );
  if (!interleave && quantum !== undefined)
    throw new InputError('--quantum needs --interleave tasks or --interleave cores');
  return (interleave ? [paths] : [...new Set(paths)].map((path) => [path])).map((file) => ({
    ...{ file, name: file.join(' + '), interleave, quantum, format, map, profile },
    ...{ cpu, board, origin, args, maxCycles, cores, skip, warmup, measure },
  }));
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { technology, node: nodeNm, budget, output } = flags;
  const goal = parseGoal(flags.goal);
  const limits = [
    ['slowdown', flags.maxSlowdown],
    ['area', flags.maxArea],
    ['access', flags.maxAccess],
  ] as const;
  for (const [name, text] of limits) if (text !== undefined) goal[LIMITS[name].key] = limitValue(name, text);
  const plugins = await openPlugins(flags.plugin);
  const own = plugins.designs.filter(({ family }) => family === flags.family).map(({ name }) => name);
  const grids = gridsOf(flags.design ?? [...FAMILY_DESIGNS[flags.family], ...own], plugins.designs);
  const request = { inputs: plannedInputs(paths, flags), goal, grids, ownDesigns: plugins.designs, budget };
  if (output !== undefined) checkOutput(output);

  const bar = new Progress('searching');
  const state = { reused: 0, rows: 0, leader: '' };
  const result = await withHost(flags, process.cwd(), plugins, (host) =>
    search(
      {
        ...request,
        ...{ technology, nodeNm, costs: costOverrides(flags.cost) },
        onRound({ budget, best }) {
          state.rows = budget * request.inputs.length;
          state.leader = best ? `best so far: ${best.design}` : '';
        },
      },
      {
        ...host,
        onProgress({ done, reused }) {
          state.reused = reused;
          bar.update(state.rows && done / state.rows, state.leader);
        },
      },
    ),
  ).finally(() => bar.end());

  printProblems(result);
  const ofWinner = result.results.filter(({ design }) => design === result.winner?.design);
  for (const warning of clockWarnings({ ...result, results: ofWinner })) printWarning(warning);
  for (const piece of flags.json ? jsonOf(result) : [searchText(result)]) process.stdout.write(piece);
  if (output !== undefined) await writeResults(result, output);
  const rows = counted(result.results.length, 'row');
  printMessage(`${output === undefined ? rows : `wrote ${rows} to ${output}`}: ${rowSources(result, state.reused)}`);
}
