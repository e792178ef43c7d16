// The HD63L05, the 68HC05 and the HSP against the real chips. Whole runs are timed in CPU time, start-up and assembly included.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeWav } from '../../src/samples/wav.ts';
import { coresmith, type Figure, measure, measureRun, SCRATCH } from '../measure.ts';

const STOPPED_BY_LIMIT = 124;
const HD63L05_HZ = 100_000;
const MC68HC05_HZ = 2_000_000;
const HSP_HZ = 4_000_000;
const DAY_SECONDS = 86_400;

function speed(name: string, clockHz: number, atLeast: number | undefined, args: string[], status = 0): Figure {
  const { cpuSeconds, cycles } = measureRun(args, { status });
  return { name: `${name}, against the real chip`, value: cycles / clockHz / cpuSeconds, unit: 'x', atLeast };
}

function noise(rate: number, seconds: number): string {
  const path = join(SCRATCH, `noise-${rate}.wav`);
  const samples = Int16Array.from({ length: rate * seconds }, (_, index) => Math.imul(index * index, 0x9e3779b1) >> 18);
  writeFileSync(path, writeWav(samples, rate));
  return path;
}

export function* figures(): Iterable<Figure> {
  const busy = ['bench/programs/hd63l05-busy.s', '--max-cycles', '2e9'];
  yield speed('HD63L05: CRC, sort and timer interrupt', HD63L05_HZ, 1000, busy, STOPPED_BY_LIMIT);
  const day = coresmith('run', 'examples/hd63l05/clock.s', '--max-cycles', `${DAY_SECONDS * HD63L05_HZ}`);
  const { cpuSeconds } = measure(day, { status: STOPPED_BY_LIMIT });
  yield { name: 'HD63L05: a day of the clock', value: cpuSeconds, unit: 's', atMost: 10 };

  const checksums = ['bench/programs/mc68hc05-busy.s', '--max-cycles', '2e9'];
  yield speed('68HC05: checksums and timer interrupt', MC68HC05_HZ, 30, checksums, STOPPED_BY_LIMIT);

  const stream = (rate: number, length: number) => ['--in', noise(rate, length), '--out', join(SCRATCH, 'out.wav')];
  const speech = stream(8000, 200);
  yield speed('HSP: 90% busy in floating point', HSP_HZ, 30, ['bench/programs/hsp-busy.s', ...speech]);
  for (const name of ['biquad', 'fir'])
    yield speed(`HSP: the ${name} example at 8 kHz`, HSP_HZ, 30, [`examples/hsp/${name}.s`, ...speech]);
  yield speed('HSP: the fir example at 48 kHz', HSP_HZ, undefined, ['examples/hsp/fir.s', ...stream(48_000, 30)]);
}
