import { InputError } from '../../errors.ts';
import { FETCH } from '../../trace/references.ts';
import { joinHalves } from '../blocks.ts';
import { defineDesign } from '../design.ts';
import { ROUTED_PAGE_BYTES } from '../regions/region-map.ts';
import type { Side } from '../result.ts';
import { choice, whole } from '../spec.ts';
import { type Rows, STACK } from '../streams/rows.ts';
import { line, ports } from './parameters.ts';
import { router } from './semantic.ts';

const bytes = (size: number, of: string) => whole(size, `bytes of ${of}`, { max: 2 ** 24 });

export const cachelets = defineDesign({
  name: 'cachelets',
  title: 'semantic-aware memory: a data cache for each of the stack, the globals and the heap',
  family: 'cache',
  parameters: {
    stack: bytes(8192, 'the stack cachelet'),
    global: bytes(8192, 'the global cachelet'),
    heap: bytes(16384, 'the heap cachelet'),
    icache: bytes(32768, 'the instruction cache, which is conventional'),
    ways: whole(1, 'lines in a set'),
    line: { ...line(32), max: ROUTED_PAGE_BYTES },
    'stack-ports': ports(1, 'the stack cachelet'),
    'global-ports': ports(1, 'the global cachelet'),
    'heap-ports': ports(1, 'the heap cachelet'),
    route: choice(['pages', 'bytes'], 'routes by whole pages, or (as published, unsafe) by exact address'),
  },

  build(values, hardware) {
    const { line: lineBytes, ways } = values;
    const cache = (name: string, side: Side, size: number, ports = 1) => {
      if (size % lineBytes !== 0) throw new InputError(`the ${size} bytes of ${name} are not whole lines`);
      return hardware.cache({ name, side, entries: size / lineBytes, ways, lineBytes, ports });
    };
    const icache = cache('icache', 'fetch', values.icache);
    const data = (['stack', 'global', 'heap'] as const).map((region) =>
      cache(`${region}-cache`, 'data', values[region], values[`${region}-ports`]),
    );
    const { regions } = hardware.environment;
    const byBytes = values.route === 'bytes';
    const route = router(hardware, byBytes ? 1 : ROUTED_PAGE_BYTES);
    const exactRegion = ({ batch, reference }: Rows, row: number) => {
      const address = joinHalves(batch.addressLow[reference[row]], batch.addressHigh[reference[row]]);
      return regions.dataRoute(address, address + 1);
    };
    let edition = 0;
    /** Whoever moves a boundary must move the lines too. */
    const followRegions = () => {
      edition = regions.edition;
      for (const [at, cachelet] of data.entries()) {
        cachelet.evictWhere((address, space) => {
          const start = address - (address % ROUTED_PAGE_BYTES);
          return regions.dataRoute(start, start + ROUTED_PAGE_BYTES, space) !== STACK + at;
        });
      }
    };
    return {
      stream: { blockBytes: lineBytes, fold: byBytes ? 'fetches' : 'sides', regions: true },
      run(rows) {
        if (edition !== regions.edition) followRegions();
        for (let row = 0; row < rows.length; row++) {
          if (rows.kind[row] === FETCH) {
            icache.access(rows, row);
            continue;
          }
          const own = data[(byBytes ? exactRegion(rows, row) : rows.region[row]) - STACK];
          route(rows.count[row]);
          if (own.access(rows, row) && !byBytes) continue;
          const isSplit = data.some((other) => other !== own && other.holdsDirty(rows, row));
          if (isSplit) hardware.violation('stale-data', own.options.name, rows, row);
        }
      },
    };
  },
});
