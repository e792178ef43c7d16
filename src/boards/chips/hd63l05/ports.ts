import type { IoRegister } from '../../core/device.ts';
import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';
import { ioTable } from './control-register.ts';

const PORTS = [
  { letter: 'A', width: 8 },
  { letter: 'B', width: 8 },
  { letter: 'C', width: 4 },
] as const;

export const ports = defineBuiltIn({
  summary: "The HD63L05's ports, with pins PA0-PA7, PB0-PB7 and PC0-PC3",
  options: { pullUps: option.withDefault(option.boolean('An open input reads as 1'), true) },
  create(context, { pullUps }) {
    const table = ioTable(context);
    const pins = PORTS.map(({ letter, width }) =>
      Array.from({ length: width }, (_, bit) => context.pin(`P${letter}${bit}`, { idle: pullUps ? 1 : 0 })),
    );

    function write(port: number, register: 'latches' | 'directions', byte: number): void {
      const { latches, directions } = device.state;
      device.state[register][port] = byte;
      for (const [bit, pin] of pins[port].entries())
        pin.drive((directions[port] >> bit) & 1 ? (latches[port] >> bit) & 1 : undefined);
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
