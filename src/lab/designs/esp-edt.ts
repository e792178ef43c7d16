import { defineDesign } from '../design.ts';
import { DETERMINATION, DeterministicTlb } from './edt.ts';
import { SPECULATION, SpeculativeTlb } from './esp.ts';
import { semanticModel } from './semantic.ts';

export const espEdt = defineDesign({
  name: 'esp-edt',
  title: 'SAM with both entropy-based TLBs',
  family: 'tlb',
  parameters: { ...SPECULATION, ...DETERMINATION },
  build(values, hardware) {
    const stack = new SpeculativeTlb(values, hardware);
    return semanticModel(values, hardware, { stack, global: new DeterministicTlb(values, hardware) });
  },
});
