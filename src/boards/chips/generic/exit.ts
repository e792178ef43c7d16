import { defineBuiltIn } from '../../core/services.ts';

export const exit = defineBuiltIn({
  summary: 'A register that no real chip has: writing a byte to it ends the run with that status',
  options: {},
  create: (context) => ({
    state: {},
    registers: [
      {
        name: context.name.toUpperCase(),
        offset: 0,
        size: 4,
        peek: () => 0,
        write: (word) => context.exit(word & 0xff),
      },
    ],
    reset() {},
  }),
});
