// `study` with its default designs, against the GNU simulator's plain run of the same large workload.
import { corpusPrograms, gnuTool } from '../../conformance/shared.ts';
import { coresmith, type Figure, geometricMean, measure } from '../measure.ts';

export function* figures(): Iterable<Figure> {
  const workloads = corpusPrograms('workloads').filter(({ cpu, file }) => cpu === 'cris' && file.includes('large'));
  const speeds: number[] = [];
  for (const { file, path, cycles = 0 } of workloads) {
    const whole = measure(coresmith('study', path, '--json'));
    const quarter = measure(coresmith('study', path, '--json', '--max-cycles', `${Math.round(cycles / 4)}`));
    const speed = measure([gnuTool('cris-elf-run'), path]).seconds / whole.seconds;
    speeds.push(speed);
    yield { name: `${file}: speed against cris-elf-run`, value: speed, unit: 'x' };
    yield { name: `${file}: peak memory`, value: whole.peakMegabytes, unit: 'MB', atMost: 300 };
    const growth = whole.peakMegabytes / quarter.peakMegabytes;
    yield { name: `${file}: peak memory against a quarter of the run`, value: growth, unit: 'x', atMost: 1.25 };
  }
  yield { name: 'speed against cris-elf-run, geometric mean', value: geometricMean(speeds), unit: 'x', atLeast: 1 };
}
