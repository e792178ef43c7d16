import type { LinePlace } from '../language/explain.ts';

export type { LinePlace };

/** All that makes one program run. Text files are strings, which the editor can change. */
export interface Project {
  main: string;
  files: Record<string, string | Uint8Array>;
  cpu?: string;
  /** A built-in board, or one of `files`. */
  board?: string;
  origin?: number;
  /** Files of timed input and of samples. */
  input?: string;
  samples?: string;
  stdin?: string;
  breakpoints: LinePlace[];
}

export function fileOf({ files }: Project, name: string | undefined): string | Uint8Array | undefined {
  return name !== undefined && Object.hasOwn(files, name) ? files[name] : undefined;
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
