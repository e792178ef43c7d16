import { FETCH, VIA_STACK, WRITE } from '../../../trace/references.ts';
import { type CounterOptions, Counters } from '../../arrays/counters.ts';
import { bitsFor, joinHalves } from '../../blocks.ts';
import { defineDesign } from '../../design.ts';
import type { Hardware } from '../../hardware.ts';
import { KeyTable, NO_KEY } from '../../key-table.ts';
import { type KnownRegion, ROUTED_PAGE_BYTES } from '../../regions/region-map.ts';
import { choice, flag, whole } from '../../spec.ts';
import { type Rows, STACK } from '../../streams/rows.ts';
import { Multicore } from './multicore.ts';
import { MULTICORE } from './parameters.ts';
import { INVALID, type Line, SHARED } from './protocol.ts';

const HASHES = 3;
const MOST_PAGES = 1 << 20;
const SEVERAL = -1;

/** The three indices of a line, from the low half of its number. With 64-byte lines, bit 4 is address bit 10. */
export function bloomIndices(line: number, bits: number): number[] {
  const [first, second, third] = [0, 1, 2].map((field) => (line >>> (field * bits)) & (2 ** bits - 1));
  return [first, second, (first ^ second ^ third ^ (line & 0x10 ? 0x22 : 0)) & (2 ** bits - 1)];
}

/** A counting Bloom filter for each core. */
class BloomFilters {
  private readonly counters: Counters;
  private readonly indexBits: number;

  constructor(options: CounterOptions, hardware: Hardware) {
    this.counters = hardware.structure(new Counters({ ...options, copies: options.copies * HASHES }));
    this.indexBits = bitsFor(options.entries);
  }

  /** All three arrays are read at once. */
  mayHold(core: number, { low }: Line): boolean {
    return !bloomIndices(low, this.indexBits)
      .map((index, hash) => this.counters.isSet(core * HASHES + hash, index))
      .includes(false);
  }

  step(core: number, { low }: Line, by: 1 | -1): void {
    for (const [hash, index] of bloomIndices(low, this.indexBits).entries())
      this.counters.step(core * HASHES + hash, index, by);
  }
}

/** The S-bit. A trace that does not say which register formed an address gets it for the thread's own stack. */
function stackBit(hardware: Hardware): (rows: Rows, row: number) => boolean {
  const stacks = new Map<number, KnownRegion | undefined>();
  let isRecorded = false;
  return (rows, row) => {
    if (rows.kind[row] === FETCH) return false;
    const isMarked = (rows.batch.access[rows.reference[row]] & VIA_STACK) !== 0;
    isRecorded ||= isMarked;
    if (isRecorded || rows.region[row] !== STACK) return isMarked;
    const start = joinHalves(rows.low[row], rows.high[row]) * 2 ** rows.shift;
    const stack = hardware.environment.regions.dataRegion(start, start + 1);
    // A thread's own stack is the first that it writes to.
    if (rows.kind[row] === WRITE && !stacks.has(rows.thread(row))) stacks.set(rows.thread(row), stack);
    return stack !== undefined && stack === stacks.get(rows.thread(row));
  };
}

/** Says whether a row's page has been used by its core alone, as an operating system can know from page faults. */
function privatePages(lineBytes: number): (core: number, rows: Rows, row: number) => boolean {
  const pages = new KeyTable(MOST_PAGES);
  const lineMask = ROUTED_PAGE_BYTES / lineBytes - 1;
  return (core, rows, row) => {
    const key = pages.add(rows.low[row] & ~lineMask, rows.high[row], rows.space);
    if (key === NO_KEY) return false;
    pages.setValue(key, pages.count(key) === 1 || pages.value(key) === core ? core : SEVERAL);
    return pages.value(key) === core;
  };
}

export const ssp = defineDesign({
  name: 'ssp',
  title: 'Selective Snoop Probe: no probes for the stack, and counting Bloom filters for the rest',
  family: 'snoop',
  parameters: {
    ...MULTICORE,
    stack: choice(
      ['private', 'all'],
      'skips probes for stack pages known to be private, or (as published, unsafe) for all',
    ),
    counters: whole(512, "counters in each of a filter's three arrays", { min: 2, max: 2 ** 14, powerOfTwo: true }),
    'counter-bits': whole(10, 'bits in a counter; 9 as published', { max: 16 }),
    stick: flag(true, 'a full counter stays full; as published it wraps, which is unsafe'),
  },

  build(values, hardware) {
    const common = {
      copies: values.cores,
      entries: values.counters,
      bits: values['counter-bits'],
      sticks: values.stick,
    };
    const code = new BloomFilters({ ...common, name: 'code-filter', side: 'fetch' }, hardware);
    const owned = new BloomFilters({ ...common, name: 'owned-filter', side: 'data' }, hardware);
    const shared = new BloomFilters({ ...common, name: 'shared-filter', side: 'data' }, hardware);
    const filterOf = (cache: string, state: number) =>
      state === INVALID ? undefined : cache === 'icache' ? code : state === SHARED ? shared : owned;
    const isStack = stackBit(hardware);
    const isOwnPage = privatePages(values.line);
    const isPublished = values.stack === 'all';
    return new Multicore(
      values,
      hardware,
      {
        isPrivate: (_, core, rows, row) => (isPublished || isOwnPage(core, rows, row)) && isStack(rows, row),
        tracks: (rows, row) => !(isPublished && isStack(rows, row)),
        admits(request, core, cache, line) {
          if (cache === 'icache') return code.mayHold(core, line);
          // A reader needs the second filter too, to learn whether it may take the line as exclusive.
          const [isOwned, isShared] = [owned.mayHold(core, line), shared.mayHold(core, line)];
          return isOwned || (isShared && (request === 'own' || request === 'evict'));
        },
        changed(core, cache, line, from, to) {
          const [before, after] = [filterOf(cache, from), filterOf(cache, to)];
          if (before === after) return;
          before?.step(core, line, -1);
          after?.step(core, line, 1);
        },
      },
      true,
    );
  },
});
