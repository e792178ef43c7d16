import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../errors.ts';
import { DEFAULT_DESIGNS } from '../../lab/designs/index.ts';
import { DEFAULT_NODE_NM } from '../../lab/energy/model.ts';
import { DEFAULT_TECHNOLOGY, TECHNOLOGY_NAMES } from '../../lab/energy/technologies.ts';
import { type MemoryMap, parseMemoryMap, parseRange } from '../../lab/regions/parse.ts';
import { ANALYSIS_NAMES, type AnalysisName, type Study } from '../../lab/result.ts';
import { study } from '../../lab/study.ts';
import { studyCsv } from '../../report/csv.ts';
import { studyHtml } from '../../report/html.ts';
import { studyText } from '../../report/terminal.ts';
import { decodeText } from '../../text/decode.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { displayName, OutputFile, readInput, refuseOverwrite } from '../host/files.ts';
import { loadDesigns } from '../host/plugins.ts';
import { addSourceOptions, openSource, openTogether, type SourceFlags } from '../inputs/sources.ts';
import { repeated, wholeNumber } from '../options/options.ts';
import { printMessage, printWarning } from '../terminal/messages.ts';
import { Progress } from '../terminal/progress.ts';

interface Flags extends SourceFlags {
  design?: string[];
  plugin?: string[];
  technology: string;
  node: number;
  cost?: string[];
  analyses?: AnalysisName[];
  region?: string[];
  pageSize?: string[];
  map?: string;
  profile?: string;
  json?: boolean;
  csv?: string;
  report?: string;
  tables?: string;
}

const EXAMPLES = `
Without --design, these are compared: ${DEFAULT_DESIGNS.join(', ')}.
"coresmith list designs" names every design, with its keys.

Examples:
  coresmith study program.elf --report report.html
  coresmith study cc1.din.gz --design tlb:entries=64,ways=4 --design sam --json
  coresmith study a.cst b.cst --interleave tasks --design tlb --design tlb:asid-bits=8 --design banked
  coresmith study large.cst --design ctt --profile small.cst --tables tables.json
  coresmith study run.lackey --map run.maps --analyses all --node 22 --cost walk-cycles=100`;

function analysisList(text: string): AnalysisName[] {
  if (text === 'all') return [...ANALYSIS_NAMES];
  if (text === 'none') return [];
  return text.split(',').map((word) => {
    const name = ANALYSIS_NAMES.find((each) => each === word.trim());
    if (!name) throw new InvalidArgumentError(`Expected all, none, or some of ${ANALYSIS_NAMES.join(', ')}.`);
    return name;
  });
}

function costOverrides(settings: readonly string[] = []): Record<string, string> {
  const pairs = settings.flatMap((setting) => setting.split(',')).map((setting) => setting.split(/=(.*)/));
  return Object.fromEntries(pairs.map(([key, value = '']) => [key.trim(), value.trim()]));
}

function rangeFlags({ region = [], pageSize = [] }: Flags): MemoryMap {
  const map: MemoryMap = { regions: [], pageSizes: [] };
  for (const text of [...region, ...pageSize]) parseRange(text, map, (cause) => new InputError(`${text}: ${cause}`));
  return map;
}

function tablesJson({ version, results }: Study): string {
  const tables = results.flatMap(({ input, design, counts: { hotSpots } }) =>
    hotSpots ? [{ input, design, hotSpots }] : [],
  );
  if (tables.length === 0) printWarning('no design has tables to export; ctt has');
  return `${JSON.stringify({ version, tables }, null, 2)}\n`;
}

