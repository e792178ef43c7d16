import {
  type AccessSize,
  type Core,
  type Datapath,
  type Form,
  hexDigits,
  names,
  type Register,
  type Value,
  value,
} from '../../isa/public.ts';
import { EA } from './addressing.ts';
import { switchBank } from './banks.ts';
import type { Execution } from './execution.ts';
import { SIZES } from './fields.ts';
import { instruction, only } from './instruction.ts';
import {
  BMR,
  BSP,
  CBNR,
  EBR,
  GBNR,
  IBR,
  IDLE_SP,
  RBR,
  readCcr,
  readSr,
  SIGNAL,
  VBNR,
  writeCcr,
  writeSr,
} from './registers.ts';

interface ControlRegister {
  name: string;
  read(m: Datapath): Value;
  write(m: Datapath, content: Value): void;
  holdsFlags?: boolean;
}

const plain = (register: Register, name = register.name): ControlRegister => ({
  name,
  read: (m) => m.get(register),
  write: (m, content) => m.set(register, content),
});

/** Writes a register that may select another bank or change the memory map. */
export function writeModeRegister(core: Core, register: Register, content: number): void {
  switchBank(core, register, content);
  if (register !== GBNR) core.signal(SIGNAL.memoryMap);
}

function modeRegister(register: Register): ControlRegister {
  const write = (core: Core, content: number) => writeModeRegister(core, register, content);
  return { ...plain(register), write: (m, content) => m.helper(write, content) };
}

/** By their codes in table 4-10. Bit 7 marks a privileged one, and bits 6 and 5 give the size. */
const CONTROL_REGISTERS: Record<number, ControlRegister | undefined> = {
  1: plain(VBNR),
  32: { name: 'ccr', read: readCcr, write: writeCcr, holdsFlags: true },
  64: plain(CBNR),
  65: plain(BSP),
  128: modeRegister(BMR),
  129: modeRegister(GBNR),
  160: { name: 'sr', read: readSr, write: writeSr, holdsFlags: true },
  192: plain(EBR),
  193: modeRegister(RBR),
  194: plain(IDLE_SP, 'usp'),
  195: modeRegister(IBR),
};

const UNLISTED: ControlRegister = { name: '', read: () => value(0), write: () => {} };
const byCode = (code: number) => CONTROL_REGISTERS[code] ?? UNLISTED;

function controlForms(size: AccessSize): Form[] {
  const hasSize = (code: number) => SIZES[Math.min((code >> 5) & 3, 2)] === size;
  const nameOf = (code: number) => byCode(code).name || `cr_${hexDigits(code, 2)}`;
  const c = names(
    8,
    Array.from({ length: 256 }, (_, code) => (hasSize(code) ? nameOf(code) : undefined)),
    true,
  );
  const isPrivileged = ({ c }: { c: number }) => c >= 0x80 && byCode(c) !== UNLISTED;

  const writing = (name: string, summary: string, opcode: string, combine?: 'and' | 'or' | 'xor') =>
    instruction({
      summary,
      mnemonics: only(size, name),
      syntax: '{s},{c}',
      bits: `${opcode} cccccccc -{s}`,
      operands: { s: EA.any(size), c },
      cycles: combine ? 10 : 13,
      emptiesQueue: true,
      isPrivileged,
      effect(x: Execution, { s, c }) {
        const source = s.read(size);
        const target = byCode(c);
        const result = combine ? target.read(x.m)[combine](source) : source;
        if (combine && !target.holdsFlags) x.setLogicFlags(size, result);
        target.write(x.m, result);
        x.m.holdInterrupts();
      },
    });

  return [
    // Sections 16.3.8 (ANDC), 16.3.61 (ORC), 16.3.98 (XORC), 16.3.40 (LDC) and 16.3.83 (STC).
    writing('andc', 'And into a control register', '0xf8', 'and'),
    writing('orc', 'Or into a control register', '0xf9', 'or'),
    writing('xorc', 'Exclusive or into a control register', '0xfa', 'xor'),
    writing('ldc', 'Load a control register', '0xfb'),
    instruction({
      summary: 'Store a control register',
      mnemonics: only(size, 'stc'),
      syntax: '{c},{d}',
      bits: '0xfc cccccccc -{d}',
      operands: { c, d: EA.destination },
      cycles: 7,
      isPrivileged,
      effect(x, { c, d }) {
        d.write(size, byCode(c).read(x.m));
        x.m.holdInterrupts();
      },
    }),
  ];
}

export const controlRegisterForms = SIZES.flatMap(controlForms);
