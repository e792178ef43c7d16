// The project that is open, and the ways to open another.
import { batch, computed, signal } from '@preact/signals';
import type { Span } from '../../language/document.ts';
import { type Example, readGallery } from '../gallery.ts';
import { fragmentOf, isProgramLink, projectOf } from '../link.ts';
import { baseName, fileOf, isCSource, isImage, type LinePlace, type Project } from '../project.ts';
import { changeBetween, isEmpty } from '../projects/change.ts';
import { storedProjects } from './database.ts';
import { studiesProgram } from './lab.ts';
import {
  build,
  codeAt,
  facts,
  memoryAt,
  onTrapsChanged,
  rebuild,
  refresh,
  session,
  speed,
  view,
  worldTab,
} from './machine.ts';
import { announce, reportError } from './notices.ts';
import { forget, isAhead, onSavedElsewhere, save, savedProjects } from './saving.ts';
import { setting } from './storage.ts';

const FIRST_EXAMPLE = 'examples/cris/sort.s';
const TYPING_MS = 350;

export const examples = signal<Example[]>([]);
export const project = signal<Project>({ main: '', files: {}, breakpoints: [] });
/** Counts the projects opened, and the changes that alter what runs. */
export const openings = signal(0);
export const revision = signal(0);
export const projectId = setting('open', FIRST_EXAMPLE);
export const page = setting('page', 'Debug');
export const shownFile = signal('');
/** Asks the editor to show a line. */
export const revealed = signal<(LinePlace & { column?: number; takesCursor?: boolean }) | undefined>(undefined);
/** The places of a name in the source, listed under the editor. */
export const mentions = signal<{ name: string; places: Span[] } | undefined>(undefined);
/** Asks the ROM view to show a code address. */
export const romRequest = signal<number | undefined>(undefined);

let typing: ReturnType<typeof setTimeout> | undefined;
let building: Promise<void> | undefined;

export async function restart(): Promise<void> {
  clearTimeout(typing);
  typing = undefined;
  revision.value++;
  building = rebuild(project.value);
  await building;
}

/** Builds at once what was just typed, and ends when the machine is ready. */
export async function settle(): Promise<void> {
  await (typing === undefined ? building : restart());
}

async function restartOnNewMachine(): Promise<void> {
  await restart();
  const { board, dataAddress = 0 } = build.value?.facts ?? {};
  batch(() => {
    if (!build.value?.facts) [facts.value, view.value] = [undefined, undefined];
    speed.value = board ? 'real' : 'full';
    memoryAt.value = dataAddress;
    codeAt.value = undefined;
    worldTab.value = '';
  });
}

export async function openProject(id: string, opened: Project): Promise<void> {
  batch(() => {
    projectId.value = id;
    project.value = opened;
    shownFile.value = Object.keys(opened.files).find((name) => isImage(opened) && /\.c$/i.test(name)) ?? opened.main;
    mentions.value = undefined;
    build.value = undefined;
    studiesProgram.value = true;
    openings.value++;
  });
  await restartOnNewMachine();
}

const exampleAt = (id: string) => examples.value.find(({ path }) => path === id);

function show(next: Project): void {
  batch(() => {
    project.value = next;
    if (fileOf(next, shownFile.value) === undefined) shownFile.value = next.main;
  });
}

function keep(changes: Partial<Project>): void {
  const [id, old] = [projectId.value, project.value];
  show({ ...old, ...changes });
  save(id, old, project.value, exampleAt(id)?.project).then(catchUp).catch(reportError);
}

function restartSoon(): void {
  clearTimeout(typing);
  typing = setTimeout(restart, TYPING_MS);
}

/** Tells the machine of changes that need no restart. */
async function annotate(): Promise<void> {
  const { hints } = project.value;
  const warnings = await session.annotate(project.value);
  if (!warnings) return restartSoon();
  const others = build.value?.problems.filter(({ message }) => !message.startsWith(`${hints}:`)) ?? [];
  if (build.value && (warnings.length > 0 || others.length < build.value.problems.length))
    build.value = {
      ...build.value,
      problems: [...others, ...warnings.map((message) => ({ severity: 'warning' as const, message }))],
    };
  await refresh();
}

