import { corpusPrograms } from '../conformance/shared.ts';
import { coresmith, type Figure, geometricMean, measure } from './measure.ts';

const MAX_MEGABYTES = 300;

export const QEMU = { name: 'qemu-cris', command: ['qemu-cris', '-cpu', 'crisv10'], runs: 2 };

/** The large workloads of one processor, against a peer that runs the same files. Each time is of the whole process. */
export function* workloadFigures(
  folder: string,
  peer: { name: string; command: string[]; runs?: number },
  target: { mean: number; each?: number },
): Iterable<Figure> {
  const programs = corpusPrograms('workloads').filter(
    ({ file }) => file.startsWith(`${folder}/`) && file.includes('-large'),
  );
  const ratios: number[] = [];
  let peak = 0;
  for (const { file, path, stdout } of programs) {
    const [ours, theirs] = [
      measure(coresmith('run', path), { runs: 2 }),
      measure([...peer.command, path], { runs: peer.runs ?? 1 }),
    ];
    if (ours.stdout !== stdout) throw new Error(`${file} printed ${JSON.stringify(ours.stdout)}`);
    ratios.push(theirs.seconds / ours.seconds);
    peak = Math.max(peak, ours.peakMegabytes);
    yield {
      name: `${file}: speed over ${peer.name}`,
      value: theirs.seconds / ours.seconds,
      unit: 'x',
      atLeast: target.each,
    };
  }
  yield {
    name: `geometric mean of the speeds over ${peer.name}`,
    value: geometricMean(ratios),
    unit: 'x',
    atLeast: target.mean,
  };
  yield { name: 'highest peak memory', value: peak, unit: 'MB', atMost: MAX_MEGABYTES };
}
