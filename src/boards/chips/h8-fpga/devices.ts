import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';
import { displayView } from '../../io/display.ts';

const FRAME_BITS = 10;
const IDLE = -1;
const HEX_DIGITS = [63, 6, 91, 79, 102, 109, 125, 7, 127, 111, 119, 124, 57, 94, 121, 113];

export const uat = defineBuiltIn({
  summary: 'A serial transmitter with no status: a write starts a frame, and the program must wait for its end',
  options: { baud: option.integer('Bits in a second', 1), pin: option.text('Its output') },
  create(context, options) {
    const pin = context.pin(options.pin, { idle: 1 });
    const line = context.serial(() => {
      context.unmodelled('receiving');
      while (line.waiting > 0) line.take();
    });
    line.canWake = () => false;
    const nextBit = context.event('bit', shift);
    function shift(): void {
      const { state } = device;
      if (++state.bit === FRAME_BITS) {
        state.bit = IDLE;
        line.send(state.byte);
        return;
      }
      pin.drive((((0x100 | state.byte) << 1) >> state.bit) & 1);
      nextBit.set(state.start + Math.round(((state.bit + 1) * context.clockHz) / options.baud));
    }
    function write(byte: number): void {
      if (device.state.bit !== IDLE) context.warn(`${context.name} was still sending, so a character is lost`);
      device.state = { byte, bit: IDLE, start: context.now };
      shift();
    }
    const device = {
      state: { byte: 0, bit: IDLE, start: 0 },
      registers: [{ name: context.name.toUpperCase(), offset: 0, peek: (): number => device.state.byte, write }],
      reset() {
        device.state = { byte: 0, bit: IDLE, start: 0 };
        pin.drive(undefined);
      },
    };
    return device;
  },
});

export const hexDigits = defineBuiltIn({
  summary: 'A byte that two seven-segment digits show in hex',
  options: {},
  create(context) {
    const view = () =>
      displayView([4, 0].map((shift) => ({ kind: 'digit', segments: HEX_DIGITS[(device.state.byte >> shift) & 15] })));
    function write(byte: number): void {
      if (byte === device.state.byte) return;
      device.state.byte = byte;
      context.emit(view());
    }
    const device = {
      state: { byte: 0 },
      registers: [{ name: context.name.toUpperCase(), offset: 0, peek: (): number => device.state.byte, write }],
      reset: () => write(0),
      view,
    };
    return device;
  },
});
