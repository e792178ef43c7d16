import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';

export const consolePort = defineBuiltIn({
  summary: 'A serial port that needs no setting up and takes no time, with a register that ends the run',
  options: { vector: option.optional(option.integer('Requested while a byte waits', 0, 255)) },
  create(context, { vector }) {
    const request = vector === undefined ? undefined : context.interrupt(context.name, vector);
    const update = () => request?.set(line.waiting > 0);
    const line = context.serial(update);
    line.canWake = () => request !== undefined;
    const prefix = context.name.toUpperCase();
    const read = () => {
      const byte = line.take() ?? 0;
      update();
      return byte;
    };
    return {
      state: {},
      registers: [
        { name: `${prefix}_DATA`, offset: 0, peek: () => 0, read, write: (byte) => line.send(byte) },
        { name: `${prefix}_READY`, offset: 1, peek: () => (line.waiting > 0 ? 1 : 0) },
        { name: `${prefix}_EXIT`, offset: 2, peek: () => 0, write: (status) => context.exit(status) },
      ],
      reset: update,
    };
  },
});
