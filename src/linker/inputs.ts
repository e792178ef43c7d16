// What a link is made of: the files that it was given, and those that its scripts and options name.
import type { Diagnostics } from '../assembler/source/diagnostics.ts';
import type { ReadFile } from '../assembler/source/includes.ts';
import { sourceFile } from '../assembler/source/text.ts';
import { InputError } from '../errors.ts';
import { isArchive } from '../image/archive.ts';
import type { Image } from '../image/image.ts';
import { detectImageFormat, readImage } from '../image/read.ts';
import { looksLikeText } from '../text/decode.ts';
import { type FindFile, parseScripts } from './script/parse.ts';
import type { Place, Script } from './script/syntax.ts';

type CodeInput =
  | { name: string; source: Uint8Array | string }
  | { name: string; object: Image }
  | { name: string; archive: Uint8Array };

/** A source file, an object file, a library of them, or a linker script. */
export type AssemblyInput = CodeInput | { name: string; script: Uint8Array | string };

export interface LibraryOptions {
  /** Libraries to search, each by the NAME of `libNAME.a`, or as `:FILE`. */
  libraries?: readonly string[];
  /** Where they are, and the files that a script names. */
  libraryFolders?: readonly string[];
}

/** Recognises a file by its content. Only a script has to be known by its name. */
export function inputOf(name: string, bytes: Uint8Array): AssemblyInput {
  if (isArchive(bytes)) return { name, archive: bytes };
  if (detectImageFormat(bytes)) return { name, object: readImage(bytes, name) };
  if (bytes.length === 0 || looksLikeText(bytes))
    return /\.(lds?|x|scr)$/i.test(name) ? { name, script: bytes } : { name, source: bytes };
  readImage(bytes, name);
  throw new InputError(`${name} is neither source nor an object file; source can bring in raw bytes with .incbin`);
}

/** As it is named, beside the file that names it, or in one of the folders. */
export function fileFinder(readFile: ReadFile | undefined): FindFile {
  return (name, from, folders) => {
    const paths = [name, from.replace(/[^\\/]*$/, '') + name, ...folders.map((folder) => `${folder}/${name}`)];
    for (const path of /^([a-z]:)?[\\/]/i.test(name) ? [name] : paths) {
      const bytes = readFile?.(path);
      if (bytes) return { name: path, bytes: typeof bytes === 'string' ? new TextEncoder().encode(bytes) : bytes };
    }
    return undefined;
  };
}

export function gatherInputs(
  given: readonly AssemblyInput[],
  {
    libraries = [],
    libraryFolders = [],
    readFile,
    relocatable,
  }: LibraryOptions & { readFile?: ReadFile; relocatable?: boolean },
  diagnostics: Diagnostics,
): { script?: Script; inputs: CodeInput[] } {
  const find = fileFinder(readFile);
  const files = given.flatMap((input) => ('script' in input ? sourceFile(input.name, input.script) : []));
  if (files.length > 0 && relocatable)
    throw new InputError('an object file has no addresses yet; give the script when linking it');
  const script = files.length > 0 ? parseScripts(files, libraryFolders, find, diagnostics) : undefined;
  const inputs = given.filter((input): input is CodeInput => !('script' in input));
  const folders = script?.searchFolders ?? libraryFolders;
  const named: (Partial<Place> & { name: string; isFirst?: boolean })[] = [
    ...libraries.map((name) => ({ name: `-l${name}` })),
    ...(script?.inputs ?? []),
  ];
  for (const { name, line, at, isFirst } of named) {
    const fileName = name.replace(/^-l(?::(.*)|(.*))$/, (_, whole, stem) => whole ?? `lib${stem}.a`);
    const found = find(fileName, line?.file.name ?? '', folders);
    const input = found && inputOf(found.name, found.bytes);
    if (!input)
      diagnostics.error(
        `cannot find ${fileName}${folders.length > 0 ? ` in ${folders.join(', ')}` : ''}; name its folder with -L`,
        line,
        at,
      );
    else if ('script' in input) diagnostics.error(`${input.name} is a script; bring it in with INCLUDE`, line, at);
    else if (!inputs.some((other) => other.name === input.name)) inputs[isFirst ? 'unshift' : 'push'](input);
  }
  diagnostics.failOnErrors();
  return { script, inputs };
}
