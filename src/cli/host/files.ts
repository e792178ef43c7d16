import * as fs from 'node:fs';
import { InputError } from '../../errors.ts';
import { Replacement } from './replacement.ts';

/** The most that is read into memory at once. Traces are streamed and have no limit. */
export const MAX_FILE_BYTES = 256 * 1024 * 1024;

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'it would pass the limit on the size of a file (see ulimit -f)',
};

/** Rewords a failed system call on `path`. Any other error comes back as it is. */
export function fileError(error: unknown, verb: 'read' | 'write', path: string): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (code === undefined || syscall === undefined) return error;
  const name = path === '-' && verb === 'write' ? 'standard output' : displayName(path);
  return new InputError(`cannot ${verb} ${name}: ${CAUSES[code] ?? message}`);
}

export function displayName(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/** Repeats a call on a descriptor that another process left non-blocking, until it is ready. */
export function whenReady<T>(call: () => T): T {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

export function writeAll(descriptor: number, data: Uint8Array | string): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) done += whenReady(() => fs.writeSync(descriptor, bytes, done));
}

/** A whole file; `-` is standard input. */
export function readInput(path: string): Uint8Array {
  const tooLarge = () => new InputError(`${displayName(path)} is larger than the limit of ${MAX_FILE_BYTES >> 20} MiB`);
  let descriptor = 0;
  try {
    if (path !== '-') descriptor = fs.openSync(path, 'r');
    const { size } = fs.fstatSync(descriptor);
    if (size > MAX_FILE_BYTES) throw tooLarge();
    let buffer = new Uint8Array(size + 65536);
    for (let length = 0; ; ) {
      const count = whenReady(() => fs.readSync(descriptor, buffer, length, buffer.length - length, null));
      if (count === 0) return buffer.subarray(0, length);
      length += count;
      if (length > MAX_FILE_BYTES) throw tooLarge();
      if (length === buffer.length) {
        const larger = new Uint8Array(Math.min(length * 2, MAX_FILE_BYTES + 1));
        larger.set(buffer);
        buffer = larger;
      }
    }
  } catch (error) {
    throw fileError(error, 'read', path);
  } finally {
    if (descriptor !== 0) fs.closeSync(descriptor);
  }
}

/** Refuses an output that would replace one of the inputs. */
export function refuseOverwrite(output: string | undefined, inputs: readonly string[]): void {
  const identity = (path: string) => {
    const stats = path !== '-' && fs.existsSync(path) ? fs.statSync(path) : undefined;
    return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  };
  const target = output && identity(output);
  if (target && inputs.some((input) => identity(input) === target)) {
    throw new InputError(`${output} is also an input; name another output file`);
  }
}

/** An output that appears whole on `commit`, or not at all. `-` is standard output. */
export class OutputFile {
  private descriptor = 1;
  private replacement?: Replacement;

  constructor(private readonly path: string) {
    if (path === '-' || path === '/dev/stdout') return;
    this.attempt(() => {
      const existing = fs.statSync(path, { throwIfNoEntry: false });
      // A device or a pipe cannot be replaced by renaming, and neither may the file behind /dev/stderr.
      if (existing && (!existing.isFile() || /^\/dev\/(stderr$|fd\/)/.test(path)))
        this.descriptor = fs.openSync(path, 'a');
      else this.replacement = new Replacement(existing ? fs.realpathSync(path) : path, existing?.mode);
    });
  }

  write(data: Uint8Array | string): void {
    this.attempt(() => (this.replacement ? this.replacement.write(data) : writeAll(this.descriptor, data)));
  }

  commit(): void {
    this.attempt(() => this.replacement?.commit());
    this.discard();
  }

  discard(): void {
    this.replacement?.discard();
    if (this.descriptor !== 1) fs.closeSync(this.descriptor);
    this.descriptor = 1;
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.discard();
      if ((error as NodeJS.ErrnoException).code === 'EPIPE') process.exit();
      throw fileError(error, 'write', this.path);
    }
  }
}

export function writeOutput(path: string, data: Uint8Array | string): void {
  const file = new OutputFile(path);
  file.write(data);
  file.commit();
}
