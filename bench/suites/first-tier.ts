// The first tier alone, with nothing translated, against GDB's simulator, which interprets too.
import { corpusPrograms, gnuTool } from '../../conformance/shared.ts';
import { coresmith, type Figure, geometricMean, measure } from '../measure.ts';

const PEER = 'cris-elf-run';

export function* figures(): Iterable<Figure> {
  const programs = [...corpusPrograms('workloads'), ...corpusPrograms('large-programs')];
  const ratios: number[] = [];
  for (const { file, path, stdout } of programs.filter(({ file }) => /^cris\/.*-small/.test(file))) {
    const ours = measure(coresmith('run', path, '--engine', 'interpreter'), { runs: 2 });
    if (ours.stdout !== stdout) throw new Error(`${file} printed ${JSON.stringify(ours.stdout)}`);
    const value = measure([gnuTool(PEER), path], { runs: 2 }).seconds / ours.seconds;
    ratios.push(value);
    yield { name: `${file}: speed over ${PEER}`, value, unit: 'x' };
  }
  yield { name: `geometric mean of the speeds over ${PEER}`, value: geometricMean(ratios), unit: 'x', atLeast: 2 };
}
