import { InputError } from '../errors.ts';
import type { DeviceType, OptionTable } from './device.ts';
import type { BoardSpec } from './spec.ts';

interface BoardEntry {
  name: string;
  /** Processors whose programs get this board when they cannot be hosted and no board is named. */
  defaultFor: string[];
  load(): Promise<BoardSpec>;
}

// Boards and devices load on demand, which keeps start-up short.
const boards: BoardEntry[] = [];

const devices = new Map<string, () => Promise<DeviceType>>([
  ['latch', async () => (await import('./generic/latch.ts')).latch],
  ['console', async () => (await import('./generic/console.ts')).consolePort],
]);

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

/** Makes a device of your own known to board files, as `type: name`. */
export function registerDevice<O extends OptionTable>(name: string, type: DeviceType<O>): void {
  if (devices.has(name)) throw new InputError(`there already is a type of device called ${name}`);
  devices.set(name, async () => type);
}

export async function deviceType(name: string): Promise<DeviceType> {
  const load = devices.get(name);
  if (load) return load();
  throw new InputError(`unknown type of device "${name}"; the types are ${deviceTypeNames().join(', ')}`);
}
