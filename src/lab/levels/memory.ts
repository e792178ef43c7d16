import { SIZE_SHIFT } from '../../trace/references.ts';
import { defineDesign } from '../design.ts';
import { whole } from '../spec.ts';
import type { LevelModel } from './model.ts';

export const memory = defineDesign({
  name: 'memory',
  title: 'main memory, after the last cache; a chain of several caches has it unasked',
  family: 'cache',
  parameters: { cycles: whole(150, 'cycles of a read that the processor waits for', { min: 0, max: 100_000 }) },

  build({ cycles }, { traffic }): LevelModel {
    return {
      cycles,
      isShared: true,
      stream: { blockBytes: 2 ** 30, fold: 'none' },
      run() {},
      request(access) {
        traffic.memoryBytes = (traffic.memoryBytes ?? 0) + (access >>> SIZE_SHIFT);
      },
    };
  },
});
