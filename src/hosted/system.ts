/** Linux's numbers. A failed call gives one of them, negated. */
export const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EIO: 5,
  EBADF: 9,
  ECHILD: 10,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  EMFILE: 24,
  ENOTTY: 25,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  EPIPE: 32,
  ENAMETOOLONG: 36,
  ENOSYS: 38,
  ENOTEMPTY: 39,
  ELOOP: 40,
} as const;

export const MAX_OPEN_FILES = 256;

export interface OpenMode {
  read: boolean;
  write: boolean;
  create: boolean;
  exclusive: boolean;
  truncate: boolean;
  append: boolean;
  /** For a file that is created; 0o666 by default, less the umask. */
  permissions?: number;
}

/** The bits of `open`'s flags, which each C library chooses for itself. All keep the kind of access in the lowest two. */
export type OpenFlags = Record<'create' | 'exclusive' | 'truncate' | 'append', number>;

/** Undefined if the flags name no kind of access. A file that is only read is never emptied. */
export function openMode(flags: number, bits: OpenFlags, permissions?: number): OpenMode | undefined {
  const access = flags & 3;
  if (access === 3) return undefined;
  return {
    read: access !== 1,
    write: access !== 0,
    create: (flags & bits.create) !== 0,
    exclusive: (flags & bits.exclusive) !== 0,
    truncate: access !== 0 && (flags & bits.truncate) !== 0,
    append: (flags & bits.append) !== 0,
    permissions,
  };
}

export interface FileStatus {
  /** Unix type and permission bits. */
  mode: number;
  size: number;
  /** Seconds since 1970. */
  modified: number;
  links: number;
  /** Tells files apart. */
  inode: number;
  /** These two are known only of a descriptor. */
  isTerminal?: boolean;
  opened?: Partial<Pick<OpenMode, 'read' | 'write' | 'append'>>;
}

export const FILE_TYPE = { pipe: 0o010000, terminal: 0o020000, folder: 0o040000, regular: 0o100000 } as const;

/**
 * A hosted program's only door to the outside. Descriptors 0 to 2 are open at the start. Every result is plain data,
 * so that a debugger can record and replay it.
 */
export interface HostSystem {
  open(path: string, mode: OpenMode): number;
  close(descriptor: number): number;
  read(descriptor: number, count: number): Uint8Array | number;
  write(descriptor: number, bytes: Uint8Array): number;
  /** `whence` is 0 from the start, 1 from here, 2 from the end. */
  seek(descriptor: number, offset: number, whence: number): number;
  status(file: number | string): FileStatus | number;
  unlink(path: string): number;
  rename(from: string, to: string): number;
  link(existing: string, path: string): number;
}

/** Where a seek lands, or an error. */
export function seekTarget(offset: number, whence: number, position: number, size: number): number {
  const target = offset + [0, position, size][whence];
  return target >= 0 && target < 2 ** 31 ? target : -ERRNO.EINVAL;
}

/** The lowest descriptor that is not in use, or an error. */
export function freeDescriptor(open: ReadonlyMap<number, unknown>): number {
  for (let descriptor = 0; descriptor < MAX_OPEN_FILES; descriptor++) if (!open.has(descriptor)) return descriptor;
  return -ERRNO.EMFILE;
}
