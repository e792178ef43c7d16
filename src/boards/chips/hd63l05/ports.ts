import type { IoRegister } from '../../core/device.ts';
import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';
import { ioTable } from './control-register.ts';

const PORTS = [
  { letter: 'A', width: 8 },
  { letter: 'B', width: 8 },
  { letter: 'C', width: 4 },
] as const;

const namesOf = ({ letter, width }: (typeof PORTS)[number]) =>
  Array.from({ length: width }, (_, bit) => `P${letter}${bit}`);
const PIN_NAMES = PORTS.flatMap(namesOf);

export const ports = defineBuiltIn({
  summary: "The HD63L05's ports, with pins PA0-PA7, PB0-PB7 and PC0-PC3",
  options: {
    pullUps: option.withDefault(option.boolean('An open input reads as 1'), true),
    withoutPullUp: option.optional(option.list(option.choice('Pins that lack a pull-up', PIN_NAMES))),
    openDrain: option.optional(option.list(option.choice('Outputs that can only pull low', PIN_NAMES))),
  },
  create(context, { pullUps, withoutPullUp = [], openDrain = [] }) {
    const table = ioTable(context);
    const pins = PORTS.map((port) =>
      namesOf(port).map((name) => context.pin(name, { idle: pullUps && !withoutPullUp.includes(name) ? 1 : 0 })),
    );
    const isOpenDrain = PORTS.map((port) => namesOf(port).map((name) => openDrain.includes(name)));

    function write(port: number, register: 'latches' | 'directions', byte: number): void {
      const { latches, directions } = device.state;
      device.state[register][port] = byte;
      for (const [bit, pin] of pins[port].entries()) {
        const level = (latches[port] >> bit) & 1;
        pin.drive((directions[port] >> bit) & 1 && !(level && isOpenDrain[port][bit]) ? level : undefined);
      }
    }

    const registers = PORTS.flatMap(({ letter, width }, port): IoRegister[] => [
      {
        name: `PORT${letter}`,
        offset: table[`PORT${letter}`],
        peek: () => pins[port].reduce((byte, pin, bit) => byte | (pin.level << bit), (0xff << width) & 0xff),
        write: (byte) => write(port, 'latches', byte),
      },
      {
        name: `DDR${letter}`,
        offset: table[`DDR${letter}`],
        peek: () => 0xff,
        read() {
          context.warn(`DDR${letter} is write-only, so BSET and BCLR do not work on it`);
          return 0xff;
        },
        write: (byte) => write(port, 'directions', byte),
      },
    ]);
    const device = {
      state: { latches: [0, 0, 0], directions: [0, 0, 0] },
      registers,
      reset() {
        for (const port of PORTS.keys()) write(port, 'directions', 0);
      },
    };
    return device;
  },
});
