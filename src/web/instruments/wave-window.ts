// Where the logic analyser looks, and its cursors.
import { batch, effect, signal } from '@preact/signals';
import { openings } from '../state/workspace.ts';
import type { WaveRequest, WaveWindow } from '../worker/instruments/analyser.ts';

const SPANS = { fewest: 20, most: 1e13 };

export const range = signal<Omit<WaveRequest, 'cursors'>>({});
/** A, and then B. */
export const cursors = signal<number[]>([]);
export const activeCursor = signal(0);
export const chosenRow = signal('');
export const hiddenRows = signal<string[]>([]);

effect(() => {
  void openings.value;
  batch(() => {
    range.value = {};
    cursors.value = [];
    hiddenRows.value = [];
  });
});

/** The window as it was last asked for, which an answer may lag behind. */
function edgesOf(shown: WaveWindow): { from: number; span: number } {
  const { span = Infinity, end = shown.now } = range.value;
  return span === Infinity
    ? { from: shown.from, span: shown.to - shown.from }
    : { from: Math.max(end - span, 0), span };
}

/** A window that reaches the present follows the run. */
function show({ now }: WaveWindow, from: number, span: number): void {
  const end = Math.max(from, 0) + span;
  range.value = { span, end: end >= now ? undefined : end };
}

/** By a share of the window's width. */
export function pan(shown: WaveWindow, share: number): void {
  const { from, span } = edgesOf(shown);
  show(shown, from + share * span, span);
}

/** What lies at the share `anchor` of the width stays there: by default a cursor, the present, or the middle. */
export function zoom(shown: WaveWindow, factor: number, anchor?: number): void {
  const { from, span } = edgesOf(shown);
  const ofCursor = (cursors.value[activeCursor.value] - from) / span;
  const share = anchor ?? (ofCursor >= 0 && ofCursor <= 1 ? ofCursor : from + span >= shown.now ? 1 : 0.5);
  const next = Math.min(Math.max(span * factor, SPANS.fewest), SPANS.most);
  show(shown, from + share * (span - next), next);
}

export function showAll(): void {
  range.value = { span: Infinity };
}

/** The window moves if it must, to keep the cursor in sight. */
export function setCursor(shown: WaveWindow, index: number, cycle: number): void {
  const { from, span } = edgesOf(shown);
  batch(() => {
    activeCursor.value = Math.min(index, cursors.value.length);
    cursors.value = cursors.value.toSpliced(activeCursor.value, 1, Math.round(Math.min(Math.max(cycle, 0), shown.now)));
    range.value = { span, end: cycle < from || cycle > from + span ? cycle + span / 2 : from + span };
  });
}

/** The first two places are A and B. After that, the nearer one moves. */
export function placeCursor(shown: WaveWindow, cycle: number): void {
  const [a, b] = cursors.value.map((cursor) => Math.abs(cursor - cycle));
  setCursor(shown, b === undefined ? cursors.value.length : Number(b < a), cycle);
}

/** Round times within a window, each with as many digits as tell it from the next. */
export function timeTicks(from: number, to: number, clock: number, most: number): { cycle: number; text: string }[] {
  const rough = (to - from) / clock / most;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = ([1, 2, 5].find((round) => round * decade >= rough) ?? 10) * decade;
  const [scale, unit] = to / clock >= 1 ? [1, 's'] : to / clock >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs'];
  const digits = Math.max(-Math.floor(Math.log10(step * scale) + 1e-9), 0);
  const ticks = [];
  for (let index = Math.ceil(from / clock / step); index * step * clock <= to; index++)
    ticks.push({ cycle: index * step * clock, text: `${(index * step * scale).toFixed(digits)} ${unit}` });
  return ticks;
}
