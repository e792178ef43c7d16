// The way from a file to a machine, for every command that runs a program.
import { describeAddress } from '../program/describe.ts';
import { loadProgram } from '../program/load.ts';
import { startProgram, type Target } from '../program/start.ts';
import { displayName, readInput } from './files.ts';
import { NodeSystem, type NodeSystemOptions } from './host-system.ts';
import { printWarning } from './messages.ts';
import type { TargetFlags } from './target-options.ts';

export interface OpenOptions extends Pick<NodeSystemOptions, 'stdout' | 'noStdin' | 'beforeOutput'> {
  args?: readonly string[];
  /** The file's content, if it has been read already. */
  bytes?: Uint8Array;
}

export async function openTarget(path: string, flags: TargetFlags, options: OpenOptions = {}): Promise<Target> {
  const { args, bytes = readInput(path) } = options;
  const program = await loadProgram(displayName(path), bytes, flags);
  const system = new NodeSystem({
    ...options,
    allowed: flags.allow,
    onRefused: (file) =>
      target.machine.warn(`refused ${JSON.stringify(file)}, which is outside the working directory (see --allow)`),
  });
  const memoryBytes = flags.memory && flags.memory * 1024 * 1024;
  const target = await startProgram(program, { engine: flags.engine, args, system, memoryBytes });
  target.machine.onWarning = (message, address) => {
    options.beforeOutput?.();
    printWarning(`${message}, at ${describeAddress(target, address)}`);
  };
  return target;
}
