import type { NarrowTlb } from '../arrays/narrow-tlb.ts';
import { bitsFor } from '../blocks.ts';
import { defineDesign } from '../design.ts';
import type { Hardware } from '../hardware.ts';
import { ROUTED_PAGE_BYTES } from '../regions/region-map.ts';
import { choice, type Values } from '../spec.ts';
import type { Rows } from '../streams/rows.ts';
import { type FirstLevel, regionOptions, SEMANTIC, semanticModel } from './semantic.ts';

export const DETERMINATION = {
  ...SEMANTIC,
  'global-pages': choice(
    ['span', 'size'],
    'the pages that the globals touch, or (as published, unsafe) size over page size',
  ),
};

/** A global TLB that compares just the bits that the loader knows to tell the pages of the globals apart. */
export class DeterministicTlb implements FirstLevel {
  private readonly tlb: NarrowTlb;
  private regionsVersion = 0;

  constructor(
    private readonly values: Values<typeof DETERMINATION>,
    private readonly hardware: Hardware,
  ) {
    this.tlb = hardware.narrowTlb(regionOptions('global', values));
    hardware.details.globalBits = 0;
    hardware.gauges.add('globalBits');
  }

  holds(rows: Rows, row: number): boolean {
    return this.hardware.environment.regions.version === this.regionsVersion && this.tlb.holds(rows, row);
  }

  lookup(rows: Rows, row: number): boolean {
    if (this.hardware.environment.regions.version !== this.regionsVersion) this.load();
    return this.tlb.lookup(rows, row);
  }

  fill(rows: Rows, row: number): void {
    this.tlb.fill(rows, row);
  }

  private load(): void {
    const { details, environment } = this.hardware;
    const { page } = this.values;
    const globals = environment.regions.of().filter(({ kind }) => kind === 'global');
    const base = globals.reduce((least, { start }) => Math.min(least, start), Infinity);
    const bound = globals.reduce((most, { end }) => Math.max(most, end), 0);
    const routed = Math.max(page, ROUTED_PAGE_BYTES);
    const spanned = (Math.ceil(bound / routed) - Math.floor(base / routed)) * (routed / page);
    const bits = bitsFor(this.values['global-pages'] === 'span' ? spanned : (bound - base) / page);
    this.tlb.compareOnly(bits);
    details.globalBits = Math.max(details.globalBits, bits);
    this.regionsVersion = environment.regions.version;
  }
}

export const edt = defineDesign({
  name: 'edt',
  title: 'SAM with the entropy-based deterministic global TLB',
  family: 'tlb',
  parameters: DETERMINATION,
  build: (values, hardware) => semanticModel(values, hardware, { global: new DeterministicTlb(values, hardware) }),
});
