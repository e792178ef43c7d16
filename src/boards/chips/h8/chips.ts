import type { BusTiming } from '../../../isa/datapath.ts';
import type { BoardSpec, DeviceSpec } from '../../core/spec.ts';

const ON_CHIP: BusTiming = { width: 16, states: 2, waits: 0, onChip: true };
const BYTE_MODULES: BusTiming = { width: 8, states: 3, waits: 0, onChip: true };
const WORD_MODULES: BusTiming = { width: 16, states: 3, waits: 0, onChip: true };
/** The chip's wait-state controller adds to this. */
const EXTERNAL: BusTiming = { width: 8, states: 3, waits: 0 };

function port(name: string, address: number, directionAddress?: number, more = {}): DeviceSpec {
  return { type: 'h8-port', name, address, ...(directionAddress !== undefined && { directionAddress }), ...more };
}

/** Names for registers at consecutive addresses; `-` skips one. */
function named(first: number, names: string): Record<string, number> {
  return Object.fromEntries(names.split(' ').flatMap((name, index) => (name === '-' ? [] : [[name, first + index]])));
}

export const h8_3292: BoardSpec = {
  version: 2,
  name: 'h8-3292',
  title: "H8/3292 with the Lego RCX's memory",
  cpu: 'h8-300',
  otherCpus: ['h8-300-timed'],
  clock: 16_000_000,
  dataOrigin: 0x8000,
  stack: 0xff80,
  memory: [
    { name: 'rom', kind: 'rom', start: 0, size: 0x4000, timing: ON_CHIP, fill: 0xff },
    { name: 'external-ram', kind: 'ram', start: 0x8000, size: 0x7b80, timing: EXTERNAL },
    { name: 'ram', kind: 'ram', start: 0xfd80, size: 0x200, timing: ON_CHIP },
    { name: 'registers', kind: 'io', start: 0xff80, size: 0x80, timing: BYTE_MODULES },
  ],
  devices: [
    { type: 'h8-300-system', name: 'intc', address: 0xffc2, irqPins: ['P42', 'P41', 'P40'] },
    { type: 'h8-sci', name: 'sci', address: 0xffd8, vector: 27 },
    {
      type: 'h8-300-timer16',
      name: 'frt',
      address: 0xff90,
      vector: 12,
      dividers: [2, 8, 32],
      outputPins: ['P61', 'P66'],
      capturePins: ['P62', 'P63', 'P64', 'P65'],
      clockPin: 'P60',
    },
    {
      type: 'h8-timer8',
      name: 'tmr0',
      address: 0xffc8,
      suffix: '0',
      vectors: [19, 20, 21],
      dividers: [8, 64, 1024],
      otherDividers: [2, 32, 256],
      outputPin: 'P64',
      clockPin: 'P60',
      resetPin: 'P63',
    },
    {
      type: 'h8-timer8',
      name: 'tmr1',
      address: 0xffd0,
      suffix: '1',
      vectors: [22, 23, 24],
      dividers: [8, 64, 1024],
      otherDividers: [2, 128, 2048],
      outputPin: 'P67',
      clockPin: 'P65',
      resetPin: 'P66',
    },
    { type: 'h8-watchdog', name: 'wdt', address: 0xffa8, vector: 36, action: 'choice' },
    {
      type: 'h8-adc',
      name: 'adc',
      address: 0xffe0,
      vector: 35,
      cycles: [266, 134],
      scanCycles: [256, 128],
      triggerPin: 'P40',
    },
    port('p1', 0xffb2, 0xffb0, { pullUpAddress: 0xffac }),
    port('p2', 0xffb3, 0xffb1, { pullUpAddress: 0xffad }),
    port('p3', 0xffb6, 0xffb4, { pullUpAddress: 0xffae }),
    port('p4', 0xffb7, 0xffb5),
    port('p5', 0xffba, 0xffb8, { width: 3 }),
    port('p6', 0xffbb, 0xffb9),
    port('p7', 0xffbe, undefined, { idleHigh: 0xc0 }),
    {
      type: 'latch',
      name: 'motors',
      address: 0xf000,
      overRam: 0xb80,
      otherAddress: 0xff80,
      pins: [0, 1, 2, 3, 4, 5, 6, 7].map((bit) => `MOTOR${bit}`),
    },
  ],
  wires: [
    'intc.clockSelect0 -> tmr0.otherDividers',
    'intc.clockSelect1 -> tmr1.otherDividers',
    'wdt.nmi -> intc.nmi',
    'wdt.reset -> intc.watchdogReset',
  ],
};

