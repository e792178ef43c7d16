import type { BoardSpec } from '../../core/spec.ts';

export const spec: BoardSpec = {
  version: 2,
  name: 'h8-timed-fpga',
  title: "The timing extension's FPGA board",
  cpu: 'h8-300-timed',
  otherCpus: ['h8-300'],
  clock: 25_000_000,
  resetAddress: 0,
  stack: 0x200,
  memory: [
    { name: 'ram', kind: 'ram', start: 0, size: 0x200 },
    { name: 'registers', kind: 'io', start: 0x200, size: 0x100 },
    // The FPGA's @aa:8 reaches page 0, where an H8/300's reaches this one.
    { name: 'short-addresses', kind: 'ram', start: 0xff00, size: 0x100, mirrorOf: 'ram' },
  ],
  devices: [
    { type: 'uat', name: 'uat', address: 0x200, baud: 9600, pin: 'TXD' },
    { type: 'hex-digits', name: 'leds', address: 0x202 },
    { type: 'latch', name: 'bar', address: 0x204, pins: [0, 1, 2, 3, 4, 5, 6, 7].map((bit) => `LED${bit}`) },
  ],
  wires: [],
};
