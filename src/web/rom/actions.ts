// What the user can do to a ROM. Each change is a change of the project's files, which can be undone.
import { signal } from '@preact/signals';
import { InputError } from '../../errors.ts';
import { baseName, isImage, textOf, withoutExtension } from '../project.ts';
import { freeName, withFile, withText } from '../projects/files.ts';
import { undoably } from '../state/file-actions.ts';
import { command, view } from '../state/machine.ts';
import { announce, reportError, sentence } from '../state/notices.ts';
import { removeTrap } from '../state/traps.ts';
import { openings, project, shownFile } from '../state/workspace.ts';
import type { Marking } from '../worker/rom/marking.ts';
import { signatureOf } from './decompiled.tsx';
import { follow, here, rowAddress, selection, subject, word } from './navigation.ts';
import { caughtUp, cursor, isSameReading, type Reading, reading, trouble } from './reading.ts';

const MOST_COPIED_ROWS = 20_000;

export interface Question {
  title: string;
  help: string;
  /** It is put in the field when it comes, unless something has been typed. */
  initial?: Promise<string>;
  hasLines?: boolean;
  /** The label of a check box. */
  option?: string;
  /** An error is shown in the dialog, which stays. */
  answer(text: string, isChecked: boolean): Promise<void>;
}

export const question = signal<Question | undefined>(undefined);

let changes: Promise<unknown> = Promise.resolve();

function current(): Reading {
  if (!reading.value) throw new InputError('no image is open');
  return reading.value;
}

/** Each change starts from what the last one left. */
function inTurn(change: () => Promise<void>): Promise<void> {
  const opening = openings.value;
  const done = changes.then(() => (opening === openings.value ? change() : undefined));
  changes = done.catch(() => {});
  return done;
}

function amend(what: string, marking: Marking): Promise<void> {
  return inTurn(async () => {
    const [before, opening] = [project.value, openings.value];
    const name = before.hints ?? freeName(before, `${withoutExtension(before.original ?? before.main)}.hints`);
    const old = before.hints === undefined ? '' : textOf(before, name);
    if (old === undefined) throw new InputError(`${name} is not text, so it cannot hold hints`);
    const text = await current().reader.service.hintsAfter(old, name, marking);
    const now = project.value;
    if (opening !== openings.value || now.hints !== before.hints || (textOf(now, name) ?? '') !== old)
      throw new InputError('the hints have just been changed elsewhere; try again');
    if (text === old) return;
    const next = now.hints ? withText(now, name, text) : { ...withFile(now, name, { content: text }), hints: name };
    undoably(what, next, shownFile.value);
  });
}

const shown = (address: number) => `0x${current().digits(address)}`;
const placeAt = (address: number) => current().reader.service.place(address);

/** False if no local of the C is chosen. */
function askAboutLocal(): boolean {
  const [chosen, around] = [word.value, here.value?.function];
  if (chosen?.style !== 'variable' || !around) return false;
  question.value = {
    title: `Name or type for ${chosen.text} in ${around.name}`,
    help: 'A name, or a declaration such as char *text. Leave it empty to take yours away.',
    initial: Promise.resolve(chosen.text),
    answer: (text) =>
      amend(`naming ${chosen.text}`, { kind: 'local', address: around.address, shown: chosen.text, text: text.trim() }),
  };
  return true;
}

/** Within code, it is the function that is declared. */
export function declare(): void {
  if (askAboutLocal()) return;
  const address = subject.value ?? here.value?.function?.address ?? cursor.value;
  const rom = current();
  const present = rom.reader.service.declaration(address);
  question.value = {
    title: `Declaration in C for ${shown(address)}`,
    help: 'Such as int add(int a, char *b), u16 speeds[4] or struct pair { u8 a, b; } limits. Leave it empty to take yours away.',
    initial: present.then(
      async ({ kind, text, plain }) =>
        text ?? (kind === 'signature' ? await signatureOf(rom, address).catch(() => undefined) : undefined) ?? plain,
    ),
    answer: async (text) =>
      amend(`declaring ${shown(address)}`, { kind: (await present).kind, address, text: text.trim() }),
  };
}

