import { FETCH } from '../../trace/references.ts';
import { defineDesign } from '../design.ts';
import type { Side } from '../result.ts';
import { flag, whole } from '../spec.ts';
import { line, policy, ports, seed } from './parameters.ts';

export const cache = defineDesign({
  name: 'cache',
  title: 'conventional write-back cache, split or unified',
  family: 'cache',
  parameters: {
    entries: whole(1024, 'lines of each array'),
    ways: whole(1, 'lines in a set'),
    line: line(32),
    policy,
    split: flag(true, 'one array for fetches and one for data'),
    ports: ports(1),
    seed,
  },

  build({ line: lineBytes, split, ...geometry }, hardware) {
    const array = (name: string, side: Side) => hardware.cache({ ...geometry, name, side, lineBytes });
    const fetches = split ? array('icache', 'fetch') : array('cache', 'both');
    const data = split ? array('dcache', 'data') : fetches;
    return {
      stream: { blockBytes: lineBytes, fold: split ? 'sides' : 'all' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) (rows.kind[row] === FETCH ? fetches : data).access(rows, row);
      },
    };
  },
});
