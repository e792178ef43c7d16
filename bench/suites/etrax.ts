import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { coresmith, type Figure, measure, SCRATCH } from '../measure.ts';

const CHIP_HZ = 100e6;
const ROUNDS = 2000;

function timed(name: string, ...flags: string[]) {
  const [image, stats] = ['elf', 'json'].map((ending) => join(SCRATCH, `${name}.${ending}`));
  measure(coresmith('asm', `bench/programs/${name}.s`, '--cpu', 'cris', '-D', `ROUNDS=${ROUNDS}`, '-o', image));
  const { seconds } = measure(coresmith('run', image, '--stats', stats, ...flags), { runs: 3 });
  return { seconds, cycles: Number(JSON.parse(readFileSync(stats, 'utf8')).cycles) };
}

export function* figures(): Iterable<Figure> {
  const [hosted, paged] = [timed('mix-hosted'), timed('mix-paged', '--board', 'etrax100lx')];
  yield {
    name: 'a user task under the MMU: speed over the same code hosted',
    value: hosted.seconds / paged.seconds,
    unit: 'x',
    atLeast: 0.5,
  };
  yield {
    name: 'the same: speed over the 100 MHz chip',
    value: paged.cycles / CHIP_HZ / paged.seconds,
    unit: 'x',
    atLeast: 3,
  };
}
