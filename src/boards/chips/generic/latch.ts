import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';

export const latch = defineBuiltIn({
  summary: 'A byte that reads back what was written, and may drive pins',
  options: {
    initial: option.withDefault(option.integer('Its value after a reset', 0, 0xff), 0),
    otherAddress: option.optional(option.integer('A second address at which it answers')),
    pins: option.withDefault(option.list(option.text('The pins that it drives, from bit 0'), 0, 8), []),
  },
  create(context, options) {
    const pins = options.pins.map((name) => context.pin(name));
    const write = (value: number) => {
      device.state.value = value;
      for (const [bit, pin] of pins.entries()) pin.drive((value >> bit) & 1);
    };
    const name = context.name.toUpperCase();
    const register = { name, offset: 0, peek: (): number => device.state.value, write };
    const others =
      options.otherAddress === undefined
        ? []
        : [{ ...register, name: `${name}2`, offset: options.otherAddress - context.address }];
    const device = {
      state: { value: 0 },
      registers: [register, ...others],
      reset: () => write(options.initial),
    };
    return device;
  },
});
