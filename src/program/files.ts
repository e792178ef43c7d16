import { InputError } from '../errors.ts';

/** Where the files of a program come from: a disk, a browser's project, or a caller's memory. */
export interface ProgramFiles {
  /** A file that the user named. It throws `InputError` if the file cannot be had. */
  read(path: string): Uint8Array;
  /** A file that may well not exist, such as an include in one of several folders. */
  find(path: string): Uint8Array | undefined;
  /** What messages call it, if not its path. */
  nameOf?(path: string): string;
}

export function bytesOf(content: string | Uint8Array): Uint8Array {
  return typeof content === 'string' ? new TextEncoder().encode(content) : content;
}

/** Files that are held by name. `others` is asked for the rest. */
export function filesInMemory(
  contents: Readonly<Record<string, string | Uint8Array>>,
  others?: ProgramFiles['find'],
): ProgramFiles {
  const find = (path: string) => (Object.hasOwn(contents, path) ? bytesOf(contents[path]) : others?.(path));
  return {
    find,
    read(path) {
      const bytes = find(path);
      if (!bytes) throw new InputError(`cannot read ${path}: no such file or folder`);
      return bytes;
    },
  };
}

export function readNamed(files: ProgramFiles, path: string): { name: string; bytes: Uint8Array } {
  return { name: files.nameOf?.(path) ?? path, bytes: files.read(path) };
}
