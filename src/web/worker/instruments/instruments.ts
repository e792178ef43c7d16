// What the page's instruments ask of the machine. Each gives nothing while the program has errors.
import { proxyMarker } from 'comlink';
import { SoundRenderer, speakerPin } from '../../../boards/io/sound.ts';
import type { SampleStream } from '../../../boards/io/stream.ts';
import type { Session } from '../../../debug/session.ts';
import type { Project } from '../../project.ts';
import { valueChangeDump, type WaveRequest, waveCalled, waveWindow } from './analyser.ts';
import type { Recording } from './recording.ts';

interface Open {
  session: Session;
  transcript: Recording;
  project: Project;
  stream?: SampleStream & { notes?: string[] };
}

export interface Sound {
  rate: number;
  samples: Int16Array;
  /** The number of the first sample, from the start of the run. */
  first: number;
}

type Point = [sample: number, value: number];

const SOUND_RATE = 44_100;
const MOST_SOUND_SECONDS = 600;
/** The speaker's drift to rest has forgotten where it started after this long. */
const LEAD_IN_SECONDS = 0.1;
const PLOT_COLUMNS = 400;

/** Every sample, or the least and the greatest of each column. */
function outline(samples: ArrayLike<number>, from: number, to: number, stride: number): Point[] {
  const points: Point[] = [];
  for (let start = from; start < to; start += stride) {
    let [least, most] = [samples[start], samples[start]];
    for (let at = start + 1; at < Math.min(start + stride, to); at++)
      [least, most] = [Math.min(least, samples[at]), Math.max(most, samples[at])];
    points.push([start, least]);
    if (stride > 1) points.push([start, most]);
  }
  return points;
}

export class Instruments {
  readonly [proxyMarker] = true;

  constructor(private readonly current: () => Open | undefined) {}

  waves(request: WaveRequest) {
    const { transcript, board } = this.bench ?? {};
    return transcript && board && waveWindow(transcript, board, request);
  }

  edgeBeside(label: string, cycle: number, direction: 1 | -1): number | undefined {
    return this.bench && waveCalled(this.bench.transcript, label)?.edgeBeside(cycle, direction);
  }

  vcd(hidden: string[]) {
    return this.bench && valueChangeDump(this.bench.transcript, this.bench.board, hidden);
  }

  /** The `span` samples up to the one that is being played. */
  signal(span: number) {
    const { stream, transcript } = this.bench ?? {};
    if (!stream || !transcript) return undefined;
    const { position = 0, length = 0 } = transcript.stream ?? {};
    const from = Math.max(position - span, 0);
    const to = Math.min(from + span, length);
    const stride = Math.max(Math.floor((to - from) / PLOT_COLUMNS), 1);
    const knownFrom = transcript.start.sample;
    return {
      ...{ from, to, knownFrom, notes: stream.notes ?? [] },
      input: outline(stream.samples, from, to, stride),
      output: outline(transcript.answers, Math.max(from, knownFrom), position, stride),
    };
  }

  /** All of the input, or the output so far. */
  samples(side: 'input' | 'output'): Sound | undefined {
    const { stream, transcript } = this.bench ?? {};
    if (!stream || !transcript) return undefined;
    const { rate } = stream;
    if (side === 'input') return { rate, first: 0, samples: Int16Array.from(stream.samples) };
    const first = transcript.start.sample;
    return { rate, first, samples: transcript.answers.slice(first, transcript.stream?.position) };
  }

  async response() {
    const { stream, project } = this.bench ?? {};
    return stream && project && (await import('./response.ts')).frequencyResponse(project, stream.rate);
  }

  /** What the speaker has played, from the sample `from` on, or from as far back as is held. */
  sound(from = 0, mostSeconds = MOST_SOUND_SECONDS): Sound | undefined {
    const { board, transcript } = this.bench ?? {};
    if (!board || !transcript) return undefined;
    const wave = transcript.pins.get(speakerPin(board) ?? '');
    const [{ origin }, { clock }, now] = [transcript, board.spec, board.machine.cycles];
    const sampleAt = (cycle: number) => (Math.max(cycle - origin, 0) * SOUND_RATE) / clock;
    const known = Math.ceil(sampleAt(wave?.knownFrom ?? transcript.start.cycle));
    const last = Math.floor(sampleAt(now));
    const first = Math.min(Math.max(from, known, last - mostSeconds * SOUND_RATE), last);
    const leadIn = Math.max(Math.min(first - known, LEAD_IN_SECONDS * SOUND_RATE), 0);
    const start = origin + ((first - leadIn) * clock) / SOUND_RATE;
    const renderer = new SoundRenderer({
      start,
      level: wave?.levelAt(start) ?? 0,
      clock,
      rate: SOUND_RATE,
    });
    for (const cycle of wave?.edges(start, now) ?? []) renderer.change(cycle, 1 - renderer.level);
    return { rate: SOUND_RATE, first, samples: renderer.samplesUntil(now).slice(leadIn) };
  }

  /** The console's output, and how many bytes before it are no longer held. */
  console() {
    const { console } = this.current()?.transcript ?? {};
    const bytes = Uint8Array.from(console?.since(0) ?? []);
    return { bytes, lost: (console?.position ?? 0) - bytes.length };
  }

  private get bench() {
    const open = this.current();
    const board = open?.session.target.board;
    return open && board && { ...open, board };
  }
}
