import { defineDesign } from '../../design.ts';
import { Multicore } from './multicore.ts';
import { MULTICORE } from './parameters.ts';

export const snoop = defineDesign({
  name: 'snoop',
  title: 'a MESI multi-core that probes everything',
  family: 'snoop',
  parameters: MULTICORE,
  build: (values, hardware) => new Multicore(values, hardware),
});
