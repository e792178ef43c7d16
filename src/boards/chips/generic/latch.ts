import type { DeviceWindow } from '../../../engine/address-map.ts';
import { InputError } from '../../../errors.ts';
import { option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';

/** RAM that works as ever, and also passes each byte that is written to `write`. */
function tapped({ name, address: start, memoryMap, processor }: Services, size: number, write: (byte: number) => void) {
  const storage = memoryMap.map.storageOf(start, size, true);
  if (storage < 0) throw new InputError(`${name} has overRam, but does not lie within one area of RAM`);
  const shift = (index: number, bytes: number) => 8 * (processor.cpu.encoding.bigEndian ? bytes - 1 - index : index);
  const peek = (address: number) => memoryMap.ram[storage + address - start];
  const poke = (address: number, byte: number) =>
    memoryMap.writeStorage(storage + address - start, Uint8Array.of(byte));
  return {
    ...{ start, size, peek, poke, isDataOnly: true, steadyUntil: () => Infinity },
    read(address, bytes) {
      let value = 0;
      for (let index = 0; index < bytes; index++) value |= peek(address + index) << shift(index, bytes);
      return value;
    },
    write(address, bytes, value) {
      for (let index = 0; index < bytes; index++) {
        const byte = (value >> shift(index, bytes)) & 0xff;
        if (byte !== peek(address + index)) poke(address + index, byte);
        write(byte);
      }
    },
  } satisfies DeviceWindow;
}

export const latch = defineBuiltIn({
  summary: 'A byte that reads back what was written, and may drive pins',
  options: {
    initial: option.withDefault(option.integer('Its value after a reset', 0, 0xff), 0),
    otherAddress: option.optional(option.integer('A second address at which it answers')),
    overRam: option.optional(
      option.integer('So many bytes from its address stay RAM, and writes to them reach it too', 1),
    ),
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
    if (options.overRam) context.memoryMap.attach(tapped(context, options.overRam, write));
    const device = {
      state: { value: 0 },
      registers: options.overRam ? others : [register, ...others],
      reset: () => write(options.initial),
    };
    return device;
  },
});
