// A project as a zip: its files as they are, and one more that holds its settings and the command that runs it.
import { unzipSync, zipSync } from 'fflate/browser';
import { InputError } from '../../errors.ts';
import { bytesOf } from '../../program/files.ts';
import { decodeText } from '../../text/decode.ts';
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

/** Some Windows tools write `a\b`, and some others `./a`. */
const pathOf = (stored: string) => stored.replaceAll('\\', '/').replace(/^(\.?\/)+/, '');
const isMacLitter = (name: string) => /(^|\/)(__MACOSX\/|\.DS_Store$)/.test(name);

/** fflate would give the scrambled bytes as the file. */
function isEncrypted(zip: Uint8Array): boolean {
  const view = new DataView(zip.buffer, zip.byteOffset, zip.length);
  for (let at = 0; at + 30 < zip.length && view.getUint32(at) === 0x504b0304; ) {
    if (zip[at + 6] & 1) return true;
    at += 30 + view.getUint16(at + 26, true) + view.getUint16(at + 28, true) + view.getUint32(at + 18, true);
  }
  return false;
}

function unpack(zipName: string, zip: Uint8Array, isWanted: (name: string) => boolean): [string, Uint8Array][] {
  let [size, count] = [0, 0];
  const files = unzipSync(zip, {
    filter({ name: stored, originalSize }) {
      const name = pathOf(stored);
      if (!isPlainPath(name) || isMacLitter(name) || !isWanted(name)) return false;
      if (count === 0 && isEncrypted(zip)) throw new InputError(`${zipName} has a password; unpack it first`);
      size += originalSize;
      if (size > 4 * MAX_FILE_BYTES) throw new InputError(`${zipName} holds more than ${MAX_FILE_BYTES >> 18} MiB`);
      if (++count > MOST_FILES) throw new InputError(`${zipName} holds more than ${MOST_FILES} files`);
      return true;
    },
  });
  return Object.entries(files).map(([name, content]) => [pathOf(name), content]);
}

const damaged = (zipName: string, error: unknown) =>
  error instanceof InputError ? error : new InputError(`${zipName} is damaged or cut short`);

/** All files of a zip, in their folders, if the name of any is that of a source or an image. Hidden ones are left out. */
export function programFilesInZip(zipName: string, zip: Uint8Array): NamedFile[] | undefined {
  const isWanted = (name: string) => !/(^|\/)\./.test(name);
  try {
    let hasProgram = false;
    unpack(zipName, zip, (name) => {
      hasProgram ||= isWanted(name) && PROGRAM_FILE.test(name);
      return false;
    });
    if (!hasProgram) return undefined;
    return unpack(zipName, zip, isWanted).map(([name, content]) => ({
      name,
      ...fileFrom(name, content),
    }));
  } catch (error) {
    throw damaged(zipName, error);
  }
}

function settingsIn(place: string, manifest: Uint8Array) {
  let settings: { version?: number } | null;
  try {
    settings = JSON.parse(decodeText(manifest));
  } catch (error) {
    throw new InputError(`${place} is not JSON: ${(error as Error).message}`);
  }
  if (Number(settings?.version) > VERSION) throw new InputError(`${place} was made by a newer Coresmith`);
  const { data, error } = settingsSchema.safeParse(settings);
  if (!data) throw new InputError(`${place} has no usable ${error.issues[0].path.join('.') || 'settings'}`);
  return data;
}

/** Gives nothing for a zip that is not a project's, which may be a trace. One that was zipped again may be in a folder. */
export function projectInZip(zipName: string, zip: Uint8Array): Project | undefined {
  try {
    const manifests = unpack(zipName, zip, (name) => name.replace(/^[^/]*\//, '') === MANIFEST);
    const [path, manifest] = manifests.find(([name]) => name === MANIFEST || manifests.length === 1) ?? [];
    if (!path || !manifest) return undefined;
    const folder = path.slice(0, -MANIFEST.length);
    const { encodings = {}, ...rest } = settingsIn(`${path} in ${zipName}`, manifest);
    const files = unpack(zipName, zip, (name) => name !== path);
    if (!files.every(([name]) => name.startsWith(folder))) return undefined;
    if (!files.some(([name]) => name === folder + rest.main))
      throw new InputError(`${zipName} lacks ${rest.main}, which ${MANIFEST} names as the program`);
    return files.reduce<Project>(
      (project, [stored, content]) => {
        const name = stored.slice(folder.length);
        const file = Object.hasOwn(encodings, name) ? { content, encoding: encodings[name] } : fileFrom(name, content);
        return withFile(project, name, file);
      },
      { ...rest, files: {} },
    );
  } catch (error) {
    throw damaged(zipName, error);
  }
}
