import { join } from 'node:path';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';
import { QEMU, workloadFigures } from '../workloads.ts';

export function* figures(): Iterable<Figure> {
  yield* workloadFigures('cris', QEMU, { mean: 2.5, each: 1.5 });

  const trivial = join(SCRATCH, 'trivial.elf');
  measure(coresmith('asm', 'bench/programs/exit.s', '--cpu', 'cris', '-o', trivial));
  const [ours, node] = [coresmith('run', trivial), [process.execPath, '-e', '0']].map((command) =>
    measure(command, { runs: 15 }),
  );
  yield { name: 'a trivial program: time over `node -e 0`', value: ours.seconds / node.seconds, unit: 'x', atMost: 3 };
}
