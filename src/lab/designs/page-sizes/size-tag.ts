import { FETCH } from '../../../trace/references.ts';
import { ABSENT } from '../../arrays/associative.ts';
import { joinHalves } from '../../blocks.ts';
import { defineDesign } from '../../design.ts';
import { choice, whole } from '../../spec.ts';
import { TLB_FEATURES, tlbFeatures } from '../parameters.ts';
import { MixedTlb } from './mixed-tlb.ts';
import { BASE_BYTES, BASE_SHIFT, LARGEST_ORDER, orderOf, PageSizes, PROMOTION, pageSize } from './page-sizes.ts';

export const sizeTag = defineDesign({
  name: 'size-tag',
  title: 'mixed page sizes, with the size encoded in the tag and one more bit (US 7,100,018)',
  family: 'tlb',
  parameters: {
    entries: whole(32, 'entries for fetches, and for data', { max: 4096 }),
    encoding: choice(['tag', 'mask'], "the patent's one bit, or a conventional mask in each entry"),
    current: pageSize(BASE_BYTES * 2 ** LARGEST_ORDER, 'the current page size: a larger entry never hits'),
    ...PROMOTION,
    decode: choice(
      ['fill', 'lookup'],
      "an entry's size decoder switches when it is written, or (as published) at every lookup",
    ),
    ...TLB_FEATURES,
  },

  build(values, hardware) {
    const sizes = hardware.listen(new PageSizes(values, hardware));
    const sizeBits = (numberBits: number) => (values.encoding === 'tag' ? 1 : Math.min(numberBits, LARGEST_ORDER));
    const tlbs = (['fetch', 'data'] as const).map((side) => {
      const tlb = new MixedTlb({
        ...tlbFeatures(values),
        name: side === 'fetch' ? 'itlb' : 'dtlb',
        side,
        entries: values.entries,
        sizeBits,
      });
      return hardware.listen(hardware.structure(tlb));
    });
    sizes.onPromotion = (page, order) => {
      for (const tlb of tlbs) tlb.shootDown(page, order);
    };
    const decoders = (values.encoding === 'tag' ? tlbs : []).map(({ options: { name, side } }) =>
      hardware.logic(`${name} size decoders`, side, 'mask', (bits) => Math.min(bits - BASE_SHIFT, LARGEST_ORDER)),
    );
    const currentOrder = orderOf(values.current);
    return {
      // A repeat can miss: one side's promotion shoots down the other's entries.
      stream: { blockBytes: BASE_BYTES, fold: 'none' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          const tlb = tlbs[rows.kind[row] === FETCH ? 0 : 1];
          const page = joinHalves(rows.low[row], rows.high[row]);
          const order = sizes.order(rows, row);
          const slot = tlb.find(page);
          const decoder = decoders[rows.kind[row] === FETCH ? 0 : 1];
          if (decoder) decoder.count += values.decode === 'lookup' ? tlb.largeEntries() : Number(slot === ABSENT);
          tlb.lookups += rows.count[row];
          if (slot === ABSENT || order > currentOrder) {
            tlb.misses++;
            hardware.pageShift = BASE_SHIFT + order;
            hardware.walk(rows.kind[row]);
            if (slot === ABSENT) tlb.fill(page, order, sizes.frame(page, order));
          } else {
            tlb.array.touch(slot);
            if (tlb.array.value(slot) !== sizes.frame(page, order))
              hardware.violation('stale-translation', tlb.options.name, rows, row);
          }
        }
      },
      finish: () => sizes.finish(),
    };
  },
});
