import { type SampleOutput, streamDevice } from '../../../boards/io/stream.ts';
import { RunLoop } from '../../../debug/run-loop.ts';
import { drive } from '../../../debug/task.ts';
import type { Project } from '../../project.ts';
import { openProject } from '../open.ts';
import { turn } from '../turn.ts';

export interface FrequencyResponse {
  points: { hertz: number; decibels: number }[];
  /** Why there are none. */
  problem?: string;
}

/** Each tone has time to settle, and then a whole number of periods in which it is measured. */
const TONE = { settling: 128, measured: 128, amplitude: 8192 };
const FLOOR_DECIBELS = -90;

/** Plays a tone at each of 63 frequencies through a machine of its own, and measures how much of it comes back. */
export async function frequencyResponse(project: Project, rate: number): Promise<FrequencyResponse> {
  const { settling, measured, amplitude } = TONE;
  const length = settling + measured;
  const bins = Array.from({ length: measured / 2 - 1 }, (_, index) => index + 1);
  const phase = (bin: number, at: number) => (2 * Math.PI * bin * at) / measured;
  const samples = Int16Array.from({ length: bins.length * length }, (_, at) =>
    Math.round(amplitude * Math.sin(phase(bins[Math.floor(at / length)], at))),
  );
  const { machine, board } = (await openProject(project, { rate, samples })).target;
  const answers: number[] = [];
  board?.listen((output) => {
    const data = output.type === 'device' ? (output.data as SampleOutput) : undefined;
    if (data?.kind === 'sample') answers.push(data.value);
  });
  const lastCycle = (2 * (samples.length + rate) * (board?.spec.clock ?? 0)) / rate;
  await drive(new RunLoop(machine).run({ until: lastCycle }), turn);
  const report = board?.devices.get(streamDevice(board) ?? '')?.report?.();
  // Lost or late samples shift the tones, and the curve would be that of no filter.
  if (report?.figures?.keepsUp === false) return { points: [], problem: report.text };
  if (answers.length < samples.length)
    return { points: [], problem: `the program stopped after ${answers.length} of the ${samples.length} samples` };
  const points = bins.map((bin, index) => {
    const tone = answers.slice(index * length + settling, (index + 1) * length);
    const part = (wave: (angle: number) => number) =>
      tone.reduce((sum, value, at) => sum + value * wave(phase(bin, at)), 0);
    const gain = (2 * Math.hypot(part(Math.sin), part(Math.cos))) / (measured * amplitude);
    return { hertz: (bin * rate) / measured, decibels: Math.max(20 * Math.log10(gain), FLOOR_DECIBELS) };
  });
  return { points };
}
