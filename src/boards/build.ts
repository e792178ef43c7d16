import { loadCpu } from '../cpus/registry.ts';
import type { Engine } from '../engine/machine.ts';
import type { Cpu } from '../isa/cpu.ts';
import { Board } from './core/board.ts';
import type { AnyDeviceType } from './core/device.ts';
import { BOARD_FILE_VERSION, type BoardSpec } from './core/spec.ts';
import { deviceType, inActingOrder } from './registry.ts';
import { withInputsAsSignals } from './version-1/signals.ts';
import { impliedConsole, upgrade } from './version-1/spec.ts';

/**
 * A board with its devices reset and nothing loaded. `cpu` takes the place of the one that the board names.
 * The board's own `spec` is always of the current version.
 */
export async function buildBoard(spec: BoardSpec, options: { cpu?: Cpu; engine?: Engine } = {}): Promise<Board> {
  const types = new Map<string, AnyDeviceType>();
  for (const name of inActingOrder((spec.devices ?? []).map(({ type }) => type)))
    types.set(name, withInputsAsSignals(await deviceType(name)));
  const board = new Board(upgrade(spec), options.cpu ?? (await loadCpu(spec.cpu)), types, options.engine);
  if (spec.version !== BOARD_FILE_VERSION && board.serialPorts.length > 1)
    board.spec.console ??= impliedConsole(spec, board.layout.serial);
  return board;
}
