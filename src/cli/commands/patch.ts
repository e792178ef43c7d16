import type { Command } from 'commander';
import { placeOf } from '../../analysis/functions.ts';
import { InputError } from '../../errors.ts';
import { detectImageFormat, readImage } from '../../image/read.ts';
import { formatOfFileName, OUTPUT_FORMATS, writeImage } from '../../image/write.ts';
import type { AssemblyInput } from '../../linker/assemble.ts';
import { CHECKSUMS, fixChecksum } from '../../patch/checksums.ts';
import { Patcher } from '../../patch/patch.ts';
import { namingCpu } from '../../program/name-cpu.ts';
import { readInput, refuseOverwrite, writeOutput } from '../host/files.ts';
import { type AnalysisFlags, analysed, withAnalysisOptions } from '../inputs/analysed.ts';
import { readIncluded } from '../inputs/includes.ts';
import { addressRange, repeated } from '../options/options.ts';
import { printWarning } from '../terminal/messages.ts';

interface Flags extends AnalysisFlags {
  replace?: string[];
  at?: string[];
  checksum?: string[];
  library?: string[];
  free?: { start: number; end: number };
  force?: boolean;
  output: string;
}

const EXAMPLES = `
Examples:
  coresmith patch rom.bin --cpu h8-300 --at 0x1a4='mov.b #5,r0l' -o new.bin
  coresmith patch program.elf --replace main=main.o -o new.elf
  coresmith patch rom.bin --cpu h8-300 --at sub_0200=fix.s --checksum sum16:0-0x7ffd@0x7ffe -o new.bin`;

export function define(command: Command): void {
  withAnalysisOptions(command)
    .option('--replace <place=object>', 'run the function of the same name in this object or source instead', repeated)
    .option('--at <place=source>', 'assemble a file, or this text, at an address; \\n parts its lines', repeated)
    .option(
      '--checksum <kind:first-last@place>',
      `then store a checksum: ${Object.keys(CHECKSUMS).join(', ')}`,
      repeated,
    )
    .option('--library <archive>', 'take from here what the new code needs and the image lacks', repeated)
    .option('--free <first-last>', 'where new functions may go (default: the longest unused fill)', addressRange)
    .option('--force', 'overwrite other functions, data and parts of instructions')
    .requiredOption('-o, --output <file>', 'where to write the changed image')
    .addHelpText('after', EXAMPLES)
    .action(patch);
}

function pairs(option: string, texts: string[] = []): [place: string, what: string][] {
  return texts.map((text) => {
    const [, place, what] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (!place) throw new InputError(`${option} takes PLACE=FILE, unlike "${text}"`);
    return [place, what];
  });
}

function inputOf(name: string): AssemblyInput {
  const bytes = readInput(name);
  return detectImageFormat(bytes) ? { name, object: readImage(bytes, name) } : { name, source: bytes };
}

async function patch(path: string, flags: Flags): Promise<void> {
  const [replacements, edits] = [pairs('--replace', flags.replace), pairs('--at', flags.at)];
  if (replacements.length + edits.length === 0 && !flags.checksum)
    throw new InputError('say what to change, with --at, --replace or --checksum');
  refuseOverwrite(flags.output, [...replacements, ...edits].map(([, file]) => file).concat(flags.library ?? []));
  const bytes = readInput(path);
  const analysis = await analysed(path, flags, bytes);
  const { bytesPerAddress, bigEndian } = analysis.areas.cpu.encoding;
  const scaled = ({ start, end }: { start: number; end: number }) => ({
    start: start * bytesPerAddress,
    end: end * bytesPerAddress,
  });
  const patcher = new Patcher(analysis, {
    readFile: readIncluded,
    force: flags.force,
    free: flags.free && scaled(flags.free),
  });
  for (const [place, text] of edits) {
    const isFile = readIncluded(text) !== undefined || /^\S+\.(s|asm|src|mar)$/i.test(text);
    const lines = text.split(/\\n|\n/).map((line) => (/^\S+:/.test(line) ? line : ` ${line}`));
    patcher.assembleAt(
      placeOf(analysis, place),
      isFile ? inputOf(text) : { name: `--at ${place}`, source: lines.join('\n') },
    );
  }
  if (replacements.length > 0) {
    const objects = [...new Set(replacements.map(([, file]) => file))].map(inputOf);
    const libraries = (flags.library ?? []).map((name) => ({ name, archive: readInput(name) }));
    patcher.replace([...new Set(replacements.map(([place]) => placeOf(analysis, place)))], [...objects, ...libraries]);
  }
  for (const text of flags.checksum ?? []) {
    const [, kind = '', range, place] = /^(\w+):(.+)@(.+)$/.exec(text) ?? [];
    if (!Object.hasOwn(CHECKSUMS, kind))
      throw new InputError(`--checksum takes KIND:FIRST-LAST@PLACE, with one of ${Object.keys(CHECKSUMS).join(', ')}`);
    fixChecksum(patcher, kind, scaled(addressRange(range)), placeOf(analysis, place), bigEndian);
  }
  const original = flags.from ?? detectImageFormat(bytes) ?? 'bin';
  const format = formatOfFileName(flags.output) ?? OUTPUT_FORMATS.find((each) => each === original) ?? 'elf';
  writeOutput(flags.output, writeImage(namingCpu(patcher.image, analysis.areas.cpu), format));
  if (original === 'coff' && !formatOfFileName(flags.output))
    printWarning(`COFF cannot be written, so ${flags.output} is an ELF file`);
  for (const note of patcher.notes) process.stderr.write(`${note}\n`);
}
