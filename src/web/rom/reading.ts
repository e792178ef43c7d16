// Keeps an analysis of the open project in a worker, while any view wants one.
import { batch, effect, signal, untracked } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import { InputError } from '../../errors.ts';
import type { Project } from '../project.ts';
import { changesImage } from '../projects/change.ts';
import { entryOf, isSameFile } from '../projects/files.ts';
import { reportError } from '../state/notices.ts';
import { openings, project } from '../state/workspace.ts';
import { startWorker } from '../worker/calls.ts';
import type { RomReader } from '../worker/rom/reader.ts';
import { FIRST_ITEM_KIND, type Overview, type Row } from './answers.ts';

const PAGE_ROWS = 128;
const MOST_PAGES = 200;

export const startReader = () => startWorker<RomReader>('rom-worker.js', reportError);
export type Reader = ReturnType<typeof startReader>;

/** One analysis. Rows are fetched as they are looked at. */
export class Reading {
  private readonly pages = new Map<number, { rows?: Row[]; fetched: Promise<void> }>();
  private readonly arrivals = signal(0);

  constructor(
    readonly project: Project,
    readonly overview: Overview,
    readonly reader: Reader,
  ) {}

  /** A view that finds a row missing is drawn again when it has come. */
  row(index: number): Row | undefined {
    void this.arrivals.value;
    return this.page(index).rows?.[index % PAGE_ROWS];
  }

  async fetchAround(index: number): Promise<void> {
    const near = [index - PAGE_ROWS / 2, index + PAGE_ROWS / 2].map((each) => this.clamped(each));
    await Promise.all(near.map((each) => this.page(each).fetched));
  }

  /** The row of the item that holds an address, or of the last before it. */
  indexOf(address: number): number {
    const { addresses } = this.overview;
    let [low, high] = [0, addresses.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (addresses[middle] <= Math.max(address, addresses[0])) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The address of the nearest item so many rows away. */
  addressFrom(index: number, distance: number): number {
    const { addresses, kinds } = this.overview;
    let to = this.clamped(index + distance);
    while (distance < 0 && to > 0 && kinds[to] < FIRST_ITEM_KIND) to--;
    return addresses[to];
  }

  holds(address: number): boolean {
    return this.overview.extents.some(({ start, end }) => address >= start && address < end);
  }

  /** As the listing's first column has it. */
  digits(address: number): string {
    const { bytesPerAddress, addressDigits } = this.overview;
    return Math.floor(address / bytesPerAddress)
      .toString(16)
      .padStart(addressDigits, '0');
  }

  private clamped(index: number): number {
    return Math.max(Math.min(index, this.overview.addresses.length - 1), 0);
  }

  private page(index: number) {
    const number = Math.floor(index / PAGE_ROWS);
    const known = this.pages.get(number);
    if (known) return known;
    const page: { rows?: Row[]; fetched: Promise<void> } = {
      fetched: this.reader.service.rows(number * PAGE_ROWS, PAGE_ROWS).then((rows) => {
        page.rows = rows;
        this.arrivals.value++;
      }, reportError),
    };
    if (this.pages.set(number, page).size > MOST_PAGES) this.pages.delete([...this.pages.keys()][0]);
    return page;
  }
}

/** The last that succeeded for this project. */
export const reading = signal<Reading | undefined>(undefined);
/** Why the project as it is now could not be analysed. */
export const trouble = signal<string | undefined>(undefined);
export const isAnalysing = signal(false);
/** Where the listing is, so that its rows are there when a new analysis is shown. */
export const cursor = signal(0);

const viewers = signal(0);
let reader: Reader | undefined;
/** A worker that analyses a large image, while the old one still answers. */
let successor: { abandon(): void } | undefined;
let asked: Project | undefined;
let queue: Promise<void> = Promise.resolve();

export function isSameReading(old: Project, next: Project): boolean {
  const [before, after] = [old, next].map((each) => (each.hints === undefined ? undefined : entryOf(each, each.hints)));
  return !changesImage(old, next) && isSameFile(before, after);
}

/** Gives nothing if a later project has made it pointless. */
async function opened(wanted: Project): Promise<Reader | undefined> {
  if (reader && (await reader.service.open(wanted, false))) return reader;
  if (asked !== wanted) return undefined;
  const next = startReader();
  let isOpen = false;
  try {
    isOpen = await new Promise<boolean>((resolve, reject) => {
      successor = { abandon: () => resolve(false) };
      next.service.open(wanted, true).then(resolve, reject);
    });
    return isOpen ? next : undefined;
  } finally {
    successor = undefined;
    if (!isOpen) next.stop();
  }
}

async function analyse(wanted: Project, opening: number): Promise<void> {
  if (asked !== wanted) return;
  try {
    const next = await opened(wanted);
    if (!next) return;
    const result = new Reading(wanted, await next.service.overview(), next);
    await result.fetchAround(result.indexOf(cursor.peek()));
    const old = reader;
    reader = next;
    if (opening === openings.peek()) batch(() => ([reading.value, trouble.value] = [result, undefined]));
    if (old && old !== next) void old.service.flush().then(old.stop);
  } catch (error) {
    if (!(error instanceof InputError)) reportError(error);
    if (asked === wanted) trouble.value = error instanceof Error ? error.message : `${error}`;
  } finally {
    if (asked === wanted) isAnalysing.value = false;
  }
}

let lastOpening = -1;

effect(() => {
  const [wanted, opening, isViewed] = [project.value, openings.value, viewers.value > 0];
  untracked(() => {
    if (opening !== lastOpening) {
      [lastOpening, asked, reading.value, trouble.value] = [opening, undefined, undefined, undefined];
      successor?.abandon();
    }
    if (!isViewed || opening === 0 || (asked && isSameReading(asked, wanted))) return;
    asked = wanted;
    isAnalysing.value = true;
    successor?.abandon();
    queue = queue.then(() => analyse(wanted, opening));
  });
});

/** Ends when the analysis has caught up with the project. */
export async function caughtUp(): Promise<void> {
  for (let waited: Promise<void> | undefined; waited !== queue; ) {
    waited = queue;
    await waited;
  }
}

export function addViewer(): () => void {
  viewers.value = viewers.peek() + 1;
  return () => void viewers.value--;
}

export function useReading(): Reading | undefined {
  useEffect(addViewer, []);
  return reading.value;
}
