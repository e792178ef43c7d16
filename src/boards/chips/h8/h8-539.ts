import type { BoardSpec } from '../../core/spec.ts';
import { BYTE_MODULES, named, ON_CHIP, port, pwmTimers } from './parts.ts';

/** The address, the first vector and the pins of each channel of the timer unit. */
const CHANNELS: [number, number, string][] = [
  [0xff20, 40, 'P50 P51 P30 P31 P52 P53 P32 P33'],
  [0xff40, 48, 'P54 P55 P34 P35'],
  [0xff50, 52, 'P56 P57 PA5 PA6'],
  [0xff60, 56, 'P40 P41 PA2 PA3'],
  [0xff70, 60, 'P42 P43 PA0 PA1'],
  [0xff80, 64, 'P44 P45'],
  [0xff90, 68, 'P46 P47'],
];

export const spec: BoardSpec = {
  version: 2,
  name: 'h8-539',
  title: 'H8/539F in maximum mode',
  cpu: 'h8-500-max',
  clock: 16_000_000,
  console: 'sci1',
  origin: 0x10000,
  dataOrigin: 0xee80,
  stack: 0xfe80,
  memory: [
    { name: 'flash', kind: 'rom', start: 0x10000, size: 0x20000, timing: ON_CHIP, fill: 0xff },
    { name: 'low-flash', kind: 'rom', start: 0, size: 0x4000, timing: ON_CHIP, mirrorOf: 'flash' },
    { name: 'ram', kind: 'ram', start: 0xee80, size: 0x1000, timing: ON_CHIP },
    { name: 'registers', kind: 'io', start: 0xfe80, size: 0x180, timing: BYTE_MODULES },
  ],
  devices: [
    { type: 'h8-500-system', name: 'intc', address: 0xff00, chip: 'h8-539', irqPins: ['P70', 'P71', 'P60', 'P61'] },
    ...[0xfec8, 0xfed0, 0xfec0].map((address, n) => ({
      type: 'h8-sci',
      name: `sci${n + 1}`,
      address,
      suffix: `${n + 1}`,
      vector: n === 0 ? 72 : 76,
    })),
    { type: 'h8-ipu', name: 'ipu', address: 0xff20 },
    ...CHANNELS.map(([address, vector, pins], n) => ({
      type: 'h8-ipu-channel',
      name: `t${n + 1}`,
      address,
      vector,
      comparators: `${pins.split(' ').length}`,
      pins: pins.split(' '),
      clockPins: ['P62', 'P63', 'P64'],
    })),
    ...pwmTimers(0xfef0, 1, ['P76', 'P77', 'P60']),
    { type: 'h8-watchdog', name: 'wdt', address: 0xff10, vector: 33, action: 'reset' },
    {
      type: 'h8-adc',
      name: 'adc',
      address: 0xfea0,
      vector: 34,
      cycles: [266, 134],
      scanCycles: [256, 128],
      triggerPin: 'P71',
      twelveChannels: true,
    },
    // With its top bit set, firmware would take the flash to have its programming voltage.
    { type: 'register', name: 'flmcr', address: 0xfee0, value: 0 },
    port('p1', 0xfe82, 0xfe80),
    port('p2', 0xfe83, 0xfe81),
    port('p3', 0xfe86, 0xfe84, { width: 6 }),
    port('p4', 0xfe87, 0xfe85),
    port('p5', 0xfe8a, 0xfe88),
    port('p6', 0xfe8b, 0xfe89, { width: 5 }),
    port('p7', 0xfe8e, 0xfe8c),
    port('p8', 0xfe8f, undefined, { width: 4 }),
    port('p9', 0xfe92),
    port('pa', 0xfe93, 0xfe91, { width: 7 }),
    port('pb', 0xfe96, 0xfe94, { pullUpAddress: 0xfe98 }),
    port('pc', 0xfe97, 0xfe95, { pullUpAddress: 0xfe99 }),
  ],
  wires: [
    ...CHANNELS.map((_, n) => `ipu.runs${n} -> t${n + 1}.runs`),
    ...[1, 2, 3, 6, 7].map((channel, bit) => `ipu.pwm${bit} -> t${channel}.pwm`),
  ],
  registers: {
    PHICR: 0xfe9a,
    ...named(0xfeda, 'PACR P67CR ADTRGR - - BCR'),
    ...named(0xff16, 'ARBT AR3T - - - - - - - RSTCSR'),
    ...named(0xffa0, 'MLTCR MLTBR MLTMAR MLTAR'),
  },
};