/** Brings the machine into line with a project that has taken the place of `old`. Hints and C are only read beside the run. */
function rebuildAfter(old: Project): void {
  const now = project.value;
  const { files, settings } = changeBetween(old, now);
  const { breakpoints, watches, hints, ...others } = settings;
  const isRead = ({ name }: { name: string }) =>
    [old.hints, now.hints].includes(name) || (isImage(now) && isCSource(now, name));
  const mayMend = !build.value?.facts && (files.length > 0 || 'hints' in settings);
  if (['main', 'cpu', 'board'].some((key) => key in others)) void restartOnNewMachine();
  else if (mayMend || !files.every(isRead) || Object.keys(others).length > 0) restartSoon();
  // A restart that is due takes all of it in.
  else if (typing === undefined) annotate().catch(reportError);
}

export function edit(changes: Partial<Project>): void {
  const old = project.value;
  keep(changes);
  rebuildAfter(old);
}

/** Shows what the database has, which includes the changes of other tabs. */
async function catchUp(): Promise<void> {
  const [id, old] = [projectId.value, project.value];
  if (isAhead(id)) return;
  const [stored] = await storedProjects(id);
  // A change that was made meanwhile catches up when it has been saved.
  if (project.value !== old || isAhead(id)) return;
  const next = stored?.project ?? exampleAt(id)?.project;
  if (!next) {
    await openSaved(id);
    return offerBack(`${baseName(old.main)} was deleted in another tab.`, old);
  }
  if (isEmpty(changeBetween(old, next))) return;
  show(next);
  rebuildAfter(old);
}

function offerBack(text: string, gone: Project): void {
  announce(text, false, { label: 'Bring it back', run: () => openNew(gone).catch(reportError) });
}

/** A program of which nothing has been typed is not at fault. */
export const isBlank = computed(() => fileOf(project.value, project.value.main)?.length === 0);

export function changeMachine(changes: Partial<Project>): Promise<void> {
  keep(changes);
  return restartOnNewMachine();
}

const isSamePlace = (a: LinePlace, b: LinePlace) => a.file === b.file && a.line === b.line;

export function toggleBreakpoint(place: LinePlace): void {
  const { breakpoints } = project.value;
  const others = breakpoints.filter((each) => !isSamePlace(each, place));
  edit({ breakpoints: others.length < breakpoints.length ? others : [...others, place] });
}

onTrapsChanged(({ added, deleted, deletedPlaces }) => {
  if (added.length + deleted.length + deletedPlaces.length === 0) return;
  const traps = [...(project.value.traps ?? []), ...added];
  for (const command of deleted) if (traps.includes(command)) traps.splice(traps.indexOf(command), 1);
  const breakpoints = project.value.breakpoints.filter(
    (place) => !deletedPlaces.some((gone) => isSamePlace(gone, place)),
  );
  keep({ traps, breakpoints });
});

export async function openSaved(id: string): Promise<void> {
  const [saved] = await savedProjects(id);
  const example = exampleAt(id) ?? exampleAt(FIRST_EXAMPLE);
  if (saved) await openProject(id, saved.project);
  else if (example && example.path !== id) await openSaved(example.path);
  else if (example) await openProject(id, example.project);
}

export async function discard(id: string): Promise<void> {
  const [saved] = await savedProjects(id);
  await forget(id);
  if (id === projectId.value) await openSaved(id);
  if (saved) offerBack(`Your work on ${baseName(saved.project.main)} was deleted.`, saved.project);
}

/** A newcomer never takes the place of earlier work. */
export async function openNew(opened: Project): Promise<void> {
  const id = `own/${Date.now()}-${Math.random().toString(36).slice(2, 8)}`;
  await save(id, undefined, opened);
  await openProject(id, opened);
}

export function saveAgain(id: string, held: Project): void {
  save(id, held, held, exampleAt(id)?.project).then(catchUp).catch(reportError);
}

async function openLink(): Promise<boolean> {
  const { hash } = location;
  if (!isProgramLink(hash)) return false;
  // From here on it is the user's own copy, which a reload must not replace.
  history.replaceState(null, '', location.pathname + location.search);
  try {
    const linked = await projectOf(hash);
    const copy = (await savedProjects()).find((saved) => isEmpty(changeBetween(saved.project, linked)));
    await (copy ? openProject(copy.id, copy.project) : openNew(linked));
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
  onSavedElsewhere((id) => id === projectId.value && openings.value > 0 && catchUp().catch(reportError));
  if (!(await openLink())) await openSaved(projectId.value);
}