function timerPair(first: number, address: number, vector: number): DeviceSpec[] {
  const [high, low] = [first, first + 1].map((n) => ({
    type: 'h8-timer8',
    name: `tmr${n}`,
    address: address + n - first,
    suffix: `${n}`,
    stride: 2,
    dividers: [8, 64, 8192],
    outputPin: `PB${n}`,
  }));
  return [
    {
      ...high,
      vectors: [vector, vector + 1, vector + 3],
      statusBit4: first === 0 ? 'trigger' : 'reserved',
    },
    { ...low, vectors: [vector + 2, vector + 2, vector + 3], statusBit4: 'capture' },
  ];
}

export const h8_3069f: BoardSpec = {
  version: 2,
  name: 'h8-3069f',
  title: 'H8/3069F on the AKI board',
  cpu: 'h8-300h',
  clock: 20_000_000,
  console: 'sci1',
  dataOrigin: 0xffbf20,
  stack: 0xffff00,
  memory: [
    { name: 'flash', kind: 'rom', start: 0, size: 0x80000, timing: ON_CHIP, fill: 0xff },
    { name: 'dram', kind: 'ram', start: 0x400000, size: 0x200000, timing: EXTERNAL },
    { name: 'system-registers', kind: 'io', start: 0xfee000, size: 0x100, timing: BYTE_MODULES },
    { name: 'ram', kind: 'ram', start: 0xffbf20, size: 0x4000, timing: ON_CHIP },
    { name: 'dma-registers', kind: 'io', start: 0xffff20, size: 0x40, timing: BYTE_MODULES },
    { name: 'timer-registers', kind: 'io', start: 0xffff60, size: 0x40, timing: WORD_MODULES },
    { name: 'registers', kind: 'io', start: 0xffffa0, size: 0x60, timing: BYTE_MODULES },
  ],
  devices: [
    { type: 'h8-300h-system', name: 'intc', address: 0xfee000, irqPins: ['P80', 'P81', 'P82', 'P83', 'P94', 'P95'] },
    ...[0, 1, 2].map((n) => ({
      type: 'h8-sci',
      name: `sci${n}`,
      address: 0xffffb0 + 8 * n,
      suffix: `${n}`,
      vector: 52 + 4 * n,
    })),
    {
      type: 'h8-300h-timer16',
      name: 'timer16',
      address: 0xffff60,
      vector: 24,
      pins: ['PA2', 'PA3', 'PA4', 'PA5', 'PA6', 'PA7'],
      clockPins: ['PA0', 'PA1', 'PA2', 'PA3'],
    },
    ...timerPair(0, 0xffff80, 36),
    ...timerPair(2, 0xffff90, 40),
    { type: 'h8-watchdog', name: 'wdt', address: 0xffff8c, vector: 20, action: 'reset', resetStatus: true },
    {
      type: 'h8-adc',
      name: 'adc',
      address: 0xffffe0,
      vector: 23,
      cycles: [134, 70],
      scanCycles: [128, 66],
      triggerPin: 'P83',
    },
    port('p1', 0xffffd0, 0xfee000),
    port('p2', 0xffffd1, 0xfee001, { pullUpAddress: 0xfee03c }),
    port('p3', 0xffffd2, 0xfee002),
    port('p4', 0xffffd3, 0xfee003, { pullUpAddress: 0xfee03e }),
    port('p5', 0xffffd4, 0xfee004, { pullUpAddress: 0xfee03f, width: 4 }),
    port('p6', 0xffffd5, 0xfee005),
    port('p7', 0xffffd6),
    port('p8', 0xffffd7, 0xfee007, { width: 5 }),
    port('p9', 0xffffd8, 0xfee008, { width: 6 }),
    port('pa', 0xffffd9, 0xfee009),
    port('pb', 0xffffda, 0xfee00a),
  ],
  wires: ['tmr1.counter -> tmr0.lowHalf', 'tmr3.counter -> tmr2.lowHalf'],
  registers: {
    BRCR: 0xfee013,
    ...named(0xfee01a, 'DASTCR DIVCR MSTCRH MSTCRL ADRCR CSCR'),
    ...named(0xfee024, 'BCR - DRCRA DRCRB RTMCSR RTCNT RTCOR'),
    ...named(0xffff9c, 'DADR0 DADR1 DACR - TPMR TPCR NDERB NDERA'),
    SCMR0: 0xffffb6,
    SCMR1: 0xffffbe,
    SCMR2: 0xffffc6,
  },
};

