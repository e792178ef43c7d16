import { InputError } from '../errors.ts';
import type { AnyDeviceType, DeviceType, OptionTable } from './core/device.ts';
import type { PortTable } from './core/ports.ts';
import type { BoardSpec } from './core/spec.ts';
import { isFirstReleased } from './version-1/types.ts';

interface BoardEntry {
  name: string;
  /** Processors whose programs get this board when they cannot be hosted and no board is named. */
  defaultFor: string[];
  load(): Promise<BoardSpec>;
}

// Boards and devices load on demand, which keeps start-up short.
const boards: BoardEntry[] = [
  {
    name: 'h8-3292',
    defaultFor: ['h8-300', 'h8-300-timed'],
    load: async () => (await import('./chips/h8/chips.ts')).h8_3292,
  },
  { name: 'h8-3069f', defaultFor: ['h8-300h'], load: async () => (await import('./chips/h8/chips.ts')).h8_3069f },
  {
    name: 'h8-532',
    defaultFor: ['h8-500', 'h8-500-max'],
    load: async () => (await import('./chips/h8/chips.ts')).h8_532,
  },
  { name: 'h8-338', defaultFor: [], load: async () => (await import('./chips/h8/h8-338.ts')).spec },
  { name: 'h8-3048', defaultFor: [], load: async () => (await import('./chips/h8/h8-3048.ts')).spec },
  { name: 'h8-539', defaultFor: [], load: async () => (await import('./chips/h8/h8-539.ts')).spec },
  { name: 'h8-timed-fpga', defaultFor: [], load: async () => (await import('./chips/h8-fpga/board.ts')).spec },
  { name: 'rcx', defaultFor: [], load: async () => (await import('./chips/rcx/board.ts')).spec },
  { name: 'etrax100lx', defaultFor: ['cris'], load: async () => (await import('./chips/etrax/board.ts')).spec },
  { name: 'hd63l05', defaultFor: ['hd63l05'], load: async () => (await import('./chips/hd63l05/board.ts')).spec },
  {
    name: 'mc68hc05',
    defaultFor: ['m68hc05', 'm6805'],
    load: async () => (await import('./chips/hc05/board.ts')).spec,
  },
  { name: 'hsp', defaultFor: ['hsp'], load: async () => (await import('./chips/hsp/board.ts')).spec },
  { name: 'h16', defaultFor: ['h16'], load: async () => (await import('./chips/h16/board.ts')).spec },
];

type DeviceEntry = [name: string, load: () => Promise<AnyDeviceType>];

const generic: DeviceEntry[] = [
  ['latch', async () => (await import('./chips/generic/latch.ts')).latch],
  ['console', async () => (await import('./chips/generic/console.ts')).consolePort],
  ['exit', async () => (await import('./chips/generic/exit.ts')).exit],
  ['mc6850', async () => (await import('./chips/generic/mc6850.ts')).mc6850],
  ['register', async () => (await import('./chips/generic/register.ts')).register],
  ['uat', async () => (await import('./chips/h8-fpga/devices.ts')).uat],
  ['hex-digits', async () => (await import('./chips/h8-fpga/devices.ts')).hexDigits],
  ['motor', async () => (await import('./chips/generic/motor.ts')).motor],
  ['speaker', async () => (await import('./chips/generic/speaker.ts')).speaker],
  ['nor-flash', async () => (await import('./chips/generic/nor-flash.ts')).norFlash],
  ['mii-phy', async () => (await import('./chips/generic/mii-phy.ts')).miiPhy],
  ['ds1302', async () => (await import('./chips/generic/ds1302.ts')).ds1302],
];

