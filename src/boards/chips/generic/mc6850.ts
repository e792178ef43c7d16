import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';

const CONTROL = {
  divider: 0x03,
  masterReset: 0x03,
  transmitter: 0x60,
  transmitInterrupt: 0x20,
  receiveInterrupt: 0x80,
};
const STATUS = { RDRF: 0x01, TDRE: 0x02, IRQ: 0x80 };

export const mc6850 = defineBuiltIn({
  summary: 'A Motorola MC6850 serial adapter, whose characters take no time',
  options: {
    spacing: option.withDefault(
      option.integer('The distance from its control register to its data register', 1, 256),
      1,
    ),
    pin: option.optional(option.text('The pin that it pulls low to interrupt')),
    vector: option.optional(option.integer('The vector that it requests, if it is wired to no pin', 0, 255)),
  },
  create(context, { spacing, pin: pinName, vector }) {
    const pin = pinName === undefined ? undefined : context.pin(pinName, { idle: 1 });
    const request = vector === undefined ? undefined : context.interrupt(context.name, vector);
    const isInReset = (): boolean => (device.state.control & CONTROL.divider) === CONTROL.masterReset;

    function status(): number {
      if (isInReset()) return 0;
      const { control } = device.state;
      const hasByte = line.waiting > 0;
      const interrupts =
        (hasByte && control & CONTROL.receiveInterrupt) ||
        (control & CONTROL.transmitter) === CONTROL.transmitInterrupt;
      return STATUS.TDRE | (hasByte ? STATUS.RDRF : 0) | (interrupts ? STATUS.IRQ : 0);
    }

    function update(): void {
      const interrupts = (status() & STATUS.IRQ) !== 0;
      pin?.drive(interrupts ? 0 : undefined);
      request?.set(interrupts);
    }

    function setControl(control: number): void {
      device.state.control = control;
      update();
    }

    function read(): number {
      if (!isInReset()) device.state.received = line.take() ?? device.state.received;
      // The request ends with each byte, which gives an edge-triggered input an edge for the next.
      pin?.drive(undefined);
      update();
      return device.state.received;
    }

    const line = context.serial(update);
    const prefix = context.name.toUpperCase();
    const device = {
      state: { control: CONTROL.masterReset, received: 0 },
      registers: [
        {
          name: `${prefix}_STATUS`,
          offset: 0,
          bits: 'IRQ PE OVRN FE CTS DCD TDRE RDRF',
          peek: status,
          write: setControl,
        },
        {
          name: `${prefix}_DATA`,
          offset: spacing,
          peek: (): number => device.state.received,
          read,
          write(byte: number) {
            if (!isInReset()) line.send(byte);
            pin?.drive(undefined);
            update();
          },
        },
      ],
      reset: () => setControl(CONTROL.masterReset),
    };
    return device;
  },
});
