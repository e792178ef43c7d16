import type { Board } from '../boards/core/board.ts';
import type { Machine } from '../engine/machine.ts';
import { MemorySystem } from '../hosted/memory-system.ts';
import { HostedProcess } from '../hosted/process.ts';
import { hostedAbi } from '../hosted/registry.ts';
import type { HostSystem } from '../hosted/system.ts';
import type { BoardOptions } from './board.ts';
import type { Program } from './load.ts';

export interface StartOptions extends BoardOptions {
  /** For a hosted program: its arguments, its files and streams (by default in memory), and room for its heap. */
  args?: readonly string[];
  system?: HostSystem;
  memoryBytes?: number;
}

/** A program in its machine, before or during its run. */
export interface Target {
  readonly program: Program;
  readonly machine: Machine;
  /** Present if it is hosted. */
  readonly process?: HostedProcess;
  /** Present if it is not. */
  readonly board?: Board;
}

/** Builds a machine and loads the program, ready to run its first instruction. */
export async function startProgram(program: Program, options: StartOptions = {}): Promise<Target> {
  const { name, cpu, image } = program;
  const { engine, args, memoryBytes, system = new MemorySystem() } = options;
  const abi = options.board ? undefined : await hostedAbi(cpu.name);
  if (!abi) {
    const board = await (await import('./board.ts')).startOnBoard(program, options);
    return { program, machine: board.machine, board };
  }
  const process = new HostedProcess(cpu, image, abi, { name, args, system, engine, memoryBytes });
  return { program, machine: process.machine, process };
}
