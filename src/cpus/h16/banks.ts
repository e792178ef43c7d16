// Global bank g lies at H'3C0 - H'40 * g of the on-chip RAM, and ring bank r at H'1C0 - H'40 * r.
import type { Core, Register } from '../../isa/public.ts';
import { BANKS, BMR, BMR_BITS, BSP, CBNR, GBNR, IDLE_SP, R, S, SP, VBNR } from './registers.ts';

export const BANK_REGISTERS = 16;
export const RING_BANKS = 8;

/** The index in `BANKS` of a bank's R0. */
export const globalBankCell = (bank: number) => (15 - bank) * BANK_REGISTERS;
export const ringBankCell = (bank: number) => (~bank & (RING_BANKS - 1)) * BANK_REGISTERS;

export function globalBankCount(bmr: number): number {
  return bmr & BMR_BITS.BMD ? 8 : 2 << (bmr & BMR_BITS.SLCT);
}

/** How many bytes at the low end of the on-chip RAM hold no bank. */
export function freeRamBytes(bmr: number): number {
  return bmr & BMR_BITS.BMD ? 0 : (16 - globalBankCount(bmr)) * BANK_REGISTERS * 4;
}

export function selectedBank(core: Core): number {
  return core.get(GBNR) & (globalBankCount(core.get(BMR)) - 1);
}

export const userStackPointer = (core: Core) => (core.get(S) ? IDLE_SP : SP);
export const supervisorStackPointer = (core: Core) => (core.get(S) ? SP : IDLE_SP);

/** Where the selected bank keeps its register `n`. Its R15 is USP. */
function selectedRegister(core: Core, n: number): Register {
  return n === 15 ? userStackPointer(core) : R[n];
}

function isSelected(core: Core, cell: number): boolean {
  return (cell & -BANK_REGISTERS) === globalBankCell(selectedBank(core));
}

export function readBankCell(core: Core, cell: number): number {
  return isSelected(core, cell) ? core.get(selectedRegister(core, cell & 15)) : core.cells(BANKS)[cell] >>> 0;
}

export function writeBankCell(core: Core, cell: number, word: number): void {
  if (isSelected(core, cell)) core.set(selectedRegister(core, cell & 15), word);
  else core.cells(BANKS)[cell] = word;
}

/** Writes GBNR or BMR, either of which may select another global bank. The `carried` registers keep their values. */
export function switchBank(core: Core, register: Register, content: number, carried = 0): void {
  const cells = core.cells(BANKS);
  const left = globalBankCell(selectedBank(core));
  core.set(register, content);
  const entered = globalBankCell(selectedBank(core));
  for (let n = 0; n < BANK_REGISTERS; n++) {
    const live = selectedRegister(core, n);
    cells[left + n] = core.get(live);
    if (!((carried >> n) & 1)) core.set(live, cells[entered + n]);
  }
}

/** The register banks as plain data, for display. */
export interface BankReport {
  /** The 16 registers of each global bank. */
  global: number[][];
  selected: number;
  /** Present in ring mode. */
  ring?: {
    banks: number[][];
    /** Indexes into `banks`. The ring is valid from `oldest` up to `current`. */
    current: number;
    previous: number;
    oldest: number;
    /** CBNR, the depth of nesting. */
    depth: number;
    /** How many banks lie on the bank stack. */
    spilled: number;
    bankStackPointer: number;
  };
}

export function reportBanks(core: Core): BankReport {
  const read = (count: number, cellOf: (bank: number) => number) =>
    Array.from({ length: count }, (_, bank) => R.map((_, n) => readBankCell(core, cellOf(bank) + n)));
  const bmr = core.get(BMR);
  const report = { global: read(globalBankCount(bmr), globalBankCell), selected: selectedBank(core) };
  if (!(bmr & BMR_BITS.BMD)) return report;
  const depth = core.get(CBNR);
  const [current, previous, oldest] = [depth & 7, (depth - 1) & 7, core.get(VBNR) & 7];
  const spilled = Math.max(0, depth - ((current - oldest) & 7));
  const banks = read(RING_BANKS, ringBankCell);
  return { ...report, ring: { banks, current, previous, oldest, depth, spilled, bankStackPointer: core.get(BSP) } };
}
