import { defineDesign } from '../design.ts';
import { SEMANTIC, semanticModel } from './semantic.ts';

export const sam = defineDesign({
  name: 'sam',
  title: 'semantic-aware memory: small TLBs for the stack and the globals, in front of the heap TLB',
  family: 'tlb',
  parameters: SEMANTIC,
  build: (values, hardware) => semanticModel(values, hardware),
});
