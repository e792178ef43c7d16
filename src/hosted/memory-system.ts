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
/** For all that a program adds to its files together. */
const MAX_GROWTH_BYTES = 256 * 1024 * 1024;
const MAX_FILES = 65536;

class MemoryFile {
  size: number;
  /** The most that it has held. */
  room: number;
  links = 1;
  inode = 0;

  constructor(private buffer: Uint8Array = new Uint8Array()) {
    this.size = buffer.length;
    this.room = buffer.length;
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
    this.room = Math.max(this.room, end);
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

/** There are no folders, but `./a` and `a` are one file. */
const plain = (path: string) => path.replace(/(?<=^|\/)(?:\.\/+)+|(?<=\/)\/+/g, '');

/** Files and standard streams that live in memory, for tests and the browser. */
export class MemorySystem implements HostSystem {
  private readonly files = new Map<string, MemoryFile>();
  private readonly streams: MemoryFile[];
  private readonly descriptors: Map<number, OpenFile>;
  private lastInode = 0;
  private growth = 0;

  constructor(private readonly options: MemorySystemOptions = {}) {
    for (const [name, content] of Object.entries(options.files ?? {})) this.create(name, content);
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
    return this.files.get(plain(path))?.bytes;
  }

  open(path: string, mode: OpenMode): number {
    const existing = this.files.get(plain(path));
    if (existing && mode.create && mode.exclusive) return -ERRNO.EEXIST;
    if (!existing && (!mode.create || path === '')) return -ERRNO.ENOENT;
    if (!existing && this.files.size >= MAX_FILES) return -ERRNO.ENOSPC;
    const descriptor = freeDescriptor(this.descriptors);
    if (descriptor < 0) return descriptor;
    const file = existing ?? this.create(path);
    if (mode.truncate && mode.write) file.size = 0;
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
    if (bytes.length === 0) return 0;
    if (open.mode.append) open.position = open.file.size;
    const growth = this.growth + Math.max(open.position + bytes.length - open.file.room, 0);
    if (open.position + bytes.length > MAX_FILE_BYTES || growth > MAX_GROWTH_BYTES) return -ERRNO.ENOSPC;
    this.growth = growth;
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
    if (which === '.' || which === './')
      return { mode: FILE_TYPE.folder | 0o755, size: 0, modified: 0, links: 2, inode: 0 };
    const open = typeof which === 'number' ? this.descriptors.get(which) : undefined;
    const file = typeof which === 'string' ? this.files.get(plain(which)) : open?.file;
    if (!file) return typeof which === 'string' ? -ERRNO.ENOENT : -ERRNO.EBADF;
    const common = { modified: 0, links: file.links, inode: file.inode, opened: open?.mode };
    if (open?.stream !== undefined) return { ...common, mode: FILE_TYPE.pipe | 0o600, size: 0 };
    return { ...common, mode: FILE_TYPE.regular | 0o644, size: file.size };
  }

  unlink(path: string): number {
    const file = this.files.get(plain(path));
    if (!file) return -ERRNO.ENOENT;
    file.links--;
    this.files.delete(plain(path));
    return 0;
  }

  rename(from: string, to: string): number {
    const file = this.files.get(plain(from));
    if (!file || to === '') return -ERRNO.ENOENT;
    if (this.files.get(plain(to)) === file) return 0;
    this.unlink(to);
    this.files.delete(plain(from));
    this.files.set(plain(to), file);
    return 0;
  }

  link(existing: string, path: string): number {
    const file = this.files.get(plain(existing));
    if (!file || path === '') return -ERRNO.ENOENT;
    if (this.files.has(plain(path))) return -ERRNO.EEXIST;
    if (this.files.size >= MAX_FILES) return -ERRNO.ENOSPC;
    file.links++;
    this.files.set(plain(path), file);
    return 0;
  }

  private create(path: string, content?: Uint8Array | string): MemoryFile {
    const file = Object.assign(fileOf(content), { inode: ++this.lastInode });
    this.files.set(plain(path), file);
    return file;
  }
}