export function rename(): void {
  if (askAboutLocal()) return;
  const address = subject.value ?? cursor.value;
  question.value = {
    title: `Name for ${shown(address)}`,
    help: 'Leave it empty to take your name away.',
    initial: placeAt(address).then(({ name = '' }) => name),
    answer: (text) => amend(`naming ${shown(address)}`, { kind: 'name', address, name: text.trim() }),
  };
}

export function comment(): void {
  const address = rowAddress.value;
  question.value = {
    title: `Comment at ${shown(address)}`,
    help: 'Shift+Enter starts another line.',
    hasLines: true,
    initial: placeAt(address).then((place) => place.comment.join('\n')),
    answer(text) {
      const lines = text.split('\n').flatMap((line) => line.trim() || []);
      return amend(`the comment at ${shown(address)}`, { kind: 'comment', address, lines });
    },
  };
}

export function mark(kind: 'code' | Extract<Marking, { first: number }>['kind']): void {
  const { first, last } = selection.value;
  const start = first === last ? cursor.value : first;
  const marking: Marking =
    kind === 'code' ? { kind, address: start } : { kind, first: start, last: Math.max(start, last) };
  amend(`marking ${shown(start)}`, marking).catch(reportError);
}

export function goTo(): void {
  question.value = {
    title: 'Go to',
    help: 'A label, an address in hexadecimal, or such as reset+0x10.',
    answer: async (text) => follow(await current().reader.service.locate(text)),
  };
}

/** The file that the user opened stays as it is. The first patch makes a copy, which becomes the program. */
async function applyPatch(address: number, text: string, force: boolean): Promise<void> {
  await caughtUp();
  if (trouble.value) throw new InputError(trouble.value);
  const { project: analysed, reader } = current();
  const { content, isOwnFormat, notes } = await reader.service.patched(address, text, force);
  const now = project.value;
  if (!isSameReading(analysed, now)) throw new InputError('the image has just been changed elsewhere; try again');
  const stem = withoutExtension(now.main);
  const extension = isOwnFormat ? now.main.slice(stem.length) : '.elf';
  const main = now.original === undefined ? freeName(now, `${stem}-patched${extension}`) : now.main;
  undoably(
    `the patch at ${shown(address)}`,
    { ...withFile(now, main, { content }), main, original: now.original ?? now.main },
    main,
  );
  announce(`${sentence(notes.join('; '))}, in ${baseName(main)}.`);
}

export function patch(): void {
  if (!isImage(project.value)) {
    announce('This program is source: change it in the editor, under Debug.', true);
    return;
  }
  const address = cursor.value;
  question.value = {
    title: `Patch at ${shown(address)}`,
    help: 'Instructions or data, with any label of the listing. Shift+Enter starts another line.',
    hasLines: true,
    option: 'Overwrite other functions and data',
    initial: placeAt(address).then(({ statement }) => statement),
    answer: (text, force) => inTurn(() => applyPatch(address, text, force)),
  };
}

export function toggleBreakpointAt(address: number): void {
  const trap = view.value?.traps.find((each) => each.address === address / current().overview.bytesPerAddress);
  if (trap) removeTrap(trap);
  else command(`break ${shown(address)}`);
}

export async function copySelection(): Promise<void> {
  const now = current();
  const [first, last] = [selection.value.first, selection.value.last].map((address) => now.indexOf(address));
  const rows = await now.reader.service.rows(first, Math.min(last - first + 1, MOST_COPIED_ROWS));
  const lines = rows.map(({ address, size, pieces, comment }) => {
    const text = pieces.map((piece) => piece.text).join('');
    return `${size > 0 ? `${now.digits(address)}  ` : ''}${text}${comment && `  ; ${comment}`}\n`;
  });
  await navigator.clipboard.writeText(lines.join(''));
  announce(
    `Copied ${rows.length <= last - first ? 'only the first ' : ''}${rows.length} row${rows.length === 1 ? '' : 's'}.`,
  );
}
