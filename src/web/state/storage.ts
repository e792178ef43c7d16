// Work is kept in the browser's own database. Where that is refused, the page works and keeps nothing.
import { effect, type Signal, signal } from '@preact/signals';
import type { Project } from '../project.ts';
import { announce } from './notices.ts';

const VERSION = 1;
const STORE = 'projects';

export interface SavedProject {
  id: string;
  project: Project;
}

function settled<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

let database: Promise<IDBDatabase> | undefined;
let hasWarned = false;

async function withStore<T>(use: (store: IDBObjectStore) => IDBRequest<T>): Promise<T | undefined> {
  try {
    if (!database) {
      const request = indexedDB.open('coresmith', VERSION);
      request.onupgradeneeded = () => request.result.createObjectStore(STORE, { keyPath: 'id' });
      database = settled(request);
    }
    const transaction = (await database).transaction(STORE, 'readwrite');
    const result = settled(use(transaction.objectStore(STORE)));
    transaction.commit();
    return await result;
  } catch {
    if (!hasWarned) announce('This browser does not let the page keep your work; use Share or Download.', true);
    hasWarned = true;
    return undefined;
  }
}

export const savedProjects = async () => (await withStore<SavedProject[]>((store) => store.getAll())) ?? [];
export const saveProject = (saved: SavedProject) => withStore((store) => store.put(saved));
export const forgetProject = (id: string) => withStore((store) => store.delete(id));

/** A small setting that survives a reload. */
export function setting<T>(name: string, initial: T): Signal<T> {
  const key = `coresmith-${VERSION}-${name}`;
  const value = signal(initial);
  try {
    const kept = JSON.parse(localStorage.getItem(key) ?? 'null');
    if (kept !== null && typeof kept === typeof initial) value.value = kept;
    effect(() => localStorage.setItem(key, JSON.stringify(value.value)));
  } catch {
    // It then lasts until the page is left.
  }
  return value;
}
