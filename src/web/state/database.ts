// Projects in the browser's database. A save only adds to a journal, in one write that needs no answer from the page,
// so it outlives a reload and cannot overwrite another tab's. Reading folds the journal into the projects.
import type { Project } from '../project.ts';
import { applied, type Change } from '../projects/change.ts';
import { announce } from './notices.ts';

/** Version 1 had no journal. */
const VERSION = 2;
const [PROJECTS, JOURNAL] = ['projects', 'journal'];

export interface SavedProject {
  id: string;
  project: Project;
}

/** Without a change, it deletes the project. `start` stands in for a project that is not stored yet. */
export interface JournalEntry {
  id: string;
  start?: Project;
  change?: Change;
}

function settled<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

let database: Promise<IDBDatabase> | undefined;

async function connect(): Promise<IDBDatabase> {
  const request = indexedDB.open('coresmith', VERSION);
  request.onblocked = () => announce('Close the tabs that show an older Coresmith, and your work will open.', true);
  request.onupgradeneeded = ({ oldVersion }) => {
    if (oldVersion < 1) request.result.createObjectStore(PROJECTS, { keyPath: 'id' });
    request.result.createObjectStore(JOURNAL, { autoIncrement: true });
  };
  const opened = await settled(request);
  opened.onclose = opened.onversionchange = () => {
    opened.close();
    database = undefined;
  };
  return opened;
}

async function begin(): Promise<IDBTransaction> {
  database ??= connect();
  return (await database).transaction([PROJECTS, JOURNAL], 'readwrite');
}

/** Ends when the entry is stored. A full quota shows only in the transaction, after the request has succeeded. */
export async function record(entry: JournalEntry): Promise<void> {
  const transaction = await begin();
  transaction.objectStore(JOURNAL).add(entry);
  transaction.commit();
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}

/** All projects, or the one asked for. If there is no room to fold the journal, it stays, and the answer is the same. */
export async function storedProjects(only?: string): Promise<SavedProject[]> {
  const transaction = await begin();
  const [projects, journal] = [transaction.objectStore(PROJECTS), transaction.objectStore(JOURNAL)];
  const entries = await settled<JournalEntry[]>(journal.getAll());
  const touched = new Set(entries.map(({ id }) => id));
  const ids = only === undefined ? [undefined] : [...new Set([only, ...touched])];
  const stored = await Promise.all(ids.map((id) => settled<SavedProject[]>(projects.getAll(id))));
  const all = new Map(stored.flat().map(({ id, project }) => [id, project]));
  for (const { id, start, change } of entries) {
    const project = all.get(id) ?? start;
    if (project && change) all.set(id, applied(project, change));
    else all.delete(id);
  }
  for (const id of touched) {
    if (all.has(id)) projects.put({ id, project: all.get(id) });
    else projects.delete(id);
  }
  if (entries.length > 0) journal.clear();
  return [...all].filter(([id]) => only === undefined || id === only).map(([id, project]) => ({ id, project }));
}
