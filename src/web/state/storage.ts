import { effect, type Signal, signal } from '@preact/signals';

/** A small setting that survives a reload. Each tab keeps its own, and a new tab starts from the latest. */
export function setting<T>(name: string, initial: T): Signal<T> {
  const key = `coresmith-1-${name}`;
  const value = signal(initial);
  unlessRefused(() => {
    const kept = JSON.parse(sessionStorage.getItem(key) ?? localStorage.getItem(key) ?? 'null');
    if (kept !== null && typeof kept === typeof initial) value.value = kept;
  });
  effect(() => {
    const text = JSON.stringify(value.value);
    unlessRefused(() => {
      for (const storage of [sessionStorage, localStorage]) storage.setItem(key, text);
    });
  });
  return value;
}

function unlessRefused(use: () => void): void {
  try {
    use();
  } catch {
    // The setting then lasts until the page is left.
  }
}
