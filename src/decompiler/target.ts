// What the decompiler assumes of a processor. Without a compiler's convention, any register may carry anything.
import type { Analysis } from '../analysis/analyse.ts';
import { behaviourOf, plainSurroundings, usualValues } from '../isa/behaviour.ts';
import type { Cpu } from '../isa/cpu.ts';
import type { Behaviour } from '../isa/datapath.ts';
import { lowMask, Op } from '../isa/operations.ts';
import { INTERRUPTS_HELD, type Register, SLOT_TARGET } from '../isa/state.ts';
import type { Value } from '../isa/value.ts';
import type { Instruction } from '../isa/variant.ts';

export class Target {
  readonly cpu: Cpu;
  readonly usual: ReadonlyMap<Register, number>;
  readonly slotBytes: number;
  readonly slotMask: number;
  readonly argumentRegisters: readonly Register[];
  readonly resultRegisters: readonly Register[];
  readonly firstSlot: number;
  /** What a call of an unknown function may change. */
  readonly scratch: ReadonlySet<Register>;
  /** Those that a function only puts away and takes back. */
  readonly kept: readonly Register[];
  /** Of an address that a load or store uses, the bits that count. */
  readonly addressMask: number;
  /** It has a C program's `main`, so nothing passes between its functions outside the convention. */
  readonly isCompiled: boolean;
  /** Those that may carry something into a function. */
  readonly passable: readonly Register[];
  private readonly behaviours = new WeakMap<Instruction, Behaviour>();

  constructor(readonly analysis: Analysis) {
    const { cpu } = analysis.areas;
    const convention = cpu.callingConvention;
    this.cpu = cpu;
    this.isCompiled = analysis.image.symbols.some(({ name }) => name === `${convention?.symbolPrefix}main`);
    this.usual = usualValues(cpu);
    this.slotBytes = convention?.slotBytes ?? Math.min(4, Math.ceil((cpu.stackPointer?.bits ?? 8) / 8));
    this.slotMask = lowMask(8 * this.slotBytes);
    this.argumentRegisters = convention?.argumentRegisters ?? [];
    this.resultRegisters = convention?.resultRegisters ?? [];
    this.firstSlot = convention?.stackArgumentOffset ?? 0;
    this.kept = convention
      ? [...convention.calleeSaved, ...(convention.linkRegister ? [convention.linkRegister] : [])]
      : [];
    this.passable =
      this.isCompiled && convention
        ? [...new Set([...convention.argumentRegisters, convention.resultAddressRegister])]
        : cpu.state.registers.filter((each) => this.isTracked(each) && each !== cpu.stackPointer);
    this.addressMask = lowMask(cpu.addressBits);
    const changes = (register: Register) =>
      this.isTracked(register) &&
      !register.gatesInterrupts &&
      !this.usual.has(register) &&
      register !== cpu.stackPointer;
    this.scratch = new Set(
      cpu.state.registers.filter(
        (each) => changes(each) && !convention?.calleeSaved.includes(each) && !cpu.pageRegisters?.includes(each),
      ),
    );
  }

  /** The engine's own registers come first. */
  isTracked(register: Register): boolean {
    return register.index > Math.max(SLOT_TARGET.index, INTERRUPTS_HELD.index);
  }

  behaviour(instruction: Instruction, isUsual: boolean): Behaviour {
    const known = isUsual ? this.behaviours.get(instruction) : undefined;
    const behaviour =
      known ?? behaviourOf(this.cpu, instruction, plainSurroundings(this.cpu), isUsual ? this.usual : undefined);
    if (isUsual) this.behaviours.set(instruction, behaviour);
    return behaviour;
  }

  /** Without the wrapping and aligning that the processor does by itself. */
  plainAddress(address: Value): Value {
    const mask = address.op === Op.And ? address.b?.known : undefined;
    return mask !== undefined && ((mask | 1) & this.addressMask) === this.addressMask
      ? this.plainAddress(address.a as Value)
      : address;
  }
}
