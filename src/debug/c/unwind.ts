// The frames on the machine's own stack, with each one's registers. It needs no history, so it holds for any task.
import type { CallingConvention } from '../../isa/calling-convention.ts';
import type { Core, Register } from '../../isa/public.ts';
import { IN_SLOT, PC, SLOT_TARGET } from '../../isa/state.ts';
import type { Target } from '../../program/start.ts';
import { numberOfBytes, peekBytes } from '../inspect.ts';
import { type FrameRule, frameRules } from './frame-layout.ts';
import { explore } from './paths.ts';
import { type Path, stepPath } from './symbolic-step.ts';

export interface RegisterPlace {
  value: number;
  /** The register or the stack slot that holds it now. Without one it cannot be changed. */
  home?: Register | { address: number; size: number };
}

const MOST_STEPS_TO_RETURN = 4000;
/** A symbol that reaches further than this is not taken for one function. */
const LONGEST_FUNCTION = 1 << 18;
const layouts = new WeakMap<Target, Map<number, Map<number, FrameRule> | undefined>>();

export class MachineFrame {
  private above?: { top?: number; caller?: MachineFrame };

  private constructor(
    readonly target: Target,
    readonly pc: number,
    readonly registers: ReadonlyMap<Register, RegisterPlace>,
    /** `called` waits for a callee. `interrupted` goes on at `pc` itself. */
    readonly state: 'running' | 'called' | 'interrupted',
  ) {}

  static innermost(target: Target): MachineFrame {
    const { core, cpu, ending } = target.machine;
    const places = cpu.state.registers.flatMap((home) =>
      home.bits > 1 ? [[home, { value: core.get(home), home }] as const] : [],
    );
    return new MachineFrame(
      target,
      ending?.reason === 'exit' ? core.instructionAddress : core.pc,
      new Map(places),
      'running',
    );
  }

  /** An address within the instruction that is running, which for a caller is the call. */
  get address(): number {
    return this.pc - Number(this.state === 'called');
  }

  /** The stack pointer before the call that made this frame: DWARF's canonical frame address. It tells frames apart. */
  get top(): number | undefined {
    return this.unwound().top;
  }

  get caller(): MachineFrame | undefined {
    return this.unwound().caller;
  }

  /** The processor as this frame sees it. What a callee need not preserve reads as it is now. */
  get core(): Core {
    const { core } = this.target.machine;
    if (this.state === 'running') return core;
    const get = (register: Register) =>
      register === PC ? this.pc : (this.registers.get(register)?.value ?? core.get(register));
    return Object.create(core, { pc: { value: this.pc }, get: { value: get } });
  }

  private unwound(): { top?: number; caller?: MachineFrame } {
    const { callingConvention, stackPointer } = this.target.machine.cpu;
    this.above ??=
      (callingConvention &&
        stackPointer &&
        (this.byLayout(callingConvention, stackPointer) ?? this.byReturning(callingConvention, stackPointer))) ||
      {};
    return this.above;
  }

  private readonly load = (address: number, size: number): number | undefined => {
    const { machine } = this.target;
    const bytes = peekBytes(machine, address % 2 ** machine.cpu.addressBits, size);
    return bytes.length === size ? numberOfBytes(machine.cpu, bytes) : undefined;
  };

  private rule(): FrameRule | undefined {
    const { target } = this;
    const extent = target.program.functionAround(this.address);
    if (!extent || extent.end - extent.start > LONGEST_FUNCTION) return undefined;
    const known = layouts.get(target) ?? new Map();
    layouts.set(target, known);
    if (!known.has(extent.start)) {
      const starts = () => target.program.statementsIn(extent).map(({ address }) => address);
      known.set(extent.start, frameRules(target.machine, extent, starts));
    }
    const rules: Map<number, FrameRule> | undefined = known.get(extent.start);
    if (this.state !== 'called') return rules?.get(this.pc);
    // The rule of the call itself, since a function that never returns has no instruction after it.
    for (let address = this.address; address >= extent.start && address > this.pc - 16; address--)
      if (rules?.has(address)) return rules.get(address);
    return undefined;
  }

