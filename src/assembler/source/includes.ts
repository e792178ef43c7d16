import { InputError } from '../../errors.ts';
import { Fault } from './diagnostics.ts';
import { type SourceFile, sourceFile } from './text.ts';

/** A file's bytes, or undefined if there is no such file. Paths have forward slashes. */
export type ReadFile = (path: string) => Uint8Array | string | undefined;

/** Finds the files that sources include, and reads each once. */
export class Includes {
  private readonly contents = new Map<string, Uint8Array | string | undefined>();
  private readonly sources = new Map<string, SourceFile>();

  constructor(
    private readonly readFile: ReadFile | undefined,
    private readonly folders: readonly string[],
    /** Gives each file one name, however it is reached. */
    private readonly plainPath = (path: string) => path,
  ) {}

  source(written: string, from: string): SourceFile {
    const { path, content } = this.find(written, from);
    const file = this.sources.get(path) ?? sourceFile(path, content);
    this.sources.set(path, file);
    return file;
  }

  bytes(written: string, from: string): Uint8Array {
    const { content } = this.find(written, from);
    return typeof content === 'string' ? new TextEncoder().encode(content) : content;
  }

  private find(written: string, from: string): { path: string; content: Uint8Array | string } {
    // Sources from DOS have backslashes, and names in any case.
    const name = written.replaceAll('\\', '/');
    const folders = name.startsWith('/')
      ? ['']
      : [from.replaceAll('\\', '/').replace(/[^/]*$/, ''), ...this.folders, ''];
    for (const spelling of new Set([name, name.toLowerCase(), name.toUpperCase()])) {
      for (const folder of folders) {
        const path = this.plainPath(joined(folder, spelling));
        if (!this.contents.has(path)) this.contents.set(path, this.read(path));
        const content = this.contents.get(path);
        if (content !== undefined) return { path, content };
      }
    }
    // Whatever the file would have defined is missing too, and those errors would bury this one.
    throw new Fault(`cannot find ${written}; name its folder with -I`, undefined, true);
  }

  private read(path: string): Uint8Array | string | undefined {
    try {
      return this.readFile?.(path);
    } catch (error) {
      throw error instanceof InputError ? new Fault(error.message, undefined, true) : error;
    }
  }
}

function joined(folder: string, name: string): string {
  const path = folder === '' || folder.endsWith('/') ? folder + name : `${folder}/${name}`;
  return path.replace(/(?<=^|\/)(\.\/)+/g, '');
}