/** The files to write, opened now so that a bad path does not cost a long run. */
function openOutputs(flags: Flags, inputs: string[]) {
  const wanted = [
    { path: flags.report, render: studyHtml },
    { path: flags.csv, render: studyCsv },
    { path: flags.tables, render: tablesJson },
  ].flatMap(({ path, render }) => (path === undefined ? [] : [{ path, render }]));
  const paths = [...wanted.map(({ path }) => path), ...(flags.json ? ['-'] : [])];
  const shared = paths.find((path, at) => paths.indexOf(path) !== at);
  if (shared) throw new InputError(`two outputs would go to ${shared === '-' ? 'standard output' : shared}`);
  for (const { path } of wanted) refuseOverwrite(path, inputs);
  return wanted.map((output) => ({ ...output, file: new OutputFile(output.path) }));
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  const { map, profile, plugin = [] } = flags;
  const read = [...inputs, ...plugin, map, profile].filter((path) => path !== undefined);
  if (read.indexOf('-') !== read.lastIndexOf('-')) throw new InputError('standard input can be read only once');
  if (profile === '-' && inputs.length > 1 && !flags.interleave) {
    throw new InputError('the profile is read once for each input, so it cannot be standard input');
  }
  const outputs = openOutputs(flags, read);
  let progress: Progress | undefined;
  async function* sources(): AsyncIterable<ReferenceSource> {
    for (const paths of flags.interleave ? [inputs] : inputs.map((input) => [input])) {
      const source = await openTogether(paths, flags);
      progress = new Progress(source.name);
      yield source;
      progress.stop();
    }
  }
  const result = await study(sources(), {
    designs: flags.design,
    ownDesigns: await loadDesigns(plugin),
    technology: flags.technology,
    nodeNm: flags.node,
    costs: costOverrides(flags.cost),
    analyses: flags.analyses ?? (flags.report ? ANALYSIS_NAMES : []),
    ...rangeFlags(flags),
    map: map === undefined ? undefined : parseMemoryMap(displayName(map), decodeText(readInput(map))),
    profile: profile === undefined ? undefined : () => openSource(profile, flags),
    onProgress: (share) => progress?.update(share),
  }).finally(() => progress?.stop());

  for (const { file, render } of outputs) file.write(await render(result));
  for (const { file } of outputs) file.commit();
  if (flags.json) process.stdout.write(`${JSON.stringify(result, null, 2)}\n`);
  else if (outputs.every(({ path }) => path !== '-'))
    process.stdout.write(studyText(result, flags.analyses !== undefined));
  if (flags.report && flags.report !== '-' && !flags.json) printMessage(`wrote ${flags.report}`);
}

export function define(command: Command): void {
  command
    .argument('<input...>', 'a trace in any format, or a program to run; - is standard input')
    .option('--design <spec>', 'a design, as name or name:key=value,...; may be repeated', repeated)
    .option(
      '--technology <name>',
      `transistors, clock and stall cost: ${TECHNOLOGY_NAMES.join(', ')}`,
      DEFAULT_TECHNOLOGY,
    )
    .option('--node <nm>', 'the process node, from 22 to 90', wholeNumber(), DEFAULT_NODE_NM)
    .option('--json', 'print JSON instead of a table')
    .option('--report <file>', 'write an HTML report with charts')
    .option('--csv <file>', 'write the results as CSV; - is standard output')
    .option(
      '--analyses <list>',
      `all, none or some of ${ANALYSIS_NAMES.join(',')} (default: all for a report)`,
      analysisList,
    )
    .option('--cost <key=value>', 'override a cost, such as walk-cycles=100 or dtlb.lookup-pj=2', repeated)
    .option('--region <kind=start-end>', 'where the stack, global, heap, jvm or application lies, in hex', repeated)
    .option('--page-size <size=start-end>', 'a range of larger pages, such as 2M=40000000-40400000', repeated)
    .option('--map <file>', 'regions and page sizes, one to a line, or a copy of /proc/PID/maps')
    .option('--profile <input>', 'profile ctt and essential on this input, not on the one studied')
    .option('--tables <file>', 'write the tables of ctt as JSON')
    .option('--plugin <file>', 'a JavaScript module that exports designs of your own', repeated);
  addSourceOptions(command).addHelpText('after', EXAMPLES).action(run);
}
