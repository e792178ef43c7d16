import type { AreaSpec } from '../../src/engine/address-map.ts';
import { type Engine, type Host, Machine } from '../../src/engine/machine.ts';
import type { Cpu } from '../../src/isa/public.ts';

export const ENGINES: Engine[] = ['reference', 'jit-eager'];

interface RigOptions {
  engine?: Engine;
  /** Where the code goes, and the first PC. */
  origin?: number;
  /** By default, RAM at every address, or the first 16 MiB. */
  areas?: AreaSpec[];
  host?: Host;
}

/** A processor on plain RAM with some code loaded, for tests that set registers, step and look. It is not reset. */
export class Rig {
  readonly machine: Machine;

  constructor(
    cpu: Cpu,
    code: ArrayLike<number>,
    { engine = 'reference', origin = 0x100, areas, host }: RigOptions = {},
  ) {
    const size = 2 ** Math.min(Math.max(cpu.addressBits, 16), 24);
    this.machine = new Machine({ cpu, engine, host, areas: areas ?? [{ name: 'ram', start: 0, size, kind: 'ram' }] });
    this.machine.core.pc = origin;
    this.poke(origin * cpu.encoding.bytesPerAddress, code);
  }

  /** Sets registers by the names that a debugger shows. */
  set(registers: Record<string, number>): this {
    for (const [name, value] of Object.entries(registers)) this.view(name).write(this.machine.core, value >>> 0);
    return this;
  }

  get(name: string): number {
    return this.view(name).read(this.machine.core) >>> 0;
  }

  poke(address: number, bytes: ArrayLike<number>): this {
    const missing = this.machine.memory.poke(address, Uint8Array.from(bytes));
    if (missing !== undefined) throw new Error(`no memory at ${missing.toString(16)}`);
    return this;
  }

  peek(address: number, length: number): (number | undefined)[] {
    return Array.from({ length }, (_, index) => this.machine.memory.peek(address + index));
  }

  /** Runs some instructions and gives the cycles that they took. So few are always interpreted. */
  step(count = 1): number {
    const { machine } = this;
    const before = machine.cycles;
    const stop = machine.run({ untilInstruction: machine.instructions + count, until: before + 10_000_000 });
    if (stop.reason === 'fault') throw new Error(`${stop.cause}, at ${stop.address.toString(16)}`);
    return machine.cycles - before;
  }

  /** Runs to an address, translated if the engine is, and gives the cycles that it took. */
  runTo(address: number): number {
    const { machine } = this;
    const before = machine.cycles;
    machine.setBreakpoint(address);
    const stop = machine.run({ until: before + 10_000_000, resume: true });
    machine.setBreakpoint(address, false);
    if (stop.reason !== 'breakpoint') throw new Error(`stopped on the way: ${JSON.stringify(stop)}`);
    return machine.cycles - before;
  }

  private view(name: string) {
    const view = this.machine.cpu.registers.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
    if (!view) throw new Error(`no register is called ${name}`);
    return view;
  }
}
