import { InputError } from '../../../errors.ts';
import { ABSENT, AssociativeArray } from '../../arrays/associative.ts';
import { Counters } from '../../arrays/counters.ts';
import { tlbShape } from '../../arrays/tlb.ts';
import { bitsFor } from '../../blocks.ts';
import { defineDesign } from '../../design.ts';
import { checkGeometry } from '../../hardware.ts';
import { whole } from '../../spec.ts';
import { Multicore } from './multicore.ts';
import { MULTICORE } from './parameters.ts';
import { INVALID } from './protocol.ts';

export const regionScout = defineDesign({
  name: 'region-scout',
  title: 'RegionScout: no probes for a coarse region of memory that no other core has cached',
  family: 'snoop',
  parameters: {
    ...MULTICORE,
    region: whole(8192, 'bytes in a region', { max: 2 ** 24, powerOfTwo: true }),
    counters: whole(512, "counters of a core's hash of cached regions", { max: 2 ** 16, powerOfTwo: true }),
    table: whole(64, 'entries of its table of unshared regions', { max: 4096 }),
    'table-ways': whole(64, 'entries in a set of that', { follows: 'table' }),
  },

  build(values, hardware) {
    const { cores, counters: entries } = values;
    if (values.region < values.line) throw new InputError('a region cannot be smaller than a line');
    const geometry = { name: 'unshared-regions', entries: values.table, ways: values['table-ways'] };
    checkGeometry(geometry);
    const shift = bitsFor(values.region / values.line);
    const bits = Math.min(16, bitsFor((2 * values.size) / values.line + 1));
    const cached = hardware.structure(
      new Counters({ name: 'cached-regions', side: 'both', copies: cores, entries, bits, sticks: true }),
    );
    const tables = Array.from({ length: cores }, () => new AssociativeArray(geometry));
    const use = { lookups: 0, misses: 0, writes: 0 };
    hardware.structure({
      counts: (addressBits) => {
        const shape = tlbShape(tables[0], addressBits - bitsFor(values.region), 1);
        return { name: geometry.name, side: 'both', shape, copies: cores, ...use };
      },
    });
    const indexOf = (line: number) => (line >>> shift) & (entries - 1);
    /** What each core answered to the request under way. */
    const mayHold = new Array<boolean>(cores).fill(true);
    return new Multicore(values, hardware, {
      isPrivate(_, core, rows, row) {
        const key = [rows.low[row] >>> shift, rows.high[row], rows.space] as const;
        const known = tables[core].find(...key);
        use.lookups++;
        mayHold[core] = true;
        if (known !== ABSENT) {
          tables[core].touch(known);
          return true;
        }
        use.misses++;
        let isShared = false;
        for (const [other, table] of tables.entries()) {
          if (other === core) continue;
          const slot = table.find(...key);
          use.lookups++;
          if (slot !== ABSENT) table.invalidate(slot);
          mayHold[other] = cached.isSet(other, indexOf(rows.low[row]));
          isShared ||= mayHold[other];
        }
        if (!isShared) {
          use.writes++;
          tables[core].insert(...key, 0);
        }
        return false;
      },
      admits: (request, core, _, { low }) =>
        request === 'store' || (request === 'evict' ? cached.isSet(core, indexOf(low)) : mayHold[core]),
      changed(core, _, { low }, from, to) {
        if (from === INVALID || to === INVALID) cached.step(core, indexOf(low), from === INVALID ? 1 : -1);
      },
    });
  },
});
