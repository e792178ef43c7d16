// The project that is open, and the ways to open another.
import { batch, signal } from '@preact/signals';
import { InputError } from '../../errors.ts';
import { isSource } from '../../program/recognise.ts';
import { decodeText } from '../../text/decode.ts';
import { type Example, readGallery } from '../gallery.ts';
import { fragmentOf, isProgramLink, projectOf } from '../link.ts';
import type { LinePlace, Project } from '../project.ts';
import { lab, trace } from './lab.ts';
import {
  act,
  build,
  codeAt,
  facts,
  memoryAt,
  rebuild,
  refresh,
  session,
  speed,
  view,
  waveCycles,
  worldTab,
} from './machine.ts';
import { announce, reportError } from './notices.ts';
import { forgetProject, savedProjects, saveProject, setting } from './storage.ts';

const FIRST_EXAMPLE = 'examples/cris/sort.s';
const TYPING_MS = 350;
const MAX_FILE_BYTES = 64 * 1024 * 1024;
const SNAPSHOT_MAGIC = 'CSMITHSN';
/** What a file is for, where its name tells. */
const ROLES = { board: /\.ya?ml$/i, samples: /\.(wav|csv)$/i, include: /\.(inc|h|def|equ|mac)$/i };

export const examples = signal<Example[]>([]);
export const project = signal<Project>({ main: '', files: {}, breakpoints: [] });
/** Counts the projects opened, and the changes that alter what runs. */
export const openings = signal(0);
export const revision = signal(0);
export const projectId = setting('open', FIRST_EXAMPLE);
export const page = setting('page', 'Debug');
export const shownFile = signal('');
/** Asks the editor to show a line. */
export const revealed = signal<LinePlace | undefined>(undefined);

let typing: ReturnType<typeof setTimeout> | undefined;

export async function restart(): Promise<void> {
  clearTimeout(typing);
  typing = undefined;
  revision.value++;
  await rebuild(project.value);
}

/** Builds at once what was just typed. */
export async function settle(): Promise<void> {
  if (typing !== undefined) await restart();
}

async function restartOnNewMachine(): Promise<void> {
  await restart();
  const { board, dataAddress = 0 } = build.value?.facts ?? {};
  batch(() => {
    if (!build.value?.facts) [facts.value, view.value] = [undefined, undefined];
    speed.value = board ? 'real' : 'full';
    memoryAt.value = dataAddress;
    codeAt.value = undefined;
    waveCycles.value = undefined;
    worldTab.value = '';
  });
}

export async function openProject(id: string, opened: Project): Promise<void> {
  batch(() => {
    projectId.value = id;
    project.value = opened;
    shownFile.value = opened.main;
    build.value = undefined;
    trace.value = undefined;
    openings.value++;
  });
  await restartOnNewMachine();
}

function keep(changes: Partial<Project>): void {
  project.value = { ...project.value, ...changes };
  void saveProject({ id: projectId.value, project: project.value });
}

export function edit(changes: Partial<Project>): void {
  keep(changes);
  clearTimeout(typing);
  typing = setTimeout(restart, TYPING_MS);
}

export function changeMachine(changes: Partial<Project>): Promise<void> {
  keep(changes);
  return restartOnNewMachine();
}

export function toggleBreakpoint(place: LinePlace): void {
  const { breakpoints } = project.value;
  const others = breakpoints.filter(({ file, line }) => file !== place.file || line !== place.line);
  keep({ breakpoints: others.length < breakpoints.length ? others : [...others, place] });
  session.setBreakpoints(project.value.breakpoints).then(refresh, reportError);
}

export async function openSaved(id: string): Promise<void> {
  const saved = (await savedProjects()).find((each) => each.id === id);
  const example =
    examples.value.find(({ path }) => path === id) ?? examples.value.find(({ path }) => path === FIRST_EXAMPLE);
  if (saved) await openProject(id, saved.project);
  else if (example) await openProject(example.path, example.project);
}

export async function discard(id: string): Promise<void> {
  await forgetProject(id);
  if (id === projectId.value) await openSaved(id);
}

/** A newcomer never takes the place of earlier work. */
export async function openNew(opened: Project): Promise<void> {
  const id = `own/${Date.now()}`;
  await saveProject({ id, project: opened });
  await openProject(id, opened);
}

async function openLink(): Promise<boolean> {
  const { hash } = location;
  if (!isProgramLink(hash)) return false;
  // From here on it is the user's own copy, which a reload must not replace.
  history.replaceState(null, '', location.pathname + location.search);
  try {
    await openNew(await projectOf(hash));
    return true;
  } catch (error) {
    reportError(error);
    return false;
  }
}

export async function linkToProject(): Promise<string> {
  return new URL(await fragmentOf(project.value), location.href).href;
}

export async function start(): Promise<void> {
  examples.value = readGallery(await (await fetch('examples.json')).json());
  addEventListener('hashchange', openLink);
  if (!(await openLink())) await openSaved(projectId.value);
}

/** Opens a trace, a snapshot or a program with its other files. Without a program, files join the open project. */
export async function openFiles(dropped: readonly File[]): Promise<void> {
  const found: Partial<Project> & Pick<Project, 'files'> = { files: {} };
  for (const file of dropped) {
    const { name } = file;
    const role = Object.entries(ROLES).find(([, pattern]) => pattern.test(name))?.[0];
    if ((await file.slice(0, SNAPSHOT_MAGIC.length).text()) === SNAPSHOT_MAGIC) {
      await act(session.restore(name, new Uint8Array(await file.arrayBuffer())));
      return announce(`Restored ${name}`);
    }
    if (!role && (await lab.value.isTrace(file))) {
      trace.value = file;
      page.value = 'Lab';
      return;
    }
    if (file.size > MAX_FILE_BYTES)
      throw new InputError(`${name} is larger than the limit of ${MAX_FILE_BYTES >> 20} MiB`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const isText = isSource(name, bytes);
    found.files = { ...found.files, [name]: isText ? decodeText(bytes) : bytes };
    if (role === 'board' || role === 'samples') found[role] = name;
    else if (!role && isText && /\.txt$/i.test(name) && dropped.length > 1) found.input = name;
    else if (!role) found.main ??= name;
  }
  page.value = 'Debug';
  if (found.main !== undefined) await openNew({ ...found, main: found.main, breakpoints: [] });
  else if (dropped.length > 0) {
    keep({ ...found, files: { ...project.value.files, ...found.files } });
    await openProject(projectId.value, project.value);
  }
}
