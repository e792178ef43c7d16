import { lowMask, Op } from './operations.ts';
import { signTested, Value } from './value.ts';

export interface RegisterOptions {
  /**
   * The value that it nearly always has, as for an extend, trace or repeat flag. Code is specialised for this value,
   * and is interpreted while the register has another that is not known in advance.
   */
  usually?: number;
  /** Writing it can let a waiting interrupt in. */
  gatesInterrupts?: boolean;
  /**
   * For a flag that most instructions set and few read: keep the word that it comes from, and test its sign or
   * whether it is zero only on reading. Effects and helpers see 0 or 1 all the same.
   */
  keptAs?: 'sign' | 'zero';
}

/** Up to 32 bits of a processor's state. */
export class Register {
  readonly usually?: number;
  readonly gatesInterrupts: boolean;
  private readonly isSign: boolean;
  private readonly isZero: boolean;
  private readonly mask: number;
  /** The stored word, as an expression's leaf. */
  readonly word: Value;

  constructor(
    readonly name: string,
    readonly bits: number,
    readonly index: number,
    options: RegisterOptions = {},
  ) {
    this.usually = options.usually;
    this.gatesInterrupts = options.gatesInterrupts ?? false;
    this.isSign = options.keptAs === 'sign';
    this.isZero = options.keptAs === 'zero';
    this.mask = lowMask(bits);
    this.word = new Value(Op.Register, options.keptAs ? -1 : this.mask, index);
  }

  valueOfWord(word: Value): Value {
    return this.isSign ? word.lt(0) : this.isZero ? word.eq(0) : word;
  }

  wordOfValue(value: Value): Value {
    if (this.isSign) return signTested(value) ?? value.shl(31);
    if (!this.isZero) return value.low(this.bits);
    return value.op === Op.Equal ? (value.a as Value).sub(value.b as Value) : value.and(1).xor(1);
  }

  numberOfWord(word: number): number {
    return this.isSign ? word >>> 31 : this.isZero ? Number(word === 0) : word >>> 0;
  }

  wordOfNumber(value: number): number {
    return this.isSign ? value << 31 : this.isZero ? ~value & 1 : value & this.mask;
  }
}

/** An array of 32-bit words that effects index at run time. Its length is a power of two, and indexes wrap. */
export interface Cells {
  readonly name: string;
  readonly length: number;
  readonly offset: number;
}

// Every processor has these. The engine updates them after each instruction, from its jumps and `holdInterrupts`.
// Code that enters or leaves an exception also reads and sets the last three itself.
export const PC = new Register('pc', 32, 0);
/** No interrupt may be taken before the next instruction. */
export const INTERRUPTS_HELD = new Register('interrupts held', 1, 1);
/** The instruction at PC is a delay slot, after which execution goes on at SLOT_TARGET. */
export const IN_SLOT = new Register('in delay slot', 1, 2);
export const SLOT_TARGET = new Register('slot target', 32, 3);

/** Declares a processor's registers. All start as zero. */
export class StateLayout {
  readonly registers: Register[] = [PC, INTERRUPTS_HELD, IN_SLOT, SLOT_TARGET];
  cellCount = 0;

  register(name: string, bits: number, options?: RegisterOptions): Register {
    const register = new Register(name, bits, this.registers.length, options);
    this.registers.push(register);
    return register;
  }

  flag(name: string, options?: RegisterOptions): Register {
    return this.register(name, 1, options);
  }

  /** `count` registers named prefix0, prefix1 and so on. */
  file(prefix: string, count: number, bits: number): Register[] {
    return Array.from({ length: count }, (_, number) => this.register(`${prefix}${number}`, bits));
  }

  cells(name: string, length: number): Cells {
    if (length & (length - 1)) throw new Error(`the length of ${name} must be a power of two`);
    this.cellCount += length;
    return { name, length, offset: this.cellCount - length };
  }
}
