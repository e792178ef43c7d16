// A project as a zip: its files as they are, and one more that holds its settings and the command that runs it.
import { unzipSync, zipSync } from 'fflate/browser';
import { InputError } from '../../errors.ts';
import { bytesOf } from '../../program/files.ts';
import { hex } from '../../text/hex.ts';
import { MAX_FILE_BYTES, type Project } from '../project.ts';
import { fileFrom, isPlainPath, type NamedFile, withFile } from './files.ts';
import { settingsSchema } from './schema.ts';

const MANIFEST = 'coresmith-project.json';
const VERSION = 1;
const MOST_FILES = 1000;
const PROGRAM_FILE = /\.(s|asm|src|mar|inc|c|elf|coff|bin|rom|srec|mot|s19|hex)$/i;

const quoted = (word: string) => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function commandOf({ main, cpu, board, origin, input, samples, hints, stdin }: Project): string {
  const options = { cpu, board, origin: origin === undefined ? undefined : hex(origin), input, in: samples, hints };
  const words = Object.entries(options).flatMap(([name, value]) => (value ? [`--${name}`, value] : []));
  const command = ['coresmith', 'run', main.replace(/^-/, './-'), ...words].map(quoted).join(' ');
  return stdin ? `printf %s ${quoted(stdin)} | ${command}` : command;
}

export function zipOf(project: Project): Uint8Array {
  const { files, ...settings } = project;
  const unfit = Object.keys(files).find((name) => !isPlainPath(name) || name === MANIFEST);
  if (unfit !== undefined) throw new InputError(`a project's zip cannot hold a file named ${unfit}; rename it first`);
  const manifest = JSON.stringify({ version: VERSION, command: commandOf(project), ...settings }, undefined, 2);
  const entries = Object.entries({ ...files, [MANIFEST]: `${manifest}\n` });
  return zipSync(Object.fromEntries(entries.map(([name, content]) => [name, bytesOf(content)])));
}

function unpack(zipName: string, zip: Uint8Array, isWanted: (name: string) => boolean) {
  let [size, count] = [0, 0];
  return unzipSync(zip, {
    filter({ name, originalSize }) {
      if (!isWanted(name)) return false;
      size += originalSize;
      if (size > 4 * MAX_FILE_BYTES) throw new InputError(`${zipName} holds more than ${MAX_FILE_BYTES >> 18} MiB`);
      if (++count > MOST_FILES) throw new InputError(`${zipName} holds more than ${MOST_FILES} files`);
      return true;
    },
  });
}

const damaged = (zipName: string, error: unknown) =>
  error instanceof InputError ? error : new InputError(`${zipName} is damaged or cut short`);

/** All files of a zip, in their folders, if the name of any is that of a source or an image. Hidden ones are left out. */
export function programFilesInZip(zipName: string, zip: Uint8Array): NamedFile[] | undefined {
  const isWanted = (name: string) => isPlainPath(name) && !/(^|\/)(\.|__MACOSX\/)/.test(name);
  try {
    let hasProgram = false;
    unpack(zipName, zip, (name) => {
      hasProgram ||= isWanted(name) && PROGRAM_FILE.test(name);
      return false;
    });
    if (!hasProgram) return undefined;
    return Object.entries(unpack(zipName, zip, isWanted)).map(([name, content]) => ({
      name,
      ...fileFrom(name, content),
    }));
  } catch (error) {
    throw damaged(zipName, error);
  }
}

/** Gives nothing for a zip that is not a project's, which may be a trace. */
export function projectInZip(zipName: string, zip: Uint8Array): Project | undefined {
  try {
    const manifest = unpack(zipName, zip, (name) => name === MANIFEST)[MANIFEST];
    if (!manifest) return undefined;
    const settings = JSON.parse(new TextDecoder().decode(manifest));
    if (settings.version > VERSION) throw new InputError(`${zipName} was made by a newer Coresmith`);
    const { encodings = {}, ...rest } = settingsSchema.parse(settings);
    return Object.entries(unpack(zipName, zip, (name) => name !== MANIFEST && isPlainPath(name))).reduce<Project>(
      (project, [name, content]) =>
        withFile(
          project,
          name,
          Object.hasOwn(encodings, name) ? { content, encoding: encodings[name] } : fileFrom(name, content),
        ),
      { ...rest, files: {} },
    );
  } catch (error) {
    throw damaged(zipName, error);
  }
}
