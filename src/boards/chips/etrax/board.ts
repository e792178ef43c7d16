import type { AreaSpec } from '../../../engine/address-map.ts';
import type { BoardSpec } from '../../core/spec.ts';

const MIB = 2 ** 20;
const UNCACHED = 0x80000000;
const REGISTERS = 0xb0000000;

/** Each sends through this DMA channel, and receives through the next. */
const FIRST_CHANNELS = { ethernet: 0, serial0: 6, serial1: 8, serial2: 2, serial3: 4 };

const each = (count: number, wire: (index: number) => string) => Array.from({ length: count }, (_, n) => wire(n));

const cached: AreaSpec[] = [
  { name: 'flash0', kind: 'rom', start: 0, size: 8 * MIB, fill: 0xff },
  { name: 'flash1', kind: 'rom', start: 0x04000000, size: 2 * MIB, fill: 0xff },
  { name: 'sram0', kind: 'ram', start: 0x08000000, size: 2 * MIB },
  { name: 'sram1', kind: 'ram', start: 0x0c000000, size: 2 * MIB },
  { name: 'dram', kind: 'ram', start: 0x40000000, size: 64 * MIB },
];

export const spec: BoardSpec = {
  version: 2,
  name: 'etrax100lx',
  title: 'Axis ETRAX 100LX at 100 MHz, with 10 MB of flash, 4 MB of SRAM and 64 MB of DRAM',
  cpu: 'cris',
  clock: 100_000_000,
  console: 'serial0',
  origin: 0,
  dataOrigin: 0x40000000,
  stack: 0x44000000,
  memory: [
    ...cached,
    ...cached.map(({ name, kind, start, size }) => ({
      name: `${name}-uncached`,
      kind,
      start: start + UNCACHED,
      size,
      mirrorOf: name,
    })),
    { name: 'cache-as-ram', kind: 'ram', start: 0x38000000, size: 0x2000 },
    // A boot program has all of the cache from 0x380000f0 up, so its end wraps round.
    { name: 'cache-wrapped', kind: 'ram', start: 0x38002000, size: 0x2000, mirrorOf: 'cache-as-ram' },
    { name: 'registers', kind: 'io', start: REGISTERS, size: 0x2000 },
  ],
  devices: [
    { type: 'etrax-interrupts', name: 'interrupts', address: REGISTERS },
    { type: 'etrax-mmu', name: 'mmu', address: REGISTERS },
    { type: 'etrax-timers', name: 'timers', address: REGISTERS },
    { type: 'etrax-watchdog', name: 'watchdog', address: REGISTERS },
    ...[0, 1, 2, 3].map((port) => ({ type: 'etrax-serial', name: `serial${port}`, address: REGISTERS, port })),
    { type: 'etrax-setup', name: 'setup', address: REGISTERS },
    { type: 'etrax-memory', name: 'selects' },
    { type: 'etrax-dma', name: 'dma', address: REGISTERS },
    { type: 'etrax-ethernet', name: 'ethernet', address: REGISTERS },
    { type: 'etrax-ports', name: 'ports', address: REGISTERS },
    { type: 'etrax-boot', name: 'boot' },
    { type: 'etrax-cache', name: 'cache', timed: false },
    { type: 'nor-flash', name: 'nor0', address: 0, optional: true },
    { type: 'nor-flash', name: 'nor1', address: 0x04000000, optional: true, deviceId: 0x2249, bootSectors: 'bottom' },
    { type: 'mii-phy', name: 'phy' },
    { type: 'ds1302', name: 'rtc', dataPin: 'PB0', clockPin: 'PB1', enablePin: 'PB2' },
    { type: 'exit', name: 'sim_exit', address: REGISTERS + 0x1ffc },
  ],
  wires: [
    'timers.timer0 -> interrupts.mask0bit0',
    'timers.timer1 -> interrupts.mask0bit1',
    'watchdog.nmi -> interrupts.mask0bit30',
    'serial0.data -> interrupts.mask1bit8',
    'serial0.ready -> interrupts.mask1bit9',
    'serial1.data -> interrupts.mask1bit10',
    'serial1.ready -> interrupts.mask1bit11',
    'serial2.data -> interrupts.mask1bit12',
    'serial2.ready -> interrupts.mask1bit13',
    'serial3.data -> interrupts.mask1bit14',
    'serial3.ready -> interrupts.mask1bit15',
    ...['dma', 'ports', 'boot', 'cache'].map((device) => `setup.settings -> ${device}.settings`),
    ...each(10, (channel) => `dma.descriptor${channel} -> interrupts.mask2bit${2 * channel}`),
    ...each(10, (channel) => `dma.packet${channel} -> interrupts.mask2bit${2 * channel + 1}`),
    ...Object.entries(FIRST_CHANNELS).flatMap(([device, channel]) => [
      `dma.channel${channel} -> ${device}.dmaOut`,
      `dma.channel${channel + 1} -> ${device}.dmaIn`,
    ]),
    'ethernet.overrun -> interrupts.mask0bit19',
    'ethernet.oversize -> interrupts.mask0bit22',
    'ethernet.congestion -> interrupts.mask0bit23',
    'phy.slow -> ethernet.slow',
    'phy.down -> ethernet.down',
    ...each(8, (bit) => `ports.pa${bit} -> interrupts.mask1bit${bit}`),
    'serial0.receiver -> boot.serial',
  ],
};
