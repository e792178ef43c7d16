// Changes to the open project's files, each of which can be undone.
import { batch, effect, signal } from '@preact/signals';
import { baseName, fileOf, type Project, textOf, withoutExtension } from '../project.ts';
import { applied, changeBetween } from '../projects/change.ts';
import { checkNewName, entryOf, freeName, type Role, removed, renamed, withFile, withRole } from '../projects/files.ts';
import { encode } from '../projects/text.ts';
import { download } from './machine.ts';
import { announce } from './notices.ts';
import { edit, openings, project, shownFile } from './workspace.ts';

interface Step {
  /** Such as "renaming a.s". */
  what: string;
  shown: string;
  reverse(project: Project): Project;
}

export const steps = signal<Step[]>([]);

effect(() => {
  void openings.value;
  steps.value = [];
});

function show(next: Project, file: string): void {
  batch(() => {
    edit(next);
    if (fileOf(next, file) !== undefined) shownFile.value = file;
  });
}

export function undoably(what: string, next: Project, file: string, reverse?: Step['reverse']): void {
  const back = changeBetween(next, project.value);
  steps.value = [...steps.value, { what, shown: shownFile.value, reverse: reverse ?? ((now) => applied(now, back)) }];
  show(next, file);
}

export function undo(): void {
  const step = steps.value.at(-1);
  if (!step) return;
  steps.value = steps.value.slice(0, -1);
  show(step.reverse(project.value), step.shown);
  announce(`Undid ${step.what}. Anything typed since is kept.`);
}

export function newFile(name: string): void {
  checkNewName(project.value, name);
  undoably(`adding ${name}`, withFile(project.value, name, { content: '' }), name);
}

export function renameFile(from: string, to: string): void {
  if (from !== to) undoably(`renaming ${from}`, renamed(project.value, from, to), to, (now) => renamed(now, to, from));
}

export function copyFile(name: string): void {
  const copy = freeName(project.value, name);
  undoably(`copying ${name}`, withFile(project.value, copy, entryOf(project.value, name)), copy);
}

export function removeFile(name: string): void {
  undoably(`removing ${name}`, removed(project.value, name), project.value.main);
}

export function setRole(name: string, role: Role | undefined): void {
  undoably(`changing the role of ${name}`, withRole(project.value, name, role), name);
}

export function convertToUtf8(name: string): void {
  const content = encode(textOf(project.value, name) ?? '', 'utf-8');
  undoably(`converting ${name}`, withFile(project.value, name, { content, encoding: 'utf-8' }), name);
}

export async function downloadProject(whole: Project): Promise<void> {
  const { zipOf } = await import('../projects/zip.ts');
  download(`${withoutExtension(baseName(whole.main))}.zip`, zipOf(whole));
}
