// The one cursor that all views of the ROM follow, and the way back.
import { batch, computed, effect, signal, untracked } from '@preact/signals';
import { reportError } from '../state/notices.ts';
import { setting } from '../state/storage.ts';
import { openings, projectId, romRequest } from '../state/workspace.ts';
import type { Piece, Place } from './answers.ts';
import { cursor, reading } from './reading.ts';

/** The other end of a selection of rows. */
export const anchor = signal<number | undefined>(undefined);
/** An address that the cursor's row names, or one outside the image. Renaming and references go by it. */
export const subject = signal<number | undefined>(undefined);
/** A register, a number or a local of the C that was chosen, which is marked wherever it stands. */
export const word = signal<Piece | undefined>(undefined);
export const trail = signal<{ back: number[]; forward: number[] }>({ back: [], forward: [] });
/** Counts the times that the views were asked to bring the cursor into sight. */
export const moves = signal(0);
export const here = signal<Place | undefined>(undefined);

export const cursorIndex = computed(() => reading.value?.indexOf(cursor.value) ?? 0);
/** The start of the cursor's row. The cursor itself is within the row after going to such an address. */
export const rowAddress = computed(() => reading.value?.overview.addresses[cursorIndex.value] ?? 0);
export const selection = computed(() => {
  const ends = [anchor.value ?? rowAddress.value, rowAddress.value];
  return { first: Math.min(...ends), last: Math.max(...ends) };
});

const kept = setting<string>('rom-cursor', '');

export function moveTo(address: number, selects = false): void {
  batch(() => {
    anchor.value = selects ? (anchor.value ?? rowAddress.value) : undefined;
    [cursor.value, subject.value] = [address, undefined];
    // A local is what the keys act on, so it must not outlast the cursor's stay.
    if (word.value?.style === 'variable') word.value = undefined;
    kept.value = `${projectId.value} ${address}`;
    moves.value++;
  });
}

/** `from` is the row of the link, where going back leads. An address outside the image only becomes the subject. */
export function follow(address: number, from = cursor.value): void {
  batch(() => {
    if (!reading.value?.holds(address)) {
      if (from !== cursor.value) moveTo(from);
      subject.value = address;
      return;
    }
    if (address !== from) trail.value = { back: [...trail.value.back, from], forward: [] };
    moveTo(address);
  });
}

export function retrace(way: 'back' | 'forward'): void {
  const other = way === 'back' ? 'forward' : 'back';
  const to = trail.value[way].at(-1);
  if (to === undefined) return;
  trail.value = {
    ...trail.value,
    [way]: trail.value[way].slice(0, -1),
    [other]: [...trail.value[other], cursor.value],
  };
  moveTo(to);
}

export function moveBy(rows: number, selects: boolean): void {
  if (reading.value) moveTo(reading.value.addressFrom(cursorIndex.value, rows), selects);
}

function cursorLinks(): number[] {
  const row = reading.value?.row(cursorIndex.value);
  return [...new Set([...(row?.pieces ?? []), ...(row?.remark ?? [])].flatMap(({ to }) => to ?? []))];
}

export function chooseLink(distance: 1 | -1): void {
  const choices = [undefined, ...cursorLinks()];
  subject.value = choices.at((choices.indexOf(subject.value) + distance) % choices.length);
}

export function followLink(): void {
  const to = subject.value ?? cursorLinks()[0];
  if (to !== undefined) follow(to);
}

let placedOpening = -1;

effect(() => {
  const [now, request] = [reading.value, romRequest.value];
  if (!now) return;
  untracked(() => {
    if (placedOpening !== openings.value || !now.holds(cursor.value)) {
      placedOpening = openings.value;
      trail.value = { back: [], forward: [] };
      const [, id, address] = /^(.*) (\d+)$/.exec(kept.value) ?? [];
      moveTo(id === projectId.value && now.holds(Number(address)) ? Number(address) : now.overview.start);
    }
    if (request === undefined) return;
    follow(request * now.overview.bytesPerAddress);
    romRequest.value = undefined;
  });
});

effect(() => {
  const [now, address] = [reading.value, rowAddress.value];
  if (!now) here.value = undefined;
  now?.reader.service.place(address).then((place) => {
    if (now === reading.peek() && address === rowAddress.peek()) here.value = place;
  }, reportError);
});
