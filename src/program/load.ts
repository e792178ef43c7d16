import type { Diagnostic } from '../assembler/source/diagnostics.ts';
import type { ReadFile } from '../assembler/source/includes.ts';
import type { BoardSpec } from '../boards/core/spec.ts';
import { cpuOfObject, loadCpu } from '../cpus/registry.ts';
import { InputError } from '../errors.ts';
import { movedTo } from '../image/convert.ts';
import type { Image, ImageFormat } from '../image/image.ts';
import { detectImageFormat, readImage } from '../image/read.ts';
import type { Cpu } from '../isa/public.ts';
import type { Assembly } from '../linker/assemble.ts';
import { impliedBoard } from './choose-board.ts';
import { Program } from './program.ts';
import { isSource, refuseOtherText, unknownCpu } from './recognise.ts';

export interface LoadOptions {
  /** Needed only where the file does not say. */
  cpu?: string;
  /** It gives defaults for the processor and the origin. Without one, a processor that needs a board gets its usual one. */
  board?: BoardSpec;
  /** The address of the first byte of a raw image, or of source that gives none. */
  origin?: number;
  /** Overrides what the content suggests. */
  format?: ImageFormat;
  /** The file is to be read and not run, so it may be an object file, and needs no board. */
  isForReading?: boolean;
  /** Reads the files that source includes. */
  readFile?: ReadFile;
  onWarning?(warning: Diagnostic): void;
}

/** A report that is about no one line of source. */
export function plainDiagnostic(severity: Diagnostic['severity'], message: string): Diagnostic {
  return { severity, message, text: `${severity}: ${message}` };
}

/** The processor that an image is for. One that the user names must be of the family that the file names. */
export async function cpuOfImage(name: string, image: Image, options: LoadOptions, bytes?: Uint8Array): Promise<Cpu> {
  const { machine } = image;
  const stated = image.cpu ?? (machine && cpuOfObject(machine)?.name);
  if (machine && machine.id !== 0 && !stated) {
    throw new InputError(
      `${name} is for a processor that Coresmith does not know (${machine.format.toUpperCase()} machine ${machine.id}, flags 0x${machine.flags.toString(16)})`,
    );
  }
  const chosen = options.cpu ?? stated ?? options.board?.cpu;
  if (!chosen) throw unknownCpu(name, bytes);
  const cpu = await loadCpu(chosen);
  if (stated && stated !== cpu.name && !isSameFamily(cpu.name, stated)) {
    throw new InputError(`${name} is for the ${stated}, not the ${cpu.name}`);
  }
  return cpu;
}

/** A family's members are named alike, as are x, x-timed and xh-normal. */
function isSameFamily(a: string, b: string): boolean {
  const stem = (cpu: string) => cpu.replace(/(?<=\d)[a-z]?(-[a-z]+)?$/, '');
  return stem(a) === stem(b);
}

/** The board is settled only once the processor is, however that became known. */
async function boardFor(name: string, cpu: Cpu, { board, isForReading }: LoadOptions): Promise<BoardSpec | undefined> {
  if (isForReading) return board;
  if (!board) return impliedBoard(cpu.name);
  if (cpu.name === board.cpu || board.otherCpus?.includes(cpu.name)) return board;
  throw new InputError(`${name} is for the ${cpu.name}, but the board ${board.name} has the ${board.cpu}`);
}

async function loadSource(name: string, source: Uint8Array, options: LoadOptions): Promise<Program> {
  const { assembleImage, declaredCpu } = await import('./source.ts');
  const chosen = options.cpu ?? declaredCpu(source) ?? options.board?.cpu;
  if (!chosen) throw unknownCpu(name, source);
  const cpu = await loadCpu(chosen);
  const board = await boardFor(name, cpu, options);
  const settings = {
    origin: options.origin ?? board?.origin,
    dataOrigin: board?.dataOrigin,
    readFile: options.readFile,
  };
  let assembly: Assembly;
  try {
    assembly = assembleImage(cpu, [{ name, source }], settings);
  } catch (error) {
    if (error instanceof InputError) refuseOtherText(name, source);
    throw error;
  }
  const { image, warnings } = assembly;
  for (const warning of warnings) options.onWarning?.(warning);
  if (options.isForReading && cpu.binaryCaveat) options.onWarning?.(plainDiagnostic('warning', cpu.binaryCaveat));
  return new Program(name, cpu, image, board);
}

async function loadImageFile(name: string, bytes: Uint8Array, options: LoadOptions): Promise<Program> {
  const warn = (message: string) => options.onWarning?.(plainDiagnostic('warning', message));
  const { format, origin } = options;
  const image = readImage(bytes, name, { format });
  const cpu = await cpuOfImage(name, image, options, bytes);
  for (const warning of image.warnings ?? []) warn(warning);
  if (image.relocatable && !options.isForReading)
    throw new InputError(`${name} is an object file; link it first with "coresmith asm"`);
  const board = await boardFor(name, cpu, options);
  const isRaw = (format ?? detectImageFormat(bytes) ?? 'bin') === 'bin';
  if (!isRaw && origin !== undefined) warn(`${name} has addresses of its own, so --origin is ignored`);
  if (cpu.binaryCaveat) warn(cpu.binaryCaveat);
  const start = (origin ?? board?.origin ?? 0) * cpu.encoding.bytesPerAddress;
  const placed = isRaw ? movedTo(image, start) : image;
  if (!board && !options.isForReading && cpu.vectors && !image.entry && image.symbols.length === 0)
    await (await import('./rom-without-board.ts')).checkNotRom(name, cpu, placed, warn);
  return new Program(name, cpu, placed, board);
}

/** The first stage of `openProgram`: recognises a file by its content, and chooses its processor and board. */
export function loadProgram(name: string, bytes: Uint8Array, options: LoadOptions = {}): Promise<Program> {
  return (!options.format && isSource(name, bytes) ? loadSource : loadImageFile)(name, bytes, options);
}
