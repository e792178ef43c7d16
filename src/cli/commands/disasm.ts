import { type Command, Option } from 'commander';
import { type Analysis, analyse } from '../../analysis/analyse.ts';
import { parseHints } from '../../analysis/hints.ts';
import type { BoardSpec } from '../../boards/core/spec.ts';
import { flowGraph } from '../../disassembler/graph.ts';
import { listingLines } from '../../disassembler/listing.ts';
import type { Syntax } from '../../disassembler/notation.ts';
import { reachWarnings } from '../../disassembler/reach.ts';
import { InputError } from '../../errors.ts';
import { IMAGE_FORMATS, type ImageFormat } from '../../image/image.ts';
import { SymbolTable } from '../../image/symbols.ts';
import { readProgram, resultOf } from '../../program/open.ts';
import { parseAddress } from '../../text/numbers.ts';
import { displayName, OutputFile, readInput, refuseOverwrite, writeOutput } from '../host/files.ts';
import { diskFiles, printDiagnostic } from '../inputs/includes.ts';
import { address, addressRange } from '../options/options.ts';
import { printWarning } from '../terminal/messages.ts';

interface Flags {
  cpu?: string;
  board?: string;
  origin?: number;
  from?: ImageFormat;
  linear?: boolean;
  source?: boolean;
  guess: boolean;
  syntax: Syntax;
  hints?: string;
  range?: { start: number; end: number };
  graph?: string;
  output: string;
}

const CHUNK_LINES = 1024;

const EXAMPLES = `
Examples:
  coresmith disasm program.elf
  coresmith disasm rom.bin --board h8-3292 --hints rom.hints
  coresmith disasm rom.bin --cpu h8-300 --source -o rom.s
  coresmith disasm program.elf --graph main | dot -Tsvg > main.svg`;

export function define(command: Command): void {
  command
    .argument('<file>', 'an image in any format, an object file or source; - is standard input')
    .option('--cpu <cpu>', 'the processor, where the file does not say (see "coresmith list cpus")')
    .option('--board <board>', "name this board's I/O registers; it also gives the CPU and the origin")
    .option('--origin <address>', 'the address of the first byte of a raw image', address)
    .addOption(new Option('--from <format>', "the file's format (default: by its content)").choices(IMAGE_FORMATS))
    .option('--linear', 'decode everything in order, instead of following control flow')
    .addOption(new Option('--source', 'write source that assembles to the same bytes').conflicts(['range', 'graph']))
    .option('--no-guess', 'leave as data whatever nothing is seen to jump to, even if it reads as code')
    .addOption(new Option('--syntax <syntax>', "GNU's or the chip maker's").choices(['gnu', 'vendor']).default('gnu'))
    .option('--hints <file>', 'names, comments, entry points and data ranges (see docs/disassembler.md)')
    .option('--range <first-last>', 'list only these addresses', addressRange)
    .addOption(
      new Option('--graph <function>', 'draw the function with this name or address as DOT').conflicts([
        'linear',
        'range',
      ]),
    )
    .option('-o, --output <file>', 'where to write', '-')
    .addHelpText('after', EXAMPLES)
    .action(disassemble);
}

async function disassemble(path: string, flags: Flags): Promise<void> {
  refuseOverwrite(flags.output, flags.hints ? [path, flags.hints] : [path]);
  const opened = await readProgram({ ...flags, path, files: diskFiles, format: flags.from });
  const { cpu, image, board } = resultOf(opened, printDiagnostic);
  const hints =
    flags.hints === undefined ? undefined : parseHints(readInput(flags.hints), displayName(flags.hints), cpu);
  for (const warning of [...(hints?.warnings ?? []), ...reachWarnings(cpu, image)]) printWarning(warning);
  const ioNames = board && (await registerNames(board));
  const analysis = analyse(cpu, image, { ...flags, hints, ioNames, memory: board?.memory });
  const scale = cpu.encoding.bytesPerAddress;
  const range = flags.range && { start: flags.range.start * scale, end: flags.range.end * scale };
  if (flags.source) {
    const { sourceOf } = await import('../../disassembler/source.ts');
    writeOutput(flags.output, sourceOf(analysis, flags.syntax));
  } else if (flags.graph !== undefined) {
    writeOutput(flags.output, flowGraph(analysis, placeOf(analysis, flags.graph), flags.syntax));
  } else writeLines(flags.output, listingLines(analysis, { ...flags, range }));
}

async function registerNames(spec: BoardSpec): Promise<Map<number, string>> {
  const { buildBoard } = await import('../../boards/build.ts');
  const { registers } = await buildBoard(spec);
  return new Map(registers.toReversed().map(({ address, name }) => [address, name]));
}

function placeOf({ labels, image, areas }: Analysis, text: string): number {
  const number = parseAddress(text);
  if (number !== undefined) return areas.ofCode(number);
  const found = [...labels.all()].find(([, label]) => label === text)?.[0] ?? new SymbolTable(image).addressOf(text);
  if (found === undefined)
    throw new InputError(`nothing is called ${text}; give a label of the listing, or an address`);
  return found;
}

function writeLines(path: string, lines: Iterable<string>): void {
  const file = new OutputFile(path);
  const chunk: string[] = [];
  const flush = () => file.write([...chunk.splice(0), ''].join('\n'));
  for (const line of lines) if (chunk.push(line) === CHUNK_LINES) flush();
  flush();
  file.commit();
}
