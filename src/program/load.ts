import type { Diagnostic } from '../assembler/source/diagnostics.ts';
import type { ReadFile } from '../assembler/source/includes.ts';
import type { BoardSpec } from '../boards/core/spec.ts';
import { cpuEntries, cpuOfObject, loadCpu } from '../cpus/registry.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import { detectImageFormat, looksLikeText, readImage } from '../image/read.ts';
import { SymbolTable } from '../image/symbols.ts';
import type { Cpu } from '../isa/index.ts';

/** A linked program and the processor that it is for. */
export class Program {
  private table?: SymbolTable;

  constructor(
    readonly name: string,
    readonly cpu: Cpu,
    readonly image: Image,
  ) {}

  get symbols(): SymbolTable {
    this.table ??= new SymbolTable(this.image);
    return this.table;
  }
}

export interface LoadOptions {
  /** Needed only where the file does not say. */
  cpu?: string;
  /** The processor to assume if neither `cpu` nor the file names one, such as a board's. */
  defaultCpu?: string;
  /** The address of the first byte of a raw image, or of source that gives none. */
  origin?: number;
  /** The board that it will run on, which gives defaults for the processor and the origin. */
  board?: BoardSpec;
  /** Reads the files that source includes. */
  readFile?: ReadFile;
  onWarning?(warning: Diagnostic): void;
}

/** The processor that an image is for. One that the user names must be of the family that the file names. */
export async function cpuOfImage(name: string, image: Image, options: LoadOptions): Promise<Cpu> {
  const { machine } = image;
  const stated = image.cpu ?? (machine && cpuOfObject(machine)?.name);
  if (machine && machine.id !== 0 && !stated) {
    throw new InputError(
      `${name} is for a processor that Coresmith does not know (${machine.format.toUpperCase()} machine ${machine.id}, flags 0x${machine.flags.toString(16)})`,
    );
  }
  const chosen = options.cpu ?? stated ?? options.defaultCpu ?? options.board?.cpu;
  if (!chosen) throw unknownCpu(name);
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

export function unknownCpu(name: string): InputError {
  const names = cpuEntries().map((entry) => entry.name);
  return new InputError(`${name} does not say which CPU it is for; add --cpu with one of ${names.join(', ')}`);
}

/** Text that is in no image format. A short ROM may happen to be all text, so a name that says raw bytes is believed. */
export function isSource(name: string, bytes: Uint8Array): boolean {
  return bytes.length > 0 && !/\.(bin|rom|raw|img)$/i.test(name) && !detectImageFormat(bytes) && looksLikeText(bytes);
}

async function assembleProgram(name: string, source: Uint8Array, options: LoadOptions): Promise<Program> {
  const { assembleFor, declaredCpu } = await import('./source.ts');
  const chosen = options.cpu ?? declaredCpu(source) ?? options.defaultCpu ?? options.board?.cpu;
  if (!chosen) throw unknownCpu(name);
  const { origin, readFile, onWarning } = options;
  const { cpu, image, warnings } = await assembleFor(chosen, [{ name, source }], {
    origin,
    dataOrigin: options.board?.dataOrigin,
    readFile,
  });
  for (const warning of warnings) onWarning?.(warning);
  return new Program(name, cpu, image);
}

/** Recognises a file by its content, and makes a program of it. */
export async function loadProgram(name: string, bytes: Uint8Array, options: LoadOptions = {}): Promise<Program> {
  const origin = options.origin ?? options.board?.origin;
  if (isSource(name, bytes)) return assembleProgram(name, bytes, { ...options, origin });
  const read = readImage(bytes, name, { origin });
  const cpu = await cpuOfImage(name, read, options);
  const { bytesPerAddress } = cpu.encoding;
  const image = origin && bytesPerAddress > 1 ? readImage(bytes, name, { origin: origin * bytesPerAddress }) : read;
  if (image.relocatable) throw new InputError(`${name} is an object file; link it first with "coresmith asm"`);
  return new Program(name, cpu, image);
}
