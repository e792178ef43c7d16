// What the decompiler assumes of a processor. Without a compiler's convention, any register may carry anything.
import type { Analysis } from '../analysis/analyse.ts';
import { cNamesOf, type FoundFunction } from '../analysis/functions.ts';
import { usualValues } from '../isa/behaviour.ts';
import type { CallingConvention } from '../isa/calling-convention.ts';
import type { Cpu } from '../isa/cpu.ts';
import { lowMask, Op, signExtend } from '../isa/operations.ts';
import { INTERRUPTS_HELD, type Register, SLOT_TARGET } from '../isa/state.ts';
import type { Value } from '../isa/value.ts';

const MOST_DEPTH = 24;

export class Target {
  readonly cpu: Cpu;
  readonly convention?: CallingConvention;
  readonly usual: ReadonlyMap<Register, number>;
  readonly slotBytes: number;
  readonly slotMask: number;
  /** Of a pointer in the C that is written. */
  readonly pointerBytes: number;
  readonly argumentRegisters: readonly Register[];
  readonly resultRegisters: readonly Register[];
  readonly firstSlot: number;
  /** What a call of an unknown function may change. */
  readonly scratch: ReadonlySet<Register>;
  /** Those that a function only puts away and takes back. */
  readonly kept: readonly Register[];
  /** Of an address that a load or store uses, the bits that count. */
  readonly addressMask: number;
  /** Those that may carry something into a compiled function, and into any other. */
  readonly conventional: readonly Register[];
  readonly passable: readonly Register[];
  /** The names that a compiler gave, if the image has a C program's `main`. */
  private readonly compiled: ReadonlySet<number>;
  private cNames?: ReadonlyMap<number, string>;
  /** A linker's output with its symbols stripped. */
  private readonly isStripped: boolean;

  constructor(readonly analysis: Analysis) {
    const { cpu } = analysis.areas;
    const convention = cpu.callingConvention;
    [this.cpu, this.convention] = [cpu, convention];
    const { symbols } = analysis.image;
    const isProgram = convention && symbols.some(({ name }) => name === `${convention.symbolPrefix}main`);
    this.compiled = new Set(
      symbols.filter(({ name }) => isProgram && name.startsWith(convention.symbolPrefix)).map(({ value }) => value),
    );
    const { machine, sections } = analysis.image;
    this.isStripped =
      Boolean(convention && machine) && symbols.length === 0 && sections.some(({ name }) => name === '.bss');
    this.usual = usualValues(cpu);
    this.slotBytes = convention?.slotBytes ?? Math.min(4, Math.ceil((cpu.stackPointer?.bits ?? 8) / 8));
    this.slotMask = lowMask(8 * this.slotBytes);
    this.pointerBytes = convention?.types.pointer ?? analysis.areas.pointerSize;
    this.argumentRegisters = convention?.argumentRegisters ?? [];
    this.resultRegisters = convention?.resultRegisters ?? [];
    this.firstSlot = convention?.stackArgumentOffset ?? 0;
    this.kept = convention
      ? [...convention.calleeSaved, ...(convention.linkRegister ? [convention.linkRegister] : [])]
      : [];
    this.conventional = convention
      ? [...new Set([...convention.argumentRegisters, convention.resultAddressRegister])]
      : [];
    this.passable = cpu.state.registers.filter(
      (each) => this.isTracked(each) && !this.usual.has(each) && !each.gatesInterrupts && each !== cpu.stackPointer,
    );
    this.addressMask = lowMask(cpu.addressBits);
    this.scratch = new Set(
      this.passable.filter((each) => !convention?.calleeSaved.includes(each) && !cpu.pageRegisters?.includes(each)),
    );
  }

  /** What C calls each function and object. */
  get names(): ReadonlyMap<number, string> {
    this.cNames ??= cNamesOf(this.analysis);
    return this.cNames;
  }

  get hasCompiledCode(): boolean {
    return this.isStripped || this.compiled.size > 0;
  }

  /** A library's helpers in assembly language have no C name. */
  isCompiled({ address }: FoundFunction): boolean {
    return this.isStripped || this.compiled.has(address);
  }

  /** Without names, only what a function does shows that no compiler wrote it. */
  breaksConvention(changes: ReadonlySet<Register>): boolean {
    return this.isStripped && (this.convention?.calleeSaved.some((register) => changes.has(register)) ?? false);
  }

  /** The engine's own registers come first. */
  isTracked(register: Register): boolean {
    return register.index > Math.max(SLOT_TARGET.index, INTERRUPTS_HELD.index);
  }

  /** As the programmer's model has it. */
  nameOf({ name }: Register): string {
    const views = this.cpu.registers.map((view) => view.name);
    return views.includes(name) ? name : (views.find((view) => view.length > 1 && name.endsWith(view)) ?? name);
  }

  slotAt(index: number): number {
    return this.firstSlot + index * this.slotBytes;
  }

  /** Without the wrapping and aligning that the processor does by itself. */
  plainAddress(address: Value): Value {
    const mask = address.op === Op.And ? address.b?.known : undefined;
    return mask !== undefined && ((mask | 1) & this.addressMask) === this.addressMask
      ? this.plainAddress(address.a as Value)
      : address;
  }

  /** The distance of a value from `base`, if it is a fixed one. A narrow pointer wraps, and may have a page above it. */
  stackOffset(node: Value, base: Value, depth = 0): number | undefined {
    if (node === base) return 0;
    const { op, a, b } = node;
    if (!a || !b || depth >= MOST_DEPTH || (b.known === undefined && op !== Op.Or)) return undefined;
    if (op !== Op.Or && op !== Op.Add && op !== Op.Subtract && op !== Op.And) return undefined;
    const inner = this.stackOffset(a, base, depth + (op === Op.Or ? 4 : 1));
    if (op === Op.Or)
      return (a.mask & b.mask) !== 0 ? undefined : b.mask & 2 ? this.stackOffset(b, base, depth + 4) : inner;
    if (inner === undefined) return undefined;
    if (op !== Op.And) return signExtend(op === Op.Add ? inner + b.n : inner - b.n, this.slotBytes === 4 ? 32 : 16);
    const bits = 32 - Math.clz32(b.n);
    const isWrap = (b.n | 1) === lowMask(bits) && bits >= Math.min(16, (this.cpu.stackPointer?.bits ?? 0) - 3);
    return isWrap ? signExtend(inner, bits) : undefined;
  }
}
