import { additions, flag, whole } from '../../spec.ts';
import { cycles, line } from '../parameters.ts';

export const MULTICORE = {
  cores: whole(4, 'cores; threads are dealt to them in order of appearance', { max: 64 }),
  size: whole(32768, "bytes of a core's instruction cache, and of its data cache", { max: 2 ** 20 }),
  ways: whole(8, 'lines in a set'),
  line: { ...line(64), max: 4096 },
  l2: whole(1 << 22, 'bytes of the shared cache, whose evictions cause probes', {
    min: 65536,
    max: 2 ** 26,
    powerOfTwo: true,
  }),
  'probe-cycles': cycles(1, 'cycles for which a probe keeps a core from its data cache'),
  ...additions({
    sockets: whole(1, 'processors among which the cores are divided, each with a shared cache', { max: 4 }),
    migrate: whole(0, 'every thread moves to the next core after this many reads and writes; 0 for never', {
      min: 0,
      max: 2 ** 40,
    }),
    eager: flag(true, "a core's caches are written back and emptied when its threads leave"),
  }),
};
