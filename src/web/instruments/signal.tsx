import { useEffect, useState } from 'preact/hooks';
import { FULL_SCALE } from '../../samples/recording.ts';
import { grouped } from '../format.ts';
import { streamOf } from '../panels/device-view.ts';
import { Button } from '../shell/controls.tsx';
import { facts, session } from '../state/machine.ts';
import { reportError, sentence } from '../state/notices.ts';
import type { FrequencyResponse } from '../worker/instruments/response.ts';
import { audio, play, saveSound } from './audio.ts';
import { useReading } from './reading.ts';

const SPANS = [64, 256, 2048, 16_384, Infinity];
const PLOT = { width: 300, height: 120, left: 34, top: 8, bottom: 18, right: 14 };
const DECIBELS = [0, -20, -40, -60];
const DECIBEL_RANGE: Range = [-72, 8];

type Range = [low: number, high: number];
type Point = [x: number, y: number];

interface ChartProps {
  label: string;
  ranges: { x: Range; y: Range };
  ticks: { x: [value: number, text: string][]; y: [value: number, text: string][] };
  lines: Record<string, Point[]>;
}

function Chart({ label, ranges, ticks, lines }: ChartProps) {
  const { width, height, left, top, bottom, right } = PLOT;
  const share = (value: number, [low, high]: Range) => Math.min(Math.max((value - low) / (high - low || 1), 0), 1);
  const x = (value: number) => left + width * share(value, ranges.x);
  const y = (value: number) => top + height * (1 - share(value, ranges.y));
  return (
    <svg viewBox={`0 0 ${left + width + right} ${top + height + bottom}`} role="img" aria-label={label}>
      {ticks.y.map(([value, text]) => (
        <g key={text}>
          <path class="grid" d={`M${left} ${y(value)}h${width}`} />
          <text x={left - 4} y={y(value) + 3} text-anchor="end">
            {text}
          </text>
        </g>
      ))}
      {ticks.x.map(([value, text]) => (
        <text key={text} x={x(value)} y={top + height + 13} text-anchor="middle">
          {text}
        </text>
      ))}
      {Object.entries(lines).map(([name, points]) => (
        <polyline
          key={name}
          class={name}
          points={points.map(([across, up]) => `${x(across).toFixed(1)},${y(up).toFixed(1)}`).join(' ')}
        />
      ))}
    </svg>
  );
}

function Player({ hasOutput }: { hasOutput: boolean }) {
  const [playing, setPlaying] = useState<{ side: string; source: AudioBufferSourceNode }>();
  useEffect(() => () => playing?.source.stop(), [playing]);
  async function toggle(side: 'input' | 'output'): Promise<void> {
    audio();
    const sound = playing?.side === side ? undefined : await session.instruments.samples(side);
    const source = sound && play(sound);
    source?.addEventListener('ended', () => setPlaying((now) => (now?.source === source ? undefined : now)));
    setPlaying(source && { side, source });
  }
  const save = (ending: string) =>
    session.instruments.samples('output').then((sound) => saveSound(sound, `-output.${ending}`));
  return (
    <>
      {(['input', 'output'] as const).map((side) => (
        <Button
          key={side}
          icon={playing?.side === side ? 'pause' : 'run'}
          label={`${playing?.side === side ? 'Stop' : 'Play'} ${side}`}
          shows="always"
          disabled={side === 'output' && !hasOutput && playing?.side !== side}
          onClick={() => toggle(side).catch(reportError)}
        />
      ))}
      {['wav', 'csv'].map((ending) => (
        <Button
          key={ending}
          icon="download"
          label={ending.toUpperCase()}
          hint="Save the output so far"
          shows="always"
          disabled={!hasOutput}
          onClick={() => save(ending).catch(reportError)}
        />
      ))}
    </>
  );
}

export function SignalPanel() {
  const [response, setResponse] = useState<FrequencyResponse>();
  const [span, setSpan] = useState(SPANS[1]);
  useEffect(() => {
    let isCurrent = true;
    setResponse(undefined);
    session.instruments.response().then((measured) => isCurrent && setResponse(measured), reportError);
    return () => {
      isCurrent = false;
    };
  }, [facts.value]);
  const {
    from = 0,
    to = 0,
    knownFrom = 0,
    input = [],
    output = [],
    notes = [],
  } = useReading(() => session.instruments.signal(span), [span]) ?? {};
  const { view: { rate = 0, position = 0, length = 0 } = {}, report } = streamOf() ?? {};
  const scaled = (points: Point[]) => points.map(([at, value]): Point => [at, value / FULL_SCALE]);
  const fifths = (from: number, span: number, text: (value: number) => string) =>
    [0, 1, 2, 3, 4].map((part): [number, string] => [from + (span * part) / 4, text(from + (span * part) / 4)]);
  return (
    <div class="signal">
      <div class="tools">
        <Player hasOutput={position > knownFrom} />
        <select
          aria-label="Samples on show"
          value={span}
          onChange={({ currentTarget }) => setSpan(Number(currentTarget.value))}
        >
          {SPANS.map((count) => (
            <option key={count} value={count}>
              {count < Infinity ? grouped(count) : 'All'} samples
            </option>
          ))}
        </select>
      </div>
      <figure>
        <figcaption>
          <b class="input">Input</b> and <b class="output">output</b>, by sample
        </figcaption>
        <Chart
          label="Input and output"
          ranges={{ x: [from, to], y: [-1, 1] }}
          ticks={{ x: fifths(from, to - from, (at) => `${Math.round(at)}`), y: fifths(-1, 2, String) }}
          lines={{ input: scaled(input), output: scaled(output) }}
        />
      </figure>
      <figure>
        <figcaption>Response in dB{response ? ', measured with tones' : ': measuring…'}</figcaption>
        {response?.problem ? (
          <p class="warning">It cannot be measured. With the test tones, {response.problem}.</p>
        ) : (
          <Chart
            label="Frequency response"
            ranges={{ x: [0, rate / 2], y: DECIBEL_RANGE }}
            ticks={{
              x: fifths(0, rate / 2, (hertz) => `${Number((hertz / 1000).toPrecision(3))} kHz`),
              y: DECIBELS.map((level) => [level, `${level}`]),
            }}
            lines={{ output: (response?.points ?? []).map(({ hertz, decibels }) => [hertz, decibels]) }}
          />
        )}
      </figure>
      <p class="muted">
        {position && report
          ? sentence(report)
          : `Run to play ${grouped(length)} samples, or drop a WAV or CSV file on the page`}
        .{knownFrom > 0 && ` The output before sample ${grouped(knownFrom)} is not in the snapshot.`}
        {notes.map((note) => ` ${note}.`)}
      </p>
    </div>
  );
}
