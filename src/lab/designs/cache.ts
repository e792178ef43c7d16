import { FETCH, KIND_MASK } from '../../trace/references.ts';
import { PolicyCache } from '../arrays/cache.ts';
import { defineDesign } from '../design.ts';
import type { LevelModel } from '../levels/model.ts';
import type { Side } from '../result.ts';
import { additions, choice, flag, whole } from '../spec.ts';
import { FETCH_SHAPE, fetchShape, levelKeys, line, policy, ports, seed } from './parameters.ts';

export const cache = defineDesign({
  name: 'cache',
  title: 'conventional cache, split or unified',
  family: 'cache',
  parameters: {
    entries: whole(1024, 'lines of each array'),
    ways: whole(1, 'lines in a set'),
    line: line(32),
    policy,
    split: flag(true, 'one array for fetches and one for data'),
    ports: ports(1),
    seed,
    ...additions({
      write: choice(['back', 'through'], 'a store makes its line dirty, or goes on to the next level'),
      allocate: flag(true, 'a store that misses brings its line in'),
      prefetch: choice(
        ['none', 'miss', 'tagged', 'always'],
        'which reads and fetches also bring in the next line; tagged is the first to use a line',
      ),
      index: choice(['virtual', 'physical'], 'the address that chooses a set, here and in the levels after it'),
    }),
    ...FETCH_SHAPE,
    ...levelKeys(6),
  },

  build(values, hardware): LevelModel {
    const { line: lineBytes, split, entries, ways, write, allocate, prefetch } = values;
    const array = (name: string, side: Side, shape = { entries, ways }) =>
      hardware.addCache(new PolicyCache({ ...values, ...shape, name, side, lineBytes }, hardware));
    const ofFetches = fetchShape(values);
    const fetches = split ? array('icache', 'fetch', ofFetches) : array('cache', 'both');
    const data = split ? array('dcache', 'data') : fetches;
    const sets = (entries / ways) | (ofFetches.entries / ofFetches.ways);
    return {
      cycles: values.cycles,
      isShared: values.shared,
      isPhysical: values.index === 'physical',
      stream: { blockBytes: lineBytes, fold: split ? 'sides' : 'all' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) (rows.kind[row] === FETCH ? fetches : data).access(rows, row);
      },
      request: (access, low, high, space) =>
        ((access & KIND_MASK) === FETCH ? fetches : data).request(access, low, high, space),
      // A prefetch makes another line the latest of its set.
      repeats:
        prefetch !== 'none'
          ? undefined
          : {
              sets: sets & -sets,
              isSplit: split,
              keepsWrites: write === 'back',
              allocates: allocate,
              count(fetched, read, written) {
                fetches.countHits(fetched, 0);
                data.countHits(read, written);
              },
            },
    };
  },
});
