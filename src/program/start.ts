import type { Board } from '../boards/core/board.ts';
import type { Machine } from '../engine/machine.ts';
import { InputError } from '../errors.ts';
import { MemorySystem } from '../hosted/memory-system.ts';
import { HostedProcess } from '../hosted/process.ts';
import { hostedAbi } from '../hosted/registry.ts';
import type { HostSystem } from '../hosted/system.ts';
import type { BoardOptions } from './board.ts';
import type { Program } from './program.ts';

export interface StartOptions extends BoardOptions {
  /** For a hosted program: its arguments, its files and streams (by default in memory), and room for its heap. */
  args?: readonly string[];
  system?: HostSystem;
  memoryBytes?: number;
  /** What a hosted program is told that it is called, if not its file's name. */
  ownName?: string;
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

/** The second stage of `openProgram`: builds a machine and loads the program, ready for its first instruction. */
export async function startProgram(program: Program, options: StartOptions = {}): Promise<Target> {
  const { cpu, image } = program;
  const { engine, args, memoryBytes, system = new MemorySystem(), ownName: name = program.name } = options;
  const spec = options.board ?? program.board;
  if (spec) {
    const board = await (await import('./board.ts')).startOnBoard(program, spec, options);
    board.machine.memory.spaces?.useSymbols((symbol) => program.symbols.addressOf(symbol));
    return { program, machine: board.machine, board };
  }
  const abi = await hostedAbi(cpu.name);
  if (!abi) throw new InputError(`programs for the ${cpu.name} run only on a board; add --board`);
  const process = new HostedProcess(cpu, image, abi, { name, args, system, engine, memoryBytes });
  return { program, machine: process.machine, process };
}
