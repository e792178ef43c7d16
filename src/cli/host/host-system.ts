import * as fs from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import {
  ERRNO,
  type FileStatus,
  freeDescriptor,
  type HostSystem,
  type OpenMode,
  seekTarget,
} from '../../hosted/system.ts';
import { fileError, whenReady, writeAll } from './files.ts';

const MAX_READ_BYTES = 16 * 1024 * 1024;

interface OpenFile {
  real: number;
  /** Null for a stream, which has no position of ours. */
  position: number | null;
  mode: FileStatus['opened'] & {};
}

export interface NodeSystemOptions {
  /** Folders or files that the guest may touch, besides the working directory. */
  allowed?: readonly string[];
  /** The descriptor that takes the guest's standard output. */
  stdout?: number;
  /** The descriptor that gives the guest's standard input. */
  stdin?: number;
  /** The guest's standard input is empty, as when ours is in other use. */
  noStdin?: boolean;
  onRefused?(path: string): void;
  beforeOutput?(bytes?: Uint8Array): void;
}

/** `node:tty` is slow to load, and most programs never ask. */
const isTty = (real: number) => process.getBuiltinModule('node:tty').isatty(real);

function refusal(code: keyof typeof ERRNO): Error {
  return Object.assign(new Error(code), { code });
}

function attempt<T>(action: () => T): T | number {
  try {
    return action();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    return -(ERRNO[code as keyof typeof ERRNO] ?? ERRNO.EIO);
  }
}

/** The real files and standard streams, confined to some folders. */
export class NodeSystem implements HostSystem {
  private readonly roots: string[];
  private readonly descriptors: Map<number, OpenFile>;
  private inputRead = 0;

  constructor(private readonly options: NodeSystemOptions = {}) {
    this.roots = ['.', ...(options.allowed ?? [])].map((root) => {
      try {
        return fs.realpathSync.native(root);
      } catch (error) {
        throw fileError(error, 'read', root);
      }
    });
    this.descriptors = new Map(
      [options.stdin ?? 0, options.stdout ?? 1, 2].map((real, index) => [
        index,
        { real, position: null, mode: { read: index === 0, write: index > 0 } },
      ]),
    );
  }

  open(path: string, mode: OpenMode): number {
    return attempt(() => {
      const descriptor = freeDescriptor(this.descriptors);
      if (descriptor < 0) return descriptor;
      const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_NOFOLLOW = 0 } = fs.constants;
      const access = mode.write ? (mode.read ? O_RDWR : O_WRONLY) : O_RDONLY;
      const flags = [
        mode.create && O_CREAT,
        mode.exclusive && O_EXCL,
        mode.truncate && mode.write && O_TRUNC,
        mode.append && O_APPEND,
      ];
      // The path has no links left, unless one dangles, and that could lead anywhere.
      const real = fs.openSync(
        this.confined(path, true),
        flags.reduce((all: number, flag) => all | (flag || 0), access | O_NOFOLLOW),
        (mode.permissions ?? 0o666) & 0o777,
      );
      this.descriptors.set(descriptor, { real, position: fs.fstatSync(real).isFile() ? 0 : null, mode });
      return descriptor;
    });
  }

  close(descriptor: number): number {
    return attempt(() => {
      const { real } = this.opened(descriptor);
      this.descriptors.delete(descriptor);
      if (real > 2) fs.closeSync(real);
      return 0;
    });
  }

  read(descriptor: number, count: number): Uint8Array | number {
    return attempt(() => {
      const file = this.opened(descriptor);
      if (!file.mode.read) return -ERRNO.EBADF;
      if (file.real === 0 && this.options.noStdin) return new Uint8Array();
      const buffer = new Uint8Array(Math.min(count, MAX_READ_BYTES));
      const length = whenReady(() => fs.readSync(file.real, buffer, 0, buffer.length, file.position));
      if (file.position !== null) file.position += length;
      else if (descriptor === 0) this.inputRead += length;
      return buffer.slice(0, length);
    });
  }

  write(descriptor: number, bytes: Uint8Array): number {
    const result = attempt(() => {
      const file = this.opened(descriptor);
      if (!file.mode.write) return -ERRNO.EBADF;
      if (file.position === null) {
        this.options.beforeOutput?.(bytes);
        writeAll(file.real, bytes);
        return bytes.length;
      }
      const length = fs.writeSync(file.real, bytes, 0, bytes.length, file.mode.append ? null : file.position);
      file.position = file.mode.append ? fs.fstatSync(file.real).size : file.position + length;
      return length;
    });
    // As SIGPIPE would end a native program.
    if (result === -ERRNO.EPIPE) process.exit(141);
    return result;
  }

  seek(descriptor: number, offset: number, whence: number): number {
    return attempt(() => {
      const file = this.opened(descriptor);
      if (descriptor === 0 && !this.options.noStdin) file.position ??= this.inputPosition(file.real);
      if (file.position === null) return -ERRNO.ESPIPE;
      const target = seekTarget(offset, whence, file.position, fs.fstatSync(file.real).size);
      if (target >= 0) file.position = target;
      return target;
    });
  }

  status(file: number | string): FileStatus | number {
    return attempt(() => {
      const open = typeof file === 'number' ? this.opened(file) : undefined;
      const stats = open ? fs.fstatSync(open.real) : fs.lstatSync(this.confined(`${file}`, true));
      const { mode, size, mtimeMs, nlink: links, ino: inode } = stats;
      const isTerminal = open && stats.isCharacterDevice() && isTty(open.real);
      return { mode, size, modified: Math.floor(mtimeMs / 1000), links, inode, isTerminal, opened: open?.mode };
    });
  }

  unlink(path: string): number {
    return attempt(() => fs.unlinkSync(this.confined(path))) ?? 0;
  }

  rename(from: string, to: string): number {
    return attempt(() => fs.renameSync(this.confined(from), this.confined(to))) ?? 0;
  }

  link(existing: string, path: string): number {
    return attempt(() => fs.linkSync(this.confined(existing, true), this.confined(path))) ?? 0;
  }

  /** Standard input can seek if it is a file. Node cannot ask a descriptor for its position, but Linux tells. */
  private inputPosition(real: number): number | null {
    if (!fs.fstatSync(real).isFile()) return null;
    const facts = attempt(() => fs.readFileSync(`/proc/self/fdinfo/${real}`, 'latin1'));
    return Number(/^pos:\s*(\d+)/.exec(`${facts}`)?.[1] ?? this.inputRead);
  }

  private opened(descriptor: number): OpenFile {
    const file = this.descriptors.get(descriptor);
    if (!file) throw refusal('EBADF');
    return file;
  }

  /** The path with its links resolved, the last one only if `follow`. It throws if that lies outside every root. */
  private confined(path: string, follow = false): string {
    if (path === '') throw refusal('ENOENT');
    const exists = (candidate: string) => fs.existsSync(candidate);
    let real = resolve(path);
    if (follow && exists(path)) real = fs.realpathSync.native(path);
    else if (exists(dirname(path))) real = join(fs.realpathSync.native(dirname(path)), basename(path));
    else if (this.isAllowed(real)) throw refusal('ENOENT');
    if (this.isAllowed(real)) return real;
    this.options.onRefused?.(path);
    throw refusal('EACCES');
  }

  private isAllowed(real: string): boolean {
    return this.roots.some((root) => {
      const inside = relative(root, real);
      return inside !== '..' && !inside.startsWith(`..${sep}`) && !isAbsolute(inside);
    });
  }
}
