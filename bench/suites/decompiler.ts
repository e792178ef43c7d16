// All of SQLite, from its file to C.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { corpusPrograms } from '../../conformance/shared.ts';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

export function* figures(): Iterable<Figure> {
  const output = join(SCRATCH, 'decompiled.c');
  const { seconds, peakMegabytes } = measure(
    coresmith('decompile', corpusPrograms('large-programs')[0].path, '-o', output),
    { runs: 1 },
  );
  const functions = readFileSync(output, 'utf8').match(/^\}$/gm)?.length ?? 0;
  yield { name: 'all of SQLite', value: seconds, unit: 's', atMost: 60 };
  yield { name: 'peak memory', value: peakMegabytes, unit: 'MB', atMost: 1024 };
  yield {
    name: `each of its ${functions} functions, on average`,
    value: (1000 * seconds) / functions,
    unit: 'ms',
    atMost: 50,
  };
}
