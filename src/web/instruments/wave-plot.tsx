import { useEffect, useRef, useState } from 'preact/hooks';
import { classes, grouped } from '../format.ts';
import { session } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import type { WaveRow, WaveWindow } from '../worker/instruments/analyser.ts';
import {
  activeCursor,
  chosenRow,
  cursors,
  pan,
  placeCursor,
  range,
  setCursor,
  showAll,
  timeTicks,
  zoom,
} from './wave-window.ts';

const WIDTH = 1000;
const PIXELS = { tick: 95, snap: 7, click: 4 };
const WHEEL_PER_DOUBLING = 200;

export const ZOOM_STEP = 2;

export const KEYS =
  'Left and Right pan, plus and minus zoom, Home shows all and End the latest. Up and Down choose a line, A and B a cursor, and [ and ] move it from edge to edge.';

/** Moves the active cursor to the next edge of a line, or the one before. */
export function stepCursor(shown: WaveWindow, { label }: WaveRow, direction: 1 | -1): void {
  const from = cursors.value[activeCursor.value] ?? cursors.value[0] ?? (direction > 0 ? shown.from : shown.to);
  session.instruments
    .edgeBeside(label, from, direction)
    .then((cycle) => cycle !== undefined && setCursor(shown, activeCursor.value, cycle), reportError);
}

function Trace({ row: { label, from, first, edges, measures }, shown }: { row: WaveRow; shown: WaveWindow }) {
  const across = (cycle: number) => Math.min((WIDTH * (cycle - shown.from)) / (shown.to - shown.from), WIDTH);
  const height = (level: number) => (level & 1 ? 3 : 19);
  const steps = edges.map((cycle, index) => `H${across(cycle).toFixed(1)}V${height(first + index + 1)}`);
  const unknown = across(Math.min(from, shown.now));
  return (
    <div class="trace">
      <svg
        viewBox={`0 0 ${WIDTH} 22`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${label}: ${grouped(measures.edges)} edges`}
      >
        {from < Math.min(shown.now, shown.to) && (
          <path d={`M${across(from)} ${height(first)}${steps.join('')}H${across(shown.now)}`} />
        )}
      </svg>
      {unknown > 0 && (
        <span class="unknown" style={{ width: `${(100 * unknown) / WIDTH}%` }}>
          not held
        </span>
      )}
    </div>
  );
}

interface PlotProps {
  shown: WaveWindow;
  rows: WaveRow[];
  chosen: WaveRow;
  clock: number;
}

export function WavePlot({ shown, rows, chosen, clock }: PlotProps) {
  const axis = useRef<HTMLDivElement>(null);
  const drag = useRef<{ x: number; hasMoved: boolean; label?: string } | undefined>(undefined);
  const [width, setWidth] = useState(300);
  useEffect(() => {
    const resizes = new ResizeObserver(([{ contentRect }]) => setWidth(contentRect.width || 1));
    resizes.observe(axis.current as Element);
    return () => resizes.disconnect();
  }, []);
  const span = shown.to - shown.from;
  const left = (cycle: number) => ({ left: `${(100 * (cycle - shown.from)) / span}%` });
  const shareAt = (x: number) => (x - (axis.current?.getBoundingClientRect().left ?? 0)) / width;

  function click(x: number, label?: string): void {
    const row = rows.find((each) => each.label === label);
    if (row) chosenRow.value = row.label;
    if (shareAt(x) < 0) return;
    const cycle = shown.from + shareAt(x) * span;
    const [edge] = (row?.edges ?? []).toSorted((a, b) => Math.abs(a - cycle) - Math.abs(b - cycle));
    placeCursor(shown, Math.abs(edge - cycle) < (PIXELS.snap * span) / width ? edge : cycle);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const choose = (distance: number) => () =>
      (chosenRow.value = (rows[rows.indexOf(chosen) + distance] ?? chosen).label);
    const actions: Record<string, () => unknown> = {
      ArrowLeft: () => pan(shown, -0.2),
      ArrowRight: () => pan(shown, 0.2),
      ArrowUp: choose(-1),
      ArrowDown: choose(1),
      '+': () => zoom(shown, 1 / ZOOM_STEP),
      '=': () => zoom(shown, 1 / ZOOM_STEP),
      '-': () => zoom(shown, ZOOM_STEP),
      Home: showAll,
      End: () => (range.value = {}),
      a: () => (activeCursor.value = 0),
      b: () => (activeCursor.value = 1),
      '[': () => stepCursor(shown, chosen, -1),
      ']': () => stepCursor(shown, chosen, 1),
      Escape: () => (cursors.value = []),
    };
    // AltGr, with which some keyboards type brackets, comes as Control and Alt together.
    if (!actions[event.key] || event.metaKey || (event.ctrlKey && !event.altKey)) return;
    event.preventDefault();
    actions[event.key]();
  }

  function onWheel(event: WheelEvent): void {
    const sideways = event.deltaX || (event.shiftKey ? event.deltaY : 0);
    if (event.ctrlKey || event.metaKey) zoom(shown, 2 ** (event.deltaY / WHEEL_PER_DOUBLING), shareAt(event.clientX));
    else if (sideways && (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY))) pan(shown, sideways / width);
    else return;
    event.preventDefault();
  }

  function onPointerMove({ clientX }: PointerEvent): void {
    const held = drag.current;
    if (!held || (!held.hasMoved && Math.abs(clientX - held.x) < PIXELS.click)) return;
    pan(shown, (held.x - clientX) / width);
    drag.current = { x: clientX, hasMoved: true };
  }

  const ticks = timeTicks(shown.from, shown.to, clock, Math.max(width / PIXELS.tick, 2));
  return (
    <div
      class="plot"
      role="application"
      aria-label="Waveforms"
      aria-description={KEYS}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys
      tabIndex={0}
      onKeyDown={onKeyDown}
      onWheel={onWheel}
      onPointerDown={({ currentTarget, target, pointerId, clientX, button }) => {
        if (button !== 0) return;
        currentTarget.setPointerCapture(pointerId);
        drag.current = {
          x: clientX,
          hasMoved: false,
          label: (target as Element).closest<HTMLElement>('.wave')?.dataset.label,
        };
      }}
      onPointerMove={onPointerMove}
      onPointerCancel={() => (drag.current = undefined)}
      onPointerUp={({ clientX }) => {
        if (drag.current?.hasMoved === false) click(clientX, drag.current.label);
        drag.current = undefined;
      }}
    >
      <div class="axis" ref={axis}>
        {ticks.map(({ cycle, text }) => (
          <span key={text} style={left(cycle)}>
            {text}
          </span>
        ))}
      </div>
      {rows.map((row) => (
        <div key={row.label} class={classes({ wave: true, chosen: row === chosen })} data-label={row.label}>
          <b title={row.label}>{row.label}</b>
          <Trace row={row} shown={shown} />
        </div>
      ))}
      <div class="marks" aria-hidden="true">
        {ticks.map(({ cycle, text }) => (
          <i key={text} style={left(cycle)} />
        ))}
        {cursors.value.map((cycle, index) => (
          <span
            key={index}
            class={classes({ cursor: true, active: index === activeCursor.value })}
            style={left(cycle)}
            data-name={'AB'[index]}
          />
        ))}
      </div>
    </div>
  );
}
