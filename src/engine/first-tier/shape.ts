// A shape is a behaviour with its registers and most of its constants taken out, written as a string. Instructions of one
// shape share a handler, which is made from the string alone, and so is right for them all.
import type { Cpu } from '../../isa/cpu.ts';
import { type Behaviour, mayReturn } from '../../isa/datapath.ts';
import { lowMask, Op } from '../../isa/operations.ts';
import { type Register, SLOT_TARGET } from '../../isa/state.ts';
import { newWalk, type Term, Value } from '../../isa/value.ts';
import { packAccess, READ, WRITE } from '../../trace/references.ts';
import type { Context } from '../context.ts';
import { isFormedFrom } from '../recorder.ts';
import { STATUS } from './protocol.ts';

/** What a shape is made of, beside the operations of values. Numbers follow each; a value is named by its position. */
export enum Part {
  /** Low and high half. */
  Constant = 32,
  /** The next operand of the template. */
  Operand,
  /** The register whose place is the next operand. */
  Register,
  /** Index. Flags are the same in most instructions of a form, so they stay in the shape. */
  Flag,
  Address,
  /** Offset, size: bytes of the code, in the processor's byte order. */
  Code,
  /** Condition: the template does not fit if it holds. */
  Misfit,
  /** Guard, address, access. It is a value too. */
  Load,
  /** Guard, address, access, value. */
  Store,
  /** Index. It is a value too. */
  GetCell,
  /** Guard, index, value. */
  SetCell,
  /** Guard, count, and that many inputs. */
  Helper,
  /** Value, for the register whose place is the next operand. */
  SetRegister,
  /** Index, value. */
  SetFlag,
  /** Value. */
  Cycles,
  /** Guard, target, status. */
  Jump,
}

/** The address of the instruction, wherever it is. */
export const ANY_ADDRESS = new Value(Op.Result, -1, -1);

/** The address `length` after `start`, without a jump. */
export function endOf(cpu: Cpu, start: Value, length: Term): Value {
  return start.insert(0, cpu.pcWrapBits ?? cpu.addressBits, start.add(length));
}

/** Up to four bytes of the instruction's own code. */
export function codeBytes(offset: number, size: number): Value {
  return new Value(Op.Result, lowMask(8 * size), -2 - (offset * 8 + size));
}

export const codeOffsetOf = ({ n }: Value) => (-2 - n) >> 3;
export const codeSizeOf = ({ n }: Value) => (-2 - n) & 7;

/** Masks and shift counts belong to the operation, and are quicker in the handler than in the template. */
function isStructural(constant: number): boolean {
  if (constant === 0 || constant === 1 || constant === 8 || constant === 16 || constant === 24 || constant === 31)
    return true;
  const run = constant >>> (31 - Math.clz32(constant & -constant));
  return run >= 0x3f && (run & (run + 1)) === 0;
}

export interface Shape {
  /** Its first two characters are the instruction's length in addresses, and the status that it always gives. */
  readonly key: string;
  readonly operands: readonly number[];
}

export class ShapeWriter {
  private parts: number[] = [];
  private operands: number[] = [];
  private walk = 0;
  private valueCount = 0;
  private readonly registers: readonly Register[];

  constructor(private readonly context: Context) {
    this.registers = context.cpu.state.registers;
  }

  /** `isUsual` says that the behaviour takes the usual values for granted. */
  write(behaviour: Behaviour, length: number, misfits: readonly Value[], isUsual: boolean): Shape {
    const parts = [length, 0];
    this.parts = parts;
    this.operands = [];
    this.walk = newWalk();
    this.valueCount = 0;
    for (const misfit of misfits) parts.push(Part.Misfit, this.position(misfit));
    this.writeActions(behaviour);
    behaviour.writes.forEach((word, register) => {
      if (word === register.word) return;
      if (register.usually !== undefined) {
        if (word.known !== register.wordOfNumber(register.usually)) parts[1] |= STATUS.mayBeUnusual;
        else if (isUsual) return;
      }
      if (register.gatesInterrupts && !this.context.isHosted) parts[1] |= STATUS.opensInterrupts;
      const position = this.position(word);
      if (register.bits === 1) {
        parts.push(Part.SetFlag, register.index, position);
      } else {
        parts.push(Part.SetRegister, position);
        this.operands.push(4 * register.index);
      }
    });
    for (const { guard, count } of behaviour.extraCycles)
      parts.push(Part.Cycles, this.position(guard.select(count, 0)));
    const { jump, hasDelaySlot } = behaviour;
    if (jump) {
      const kind =
        jump.kind === 'call'
          ? STATUS.isCall
          : jump.kind === 'return'
            ? STATUS.isReturn
            : mayReturn(jump)
              ? STATUS.mayReturn
              : 0;
      const status = STATUS.jumps | kind | (hasDelaySlot ? STATUS.isDelayed : 0);
      parts.push(Part.Jump, this.position(jump.guard), this.position(jump.target), status);
    }
    return { key: String.fromCharCode.apply(undefined, parts), operands: this.operands };
  }

  private writeActions({ actions }: Behaviour): void {
    const { parts } = this;
    for (const action of actions) {
      const guard = this.position(action.guard);
      if (action.kind === 'load' || action.kind === 'store') {
        const { services, cpu } = this.context;
        const viaStack = services.recorder !== undefined && isFormedFrom(action.address, cpu.stackPointer);
        const access = packAccess(action.kind === 'load' ? READ : WRITE, action.size, viaStack);
        const address = this.position(action.address);
        if (action.kind === 'store') parts.push(Part.Store, guard, address, access, this.position(action.value));
        else parts.push(Part.Load, guard, address, access);
      } else if (action.kind === 'getCell') {
        parts.push(Part.GetCell, this.position(action.index));
      } else if (action.kind === 'setCell') {
        parts.push(Part.SetCell, guard, this.position(action.index), this.position(action.value));
      } else {
        parts.push(Part.Helper, guard, action.inputs.length, ...action.inputs.map((input) => this.position(input)));
      }
      if (action.kind === 'load' || action.kind === 'getCell') this.name(action.result);
    }
  }

  private position(node: Value): number {
    const { parts } = this;
    if (node.walk === this.walk) return node.note;
    const { op, n, a, b, c } = node;
    if (a) {
      if (c) parts.push(op, this.position(a), this.position(b as Value), this.position(c));
      else if (b) parts.push(op, this.position(a), this.position(b));
      else parts.push(op, this.position(a));
    } else if (op === Op.Result) {
      if (node === ANY_ADDRESS) parts.push(Part.Address);
      else parts.push(Part.Code, codeOffsetOf(node), codeSizeOf(node));
    } else if (op === Op.Register && (this.registers[n].bits === 1 || n <= SLOT_TARGET.index)) {
      parts.push(Part.Flag, n);
    } else if (op === Op.Constant && isStructural(n)) {
      parts.push(Part.Constant, n & 0xffff, n >>> 16);
    } else {
      parts.push(op === Op.Register ? Part.Register : Part.Operand);
      this.operands.push(op === Op.Register ? 4 * n : n);
    }
    return this.name(node);
  }

  private name(node: Value): number {
    node.walk = this.walk;
    node.note = this.valueCount++;
    return node.note;
  }
}
