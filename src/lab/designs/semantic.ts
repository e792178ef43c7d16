/** The data TLBs of semantic-aware memory, on which the entropy TLBs and compaction also build. */
import { FETCH } from '../../trace/references.ts';
import type { Tlb } from '../arrays/tlb.ts';
import { bitsFor } from '../blocks.ts';
import type { Model } from '../design.ts';
import type { Hardware } from '../hardware.ts';
import type { Counter } from '../ledger.ts';
import { additions, type Values, whole } from '../spec.ts';
import { GLOBAL, HEAP, type Rows, STACK } from '../streams/rows.ts';
import { cycles, ITLB_SHAPE, itlb, itlbOptions, page, ports, TLB_FEATURES, tlbFeatures } from './parameters.ts';

export const SEMANTIC = {
  stack: whole(2, 'entries of the stack TLB'),
  global: whole(8, 'entries of the global TLB'),
  heap: whole(32, 'entries of the heap TLB, which is also the second level of the other two'),
  'stack-ports': ports(1, 'the stack TLB'),
  'global-ports': ports(1, 'the global TLB'),
  'heap-ports': ports(1, 'the heap TLB'),
  'l2-cycles': cycles(1, 'cycles that a second-level lookup adds'),
  itlb,
  page,
  ...additions({ 'heap-ways': whole(32, 'entries in a set of the heap TLB', { follows: 'heap' }) }),
  ...ITLB_SHAPE,
  ...TLB_FEATURES,
};
export type SemanticValues = Values<typeof SEMANTIC>;

/** What the stack or global side must offer. */
export type FirstLevel = Pick<Tlb, 'holds' | 'lookup' | 'fill'>;

/** The router compares an address with the base of the stack and with both ends of the globals. */
const ROUTER_COMPARISONS = 3;

/** Counts the comparisons of the data address router. */
export function router(hardware: Hardware, pageBytes: number): (lookups: number) => void {
  const comparisons = hardware.logic('router', 'data', 'comparator', (bits) => bits - bitsFor(pageBytes));
  return (lookups) => {
    comparisons.count += lookups * ROUTER_COMPARISONS;
  };
}

export function regionOptions(region: 'stack' | 'global' | 'heap', values: SemanticValues) {
  const { [region]: entries, [`${region}-ports` as const]: ports, page: pageBytes } = values;
  return { name: `${region}-tlb`, side: 'data' as const, entries, ports, pageBytes, ...tlbFeatures(values) };
}

export class SemanticTlbs {
  private readonly stack: FirstLevel;
  private readonly global: FirstLevel;
  private readonly heap: Tlb;
  private readonly waiting: Counter;
  private readonly secondLevelCycles: number;

  constructor(values: SemanticValues, hardware: Hardware, own: { stack?: FirstLevel; global?: FirstLevel } = {}) {
    this.stack = own.stack ?? hardware.tlb(regionOptions('stack', values));
    this.global = own.global ?? hardware.tlb(regionOptions('global', values));
    this.heap = hardware.tlb({ ...regionOptions('heap', values), ways: values['heap-ways'], access: values.access });
    this.waiting = hardware.stall('second level', 'data');
    this.secondLevelCycles = values['l2-cycles'];
  }

  holds(rows: Rows, row: number): boolean {
    const region = rows.region[row];
    return (region === STACK ? this.stack : region === GLOBAL ? this.global : this.heap).holds(rows, row);
  }

  translate(rows: Rows, row: number): void {
    const region = rows.region[row];
    if (region === HEAP) this.heap.translate(rows, row);
    else if (region === STACK && !this.stack.lookup(rows, row)) this.refill(this.stack, rows, row);
    else if (region === GLOBAL && !this.global.lookup(rows, row)) this.refill(this.global, rows, row);
  }

  private refill(first: FirstLevel, rows: Rows, row: number): void {
    this.waiting.count += this.secondLevelCycles;
    this.heap.translateOnce(rows, row);
    first.fill(rows, row);
  }
}

/** A conventional instruction TLB beside the three data TLBs. */
export function semanticModel(
  values: SemanticValues,
  hardware: Hardware,
  own?: { stack?: FirstLevel; global?: FirstLevel },
): Model {
  const fetches = hardware.tlb({ ...itlbOptions(values), ...tlbFeatures(values) });
  const data = new SemanticTlbs(values, hardware, own);
  const route = router(hardware, values.page);
  return {
    stream: { blockBytes: values.page, fold: 'regions' },
    holds: (rows, row) => (rows.kind[row] === FETCH ? fetches : data).holds(rows, row),
    run(rows) {
      let routed = 0;
      for (let row = 0; row < rows.length; row++) {
        if (rows.kind[row] === FETCH) fetches.translate(rows, row);
        else {
          routed += rows.count[row];
          data.translate(rows, row);
        }
      }
      route(routed);
    },
  };
}
