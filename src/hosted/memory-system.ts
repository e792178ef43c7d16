import {
  ERRNO,
  FILE_TYPE,
  type FileStatus,
  freeDescriptor,
  type HostSystem,
  type OpenMode,
  seekTarget,
} from './system.ts';

const MAX_FILE_BYTES = 64 * 1024 * 1024;

class MemoryFile {
  size: number;

  constructor(private buffer: Uint8Array = new Uint8Array()) {
    this.size = buffer.length;
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.size);
  }

  write(position: number, bytes: Uint8Array): void {
    const end = position + bytes.length;
    if (end > this.buffer.length) {
      const larger = new Uint8Array(Math.max(end, this.buffer.length * 2));
      larger.set(this.bytes);
      this.buffer = larger;
    }
    this.buffer.fill(0, this.size, position);
    this.buffer.set(bytes, position);
    this.size = Math.max(this.size, end);
  }
}

interface OpenFile {
  file: MemoryFile;
  position: number;
  mode: Partial<OpenMode>;
  /** 0 to 2 for the standard streams. */
  stream?: number;
}

export interface MemorySystemOptions {
  stdin?: Uint8Array | string;
  files?: Record<string, Uint8Array | string>;
  /** Takes standard output (1) and error (2) as they are written. Without it they are kept. */
  onOutput?(stream: number, bytes: Uint8Array): void;
}

const fileOf = (content: Uint8Array | string = '') =>
  new MemoryFile(typeof content === 'string' ? new TextEncoder().encode(content) : content.slice());

/** Files and standard streams that live in memory, for tests and the browser. */
export class MemorySystem implements HostSystem {
  private readonly files: Map<string, MemoryFile>;
  private readonly streams: MemoryFile[];
  private readonly descriptors: Map<number, OpenFile>;

  constructor(private readonly options: MemorySystemOptions = {}) {
    this.files = new Map(Object.entries(options.files ?? {}).map(([name, content]) => [name, fileOf(content)]));
    this.streams = [fileOf(options.stdin), fileOf(), fileOf()];
    this.descriptors = new Map(
      this.streams.map((file, stream) => [
        stream,
        { file, position: 0, mode: { read: stream === 0, write: stream > 0 }, stream },
      ]),
    );
  }

  get stdout(): Uint8Array {
    return this.streams[1].bytes;
  }

  get stderr(): Uint8Array {
    return this.streams[2].bytes;
  }

  file(path: string): Uint8Array | undefined {
    return this.files.get(path)?.bytes;
  }

  open(path: string, mode: OpenMode): number {
    const existing = this.files.get(path);
    if (existing && mode.create && mode.exclusive) return -ERRNO.EEXIST;
    if (!existing && !mode.create) return -ERRNO.ENOENT;
    const descriptor = freeDescriptor(this.descriptors);
    if (descriptor < 0) return descriptor;
    const file = existing ?? fileOf();
    if (mode.truncate && mode.write) file.size = 0;
    this.files.set(path, file);
    this.descriptors.set(descriptor, { file, position: 0, mode });
    return descriptor;
  }

  close(descriptor: number): number {
    return this.descriptors.delete(descriptor) ? 0 : -ERRNO.EBADF;
  }

  read(descriptor: number, count: number): Uint8Array | number {
    const open = this.descriptors.get(descriptor);
    if (!open?.mode.read) return -ERRNO.EBADF;
    const bytes = open.file.bytes.slice(open.position, open.position + count);
    open.position += bytes.length;
    return bytes;
  }

  write(descriptor: number, bytes: Uint8Array): number {
    const open = this.descriptors.get(descriptor);
    if (!open?.mode.write) return -ERRNO.EBADF;
    if (open.stream !== undefined && this.options.onOutput) {
      this.options.onOutput(open.stream, bytes);
      return bytes.length;
    }
    if (open.mode.append) open.position = open.file.size;
    if (open.position + bytes.length > MAX_FILE_BYTES) return -ERRNO.ENOSPC;
    open.file.write(open.position, bytes);
    open.position += bytes.length;
    return bytes.length;
  }

  seek(descriptor: number, offset: number, whence: number): number {
    const open = this.descriptors.get(descriptor);
    if (!open) return -ERRNO.EBADF;
    const target =
      open.stream === undefined ? seekTarget(offset, whence, open.position, open.file.size) : -ERRNO.ESPIPE;
    if (target >= 0) open.position = target;
    return target;
  }

  status(which: number | string): FileStatus | number {
    const open = typeof which === 'number' ? this.descriptors.get(which) : undefined;
    const file = typeof which === 'string' ? this.files.get(which) : open?.file;
    if (!file) return typeof which === 'string' ? -ERRNO.ENOENT : -ERRNO.EBADF;
    if (open?.stream !== undefined) return { mode: FILE_TYPE.pipe | 0o600, size: 0, modified: 0 };
    return { mode: FILE_TYPE.regular | 0o644, size: file.size, modified: 0 };
  }

  unlink(path: string): number {
    return this.files.delete(path) ? 0 : -ERRNO.ENOENT;
  }

  rename(from: string, to: string): number {
    const file = this.files.get(from);
    if (!file) return -ERRNO.ENOENT;
    this.files.delete(from);
    this.files.set(to, file);
    return 0;
  }

  link(existing: string, path: string): number {
    const file = this.files.get(existing);
    if (!file) return -ERRNO.ENOENT;
    if (this.files.has(path)) return -ERRNO.EEXIST;
    this.files.set(path, file);
    return 0;
  }
}
