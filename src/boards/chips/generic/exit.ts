import { defineDevice } from '../../core/device.ts';

export const exit = defineDevice({
  summary: 'A register that no real chip has: writing a byte to it ends the run with that status',
  options: {},
  create: ({ name, machine }) => ({
    state: {},
    registers: [
      {
        name: name.toUpperCase(),
        offset: 0,
        size: 4,
        peek: () => 0,
        write: (word) => machine.stop({ reason: 'exit', status: word & 0xff }),
      },
    ],
    reset() {},
  }),
});
