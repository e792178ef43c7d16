// SQLite: much code, and little of it very hot.
import { corpusPrograms } from '../../conformance/shared.ts';
import { coresmith, type Figure, measure } from '../measure.ts';
import { QEMU } from '../workloads.ts';

export function* figures(): Iterable<Figure> {
  for (const { file, path, stdout } of corpusPrograms('large-programs')) {
    const isLarge = file.includes('-large');
    const runs = isLarge ? 2 : 5;
    const [ours, theirs] = [measure(coresmith('run', path), { runs }), measure([...QEMU.command, path], { runs })];
    if (ours.stdout !== stdout) throw new Error(`${file} printed ${JSON.stringify(ours.stdout)}`);
    const value = theirs.seconds / ours.seconds;
    yield { name: `${file}: speed over ${QEMU.name}`, value, unit: 'x', atLeast: isLarge ? 1.5 : 0.4 };
    yield { name: `${file}: peak memory`, value: ours.peakMegabytes, unit: 'MB', atMost: 400 };
  }
}
