import { type Command, Option } from 'commander';
import { type Analysis, analyse } from '../../disassembler/analyse.ts';
import { flowGraph } from '../../disassembler/graph.ts';
import { parseHints, parseNumber } from '../../disassembler/hints.ts';
import { listingLines } from '../../disassembler/listing.ts';
import type { Syntax } from '../../disassembler/notation.ts';
import { InputError } from '../../errors.ts';
import { IMAGE_FORMATS, type ImageFormat } from '../../image/image.ts';
import { readImage } from '../../image/read.ts';
import { SymbolTable } from '../../image/symbols.ts';
import { cpuOfImage } from '../../program/load.ts';
import { displayName, OutputFile, readInput, refuseOverwrite } from '../files.ts';
import { address, addressRange } from '../options.ts';

interface Flags {
  cpu?: string;
  origin?: number;
  from?: ImageFormat;
  linear?: boolean;
  guess: boolean;
  syntax: Syntax;
  hints?: string;
  range?: { start: number; end: number };
  graph?: string;
  output: string;
}

const CHUNK_CHARACTERS = 65536;

const EXAMPLES = `
Examples:
  coresmith disasm program.elf
  coresmith disasm rom.bin --cpu h8-300 --hints rom.hints
  coresmith disasm program.elf --graph main | dot -Tsvg > main.svg`;

export function define(command: Command): void {
  command
    .argument('<file>', 'an image in any format; - is standard input')
    .option('--cpu <cpu>', 'the processor, where the file does not say (see "coresmith list cpus")')
    .option('--origin <address>', 'the address of the first byte of a raw image', address)
    .addOption(new Option('--from <format>', "the file's format (default: by its content)").choices(IMAGE_FORMATS))
    .option('--linear', 'decode everything in order, instead of following control flow')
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
  const name = displayName(path);
  const image = readImage(readInput(path), name, { origin: flags.origin, format: flags.from });
  const cpu = await cpuOfImage(name, image, flags);
  const hints =
    flags.hints === undefined ? undefined : parseHints(readInput(flags.hints), displayName(flags.hints), cpu);
  const analysis = analyse(cpu, image, { ...flags, hints });
  const scale = cpu.encoding.bytesPerAddress;
  const range = flags.range && { start: flags.range.start * scale, end: flags.range.end * scale };
  if (flags.graph === undefined) writeLines(flags.output, listingLines(analysis, { ...flags, range }));
  else writeLines(flags.output, [flowGraph(analysis, placeOf(analysis, flags.graph), flags.syntax).trimEnd()]);
}

function placeOf({ labels, image, areas }: Analysis, text: string): number {
  const number = parseNumber(text);
  if (number !== undefined) return areas.ofCode(number);
  const found = [...labels.all()].find(([, label]) => label === text)?.[0] ?? new SymbolTable(image).addressOf(text);
  if (found === undefined)
    throw new InputError(`nothing is called ${text}; give a label of the listing, or an address`);
  return found;
}

function writeLines(path: string, lines: Iterable<string>): void {
  const file = new OutputFile(path);
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    file.write(chunk);
    chunk = '';
  }
  file.write(chunk);
  file.commit();
}
