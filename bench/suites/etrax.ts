import { join } from 'node:path';
import { coresmith, type Figure, measure, measureRun, SCRATCH } from '../measure.ts';

const CHIP_HZ = 100e6;
const BOARD = ['--board', 'etrax100lx'];

function timed(name: string, rounds: number, flags: string[] = []) {
  const image = join(SCRATCH, `${name}.elf`);
  measure(coresmith('asm', `bench/programs/${name}.s`, '--cpu', 'cris', '-D', `ROUNDS=${rounds}`, '-o', image));
  const { seconds, cycles } = measureRun([image, ...flags], { runs: 3 });
  return { seconds, overChip: cycles / CHIP_HZ / seconds };
}

export function* figures(): Iterable<Figure> {
  const [hosted, paged] = [timed('mix-hosted', 2000), timed('mix-paged', 2000, BOARD)];
  const ratio = (name: string, value: number, atLeast: number) => ({ name, value, unit: 'x', atLeast });
  yield ratio('a user task under the MMU: speed over the same code hosted', hosted.seconds / paged.seconds, 0.7);
  yield ratio('the same: speed over the 100 MHz chip', paged.overChip, 3);
  yield ratio(
    'only system calls, each switching context: over the chip',
    timed('system-calls', 5e6, BOARD).overChip,
    1,
  );
  yield ratio('only TLB misses: over the chip', timed('tlb-misses', 8e6, BOARD).overChip, 1);
}
