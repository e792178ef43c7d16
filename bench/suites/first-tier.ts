// The first tier alone, with nothing translated, against GDB's simulator, which interprets too.
import { corpusPrograms, gnuTool } from '../../conformance/shared.ts';
import { coresmith, type Figure, measure } from '../measure.ts';

const PEER = 'cris-elf-run';

export function* figures(): Iterable<Figure> {
  for (const { file, path, stdout } of corpusPrograms('large-programs')) {
    const ours = measure(coresmith('run', path, '--engine', 'interpreter'));
    if (ours.stdout !== stdout) throw new Error(`${file} printed ${JSON.stringify(ours.stdout)}`);
    const value = measure([gnuTool(PEER), path]).seconds / ours.seconds;
    // Half of the small run is start-up and the making of templates.
    yield { name: `${file}: speed over ${PEER}`, value, unit: 'x', atLeast: file.includes('-large') ? 2 : undefined };
  }
}
