import type { LinePlace } from '../language/explain.ts';
import { decode, type TextEncoding } from './projects/text.ts';

export type { LinePlace };

export const MAX_FILE_BYTES = 64 * 1024 * 1024;

/** All that makes one program run. */
export interface Project {
  main: string;
  /** By path. A string stands for its bytes in UTF-8. */
  files: Record<string, string | Uint8Array>;
  /** For each file of bytes that is text. The editor cannot change the others. */
  encodings?: Record<string, TextEncoding>;
  cpu?: string;
  /** A built-in board, or one of `files`. */
  board?: string;
  origin?: number;
  /** Files of timed input and of samples. */
  input?: string;
  samples?: string;
  /** What the user knows of the image. */
  hints?: string;
  /** The image of which `main` is a patched copy. */
  original?: string;
  stdin?: string;
  breakpoints: LinePlace[];
  /** The other breakpoints and the watchpoints, as commands of the monitor. */
  traps?: string[];
  /** Expressions that are shown beside a C program's variables. */
  watches?: string[];
}

export function fileOf({ files }: Project, name: string | undefined): string | Uint8Array | undefined {
  return name !== undefined && Object.hasOwn(files, name) ? files[name] : undefined;
}

/** The file as the editor shows it, if it is text. */
export function textOf(project: Project, name: string): string | undefined {
  const { encodings = {} } = project;
  const content = fileOf(project, name);
  if (typeof content === 'string') return content.replace(/\r\n?/g, '\n');
  return content && Object.hasOwn(encodings, name) ? decode(content, encodings[name]) : undefined;
}

const isC = (name: string) => /\.(c|h|cc|cpp)$/i.test(name);

export const isAssembly = (project: Project, name: string) =>
  !/\.(ya?ml|csv|txt|hints)$/i.test(name) && name !== project.hints && !isCSource(project, name);

/** Beside assembly source, a header is an include. */
export const isCSource = (project: Project, name: string) => isC(name) && (isImage(project) || !/\.h$/i.test(name));

/** Whether the program is an image, and not source. */
export const isImage = ({ main, files, encodings = {} }: Project) =>
  files[main] instanceof Uint8Array && !Object.hasOwn(encodings, main);

export const withoutExtension = (path: string) => path.replace(/(?<=[^/])\.[^./]*$/, '');

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
