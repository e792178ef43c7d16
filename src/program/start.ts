import { MemorySystem } from '../boards/hosted/memory-system.ts';
import { HostedProcess } from '../boards/hosted/process.ts';
import { hostedAbi } from '../boards/hosted/registry.ts';
import type { HostSystem } from '../boards/hosted/system.ts';
import type { Engine, Machine } from '../engine/machine.ts';
import { InputError } from '../errors.ts';
import type { Program } from './load.ts';

export interface StartOptions {
  engine?: Engine;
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
}

/** Builds a machine and loads the program, ready to run its first instruction. */
export async function startProgram(program: Program, options: StartOptions = {}): Promise<Target> {
  const { name, cpu, image } = program;
  const { engine, args, memoryBytes, system = new MemorySystem() } = options;
  const abi = await hostedAbi(cpu.name);
  if (!abi) throw new InputError(`programs for the ${cpu.name} run only on a board; add --board`);
  const process = new HostedProcess(cpu, image, abi, { name, args, system, engine, memoryBytes });
  return { program, machine: process.machine, process };
}
