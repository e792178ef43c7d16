import { type Command, InvalidArgumentError, Option } from 'commander';
import { cpuEntries, cpuOfObject } from '../../cpus/registry.ts';
import { InputError } from '../../errors.ts';
import { cropped, joinLanes, mergeImages, movedTo, type NamedImage, splitLane } from '../../image/convert.ts';
import { IMAGE_FORMATS, type Image, type ImageFormat } from '../../image/image.ts';
import { extent } from '../../image/raw.ts';
import { detectImageFormat, readImage } from '../../image/read.ts';
import { storedRuns } from '../../image/sections.ts';
import { formatOfFileName, imageChunks, OUTPUT_FORMATS, type OutputFormat, withElfNumbers } from '../../image/write.ts';
import { cpuOfImage } from '../../program/load.ts';
import { withElfMachine } from '../../program/name-cpu.ts';
import { resemblanceError, resemblanceOf } from '../../text/resemblance.ts';
import { displayName, OutputFile, readInput, refuseOverwrite } from '../host/files.ts';
import { address, addressRange, wholeNumber } from '../options/options.ts';
import { printWarning } from '../terminal/messages.ts';

interface Flags {
  output: string;
  format?: OutputFormat;
  from?: ImageFormat;
  cpu?: string;
  origin?: number;
  entry?: number;
  range?: { start: number; end: number };
  fill?: number;
  interleave?: boolean;
  swap?: boolean;
  lane?: { index: number; count: number };
}

const EXAMPLES = `
Examples:
  coresmith convert program.elf -o program.srec
  coresmith convert even.bin odd.bin --interleave -o rom.bin      join the two ROMs of a 16-bit bus
  coresmith convert rom.hex --lane even -o even.bin               and split them again
  coresmith convert rom.bin --cpu h8-300 --origin 0x8000 -o rom.elf
  coresmith convert boot.mot app.hex --range 0-0x7fff --fill 0xff -o eprom.bin`;

export function define(command: Command): void {
  command
    .argument('<file...>', 'images in any format; several are merged; - is standard input')
    .requiredOption('-o, --output <file>', 'where to write; - is standard output')
    .addOption(new Option('--format <format>', "the output's format (default: by its name)").choices(OUTPUT_FORMATS))
    .addOption(new Option('--from <format>', "the inputs' format (default: by their content)").choices(IMAGE_FORMATS))
    .option('--cpu <cpu>', 'the processor to name in an ELF file, where the input does not say')
    .option('--origin <address>', 'move the first byte to this address; the code itself is not changed', address)
    .option('--entry <address>', 'set the entry point', address)
    .option('--range <first-last>', 'keep only these addresses', addressRange)
    .option(
      '--fill <byte>',
      'fill gaps, and the rest of --range, with this byte (bin has 0 by default)',
      wholeNumber(0, 255),
    )
    .option('--swap', 'exchange the two bytes of each pair')
    .option('--interleave', 'take a byte from each file in turn: the even ROM first, then the odd one')
    .option('--lane <lane>', 'keep the bytes for one ROM of a wide bus: even, odd, or such as 3/4 (from 0)', lane)
    .addHelpText('after', EXAMPLES)
    .action(convert);
}

function lane(text: string): Flags['lane'] {
  const spelled = text.replace(/^even$/, '0/2').replace(/^odd$/, '1/2');
  const [index, count] = /^(\d)\/([2-8])$/.exec(spelled)?.slice(1).map(Number) ?? [];
  if (index < count) return { index, count };
  throw new InvalidArgumentError('Expected even, odd, or a lane from 0 and the number of lanes, such as 3/4.');
}

async function convert(paths: string[], flags: Flags): Promise<void> {
  const format = flags.format ?? formatOfFileName(flags.output);
  if (!format) {
    throw new InputError(
      `cannot tell a format from the name ${flags.output}; add --format with one of ${OUTPUT_FORMATS.join(', ')}`,
    );
  }
  refuseOverwrite(flags.output, paths);
  const inputs = paths.map((path) => readNamed(path, flags.from));
  let image = rearranged(inputs, flags);
  if (!image.relocatable && storedRuns(image).length === 0) throw new InputError('there are no bytes to write');
  if (format === 'elf' || format === 'aout') image = await withCpu(inputs[0].name, image, flags.cpu);
  const entry = cpuEntries().find(({ name }) => name === (image.cpu ?? inputs[0].image.cpu ?? flags.cpu));
  const caveat = (await entry?.load())?.binaryCaveat;
  if (caveat) printWarning(caveat);
  const chunks = imageChunks(image, format, flags);
  const file = new OutputFile(flags.output);
  for (const chunk of chunks) file.write(chunk);
  file.commit();
}

function readNamed(path: string, format: ImageFormat | undefined): NamedImage {
  const [name, bytes] = [displayName(path), readInput(path)];
  const expected = formatOfFileName(path);
  // Taking a damaged file's text for raw bytes would give a ROM of nonsense.
  if (!format && expected && expected !== 'bin' && bytes.length > 0 && !detectImageFormat(bytes)) {
    throw new InputError(`${name} is named like ${expected} but is in no known format; for raw bytes, add --from bin`);
  }
  const image = readImage(bytes, name, { format });
  // Raw bytes may be anything, but nobody means to burn a web page or a hex dump into a ROM.
  const resemblance = format || detectImageFormat(bytes) ? undefined : resemblanceOf(bytes);
  if (resemblance) printWarning(`${resemblanceError(name, resemblance).message}. It is taken for raw bytes`);
  for (const warning of image.warnings ?? []) printWarning(warning);
  return { name, image };
}

function rearranged(inputs: NamedImage[], flags: Flags): Image {
  const { origin, range, fill, lane, entry, interleave, swap } = flags;
  const object = inputs.find(({ image }) => image.relocatable);
  if (object && (inputs.length > 1 || [origin, range, fill, lane, entry, swap].some((flag) => flag !== undefined))) {
    throw new InputError(`${object.name} is an object file, with no addresses yet; link it first with "coresmith asm"`);
  }
  if (interleave && inputs.length < 2)
    throw new InputError('--interleave needs two files or more: the even ROM, then the odd one');
  let { image } = inputs[0];
  if (inputs.length > 1) image = interleave ? joinLanes(inputs, fill ?? 0) : mergeImages(inputs);
  if (swap) {
    const [first] = storedRuns(image);
    const laneOf = (index: number) => ({ name: inputs[0].name, image: splitLane(image, index, 2, fill ?? 0xff) });
    if (first) image = movedTo(joinLanes([laneOf(1), laneOf(0)], fill ?? 0xff), first.address - (first.address % 2));
  }
  if (origin !== undefined) image = movedTo(image, origin);
  if (range) image = cropped(image, range.start, range.end, fill);
  else if (fill !== undefined) image = cropped(image, ...extent(storedRuns(image)), fill);
  if (lane) image = splitLane(image, lane.index, lane.count, fill ?? 0);
  return entry === undefined ? image : { ...image, entry };
}

/** The image with the ELF machine of its processor. An ELF file of a processor that we lack keeps its own. */
async function withCpu(name: string, original: Image, cpuName: string | undefined): Promise<Image> {
  const image = withElfNumbers(original, name);
  const { machine } = image;
  if (machine?.format === 'elf' && (!cpuName || cpuOfObject(machine)?.name === cpuName))
    return { ...image, cpu: cpuName ?? image.cpu };
  const cpu = await cpuOfImage(name, image, { cpu: cpuName });
  return withElfMachine({ ...image, cpu: cpu.name }, cpu);
}