export const h8_532: BoardSpec = {
  version: 2,
  name: 'h8-532',
  title: 'H8/532 with RAM on its whole external bus',
  cpu: 'h8-500',
  otherCpus: ['h8-500-max'],
  clock: 10_000_000,
  dataOrigin: 0x8000,
  stack: 0xff80,
  memory: [
    { name: 'rom', kind: 'rom', start: 0, size: 0x8000, timing: ON_CHIP, fill: 0xff },
    { name: 'external-ram', kind: 'ram', start: 0x8000, size: 0x7b80, timing: EXTERNAL },
    { name: 'ram', kind: 'ram', start: 0xfb80, size: 0x400, timing: ON_CHIP },
    { name: 'registers', kind: 'io', start: 0xff80, size: 0x80, timing: BYTE_MODULES },
    { name: 'pages', kind: 'ram', start: 0x10000, size: 0xf0000, timing: EXTERNAL },
  ],
  devices: [
    { type: 'h8-500-system', name: 'intc', address: 0xfff0, irqPins: ['P15', 'P16'] },
    { type: 'h8-sci', name: 'sci', address: 0xffd8, vector: 52, basic: true },
    ...['P77', 'P90', 'P91'].map((outputA, n) => ({
      type: 'h8-500-timer16',
      name: `frt${n + 1}`,
      address: 0xff90 + 0x10 * n,
      suffix: `${n + 1}`,
      vector: 36 + 4 * n,
      dividers: [4, 8, 32],
      outputPins: [outputA, `P7${4 + n}`],
      capturePins: [`P7${1 + n}`],
      clockPin: `P7${4 + n}`,
    })),
    {
      type: 'h8-timer8',
      name: 'tmr',
      address: 0xffd0,
      vectors: [48, 49, 50],
      dividers: [8, 64, 1024],
      outputPin: 'P17',
      clockPin: 'P70',
      resetPin: 'P73',
    },
    { type: 'h8-watchdog', name: 'wdt', address: 0xffec, vector: 32, action: 'nmi' },
    { type: 'h8-adc', name: 'adc', address: 0xffe0, vector: 56, cycles: [274, 138], scanCycles: [256, 128] },
    port('p1', 0xff82, 0xff80),
    port('p2', 0xff83, 0xff81, { width: 5 }),
    port('p3', 0xff86, 0xff84),
    port('p4', 0xff87, 0xff85),
    port('p5', 0xff8a, 0xff88),
    port('p6', 0xff8b, 0xff89, { width: 4 }),
    port('p7', 0xff8e, 0xff8c),
    port('p8', 0xff8f),
    port('p9', 0xffff, 0xfffe),
  ],
  wires: ['wdt.nmi -> intc.nmi'],
  registers: named(0xffc0, 'PWM1TCR PWM1DTR PWM1TCNT - PWM2TCR PWM2DTR PWM2TCNT - PWM3TCR PWM3DTR PWM3TCNT'),
};
