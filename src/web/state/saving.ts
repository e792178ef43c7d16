// Saves changes, tells the other tabs, and holds on to whatever the browser would not store.
import { signal } from '@preact/signals';
import type { Project } from '../project.ts';
import { changeBetween } from '../projects/change.ts';
import { record, type SavedProject, storedProjects } from './database.ts';

interface Unsaved extends SavedProject {
  /** What the database has, if anything. */
  stored?: Project;
  cause: string;
}

export const unsaved = signal<Unsaved[]>([]);

const otherTabs = new BroadcastChannel('coresmith-projects');
/** The latest state that was handed to `save`, for each project that is being written. */
const writing = new Map<string, Project>();

const unsavedOf = (id: string) => unsaved.value.find((each) => each.id === id);
const othersThan = (id: string) => unsaved.value.filter((each) => each.id !== id);

/** Whether this tab has something newer than the database. */
export const isAhead = (id: string) => writing.has(id) || unsavedOf(id) !== undefined;

/** `old` is absent for a new project. `start` is the example from which an example's changes begin. */
export async function save(id: string, old: Project | undefined, project: Project, start?: Project): Promise<void> {
  const failed = unsavedOf(id);
  const stored = failed ? failed.stored : old;
  writing.set(id, project);
  try {
    await record({ id, start: stored ? start : project, change: changeBetween(stored ?? project, project) });
    const waiting = unsavedOf(id);
    if (failed) unsaved.value = othersThan(id);
    // An earlier change failed after this one was sent, and is still to be made.
    else if (waiting) unsaved.value = [...othersThan(id), { ...waiting, project: writing.get(id) ?? project }];
    otherTabs.postMessage(id);
  } catch (error) {
    const isFull = error instanceof DOMException && error.name === 'QuotaExceededError';
    const cause = isFull ? "the browser's storage is full" : 'the browser does not let the page store it';
    const earliest = unsavedOf(id) ?? { stored };
    unsaved.value = [...othersThan(id), { id, stored: earliest.stored, project: writing.get(id) ?? project, cause }];
  } finally {
    if (writing.get(id) === project) writing.delete(id);
  }
}

export async function forget(id: string): Promise<void> {
  if (!unsavedOf(id) || (await storedProjects(id).catch(() => [])).length > 0) await record({ id });
  unsaved.value = othersThan(id);
  otherTabs.postMessage(id);
}

/** All of the user's projects, or the one asked for, whether or not they could be stored. */
export async function savedProjects(only?: string): Promise<SavedProject[]> {
  const stored = await storedProjects(only).catch(() => []);
  const held = unsaved.value.filter(({ id }) => only === undefined || id === only);
  return [...stored.filter(({ id }) => !unsavedOf(id)), ...held];
}

export function onSavedElsewhere(listener: (id: string) => void): void {
  otherTabs.addEventListener('message', ({ data }) => listener(data));
}

addEventListener('beforeunload', (event) => {
  if (unsaved.value.length > 0) event.preventDefault();
});
