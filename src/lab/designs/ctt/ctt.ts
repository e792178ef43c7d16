import { InputError } from '../../../errors.ts';
import { FETCH } from '../../../trace/references.ts';
import { defineDesign } from '../../design.ts';
import type { LevelModel } from '../../levels/model.ts';
import { additions, choice, whole } from '../../spec.ts';
import { cycles, ITLB_SHAPE, itlb, itlbOptions, page, TLB_FEATURES, tlbFeatures } from '../parameters.ts';
import { Toolchain } from './toolchain.ts';

const PARAMETERS = {
  entries: whole(512, 'entries of the table', { max: 4096, powerOfTwo: true }),
  bank: whole(32, 'entries in one of its banks', { max: 4096, powerOfTwo: true }),
  partitions: whole(7, 'partitions of a hot-spot; three instruction bits name seven and the default TLB', { max: 255 }),
  coverage: whole(99, 'percentage of the references that hot-spots are to cover', { max: 100 }),
  loading: choice(['preload', 'demand'], 'entries are loaded on entering a hot-spot, or at their first use'),
  'load-cycles': cycles(1, 'cycles of each write by the set-up code'),
  'tlb-entries': whole(64, 'entries of the default TLB'),
  'tlb-ways': whole(4, 'its entries in a set'),
  itlb,
  page,
  ...additions({
    sites: whole(0, 'entries of a table that finds a partition by PC; 0 for bits in the instruction', {
      min: 0,
      max: 4096,
    }),
    heap: whole(0, 'entries set aside for the heap, which the operating system fills; 0 for none', {
      min: 0,
      max: 2048,
    }),
  }),
  ...ITLB_SHAPE,
  ...TLB_FEATURES,
};

export const ctt = defineDesign({
  name: 'ctt',
  title: 'customizable translation table: hot loads and stores index a tagless table that a compiler lays out',
  family: 'tlb',
  parameters: PARAMETERS,

  build(values, hardware): LevelModel {
    if (values.bank > values.entries) throw new InputError('a bank cannot be larger than the table');
    if ((values.heap & (values.heap - 1)) !== 0 || values.heap >= values.entries)
      throw new InputError('the heap partition must be a power of two, and smaller than the table');
    hardware.tlbFeatures = tlbFeatures(values);
    const fetches = hardware.tlb(itlbOptions(values));
    const toolchain = hardware.listen(new Toolchain(values, hardware));
    return {
      stream: { blockBytes: values.page, fold: 'sides', regions: values.heap > 0 },
      holds: (rows, row) => rows.kind[row] !== FETCH || fetches.holds(rows, row),
      run(rows) {
        for (let row = 0; row < rows.length; row++) if (rows.kind[row] === FETCH) fetches.translate(rows, row);
      },
      data: (count) => toolchain.take(count),
      lookup: (rows, row) => (rows.kind[row] === FETCH ? fetches.translate(rows, row) : toolchain.takeRow(rows, row)),
      previewer: () => toolchain.previewer(),
      profiler: () => toolchain.profiler(),
      finish: () => toolchain.finish(),
    };
  },
});
