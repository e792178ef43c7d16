import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../errors.ts';
import type { Design } from '../../lab/design.ts';
import { DEFAULT_DESIGNS } from '../../lab/designs/index.ts';
import { costOverrides } from '../../lab/energy/cost-text.ts';
import { DEFAULT_NODE_NM } from '../../lab/energy/model.ts';
import { DEFAULT_TECHNOLOGY, TECHNOLOGY_NAMES } from '../../lab/energy/technologies.ts';
import type { NamedSystem } from '../../lab/levels/named.ts';
import { type MemoryMap, parseMemoryMap, parseRange } from '../../lab/regions/parse.ts';
import { ANALYSIS_NAMES, type AnalysisName, BREAKDOWNS, type Breakdown, type Study } from '../../lab/result.ts';
import { REPORT_REFERENCES, study } from '../../lab/study.ts';
import { limitWarnings } from '../../report/caveats.ts';
import { countsCsv, studyCsv } from '../../report/csv.ts';
import { studyHtml } from '../../report/html.ts';
import { clockWarnings } from '../../report/prices.ts';
import { briefText, studyText } from '../../report/terminal.ts';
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
  system?: string[];
  plugin?: string[];
  skip?: number;
  warmup?: number;
  measure?: number;
  cores?: number;
  addressBits?: number;
  by?: Breakdown[];
  counts?: string;
  technology: string;
  baselines?: boolean;
  brief?: boolean;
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
  coresmith study cc1.din.gz --design sam+tlb:entries=1536,ways=12,split=false --design embedded
  coresmith study run.champsim.xz --design champsim --warmup 1e6 --measure 5e7 --by region --counts -
  coresmith study a.cst b.cst --interleave tasks --design tlb --design tlb:asid-bits=8 --design banked
  coresmith study large.cst --design ctt --profile small.cst --tables tables.json
  coresmith study run.lackey --map run.maps --analyses all --node 22 --cost walk-cycles=100`;

function listOf<Name extends string>(names: readonly Name[]): (text: string) => Name[] {
  return (text) => {
    if (text === 'all') return [...names];
    if (text === 'none') return [];
    return text.split(',').map((word) => {
      const name = names.find((each) => each === word.trim());
      if (!name) throw new InvalidArgumentError(`Expected all, none, or some of ${names.join(', ')}.`);
      return name;
    });
  };
}

function systemFiles({ design = [], system = [] }: Flags): string[] {
  return [...new Set([...design.filter((spec) => /\.ya?ml$/i.test(spec)), ...system])];
}

/** A system's file may stand where a spec does. */
async function designsOf(flags: Flags, ownDesigns: Design[]) {
  const paths = systemFiles(flags);
  if (paths.length === 0) return { designs: flags.design, ownDesigns };
  const { readSystem } = await import('../../lab/levels/system-file.ts');
  const ownSystems: NamedSystem[] = [];
  for (const path of paths) {
    const system = readSystem(displayName(path), decodeText(readInput(path)), ownDesigns);
    if (ownSystems.some(({ name }) => name === system.name))
      throw new InputError(`${path}: another system is called ${system.name} too; give one of them a "name"`);
    ownSystems.push(system);
  }
  const specs = [...(flags.design ?? []), ...(flags.system ?? [])];
  return { designs: specs.map((spec) => ownSystems[paths.indexOf(spec)]?.name ?? spec), ownDesigns, ownSystems };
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
    { path: flags.counts, render: countsCsv },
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
  const read = [...inputs, ...plugin, ...systemFiles(flags), map, profile].filter((path) => path !== undefined);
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
    ...(await designsOf(flags, await loadDesigns(plugin))),
    skip: flags.skip,
    warmup: flags.warmup,
    measure: flags.measure,
    cores: flags.cores,
    addressBits: flags.addressBits,
    by: [...(flags.by ?? []), ...(flags.report ? ['time' as const] : [])],
    technology: flags.technology,
    baselines: flags.baselines ?? !flags.json,
    nodeNm: flags.node,
    costs: costOverrides(flags.cost),
    analyses: flags.analyses ?? (flags.report ? ANALYSIS_NAMES : []),
    analysedReferences: flags.analyses ? undefined : REPORT_REFERENCES,
    ...rangeFlags(flags),
    map: map === undefined ? undefined : parseMemoryMap(displayName(map), decodeText(readInput(map))),
    profile: profile === undefined ? undefined : () => openSource(profile, flags),
    onProgress: (share) => progress?.update(share),
  }).finally(() => progress?.stop());

  for (const warning of limitWarnings(result, flags.measure)) printWarning(warning);
  for (const { file, render } of outputs) file.write(await render(result));
  for (const { file } of outputs) file.commit();
  for (const warning of clockWarnings(result)) printWarning(warning);
  if (flags.report && flags.report !== '-' && !flags.json) printMessage(`wrote ${flags.report}`);
  if (flags.json) process.stdout.write(`${JSON.stringify(result, null, 2)}\n`);
  else if (outputs.every(({ path }) => path !== '-'))
    process.stdout.write(flags.brief ? briefText(result) : studyText(result, flags.analyses !== undefined));
}

export function define(command: Command): void {
  command
    .argument('<input...>', 'a trace in any format, or a program to run; - is standard input')
    .option(
      '--design <spec>',
      'a design, as name or name:key=value,..., or levels joined by +; may be repeated',
      repeated,
    )
    .option('--system <file>', 'a whole system, from a YAML file; may be repeated', repeated)
    .option('--skip <n>', 'instructions that no design sees; references, in a trace without fetches', wholeNumber())
    .option('--warmup <n>', 'instructions after those, which fill the designs and are not counted', wholeNumber())
    .option('--measure <n>', 'instructions after those, which are counted (default: the rest)', wholeNumber(1))
    .option(
      '--cores <n>',
      'deal the threads to this many cores (default: 1, or one for each interleaved input)',
      wholeNumber(1),
    )
    .option(
      '--address-bits <n>',
      'the width of an address (default: 32, 48, 57 or 64, as the input needs)',
      wholeNumber(),
    )
    .option(
      '--by <list>',
      `break each level's counts down by all, or some, of ${BREAKDOWNS.join(',')}`,
      listOf(BREAKDOWNS),
    )
    .option(
      '--technology <name>',
      `transistors, clock and stall cost: ${TECHNOLOGY_NAMES.join(', ')}`,
      DEFAULT_TECHNOLOGY,
    )
    .option('--node <nm>', 'the process node, from 22 to 90', wholeNumber(), DEFAULT_NODE_NM)
    .option('--baselines', "set the papers' designs beside baselines and plain TLBs (default: unless --json)")
    .option('--no-baselines', 'save the time that those take')
    .option('--brief', 'print only a short table, and which design wins')
    .option('--json', 'print JSON instead of a table')
    .option('--report <file>', 'write an HTML report with charts')
    .option('--csv <file>', 'write the results as CSV; - is standard output')
    .option('--counts <file>', 'write lookups and misses by level, side and whatever --by names, as CSV')
    .option(
      '--analyses <list>',
      `all, none or some of ${ANALYSIS_NAMES.join(',')} (default: all for a report)`,
      listOf(ANALYSIS_NAMES),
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