/** Devices that are due on the same cycle act in this order, so moving an entry can change a run. */
const onChip: DeviceEntry[] = [
  ['h8-300-system', async () => (await import('./chips/h8/system-300.ts')).system300],
  ['h8-300h-system', async () => (await import('./chips/h8/system-300h.ts')).system300H],
  ['h8-500-system', async () => (await import('./chips/h8/system-500.ts')).system500],
  ['h8-sci', async () => (await import('./chips/h8/sci.ts')).sci],
  ['h8-300-timer16', async () => (await import('./chips/h8/free-running-timer.ts')).freeRunningTimer300],
  ['h8-300h-timer16', async () => (await import('./chips/h8/timer16.ts')).timer16],
  ['h8-500-timer16', async () => (await import('./chips/h8/free-running-timer.ts')).freeRunningTimer500],
  ['h8-timer8', async () => (await import('./chips/h8/timer8.ts')).timer8],
  ['h8-watchdog', async () => (await import('./chips/h8/watchdog.ts')).watchdog],
  ['h8-adc', async () => (await import('./chips/h8/adc.ts')).adc],
  ['h8-pwm', async () => (await import('./chips/h8/pwm.ts')).pwm],
  ['h8-ipu-channel', async () => (await import('./chips/h8/ipu.ts')).ipuChannel],
  ['h8-ipu', async () => (await import('./chips/h8/ipu-control.ts')).ipuControl],
  ['h8-refresh-timer', async () => (await import('./chips/h8/refresh.ts')).refreshTimer],
  ['h8-300h-dmac', async () => (await import('./chips/h8/dmac.ts')).dmac],
  ['h8-port', async () => (await import('./chips/h8/port.ts')).port],
  ['rcx-rom', async () => (await import('./chips/rcx/rom.ts')).rom],
  ['rcx-lcd', async () => (await import('./chips/rcx/lcd.ts')).lcd],
  ['rcx-buttons', async () => (await import('./chips/rcx/inputs.ts')).buttons],
  ['rcx-sensor', async () => (await import('./chips/rcx/inputs.ts')).sensor],
  ['rcx-battery', async () => (await import('./chips/rcx/inputs.ts')).battery],
  ['etrax-interrupts', async () => (await import('./chips/etrax/interrupts.ts')).interrupts],
  ['etrax-mmu', async () => (await import('./chips/etrax/mmu-registers.ts')).mmu],
  ['etrax-timers', async () => (await import('./chips/etrax/timers.ts')).timers],
  ['etrax-watchdog', async () => (await import('./chips/etrax/watchdog.ts')).watchdog],
  ['etrax-serial', async () => (await import('./chips/etrax/serial.ts')).serial],
  ['etrax-setup', async () => (await import('./chips/etrax/setup.ts')).setup],
  ['etrax-memory', async () => (await import('./chips/etrax/memory.ts')).memory],
  ['etrax-dma', async () => (await import('./chips/etrax/dma.ts')).dma],
  ['etrax-ethernet', async () => (await import('./chips/etrax/ethernet.ts')).ethernet],
  ['etrax-ports', async () => (await import('./chips/etrax/ports.ts')).ports],
  ['etrax-boot', async () => (await import('./chips/etrax/boot.ts')).boot],
  ['etrax-cache', async () => (await import('./chips/etrax/cache.ts')).cache],
  ['hd63l05-system', async () => (await import('./chips/hd63l05/system.ts')).systemControl],
  ['hd63l05-ports', async () => (await import('./chips/hd63l05/ports.ts')).ports],
  ['hd63l05-timer', async () => (await import('./chips/hd63l05/timer.ts')).timer],
  ['hd63l05-adc', async () => (await import('./chips/hd63l05/converter.ts')).converter],
  ['hd63l05-lcd', async () => (await import('./chips/hd63l05/lcd.ts')).lcd],
  ['hc05-system', async () => (await import('./chips/hc05/system.ts')).system],
  ['hc05-ports', async () => (await import('./chips/hc05/ports.ts')).ports],
  ['hc05-timer', async () => (await import('./chips/hc05/timer.ts')).timer],
  ['hc05-sci', async () => (await import('./chips/hc05/sci.ts')).sci],
  ['hsp-codec', async () => (await import('./chips/hsp/codec.ts')).codec],
  ['hsp-host', async () => (await import('./chips/hsp/host.ts')).host],
  ['hsp-serial', async () => (await import('./chips/hsp/serial.ts')).serial],
  ['h16-bus', async () => (await import('./chips/h16/bus.ts')).bus],
  ['h16-interrupts', async () => (await import('./chips/h16/interrupts.ts')).interruptController],
  ['h16-asci', async () => (await import('./chips/h16/asci.ts')).asci],
  ['h16-timer', async () => (await import('./chips/h16/timer.ts')).timer],
  ['h16-dmac', async () => (await import('./chips/h16/dmac.ts')).dmac],
];

const devices = new Map([...generic, ...onChip]);

export function boardNames(): string[] {
  return boards.map(({ name }) => name);
}

export async function builtInBoard(name: string): Promise<BoardSpec> {
  const entry = boards.find((candidate) => candidate.name === name.toLowerCase());
  if (entry) return entry.load();
  throw new InputError(`unknown board "${name}"; give a board file, or one of ${boardNames().join(', ')}`);
}

export async function defaultBoard(cpuName: string): Promise<BoardSpec | undefined> {
  return boards.find(({ defaultFor }) => defaultFor.includes(cpuName))?.load();
}

export function deviceTypeNames(): string[] {
  return [...devices.keys()];
}

const ownTypes = new Set<string>();

/** Makes a device of your own known to board files, as `type: name`. */
export function registerDevice<O extends OptionTable, P extends PortTable = PortTable>(
  name: string,
  type: DeviceType<O, P>,
): void {
  if (ownTypes.has(name) || isFirstReleased(name))
    throw new InputError(`there already is a type of device called ${name}`);
  ownTypes.add(name);
  devices.set(name, async () => type);
}

export async function deviceType(name: string): Promise<AnyDeviceType> {
  const load = devices.get(name);
  if (load) return load();
  throw new InputError(`unknown type of device "${name}"; the types are ${deviceTypeNames().join(', ')}`);
}

/** Sorts names of types into the order in which their devices act: a chip's own, the generic ones, and then users'. */
export function inActingOrder(types: readonly string[]): string[] {
  const builtIn = [...onChip, ...generic]
    .map(([name]) => name)
    .filter((name) => types.includes(name) && !ownTypes.has(name));
  return [...new Set([...builtIn, ...types.toSorted()])];
}

export function isBuiltInType(type: string): boolean {
  return !ownTypes.has(type) && [...onChip, ...generic].some(([name]) => name === type);
}
