// The files of an input: pinned by their hashes where a sweep starts, and checked where a job runs.
import { extname, isAbsolute, relative, resolve, sep } from 'node:path';
import { boardNames } from '../../boards/registry.ts';
import { InputError } from '../../errors.ts';
import { MODEL_VERSION } from '../../lab/result.ts';
import type { PlannedInput } from '../../sweep/plan.ts';
import type { PinnedInput } from '../../sweep/sweep.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { readInput } from '../host/files.ts';
import { packageVersion } from '../host/package.ts';
import { readIncluded } from '../inputs/includes.ts';
import { openSource } from '../inputs/sources.ts';
import { hashOf, hashOfFile } from './hashes.ts';

/** Only a file with such a name is assembled beforehand, to learn what it includes. */
const SOURCE_NAME = /\.(s|asm|src|mar)$/i;
/** Its length decides where the stack lies, so it must not be the file's. */
const PROGRAM_NAME = 'program';

const isBoardFile = (board?: string): board is string =>
  board !== undefined && !boardNames().includes(board.toLowerCase());

async function loadWith(spec: PlannedInput, path: string, bytes: Uint8Array, files: Files) {
  const [{ boardOptions }, { loadProgram }] = await Promise.all([
    import('../inputs/boards.ts'),
    import('../../program/load.ts'),
  ]);
  const { board } = await boardOptions({
    cpu: spec.cpu,
    board: isBoardFile(spec.board) ? files.locate(spec.board) : spec.board,
  });
  return {
    board,
    program: await loadProgram(path, bytes, { cpu: spec.cpu, origin: spec.origin, board, readFile: files.included }),
  };
}

interface Files {
  locate(path: string): string;
  included(path: string): Uint8Array | undefined;
}

/** `folder` is the plan's. */
export async function pinInput(spec: PlannedInput, folder: string): Promise<PinnedInput> {
  const { name: _, file, map, profile, board, ...settings } = spec;
  const locate = (path: string) => resolve(folder, path);
  const includes = new Set<string>();
  function included(path: string): Uint8Array | undefined {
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
    if (SOURCE_NAME.test(path)) await loadWith(spec, path, readInput(locate(path)), { locate, included });
  for (const path of includes) parts.push(await content(path));
  return { spec, key: hashOf(parts), hashes: [...hashes] };
}

/** This machine lacks the files that a job was made for. Another may have them. */
export class WrongFilesError extends InputError {}

/** An input's files on the machine that runs a job. */
export class JobFiles implements Files {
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

  readonly included = (path: string) => (this.hashes.has(path) ? readInput(this.locate(path)) : undefined);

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
      const [{ board, program }, { startProgram }, { programReferences }, { Program }] = await Promise.all([
        loadWith(spec, path, bytes, this),
        import('../../program/start.ts'),
        import('../../program/references.ts'),
        import('../../program/load.ts'),
      ]);
      const target = await startProgram(new Program(PROGRAM_NAME, program.cpu, program.image), {
        board,
        args: spec.args,
      });
      return programReferences({ ...target, program }, spec.maxCycles, onWarning);
    };
    return openSource(this.locate(path), { name: path, inputFormat: spec.format, onWarning, start });
  }
}
