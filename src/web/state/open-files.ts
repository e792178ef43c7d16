// What becomes of the files that are dropped on the page.
import { InputError } from '../../errors.ts';
import { detectImageFormat } from '../../image/read.ts';
import { bytesOf } from '../../program/files.ts';
import { decodeText } from '../../text/decode.ts';
import { baseName, isImage, MAX_FILE_BYTES, type Project } from '../project.ts';
import {
  entryOf,
  fileFrom,
  freeName,
  isRawImageName,
  isSameFile,
  type NamedFile,
  type ProjectFile,
  withFile,
} from '../projects/files.ts';
import { undoably } from './file-actions.ts';
import { lab } from './lab.ts';
import { announce } from './notices.ts';
import { restoreSnapshot } from './snapshots.ts';
import { openNew, page, project } from './workspace.ts';

const SNAPSHOT_MAGIC = 'CSMITHSN';
/** What a file is for, where its name tells. */
const KINDS = {
  board: /\.ya?ml$/i,
  samples: /\.(wav|csv)$/i,
  hints: /\.hints$/i,
  include: /\.(inc|h|def|equ|mac|c|cc|cpp)$/i,
};

const kindOf = (name: string) => Object.entries(KINDS).find(([, pattern]) => pattern.test(name))?.[0];

async function bytesIn(file: File): Promise<Uint8Array> {
  if (file.size > MAX_FILE_BYTES)
    throw new InputError(`${file.name} is larger than the limit of ${MAX_FILE_BYTES >> 20} MiB`);
  return new Uint8Array(await file.arrayBuffer());
}

/** A project that the page zipped, or the files of another zip that holds a program. */
async function unzipped(file: File): Promise<Project | NamedFile[] | undefined> {
  if (!/\.zip$/i.test(file.name) || file.size > MAX_FILE_BYTES) return undefined;
  const [{ projectInZip, programFilesInZip }, bytes] = await Promise.all([import('../projects/zip.ts'), bytesIn(file)]);
  return projectInZip(file.name, bytes) ?? programFilesInZip(file.name, bytes);
}

async function isTrace(file: File): Promise<boolean> {
  // A small ROM can pass for a binary trace, so its name is believed.
  if (kindOf(file.name) || (isRawImageName(file.name) && file.size <= MAX_FILE_BYTES)) return false;
  return lab.value.isTrace(file);
}

/** A memory system for the lab, which a board file can be told from by its `levels`. */
async function isSystem(file: File): Promise<boolean> {
  return kindOf(file.name) === 'board' && /^["']?levels["']?\s*:/m.test(decodeText(await bytesIn(file)));
}

function including(into: Project, name: string, file: ProjectFile): Project {
  const kind = kindOf(name);
  return { ...withFile(into, name, file), ...(kind && kind !== 'include' && { [kind]: name }) };
}

/** Notes are only kept, so that they do not stop the run. */
const isTimedInput = ({ name, content }: NamedFile) =>
  /\.txt$/i.test(name) &&
  /^([ \t]*([#;].*)?\r?\n)*\s*(version\s|[+@]?\d)/i.test(decodeText(bytesOf(content).subarray(0, 1000)));

async function programOf(files: NamedFile[]): Promise<Project | undefined> {
  if (files.length === 0) return undefined;
  const { isAssemblyText, vetProgram, vetRecording } = await import('../projects/vet.ts');
  files.forEach(vetRecording);
  const input = files.find(isTimedInput);
  const others = files.filter(
    (file) => file !== input && !kindOf(file.name) && (!/\.txt$/i.test(file.name) || isAssemblyText(file)),
  );
  // Source that comes with an ELF file is there to be read beside it. Other files may be what source includes.
  const main =
    others.find(({ name, content }) => !name.endsWith('.o') && detectImageFormat(bytesOf(content)) === 'elf') ??
    others.find(({ name }) => /\.(s|asm|src|mar)$/i.test(name)) ??
    others.find(({ name, content }) => isRawImageName(name) || detectImageFormat(bytesOf(content))) ??
    others[0];
  if (!main) return undefined;
  vetProgram(main);
  const empty: Project = { main: main.name, input: input?.name, files: {}, breakpoints: [] };
  return files.reduce((into, file) => including(into, freeName(into, file.name), file), empty);
}

/** A file goes where one of its name already is, or else beside the program. */
function join(files: NamedFile[]): void {
  let next = project.value;
  let path = '';
  for (const file of files) {
    const namesakes = Object.keys(next.files).filter((name) => baseName(name) === file.name);
    path = namesakes.length === 1 ? namesakes[0] : next.main.replace(/[^/]*$/, '') + file.name;
    const present = entryOf(next, path);
    if (present && !isSameFile(present, file) && !confirm(`Replace ${path}? Cancel keeps both.`))
      path = freeName(next, path);
    next = including(next, path, file);
    if (isTimedInput(file)) next = { ...next, input: path };
  }
  undoably(`opening ${files.map(({ name }) => name).join(', ')}`, next, path);
}

/** Opens a trace, a snapshot, a project or a program with its other files. Without a program, files join the open project. */
export async function openFiles(dropped: readonly File[]): Promise<void> {
  const files: NamedFile[] = [];
  const alone = ({ name }: File) =>
    dropped.length > 1 && announce(`Only ${name} was opened, as a project's zip is opened by itself.`, true);
  const [traces, systems]: File[][] = [[], []];
  let snapshot: File | undefined;
  for (const file of dropped) {
    const zipped = await unzipped(file);
    if (zipped && !Array.isArray(zipped)) {
      alone(file);
      page.value = 'Debug';
      return openNew(zipped);
    }
    if (zipped) files.push(...zipped);
    else if ((await file.slice(0, SNAPSHOT_MAGIC.length).text()) === SNAPSHOT_MAGIC) snapshot = file;
    else if (await isTrace(file)) traces.push(file);
    else if (await isSystem(file)) systems.push(file);
    else files.push({ name: file.name, ...fileFrom(file.name, await bytesIn(file)) });
  }
  const program = await programOf(files);
  const isForLab = traces.length + systems.length > 0;
  const staysInRom = page.value === 'ROM' && !snapshot && (!program || isImage(program));
  if (!isForLab && !staysInRom) page.value = 'Debug';
  if (program) await openNew(program);
  else if (files.length > 0) join(files);
  if (isForLab) {
    const { addSystemFile, addTraces } = await import('../lab/plan.ts');
    if (traces.length > 0) addTraces(traces, program !== undefined);
    for (const file of systems) await addSystemFile(file.name, await bytesIn(file));
    page.value = 'Lab';
  }
  if (snapshot) await restoreSnapshot(snapshot);
}
