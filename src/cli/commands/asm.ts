import { basename, resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { SYNTAXES, type Syntax } from '../../assembler/dialects/choose.ts';
import { InputError } from '../../errors.ts';
import { storedRuns } from '../../image/sections.ts';
import { formatOfFileName, imageChunks, OUTPUT_FORMATS, type OutputFormat } from '../../image/write.ts';
import { type AssemblyInput, fileFinder, inputOf } from '../../linker/inputs.ts';
import type { SectionPlace } from '../../linker/placement.ts';
import { cpuOfImage } from '../../program/load.ts';
import { unknownCpu } from '../../program/recognise.ts';
import { assembleFor, declaredCpu } from '../../program/source.ts';
import { parseInteger } from '../../text/numbers.ts';
import { displayName, OutputFile, readInput, refuseOverwrite } from '../host/files.ts';
import { preferQuickCompilation } from '../host/tuning.ts';
import { printDiagnostic, readIncluded } from '../inputs/includes.ts';
import { address, repeated, wholeNumber } from '../options/options.ts';
import { printWarning } from '../terminal/messages.ts';

interface Flags {
  cpu?: string;
  output?: string;
  compile?: boolean;
  format?: OutputFormat;
  origin?: number;
  section?: Record<string, SectionPlace>;
  entry?: string;
  fill?: number;
  syntax?: Syntax;
  longForward?: boolean;
  list?: string;
  map?: string;
  include?: string[];
  script?: string[];
  libraryPath?: string[];
  library?: string[];
  gcSections?: boolean;
  debug?: boolean;
  define?: Record<string, number>;
}

const EXAMPLES = `
Examples:
  coresmith asm examples/cris/sort.s --cpu cris -o sort.elf --list sort.lst
  coresmith asm monitor.src --cpu h8-300h -o monitor.mot          the name picks the format
  coresmith asm start.s main.o --section .data=0xfb80@after -o rom.bin --map rom.map
  coresmith asm crt0.o main.o -T board.ld -L lib -lc -lgcc --gc-sections -o firmware.elf
  coresmith asm -c driver.s --cpu cris                            driver.o, for this linker or GNU ld`;

export function define(command: Command): void {
  command
    .argument('<file...>', 'sources, object files and libraries; - is standard input')
    .option('--cpu <cpu>', 'the processor, where no file says (see "coresmith list cpus")')
    .option('-o, --output <file>', "where to write; - is standard output (default: the first file's name)")
    .option('-c, --compile', 'write an object file, to be linked later')
    .addOption(
      new Option('--format <format>', "the output's format (default: by its name, else elf)").choices(OUTPUT_FORMATS),
    )
    .option('--origin <address>', 'the address of the first byte, unless the source gives one', address)
    .option(
      '--section <name=address[@stored]>',
      'place a section; it may be stored at another address, or "after" the code',
      place,
    )
    .option('-T, --script <file>', "place sections as this script says, in GNU ld's language", repeated)
    .option('-L, --library-path <folder>', 'look here for libraries and scripts', repeated)
    .option('-l, --library <name>', 'take what is needed from libNAME.a', repeated)
    .option('--gc-sections', 'leave out the sections that nothing leads to')
    .option('-g, --debug', 'put line information in an object file; a program always has it')
    .option('--entry <symbol>', 'where the program starts: a symbol or an address')
    .option('--fill <byte>', 'the byte between sections in a bin file (default: 0)', wholeNumber(0, 255))
    .addOption(
      new Option('--syntax <syntax>', 'the dialect (default: what each source evidently uses)').choices(SYNTAXES),
    )
    .option('--long-forward', 'give operands that are defined further on their longest form, as old assemblers did')
    .option('--list <file>', 'write a listing with addresses, bytes and cycles')
    .option('--map <file>', 'write where each section and symbol went')
    .option('-I, --include <folder>', 'look here for included files', repeated)
    .option('-D, --define <name[=value]>', 'define a symbol; its value is 1 by default', definition)
    .addHelpText('after', EXAMPLES)
    .action(asm);
}

function place(text: string, earlier: Flags['section']): Flags['section'] {
  const [, name, start, stored] = /^([^=]+)=([^@]+)(?:@(.+))?$/.exec(text) ?? [];
  if (!name)
    throw new InvalidArgumentError('Expected a name and an address, such as .data=0xfb80 or .data=0xfb80@after.');
  return {
    ...earlier,
    [name]: {
      address: address(start),
      loadAddress: stored === 'after' || stored === undefined ? stored : address(stored),
    },
  };
}

function definition(text: string, earlier: Flags['define']): Flags['define'] {
  const [, name, digits = '1'] = /^([a-z_.$][\w.$]*)(?:=(.+))?$/i.exec(text) ?? [];
  const value = parseInteger(digits);
  if (!name || value === undefined)
    throw new InvalidArgumentError('Expected a name, perhaps with a whole number: DEBUG or BAUD=9600.');
  return { ...earlier, [name]: value };
}

function readAssemblyInput(path: string): AssemblyInput {
  const input = inputOf(displayName(path), readInput(path));
  if ('object' in input) for (const warning of input.object.warnings ?? []) printWarning(warning);
  return input;
}

function readScript(path: string, folders: readonly string[] = []): AssemblyInput {
  const { name = displayName(path), bytes = readInput(path) } = fileFinder(readIncluded)(path, '', folders) ?? {};
  return { name, script: bytes };
}

async function chooseCpu(inputs: readonly AssemblyInput[], wanted: string | undefined): Promise<string> {
  let cpu = wanted;
  for (const input of inputs) {
    if ('source' in input) cpu ??= declaredCpu(input.source as Uint8Array);
    else if ('object' in input && input.object.machine)
      cpu = (await cpuOfImage(input.name, input.object, { cpu })).name;
  }
  const [first] = inputs;
  if (!cpu) throw unknownCpu(first.name, 'source' in first ? (first.source as Uint8Array) : undefined);
  return cpu;
}

function defaultOutput(path: string, format: OutputFormat, isObject: boolean): string {
  const stem = path === '-' ? 'a' : basename(path).replace(/(?<=.)\.[^.]*$/, '');
  return `${stem}.${isObject ? 'o' : format === 'ihex' ? 'hex' : format}`;
}

async function asm(paths: string[], flags: Flags): Promise<void> {
  const { compile: relocatable = false, origin, section: sections, syntax, entry } = flags;
  const format = flags.format ?? formatOfFileName(flags.output ?? '') ?? 'elf';
  if (relocatable && (origin !== undefined || sections || entry !== undefined)) {
    throw new InputError('an object file has no addresses yet; give --origin, --section and --entry when linking it');
  }
  const output = flags.output ?? defaultOutput(paths[0], format, relocatable);
  const outputs = [output, flags.list, flags.map].flatMap((path) =>
    path === undefined || path === '-' ? [] : [resolve(path)],
  );
  if (new Set(outputs).size < outputs.length)
    throw new InputError('the output, the listing and the map need different names');
  const inputs = [
    ...paths.map(readAssemblyInput),
    ...(flags.script ?? []).map((path) => readScript(path, flags.libraryPath)),
  ];
  const read = [...paths, ...inputs.map(({ name }) => name)];
  const cpu = await chooseCpu(inputs, flags.cpu);
  preferQuickCompilation();
  const assembly = await assembleFor(cpu, inputs, {
    relocatable,
    origin,
    sections,
    syntax,
    entry: /^(\d|h')/i.test(entry ?? '') ? (parseInteger(entry ?? '') ?? entry) : entry,
    defines: flags.define,
    longForward: flags.longForward,
    includeFolders: flags.include,
    libraries: flags.library,
    libraryFolders: flags.libraryPath,
    gcSections: flags.gcSections,
    lineInformation: flags.debug,
    listing: flags.list !== undefined,
    map: flags.map !== undefined,
    readFile(path) {
      read.push(path);
      return readIncluded(path);
    },
  });
  assembly.warnings.forEach(printDiagnostic);
  if (assembly.cpu.binaryCaveat) printWarning(assembly.cpu.binaryCaveat);
  const { source, encoding } = assembly.cpu;
  const runs = format === 'bin' && !relocatable ? storedRuns(assembly.image) : [];
  const first = (runs[0]?.address ?? 0) / encoding.bytesPerAddress;
  // Such code looks as if it began the ROM, and loading it there would shift every address.
  if (format === 'bin' && origin === undefined && first === source.codeStart)
    printWarning(`${output} begins at address ${first}, so load it with --origin ${first}`);

  const results: [string | undefined, Iterable<Uint8Array | string>][] = [
    [output, imageChunks(assembly.image, format, flags)],
    [flags.list, [assembly.listing ?? '']],
    [flags.map, [assembly.map ?? '']],
  ];
  for (const [path] of results) refuseOverwrite(path, read);
  // Every file is written before any takes its place, so that a failure changes none.
  const files = results.flatMap(([path, content]) => {
    if (path === undefined) return [];
    const file = new OutputFile(path);
    for (const chunk of content) file.write(chunk);
    return [file];
  });
  for (const file of files) file.commit();
}
