import { type Command, Option } from 'commander';
import { placeOf } from '../../analysis/functions.ts';
import { flowGraph } from '../../disassembler/graph.ts';
import { listingLines } from '../../disassembler/listing.ts';
import type { Syntax } from '../../disassembler/notation.ts';
import { OutputFile, writeOutput } from '../host/files.ts';
import { type AnalysisFlags, analysed, withAnalysisOptions } from '../inputs/analysed.ts';
import { addressRange } from '../options/options.ts';

interface Flags extends AnalysisFlags {
  source?: boolean;
  syntax: Syntax;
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
  withAnalysisOptions(command)
    .option('--linear', 'decode everything in order, instead of following control flow')
    .addOption(new Option('--source', 'write source that assembles to the same bytes').conflicts(['range', 'graph']))
    .addOption(new Option('--syntax <syntax>', "GNU's or the chip maker's").choices(['gnu', 'vendor']).default('gnu'))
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
  const analysis = await analysed(path, flags);
  const scale = analysis.areas.cpu.encoding.bytesPerAddress;
  const range = flags.range && { start: flags.range.start * scale, end: flags.range.end * scale };
  if (flags.source) {
    const { sourceOf } = await import('../../disassembler/source.ts');
    writeOutput(flags.output, sourceOf(analysis, flags.syntax));
  } else if (flags.graph !== undefined) {
    writeOutput(flags.output, flowGraph(analysis, placeOf(analysis, flags.graph), flags.syntax));
  } else writeLines(flags.output, listingLines(analysis, { ...flags, range }));
}

function writeLines(path: string, lines: Iterable<string>): void {
  const file = new OutputFile(path);
  const chunk: string[] = [];
  const flush = () => file.write([...chunk.splice(0), ''].join('\n'));
  for (const line of lines) if (chunk.push(line) === CHUNK_LINES) flush();
  flush();
  file.commit();
}
