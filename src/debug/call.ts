// Runs one routine by itself, on any processor.
import type { Machine } from '../engine/machine.ts';
import { InputError } from '../errors.ts';
import { placeArguments } from '../isa/calling-convention.ts';
import type { Cpu, RegisterView } from '../isa/public.ts';
import { IN_SLOT } from '../isa/state.ts';
import type { Debugger } from './debugger.ts';
import type { Halt } from './halt.ts';
import { bytesOfNumber, findRegister, peekBytes, pokeBytes, readBytes } from './inspect.ts';
import { RunLoop } from './run-loop.ts';
import type { Task } from './task.ts';

export interface CallOptions {
  /** Passed as the processor's C compiler does. Each takes one slot, or two of 16 bits if it needs them. */
  args?: readonly number[];
  /** Set first, for code that keeps no convention. */
  registers?: Readonly<Record<string, number>>;
  /** Memory, devices and time stay as the routine leaves them. The registers are always put back. */
  keep?: boolean;
}

export interface CallResult {
  /** The register that C results come in, unsigned. Absent for a processor with no calling convention. */
  result?: number;
  /** From the routine's first instruction to the end of its return, with any interrupts. */
  cycles: number;
  instructions: number;
  /** All of them at the return, by their names in lower case. */
  registers: Record<string, number>;
}

/** Room for the widest return address, with a status word. */
const RETURN_BYTES = 8;

function fitted(value: number, bits: number): number {
  if (Number.isInteger(value) && value < 2 ** bits && value >= -(2 ** (bits - 1))) return value;
  throw new InputError(`${value} does not fit in ${bits} bits`);
}

function viewNamed(cpu: Cpu, name: string): RegisterView {
  const view = findRegister(cpu, name);
  if (!view) throw new InputError(`the ${cpu.name} has no register or flag "${name}"`);
  return view;
}

/** Checks the request, and gives what sets the machine up as a call would. */
function entryOf(machine: Machine, address: number, { args = [], registers = {} }: CallOptions): () => void {
  const { cpu, core } = machine;
  const { callingConvention: convention, stackPointer } = cpu;
  if (args.length > 0 && !convention)
    throw new InputError(`the ${cpu.name} has no calling convention; give the arguments as registers`);
  const views = Object.entries(registers).map(([name, value]) => {
    const view = viewNamed(cpu, name);
    return { view, value: fitted(value, view.bits) & (2 ** view.bits - 1) };
  });
  const slotBytes = convention?.slotBytes ?? 4;
  const slotBits = 8 * slotBytes;
  const sizes = args.map((value) =>
    fitted(value, 32) >= 2 ** slotBits || value < -(2 ** (slotBits - 1)) ? 4 : slotBytes,
  );
  const slots = (convention ? placeArguments(convention, { sizes }) : []).flatMap(({ slots }, index) =>
    slots.map((slot, at) => ({
      slot,
      value: args[index] >> (slotBits * (cpu.encoding.bigEndian ? slots.length - 1 - at : at)),
    })),
  );
  const room = Math.max(RETURN_BYTES, ...slots.map(({ slot }) => (typeof slot === 'number' ? slot + slotBytes : 0)));
  const given = views.find(({ view }) => view.name.toLowerCase() === 'sp')?.value;
  const top = stackPointer ? (((given ?? core.get(stackPointer)) - room) & (2 ** stackPointer.bits - 1)) >>> 0 : 0;
  for (const { slot } of slots) if (typeof slot === 'number') readBytes(machine, top + slot, slotBytes);
  return () => {
    machine.ending = undefined;
    machine.isAsleep = false;
    for (const { view, value } of views) view.write(core, value >>> 0);
    if (stackPointer) core.set(stackPointer, core.get(stackPointer) - room);
    for (const { slot, value } of slots)
      if (typeof slot === 'number') pokeBytes(machine, top + slot, bytesOfNumber(cpu, value, slotBytes));
      else core.set(slot, value);
    // No call inside the routine comes back to its start.
    if (convention?.linkRegister) core.set(convention.linkRegister, address);
    // What the return fetches, and so its cycles, must not depend on what the stack held.
    else if (convention && peekBytes(machine, top, room).length === room)
      pokeBytes(machine, top, bytesOfNumber(cpu, address, convention.stackArgumentOffset));
    core.pc = address;
  };
}

