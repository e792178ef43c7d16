import type { Register } from './state.ts';

/** How a C compiler passes values between functions. Hand-written code need not keep to it. */
export interface CallingConvention {
  /** The compiler that it describes, such as `cris-elf-gcc`. */
  readonly compiler: string;
  /** What the compiler puts before a C name to make its symbol. */
  readonly symbolPrefix: string;
  readonly types: CTypes;

  /**
   * Every argument takes whole slots of this size, in registers or on the stack. One that is smaller lies in the
   * low-order end of its slot, and the rest is undefined. A larger one fills its slots in the order of its bytes in
   * memory. The caller removes stack arguments.
   */
  readonly slotBytes: number;
  /** The first slots. Once an argument finds too few of them left, all that follow go to the stack. */
  readonly argumentRegisters: readonly Register[];
  /** An argument may start in the last register and go on on the stack. Otherwise all of it goes to the stack. */
  readonly splitsArguments: boolean;
  /** For anything larger, the caller passes the address of a copy. Without it, there is no limit. */
  readonly largestByValue?: number;
  /** With `stack`, a variadic function's last named argument and all that follow it go to the stack. */
  readonly variadicArguments: 'as-usual' | 'stack';
  /**
   * With `stack`, a structure that takes several slots and does not fill the last goes to the stack. It still uses up
   * the registers that it would have had.
   */
  readonly paddedArguments: 'as-usual' | 'stack';
  /** The distance from the stack pointer, at a function's first instruction, to its first stack argument. */
  readonly stackArgumentOffset: number;

  /** The slots of a result that is no structure or union, if it fits. */
  readonly resultRegisters: readonly Register[];
  /**
   * Any other result is stored at an address that the caller gives in this register. If that is the first argument
   * register, the arguments move up by one.
   */
  readonly resultAddressRegister: Register;

  /** Where a call leaves the return address. Without it, the address is on top of the stack. */
  readonly linkRegister?: Register;
  /** Used only by functions that need a frame pointer. The stack pointer is the processor's `stackPointer`. */
  readonly framePointer: Register;
  /** A call preserves these and the stack pointer, and may change all other registers and the flags. */
  readonly calleeSaved: readonly Register[];
}

/** Sizes in bytes, without compiler options that change them. `short` has 2, `long` and `float` 4, `long long` 8. */
export interface CTypes {
  readonly int: number;
  readonly pointer: number;
  readonly double: number;
  /** A member of a structure is aligned to its size or to this, whichever is less. */
  readonly maxAlignment: number;
  readonly isCharSigned: boolean;
}

/** A register, or a distance from the stack pointer at the function's first instruction. */
export type ArgumentSlot = Register | number;

export interface Signature {
  /** The size of each argument in bytes. */
  readonly sizes: readonly number[];
  /** For a variadic function, how many of them are named. */
  readonly namedCount?: number;
  readonly hasResultInMemory?: boolean;
}

/** Where a function finds each of its arguments on entry. */
export function placeArguments(
  convention: CallingConvention,
  { sizes, namedCount, hasResultInMemory }: Signature,
): { slots: ArgumentSlot[]; isByReference: boolean }[] {
  const { slotBytes, largestByValue = Number.POSITIVE_INFINITY } = convention;
  let free = convention.argumentRegisters.filter(
    (register) => !hasResultInMemory || register !== convention.resultAddressRegister,
  );
  let offset = convention.stackArgumentOffset;
  function nextSlot(mustBeOnStack: boolean): ArgumentSlot {
    const register = free.shift();
    if (register && !mustBeOnStack) return register;
    offset += slotBytes;
    return offset - slotBytes;
  }
  return sizes.map((size, index) => {
    const isByReference = size > largestByValue;
    const length = Math.ceil((isByReference ? convention.types.pointer : size) / slotBytes);
    const isVariadic = namedCount !== undefined && index >= namedCount - 1;
    if (isVariadic && convention.variadicArguments === 'stack') free = [];
    if (length > free.length && !convention.splitsArguments) free = [];
    const mustBeOnStack = length > 1 && size % slotBytes !== 0 && convention.paddedArguments === 'stack';
    return { slots: Array.from({ length }, () => nextSlot(mustBeOnStack)), isByReference };
  });
}
