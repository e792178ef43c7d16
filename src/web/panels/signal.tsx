import { useEffect, useState } from 'preact/hooks';
import type { StreamView } from '../../boards/io/stream.ts';
import { grouped } from '../format.ts';
import { facts, session, view } from '../state/machine.ts';
import { reportError, sentence } from '../state/notices.ts';
import type { ResponsePoint } from '../views.ts';
import { deviceShowing } from './device-view.ts';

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

export const streamOf = () => deviceShowing<StreamView>('kind', 'stream');

export function SignalPanel() {
  const [response, setResponse] = useState<ResponsePoint[]>([]);
  useEffect(() => {
    let isCurrent = true;
    session.response().then((points) => isCurrent && setResponse(points), reportError);
    return () => {
      isCurrent = false;
    };
  }, [facts.value]);
  const { rate = 0, first = 0, input = [], output = [] } = view.value?.signal ?? {};
  const { view: stream, report } = streamOf() ?? {};
  const points = (samples: number[]) => samples.map((value, at): Point => [first + at, value / 32768]);
  const fifths = (from: number, span: number, text: (value: number) => string) =>
    [0, 1, 2, 3, 4].map((part): [number, string] => [from + (span * part) / 4, text(from + (span * part) / 4)]);
  return (
    <div class="signal">
      <figure>
        <figcaption>
          <b class="input">Input</b> and <b class="output">output</b>, by sample
        </figcaption>
        <Chart
          label="Input and output"
          ranges={{ x: [first, first + input.length], y: [-1, 1] }}
          ticks={{ x: fifths(first, input.length, (at) => `${Math.round(at)}`), y: fifths(-1, 2, String) }}
          lines={{ input: points(input), output: points(output) }}
        />
      </figure>
      <figure>
        <figcaption>Frequency response in dB, measured with tones</figcaption>
        <Chart
          label="Frequency response"
          ranges={{ x: [0, rate / 2], y: DECIBEL_RANGE }}
          ticks={{
            x: fifths(0, rate / 2, (hertz) => `${Number((hertz / 1000).toPrecision(3))} kHz`),
            y: DECIBELS.map((level) => [level, `${level}`]),
          }}
          lines={{ output: response.map(({ hertz, decibels }) => [hertz, decibels]) }}
        />
      </figure>
      <p class="muted">
        {stream?.position && report
          ? sentence(report)
          : `Run to play ${grouped(stream?.length ?? 0)} samples, or drop a WAV or CSV file on the page`}
        .
      </p>
    </div>
  );
}