/**
 * Without a convention no return address is pushed, as only the routine knows its size. The run ends with the return that leaves the
 * routine's own stack, before anything is fetched from where that leads.
 */
function* runToReturn(debug: Debugger, loop: RunLoop, maxCycles: number): Task<CallResult | Halt> {
  const { machine } = debug;
  const { cpu, core, cycles, instructions } = machine;
  const { callingConvention: convention, stackPointer } = cpu;
  const [entry, top] = [core.pc, stackPointer ? core.get(stackPointer) : 0];
  let depth = 0;
  let hasReturned = false;
  let landing: number | undefined;
  const stopListening = machine.events.transfer.add((kind, _from, target) => {
    const popped = stackPointer ? core.get(stackPointer) - top : 0;
    depth += kind === 'call' ? 1 : -1;
    if (kind === 'call' || hasReturned) return;
    if (convention?.linkRegister) hasReturned = target === entry && popped >= 0;
    else hasReturned = stackPointer ? popped > 0 && popped <= RETURN_BYTES : depth < 0;
    if (!hasReturned) return;
    // A request to stop is seen only some instructions later.
    landing = target;
    machine.setBreakpoint(target);
    machine.stop({ reason: 'paused' });
  });
  try {
    const passes = () => {
      if (debug.isPausing) loop.pause();
      return !hasReturned;
    };
    const stop = yield* loop.run({ until: cycles + maxCycles, passes });
    if (!hasReturned) return stop as Halt;
    if (core.get(IN_SLOT)) yield* loop.run({ untilInstruction: machine.instructions + 1, mustFinish: true });
  } finally {
    stopListening();
    if (landing !== undefined) machine.setBreakpoint(landing, false);
  }
  const views = cpu.registers.filter(({ name }) => name.toLowerCase() !== 'pc');
  const [result] = convention?.resultRegisters ?? [];
  return {
    result: convention && (core.get(result) >>> 0) % 256 ** convention.slotBytes,
    cycles: machine.cycles - cycles,
    instructions: machine.instructions - instructions,
    registers: Object.fromEntries(views.map((view) => [view.name.toLowerCase(), view.read(core) >>> 0])),
  };
}

/** Breakpoints do not stop it. `describe` puts into words why a routine did not return, while the machine is still there. */
export function* callRoutine(
  debug: Debugger,
  address: number,
  options: CallOptions & { maxCycles: number },
  describe: (halt: Halt) => string,
): Task<CallResult | string> {
  const { machine, timeline, traps } = debug;
  const { cpu, core, isAsleep, ending } = machine;
  const enter = entryOf(machine, address, options);
  if (options.keep && ending?.reason === 'exit')
    throw new InputError('the program has ended, so what a call does cannot be kept');
  const saved = cpu.state.registers.map((register) => core.get(register));
  const calls = timeline.calls.save();
  let takeBack = () => {};
  if (options.keep) timeline.change(enter);
  else {
    takeBack = timeline.detour();
    enter();
  }
  debug.unpause();
  traps.arm(false);
  try {
    const loop = new RunLoop(machine, options.keep ? { runSlice: (limits) => timeline.advance(limits) } : {});
    const outcome = yield* runToReturn(debug, loop, options.maxCycles);
    if ('reason' in outcome) return describe(outcome);
    if (options.keep)
      timeline.change(() => {
        cpu.state.registers.forEach((register, index) => void core.set(register, saved[index]));
        machine.isAsleep = isAsleep;
        timeline.calls.restore(calls);
      });
    return outcome;
  } finally {
    takeBack();
    traps.arm(true);
  }
}
