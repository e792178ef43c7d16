import { loadCpu } from '../cpus/registry.ts';
import type { Engine } from '../engine/machine.ts';
import type { Cpu } from '../isa/cpu.ts';
import { Board } from './core/board.ts';
import type { DeviceType } from './core/device.ts';
import type { BoardSpec } from './core/spec.ts';
import { deviceType } from './registry.ts';

/** A board with its devices reset and nothing loaded. `cpu` takes the place of the one that the board names. */
export async function buildBoard(spec: BoardSpec, options: { cpu?: Cpu; engine?: Engine } = {}): Promise<Board> {
  const types = new Map<string, DeviceType>();
  for (const { type } of spec.devices ?? []) types.set(type, await deviceType(type));
  return new Board(spec, options.cpu ?? (await loadCpu(spec.cpu)), types, options.engine);
}
