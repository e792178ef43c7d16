// What can be done to a project's files. Each gives a new project.
import { InputError } from '../../errors.ts';
import { bytesOf } from '../../program/files.ts';
import { isSource } from '../../program/recognise.ts';
import { fileOf, type Project, textOf } from '../project.ts';
import { encodingOf, rewritten, type TextEncoding } from './text.ts';

export interface ProjectFile {
  content: string | Uint8Array;
  encoding?: TextEncoding;
}

export type NamedFile = ProjectFile & { name: string };

/** The fields of a project that name a file. Any other file is there to be included or read. */
export const ROLES = ['main', 'board', 'input', 'samples', 'hints', 'original'] as const;
export type Role = (typeof ROLES)[number];

export const roleOf = (project: Project, name: string) => ROLES.find((role) => project[role] === name);

export function fileFrom(name: string, content: Uint8Array): ProjectFile {
  const isText = content.length === 0 ? !isRawImageName(name) : isSource(name, content);
  return { content, encoding: isText ? encodingOf(content) : undefined };
}

export const isRawImageName = (name: string) => /\.(bin|rom|raw|img)$/i.test(name);

export function entryOf(project: Project, name: string): ProjectFile | undefined {
  const content = fileOf(project, name);
  if (content === undefined) return undefined;
  const { encodings = {} } = project;
  return { content, encoding: Object.hasOwn(encodings, name) ? encodings[name] : undefined };
}

export function isSameFile(a: ProjectFile | undefined, b: ProjectFile | undefined): boolean {
  if (!a || !b) return a === b;
  if (a.encoding !== b.encoding) return false;
  const [left, right] = [a.content, b.content];
  if (left === right || typeof left === 'string' || typeof right === 'string') return left === right;
  return left.length === right.length && left.every((byte, at) => byte === right[at]);
}

function withKey<T>(record: Record<string, T>, key: string, value: T | undefined): Record<string, T> {
  const { [key]: _old, ...others } = record;
  return value === undefined ? others : { ...record, [key]: value };
}

export function withFile(project: Project, name: string, file: ProjectFile | undefined): Project {
  return {
    ...project,
    files: withKey(project.files, name, file?.content),
    encodings: withKey(project.encodings ?? {}, name, file?.encoding),
  };
}

/** A file that is not text stays as it is. */
export function withText(project: Project, name: string, text: string): Project {
  const file = entryOf(project, name);
  if (!file || textOf(project, name) === undefined) return project;
  const { content, encoding } = file;
  return withFile(project, name, { content: encoding ? rewritten(bytesOf(content), encoding, text) : text, encoding });
}

export const isPlainPath = (name: string) =>
  name.split('/').every((part) => !/^(\.{0,2}|__proto__)$|[\\\p{Cc}]/u.test(part));

export function checkNewName(project: Project, name: string): void {
  if (!isPlainPath(name)) throw new InputError(`"${name}" is no file name; write one such as inc/regs.inc`);
  const clash = Object.keys(project.files).find(
    (other) => `${other}/`.startsWith(`${name}/`) || name.startsWith(`${other}/`),
  );
  if (clash !== undefined) throw new InputError(`the project already has ${clash}`);
}

/** Such as `regs-2.inc`. */
export function freeName(project: Project, name: string): string {
  let free = name;
  for (let number = 2; fileOf(project, free) !== undefined; number++)
    free = name.replace(/(\.[^./]*)?$/, (extension) => `-${number}${extension}`);
  return free;
}

/** The program keeps its role until another file takes it. */
export function withRole(project: Project, name: string, role: Role | undefined): Project {
  const old = roleOf(project, name);
  if (old === 'main') throw new InputError(`${name} is the program; make another file the program first`);
  const isNoLongerPatched = role === 'main' && project.original !== undefined;
  return {
    ...project,
    ...(isNoLongerPatched && { original: undefined }),
    ...(old && { [old]: undefined }),
    ...(role && { [role]: name }),
  };
}

export function renamed(project: Project, from: string, to: string): Project {
  const file = entryOf(project, from);
  if (!file) throw new InputError(`the project no longer has ${from}`);
  const others = withFile(project, from, undefined);
  checkNewName(others, to);
  const role = roleOf(project, from);
  return {
    ...withFile(others, to, file),
    ...(role && { [role]: to }),
    breakpoints: project.breakpoints.map((place) => (place.file === from ? { ...place, file: to } : place)),
  };
}

export function removed(project: Project, name: string): Project {
  return {
    ...withFile(withRole(project, name, undefined), name, undefined),
    breakpoints: project.breakpoints.filter(({ file }) => file !== name),
  };
}
