// What the logic analyser shows and saves.
import type { Board } from '../../../boards/core/board.ts';
import type { BoardOutput } from '../../../boards/core/messages.ts';
import { VcdWriter } from '../../../boards/io/vcd.ts';
import type { Recording } from './recording.ts';
import type { Measures, Wave } from './wave.ts';

export interface WaveRequest {
  /** Without `end`, the window follows the run. Without `span`, it fits the last few edges; Infinity fits them all. */
  end?: number;
  span?: number;
  cursors: number[];
}

export interface WaveRow {
  label: string;
  /** The window's part in which the level is known, and the level at its start. */
  from: number;
  first: number;
  edges: number[];
  /** Between the cursors if there are two, and otherwise in the window. */
  measures: Measures;
}

export interface WaveWindow {
  from: number;
  to: number;
  now: number;
  rows: WaveRow[];
}

const COLUMNS = 1200;
const FITTED = { edges: 24, leastCycles: 100 };

const labelOf = ({ name, isPin }: Wave) => (isPin ? name : `${name} request`);

export function wavesOf({ pins, requests }: Recording): Wave[] {
  const inOrder = (waves: Map<string, Wave>) =>
    [...waves.values()].sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  return [...inOrder(pins), ...inOrder(requests)];
}

export const waveCalled = (recording: Recording, label: string) =>
  wavesOf(recording).find((wave) => labelOf(wave) === label);

/** A burst that is long over stays on show, where following the run would shrink it to a spike. */
function fitted({ pins, requests }: Recording, now: number, clock: number): { end: number; span: number } {
  const latest = (waves: Map<string, Wave>) => [...waves.values()].flatMap((wave) => wave.latest(FITTED.edges));
  const ofPins = latest(pins);
  const edges = (ofPins.length > 0 ? ofPins : latest(requests)).sort((a, b) => a - b).slice(-FITTED.edges);
  const last = edges.at(-1) ?? now;
  const burst = edges.length > 1 ? last - edges[0] : now;
  const seconds = Math.max(burst * 1.1, FITTED.leastCycles) / clock;
  const decade = 10 ** Math.floor(Math.log10(seconds));
  const span = ([1, 2, 5].find((round) => round * decade >= seconds) ?? 10) * decade * clock;
  return { end: now - last > span / 2 ? last + span / 20 : now, span };
}

export function waveWindow(recording: Recording, board: Board, request: WaveRequest): WaveWindow {
  const now = board.machine.cycles;
  const { end = now, span } =
    request.span === undefined
      ? fitted(recording, now, board.spec.clock)
      : { ...request, span: request.span < Infinity ? request.span : Math.max(now, FITTED.leastCycles) };
  const from = Math.max(end - span, 0);
  const to = from + span;
  const [left, right] = request.cursors.length === 2 ? request.cursors.toSorted((a, b) => a - b) : [from, to];
  const rows = wavesOf(recording).map((wave) => {
    const start = Math.max(from, wave.knownFrom);
    return {
      label: labelOf(wave),
      from: start,
      first: wave.levelAt(start),
      edges: start < to ? wave.sketch(start, to, COLUMNS) : [],
      measures: wave.measure(left, right),
    };
  });
  return { from, to, now, rows };
}

/** The lines that are not hidden, from the cycle at which all of them are known. */
export function valueChangeDump(recording: Recording, board: Board, hidden: string[]): { from: number; text: string } {
  const waves = wavesOf(recording).filter((wave) => !hidden.includes(labelOf(wave)));
  const now = board.machine.cycles;
  const from = Math.min(Math.max(recording.start.cycle, ...waves.map(({ knownFrom }) => knownFrom)), now);
  const events = waves.flatMap((wave) => {
    const [{ name, isPin }, first] = [wave, wave.levelAt(from)];
    return wave.edges(from, now).map((cycle, index): BoardOutput => {
      const level = (first + index + 1) & 1;
      return isPin
        ? { type: 'pin', cycle, name, level }
        : { type: 'interrupt', cycle, name, vector: 0, change: level ? 'raised' : 'lowered' };
    });
  });
  const pieces: string[] = [];
  const machine = { cycles: from };
  let play = (_: BoardOutput) => {};
  const writer = new VcdWriter(
    {
      ...{ spec: board.spec, machine, analogueNames: [], serialPorts: [], volts: () => 0 },
      pinNames: waves.flatMap(({ name, isPin }) => (isPin ? name : [])),
      pinLevel: (name) => recording.pins.get(name)?.levelAt(from) ?? 0,
      interruptLines: waves.flatMap((wave) =>
        wave.isPin ? [] : { name: wave.name, isRaised: wave.levelAt(from) === 1 },
      ),
      omitsTaken: true,
      listen(listener) {
        play = listener;
        return () => {};
      },
    },
    (text) => pieces.push(text),
  );
  for (const event of events.sort((a, b) => a.cycle - b.cycle)) play(event);
  machine.cycles = now;
  writer.close();
  return { from, text: pieces.join('') };
}