  private byLayout({ calleeSaved, linkRegister, stackArgumentOffset }: CallingConvention, stackPointer: Register) {
    const rule = this.rule();
    const base = rule && this.registers.get(rule.base)?.value;
    if (!rule || base === undefined) return undefined;
    const { addressBits } = this.target.machine.cpu;
    const entry = (base % 2 ** addressBits) - rule.offset;
    const onStack = ({ at, size }: { at: number; size: number }): RegisterPlace | undefined => {
      const value = this.load(entry + at, size);
      return value === undefined ? undefined : { value, home: { address: entry + at, size } };
    };
    const placeOf = (register: Register) => {
      const slot = rule.saved.get(register);
      return slot ? onStack(slot) : this.registers.get(register);
    };
    const top = entry + stackArgumentOffset;
    const returnAddress = (linkRegister ? placeOf(linkRegister) : onStack({ at: 0, size: stackArgumentOffset }))?.value;
    const registers = new Map<Register, RegisterPlace>([[stackPointer, { value: top }]]);
    for (const register of calleeSaved) {
      const place = placeOf(register);
      if (place) registers.set(register, place);
    }
    return {
      top,
      caller: returnAddress
        ? new MachineFrame(this.target, returnAddress % 2 ** addressBits, registers, 'called')
        : undefined,
    };
  }

  /** Where the entry is not known, or is no ordinary one: finds a way to a return, and follows it on the real stack. */
  private byReturning(
    { calleeSaved, stackArgumentOffset, slotBytes, linkRegister }: CallingConvention,
    stackPointer: Register,
  ) {
    const { target, load } = this;
    const { machine } = target;
    const first: Path = {
      address: this.pc,
      registers: new Map([...this.registers].map(([register, { value }]) => [register, value])),
      sources: new Map(),
      stored: new Map(),
    };
    const ends: { path: Path; pc: number }[] = [];
    if (this.state === 'running' && machine.core.get(IN_SLOT) && stepPath(machine, first, load) !== false) {
      first.address = machine.core.get(SLOT_TARGET);
      if (linkRegister && first.address === first.registers.get(linkRegister))
        ends.push({ path: first, pc: first.address });
    }
    const isReturnAddress = (address: number) => followsCall(target, address);
    const onReturn = (path: Path, pc: number | undefined) => pc !== undefined && ends.push({ path, pc }) > 0;
    const { start, end } = target.program.functionAround(this.address) ?? { start: 0, end: Infinity };
    if (ends.length === 0)
      explore(machine, first, { load, start, end, mostSteps: MOST_STEPS_TO_RETURN, onReturn, isReturnAddress });
    const { path, pc } = ends[0] ?? {};
    const top = path?.registers.get(stackPointer);
    if (!path || !pc || top === undefined) return undefined;
    const isHandler = this.rule() === undefined && !followsCall(target, pc);
    const registers = new Map<Register, RegisterPlace>([[stackPointer, { value: top }]]);
    for (const [register, value] of path.registers) {
      if (register === stackPointer || !(isHandler || calleeSaved.includes(register))) continue;
      const address = path.sources.get(register);
      const before = this.registers.get(register);
      const home =
        address === undefined ? (before?.value === value ? before.home : undefined) : { address, size: slotBytes };
      registers.set(register, { value, home });
    }
    const ownTop = isHandler ? top - slotBytes + stackArgumentOffset : top;
    return { top: ownTop, caller: new MachineFrame(target, pc, registers, isHandler ? 'interrupted' : 'called') };
  }
}

function followsCall({ machine }: Target, returnAddress: number): boolean {
  for (let back = machine.cpu.encoding.unitBytes; back <= 12; back += machine.cpu.encoding.unitBytes) {
    const path: Path = { address: returnAddress - back, registers: new Map(), sources: new Map(), stored: new Map() };
    const exit = stepPath(machine, path, () => undefined);
    if (exit && exit.kind === 'call' && exit.returnAddress === returnAddress) return true;
  }
  return false;
}
