/** In Hz, by the code that a timer or a serial port selects it with. */
export const RATES = [
  300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 1843200, 6250000,
];
export const PRESCALER_INPUT_HZ = 25_000_000;

/** The write side of a register whose reads give something else. */
export function merged(old: number, bits: number, written: number): number {
  return ((old & ~written) | (bits & written)) >>> 0;
}
