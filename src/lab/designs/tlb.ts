import { FETCH } from '../../trace/references.ts';
import { defineDesign } from '../design.ts';
import type { LevelModel } from '../levels/model.ts';
import type { Side } from '../result.ts';
import { flag, whole } from '../spec.ts';
import { asidBits, cycles, FETCH_SHAPE, fetchShape, levelKeys, page, policy, ports, seed } from './parameters.ts';

/** In a group, LRU searches a whole set at each miss. */
const MOST_SEARCHED_WAYS = 256;

export const tlb = defineDesign({
  name: 'tlb',
  title: 'conventional TLB: split or unified, of one or two levels, flushed or tagged with ASIDs',
  family: 'tlb',
  parameters: {
    entries: whole(32, 'entries of each array'),
    ways: whole(32, 'entries in a set', { follows: 'entries' }),
    page,
    policy,
    split: flag(true, 'one array for fetches and one for data'),
    ports: ports(1),
    'asid-bits': asidBits,
    'l2-entries': whole(0, 'entries of a unified second level; 0 for none', { min: 0 }),
    'l2-ways': whole(4, 'its entries in a set'),
    'l2-cycles': cycles(1, 'cycles that a lookup in it adds'),
    seed,
    ...FETCH_SHAPE,
    ...levelKeys(1),
  },

  build(values, hardware): LevelModel {
    const { entries, ways, split } = values;
    const common = {
      pageBytes: values.page,
      policy: values.policy,
      seed: values.seed,
      access: values.access,
      asidBits: values['asid-bits'],
    };
    const first = (name: string, side: Side, shape = { entries, ways }) =>
      hardware.tlb({ ...common, name, side, ...shape, ports: values.ports });
    const ofFetches = fetchShape(values);
    const fetches = split ? first('itlb', 'fetch', ofFetches) : first('tlb', 'both');
    const data = split ? first('dtlb', 'data') : fetches;
    const second =
      values['l2-entries'] > 0
        ? hardware.tlb({
            ...common,
            name: 'l2-tlb',
            side: 'both',
            entries: values['l2-entries'],
            ways: values['l2-ways'],
          })
        : undefined;
    const waiting = second && hardware.stall('second level', 'both');
    const isLru = values.policy === 'lru';
    const isPlain =
      !second && values.policy !== 'plru' && !(isLru && Math.max(ways, ofFetches.ways) > MOST_SEARCHED_WAYS);
    return {
      plain: isPlain ? { fetches, data, isLru } : undefined,
      cycles: values.cycles,
      isShared: values.shared,
      stream: { blockBytes: values.page, fold: !split ? 'all' : second ? 'fetches' : 'sides' },
      holds: (rows, row) => (rows.kind[row] === FETCH ? fetches : data).holds(rows, row),
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          const array = rows.kind[row] === FETCH ? fetches : data;
          if (array.lookup(rows, row)) continue;
          if (waiting) waiting.count += values['l2-cycles'];
          if (second) second.translateOnce(rows, row);
          else hardware.walk(rows.kind[row]);
          array.fill(rows, row);
        }
      },
    };
  },
});
