/** One register as GDB numbers them. With neither `name` nor `value` it reads as 0. */
export interface GdbRegister {
  readonly bytes: number;
  /** Its name among the processor's `registers`. */
  readonly name?: string;
  /** What a register that cannot be written holds: a constant, or one of the machine's counts. */
  readonly value?: number | 'cycles' | 'instructions';
}

/** What GDB's own port for a processor expects of a remote target. */
export interface GdbLayout {
  /** In the order of a `g` packet. */
  readonly registers: readonly GdbRegister[];
  /** GDB wants to hear of a watched access before it happens, and then steps over the instruction itself. */
  readonly trapsBeforeAccess?: boolean;
  /** A longer layout with the same first registers. It is taken up when GDB asks for a register that only it has. */
  readonly alternative?: GdbLayout & { readonly sharedCount: number };
  /** Printed when the server starts. */
  readonly advice?: string;
}
