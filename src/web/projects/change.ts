// The difference between two states of a project, which can be made to a third without destroying any file's text.
import { isImage, type Project } from '../project.ts';
import { entryOf, freeName, isSameFile, type ProjectFile, withFile } from './files.ts';

type Settings = Omit<Project, 'files' | 'encodings'>;

export interface Change {
  files: { name: string; before?: ProjectFile; after?: ProjectFile }[];
  settings: Partial<Settings>;
}

const keysOf = <T extends object>(a: T, b: T) => Object.keys({ ...a, ...b }) as (keyof T & string)[];

export function changeBetween(old: Project, next: Project): Change {
  const files = keysOf(old.files, next.files)
    .map((name) => ({ name, before: entryOf(old, name), after: entryOf(next, name) }))
    .filter(({ before, after }) => !isSameFile(before, after));
  const settings = keysOf(old, next)
    .filter((key) => key !== 'files' && key !== 'encodings' && JSON.stringify(old[key]) !== JSON.stringify(next[key]))
    .map((key) => [key, next[key]]);
  return { files, settings: Object.fromEntries(settings) };
}

export const isEmpty = ({ files, settings }: Change) => files.length + Object.keys(settings).length === 0;

/** Whether the program's bytes, or where they lie, may differ. Its hints and its C are only read beside it. */
export function changesImage(old: Project, next: Project): boolean {
  const { files, settings } = changeBetween(old, next);
  const matters = (name: string) =>
    isImage(next) ? [next.main, next.board, next.original].includes(name) : name !== next.hints && name !== old.hints;
  return (
    ['main', 'cpu', 'board', 'origin', 'original'].some((key) => key in settings) ||
    files.some(({ name }) => matters(name))
  );
}

/** A file that has meanwhile been changed by someone else is not removed, and is set aside before it is replaced. */
export function applied(project: Project, { files, settings }: Change): Project {
  let result = { ...project, ...settings };
  for (const { name, before, after } of files) {
    const present = entryOf(result, name);
    if (present && !isSameFile(present, before) && !isSameFile(present, after)) {
      if (!after) continue;
      result = withFile(result, freeName(result, name), present);
    }
    result = withFile(result, name, after);
  }
  return result;
}
