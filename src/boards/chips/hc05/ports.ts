import type { IoRegister } from '../../core/device.ts';
import { defineBuiltIn } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';

const BITS = [0, 1, 2, 3, 4, 5, 6, 7];
const LETTERS = ['A', 'B', 'C'];

const levels = (pins: (Pin | undefined)[]) => pins.reduce((byte, pin, bit) => byte | ((pin?.level ?? 0) << bit), 0);

export const ports = defineBuiltIn({
  summary: "The 68HC05's ports A to C, and the inputs of port D",
  options: {},
  create(context) {
    const pins = LETTERS.map((letter) => BITS.map((bit) => context.pin(`P${letter}${bit}`)));
    const inputs = BITS.map((bit) => (bit === 6 ? undefined : context.pin(`PD${bit}`)));

    function write(port: number, register: 'latches' | 'directions', byte: number): void {
      const { latches, directions } = device.state;
      device.state[register][port] = byte;
      for (const [bit, pin] of pins[port].entries())
        pin.drive((directions[port] >> bit) & 1 ? (latches[port] >> bit) & 1 : undefined);
    }

    const registers = LETTERS.flatMap((letter, port): IoRegister[] => [
      {
        name: `PORT${letter}`,
        offset: port,
        peek: () => levels(pins[port]),
        write: (byte) => write(port, 'latches', byte),
      },
      {
        name: `DDR${letter}`,
        offset: 4 + port,
        peek: (): number => device.state.directions[port],
        write: (byte) => write(port, 'directions', byte),
      },
    ]);
    const device = {
      state: { latches: [0, 0, 0], directions: [0, 0, 0] },
      registers: [...registers, { name: 'PORTD', offset: 3, peek: () => levels(inputs) }],
      reset() {
        for (const port of LETTERS.keys()) write(port, 'directions', 0);
      },
    };
    return device;
  },
});
