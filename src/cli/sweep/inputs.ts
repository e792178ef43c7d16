// The files of an input: pinned by their hashes where a sweep starts, and checked where a job runs.
import { extname, isAbsolute, relative, resolve, sep } from 'node:path';
import { InputError } from '../../errors.ts';
import { parseMemoryMap } from '../../lab/regions/parse.ts';
import { MODEL_VERSION } from '../../lab/result.ts';
import { isBuiltInBoard } from '../../program/choose-board.ts';
import type { ProgramFiles } from '../../program/files.ts';
import type { PlannedInput } from '../../sweep/plan.ts';
import type { PinnedInput } from '../../sweep/sweep.ts';
import { decodeText } from '../../text/decode.ts';
import { recogniseTrace } from '../../trace/open.ts';
import { isZstd } from '../../trace/packing/compression.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { readInput } from '../host/files.ts';
import { packageVersion } from '../host/package.ts';
import { readIncluded } from '../inputs/includes.ts';
import { openSource } from '../inputs/sources.ts';
import { headOf, statsOf, storedHeadOf } from '../inputs/trace-files.ts';
import { hashOf, hashOfFile } from './hashes.ts';

/** Only a file with such a name is assembled beforehand, to learn what it includes. */
const SOURCE_NAME = /\.(s|asm|src|mar)$/i;
/** Its length decides where the stack lies, so it must not be the file's. */
const PROGRAM_NAME = 'program';

const isBoardFile = (board?: string): board is string => board !== undefined && !isBuiltInBoard(board);

async function openPlanned(
  { cpu, board, origin, args }: PlannedInput,
  path: string,
  files: ProgramFiles,
  { bytes, onWarning }: { bytes?: Uint8Array; onWarning?(message: string): void } = {},
) {
  const { openProgram, resultOf } = await import('../../program/open.ts');
  const opened = await openProgram({ path, bytes, files, cpu, board, origin, args, ownName: PROGRAM_NAME });
  return resultOf(opened, ({ file, message, text }) => onWarning?.(file === undefined ? message : text));
}

/** Whether release 0.1.0 may have stored wrong counts for an input, which must then not be found. */
async function wasMiscounted(
  { file, format, map, interleave, maxCycles }: PlannedInput,
  locate: (path: string) => string,
): Promise<boolean> {
  if (interleave === 'cores') return true;
  if (map && parseMemoryMap(map, decodeText(readInput(locate(map)))).pageSizes.length > 0) return true;
  for (const path of file.map(locate).filter((each) => statsOf(each).isFile())) {
    const kind = format ?? recogniseTrace(await headOf(path).catch(() => new Uint8Array(0)));
    if (kind === 'dynamorio' || kind === 'cloudsuite' || (kind && maxCycles !== undefined)) return true;
    if (isZstd(await storedHeadOf(path))) return true;
  }
  return false;
}

/** `folder` is the plan's. */
export async function pinInput(spec: PlannedInput, folder: string): Promise<PinnedInput> {
  const { name: _, file, map, profile, board, ...settings } = spec;
  const locate = (path: string) => resolve(folder, path);
  const includes = new Set<string>();
  function find(path: string): Uint8Array | undefined {
    const bytes = readIncluded(locate(path));
    if (bytes) includes.add(path);
    return bytes;
  }
  const hashes = new Map<string, string>();
  async function content(path: string): Promise<string> {
    hashes.set(path, await hashOfFile(locate(path), path));
    // The ending can decide whether a file is taken for source or for raw bytes.
    return hashes.get(path) + extname(path).toLowerCase();
  }

  const parts: unknown[] = [
    MODEL_VERSION,
    packageVersion(),
    settings,
    isBoardFile(board) ? await content(board) : board,
  ];
  for (const path of [map, profile, ...file]) parts.push(path && (await content(path)));
  for (const path of profile ? [profile, ...file] : file)
    if (SOURCE_NAME.test(path)) await openPlanned(spec, path, { read: (named) => readInput(locate(named)), find });
  for (const path of includes) parts.push(await content(path));
  if (await wasMiscounted(spec, locate)) parts.push('corrected');
  return { spec, key: hashOf(parts), hashes: [...hashes] };
}

/** This machine lacks the files that a job was made for. Another may have them. */
export class WrongFilesError extends InputError {}

/** An input's files on the machine that runs a job. */
export class JobFiles implements ProgramFiles {
  private readonly hashes: ReadonlyMap<string, string>;
  private readonly spec: PlannedInput;

  constructor(
    { spec, hashes }: PinnedInput,
    private readonly folder: string,
    /** Paths may not lead out of the folder. */
    private readonly isConfined: boolean,
  ) {
    [this.spec, this.hashes] = [spec, new Map(hashes)];
  }

  locate(path: string): string {
    const full = resolve(this.folder, path);
    const within = relative(this.folder, full);
    if (!this.hashes.has(path)) throw new InputError(`the job has no hash for ${path}`);
    if (this.isConfined && (within.split(sep)[0] === '..' || isAbsolute(within)))
      throw new WrongFilesError(`${path} is outside the worker's --shared folder`);
    return full;
  }

  read(path: string): Uint8Array {
    return readInput(this.locate(path));
  }

  find(path: string): Uint8Array | undefined {
    return this.hashes.has(path) ? this.read(path) : undefined;
  }

  async check(): Promise<void> {
    for (const [path, hash] of this.hashes) {
      const found = await hashOfFile(this.locate(path), this.locate(path)).catch((error) => {
        throw error instanceof InputError ? new WrongFilesError(error.message) : error;
      });
      if (found !== hash)
        throw new WrongFilesError(`${path} is not the file that the sweep started with: its hash differs`);
    }
  }

  /** A program gets no files and no input, so its references follow from the hashes alone. Its output is dropped. */
  open(path: string, onWarning: (message: string) => void): Promise<ReferenceSource> {
    const { spec } = this;
    const start = async (bytes: Uint8Array) => {
      const { programReferences } = await import('../../debug/observers/references.ts');
      return programReferences(await openPlanned(spec, path, this, { bytes, onWarning }), spec.maxCycles, onWarning);
    };
    return openSource(this.locate(path), {
      name: path,
      inputFormat: spec.format,
      maxCycles: spec.maxCycles,
      onWarning,
      start,
    });
  }
}
