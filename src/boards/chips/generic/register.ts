import { InputError } from '../../../errors.ts';
import type { IoRegister } from '../../core/device.ts';
import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';

export const register = defineBuiltIn({
  summary: 'Stands in for a register that has no model, with a constant or with bits that toggle',
  options: {
    value: option.withDefault(option.integer('What it reads as after a reset'), 0),
    toggle: option.withDefault(option.integer('The bits that change after each read'), 0),
    every: option.optional(option.integer('Makes them change after so many cycles instead', 1)),
    writable: option.withDefault(option.integer('The bits that keep what is written'), 0),
    size: option.withDefault(option.integer('Its bytes: 1, 2 or 4', 1, 4), 1),
  },
  create(context, { value, toggle, every, writable, size }) {
    if (size !== 1 && size !== 2 && size !== 4) throw new InputError(`${context.name} must have 1, 2 or 4 bytes`);
    if (Math.max(value, toggle, writable) >= 256 ** size)
      throw new InputError(`the bits of ${context.name} do not fit its size, which is ${size}`);
    const period = () => (every === undefined ? 0 : Math.floor(context.now / every));
    const peek = (): number => (device.state.value ^ (period() % 2 === 1 ? toggle : 0)) >>> 0;
    const only: IoRegister = {
      name: context.name.toUpperCase(),
      offset: 0,
      size,
      peek,
      read(mask) {
        const seen = peek();
        if (every === undefined) device.state.value ^= toggle & mask;
        return seen;
      },
      steadyUntil: (mask) => ((toggle & mask) === 0 ? Infinity : (period() + 1) * (every ?? 0)),
      write(written) {
        device.state.value = (device.state.value & ~writable) | (written & writable);
      },
    };
    const device = {
      state: { value },
      registers: [only],
      reset() {
        device.state = { value };
      },
    };
    return device;
  },
});
