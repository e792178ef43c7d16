import { FETCH } from '../../trace/references.ts';
import { defineDesign } from '../design.ts';
import { choice, whole } from '../spec.ts';
import { Cycles } from '../streams/cycles.ts';
import { type Rows, STACK } from '../streams/rows.ts';
import { Compactor } from './compactor.ts';
import { cycles, itlbOptions, ports, tlbFeatures } from './parameters.ts';
import { router, SEMANTIC, SemanticTlbs } from './semantic.ts';

/** A fetch further than this from the last one, or before it, follows a jump. */
const LONGEST_INSTRUCTION = 16;

export const compaction = defineDesign({
  name: 'compaction',
  title: 'address compaction: lookups of one page are merged within a cycle, across cycles, or both',
  family: 'tlb',
  parameters: {
    mode: choice(
      ['both', 'intra', 'inter', 'none'],
      'within a cycle, across cycles, both, or neither (ports still stall)',
    ),
    sides: choice(['both', 'data', 'fetch'], 'which lookups are compacted'),
    width: whole(4, 'fetches, and reads and writes, in a cycle at most', { max: 16 }),
    'extra-cycles': cycles(1, 'cycles that the comparators add, and that a miss of the latches adds'),
    dtlb: choice(['conventional', 'sam'], 'the data TLB'),
    entries: whole(32, 'entries of a conventional data TLB'),
    ports: ports(2, 'it, each with a latch'),
    ...SEMANTIC,
    global: { ...SEMANTIC.global, default: 4 },
    'stack-ports': { ...SEMANTIC['stack-ports'], follows: 'ports' },
    'global-ports': { ...SEMANTIC['global-ports'], follows: 'ports' },
    'heap-ports': { ...SEMANTIC['heap-ports'], follows: 'ports' },
  },

  build(values, hardware) {
    const { mode, sides, width, page: pageBytes } = values;
    const isSam = values.dtlb === 'sam';
    hardware.tlbFeatures = tlbFeatures(values);
    const itlb = hardware.tlb(itlbOptions(values));
    const dtlb = isSam
      ? new SemanticTlbs(values, hardware)
      : hardware.tlb({ name: 'dtlb', side: 'data', entries: values.entries, ports: values.ports, pageBytes });
    const route = isSam ? router(hardware, pageBytes) : undefined;
    const compactor = (side: 'fetch' | 'data', ports: number[], translate: (rows: Rows, row: number) => void) => {
      const has = (part: string) => [part, 'both'].includes(mode) && [side, 'both'].includes(sides);
      const extraCycles = values['extra-cycles'];
      return new Compactor(
        { side, intra: has('intra'), inter: has('inter'), width, pageBytes, extraCycles, ports, translate },
        hardware,
      );
    };
    const fetches =
      mode === 'none' || sides === 'data'
        ? undefined
        : compactor('fetch', [1], (rows, row) => itlb.translate(rows, row));
    const dataPorts = isSam ? [values['stack-ports'], values['global-ports'], values['heap-ports']] : [values.ports];
    const data = compactor('data', dataPorts, (rows, row) => dtlb.translate(rows, row));

    const clock = new Cycles(width);
    let lastFetch = 0;
    let hasJumped = false;
    const endCycle = () => {
      fetches?.endCycle(!hasJumped);
      data.endCycle(false);
      hasJumped = false;
    };
    const clear = () => {
      clock.close();
      fetches?.clear();
      data.clear();
    };
    hardware.listen({
      switchTo: clear,
      flush: clear,
      warmedUp() {
        endCycle();
        clock.close();
        for (const side of [fetches, data]) if (side) side.removedInCycle = side.removedByLatch = 0;
      },
    });
    return {
      stream: { blockBytes: pageBytes, fold: 'none', regions: isSam },
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          if (clock.opens(rows, row)) endCycle();
          if (rows.kind[row] !== FETCH) {
            route?.(1);
            data.lookup(rows, row, isSam ? rows.region[row] - STACK : 0);
          } else if (fetches) {
            const address = rows.batch.addressLow[rows.reference[row]];
            hasJumped ||= (address - lastFetch) >>> 0 > LONGEST_INSTRUCTION;
            lastFetch = address;
            fetches.lookup(rows, row, 0);
          } else itlb.translate(rows, row);
        }
      },
      finish() {
        endCycle();
        hardware.details.removedInCycle = data.removedInCycle + (fetches?.removedInCycle ?? 0);
        hardware.details.removedByLatch = data.removedByLatch + (fetches?.removedByLatch ?? 0);
        hardware.notes.add(`cycles are modelled, with up to ${width} fetches and ${width} reads or writes in each.`);
      },
    };
  },
});
