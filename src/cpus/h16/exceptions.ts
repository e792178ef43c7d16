import type { AccessFault, Core, InterruptRequest, Peek } from '../../isa/public.ts';
import { hex, hexDigits } from '../../isa/public.ts';
import { switchBank } from './banks.ts';
import { routine } from './execution.ts';
import { refillStall } from './prefetch.ts';
import {
  ADDRESS_MASK,
  BMR,
  CBNR,
  EBR,
  GBNR,
  IBR,
  IF,
  INTERRUPT_MASK,
  RBR,
  readSr,
  SIGNAL,
  SP,
  setSupervisor,
  T,
  VBNR,
} from './registers.ts';

export const VECTOR = {
  busError: 2,
  illegalInstruction: 4,
  divideByZero: 5,
  trap: 7,
  privilege: 8,
  trace: 9,
  unimplementedC0: 10,
  unimplementedC8: 11,
  accessLevel: 12,
  bankMode: 13,
  dmaBusError: 18,
  dmaAccessLevel: 19,
  acknowledgeError: 24,
  irq1: 29,
  irq0: 30,
  nmi: 31,
  trapa: 32,
  timer: 66,
  dma: 75,
  serial: 83,
} as const;

const series = (first: number, names: string[]) => names.map((name, index) => [first + index, name] as const);
const each = (units: string[], causes: string[]) => units.flatMap((unit) => causes.map((cause) => `${unit} ${cause}`));

const VECTOR_NAMES = new Map<number, string>([
  [1, 'reset'],
  [VECTOR.busError, 'bus error'],
  ...series(VECTOR.illegalInstruction, ['illegal instruction', 'division by zero']),
  ...series(VECTOR.trap, ['trap', 'privilege violation', 'trace', 'unimplemented C0', 'unimplemented C8']),
  ...series(VECTOR.accessLevel, ['access level violation', 'bank mode violation']),
  ...series(VECTOR.dmaBusError, ['DMA bus error', 'DMA access level violation']),
  [VECTOR.acknowledgeError, 'acknowledge error'],
  ...series(VECTOR.irq1, ['IRQ1', 'IRQ0', 'NMI', ...Array.from({ length: 16 }, (_, n) => `TRAPA ${n}`)]),
  ...series(VECTOR.timer, each(['timer 1', 'timer 2'], ['match', 'measured', 'overflow'])),
  ...series(VECTOR.dma, each(['DMAC 0', 'DMAC 1', 'DMAC 2', 'DMAC 3'], ['block end', 'transfer end'])),
  ...series(VECTOR.serial, each(['ASCI 0', 'ASCI 1'], ['RXRDY', 'TXRDY', 'RXINT', 'TXINT'])),
]);

/** Table C-15. */
const CYCLES = { busError: 51, accessLevel: 49, dmaFault: 33, interrupt: 34, trace: 33, illegal: 34, powerOn: 105 };

/** Why a board refused an access. A plain `AccessFault` is a bus error. */
export interface Refusal extends AccessFault {
  readonly isAccessLevel?: boolean;
  readonly isOnChipRam?: boolean;
}

/** A vector in zeroed or erased memory. */
const isBlank = (handler: number) => handler === 0 || handler === ADDRESS_MASK;

/** The frame is stacked by a routine of its own, since a routine's accesses see the mode that it started in. */
const enterSupervisor = routine((x, vector, pc) => {
  const { m } = x;
  const sr = readSr(m);
  m.set(T, 0);
  setSupervisor(m, 1);
  m.helper((core, ...frame) => core.perform(stackAndJump, ...frame), vector, sr, pc);
});

const stackAndJump = routine((x, vector, sr, pc) => {
  x.push(pc, 4);
  x.push(sr, 2);
  const handler = x.load(x.m.get(EBR).add(vector.shl(2)), 4);
  x.m.call(handler);
  x.m.cycles(refillStall(x.m, handler.and(ADDRESS_MASK), handler));
});

const stackAccess = routine((x, address, status) => {
  x.push(address, 4);
  x.push(status, 2);
});

/** With no handler to go to, the chip would run arbitrary bytes, so the run ends with the cause instead. */
function enter(core: Core, vector: number, stackedPc: number, cycles: number, detail = ''): void {
  core.perform(enterSupervisor, vector, stackedPc);
  core.addCycles(cycles);
  if (!isBlank(core.pc)) return;
  core.fault(`${VECTOR_NAMES.get(vector) ?? 'an exception'}${detail}, and vector ${vector} has no handler`);
}

/** The instruction's own cycles include the entry. */
export function trap(core: Core, vector: number): void {
  enter(core, vector, core.pc, 0);
}

export function trace(core: Core): void {
  enter(core, VECTOR.trace, core.pc, CYCLES.trace);
}

/** Takes an exception in place of an instruction, for which `charged` cycles have been counted. */
export function refuse(core: Core, vector: number, stackedPc: number, charged: number): void {
  enter(core, vector, stackedPc, CYCLES.illegal - (charged | 0));
}

const HAS_SECOND_OPCODE = [0x94, 0x95, 0xee, 0xef];

/** The last of the `bytes` is the one that is wrong. */
export function illegalInstruction(core: Core, bytes: number[]): void {
  const [opcode] = bytes;
  if (opcode >> 4 === 0xc) {
    enter(core, opcode & 8 ? VECTOR.unimplementedC8 : VECTOR.unimplementedC0, core.pc, CYCLES.illegal);
    return;
  }
  const opcodeBytes = HAS_SECOND_OPCODE.includes(opcode) ? 2 : 1;
  const stackedPc = core.pc + (bytes.length <= opcodeBytes ? bytes.length - 1 : bytes.length);
  const detail = ` (bytes ${bytes.map((byte) => hexDigits(byte, 2)).join(' ')})`;
  enter(core, VECTOR.illegalInstruction, stackedPc, CYCLES.illegal, detail);
  core.warn(`illegal instruction${detail}: going to the handler at ${hex(core.pc)}`);
}

const ACCESS_STATUS = { RE: 0x10, RR: 0x08, ME: 0x04, P: 0x02, MR: 0x01 };

export function accessFault(core: Core, refusal: Refusal, nextInstruction: number): void {
  const { RE, RR, ME, P, MR } = ACCESS_STATUS;
  const { kind, address, isAccessLevel, isOnChipRam } = refusal;
  const status = isOnChipRam ? RE | (kind === 'read' ? RR : 0) : { fetch: ME | P | MR, read: ME | MR, write: ME }[kind];
  const [vector, cycles] = isAccessLevel
    ? [VECTOR.accessLevel, CYCLES.accessLevel]
    : [VECTOR.busError, CYCLES.busError];
  try {
    enter(core, vector, nextInstruction, cycles, ` in a ${kind} at ${hex(address)}`);
    core.perform(stackAccess, kind === 'fetch' ? address : core.instructionAddress, status);
  } catch (second) {
    if (!isRefusal(second)) throw second;
    core.sleep();
    core.warn(
      `a refused ${kind} at ${hex(address)}, and then a refused ${second.kind} at ${hex(second.address)} on the way to its handler`,
    );
    core.signal(SIGNAL.doubleBusError);
  }
}

const isRefusal = (error: unknown): error is Refusal =>
  error instanceof Object && 'address' in error && 'kind' in error;

const NMI_LEVEL = 7;

export const interrupts = {
  accepts: (core: Core, { level, nonMaskable }: InterruptRequest) => nonMaskable || level > core.get(INTERRUPT_MASK),
  enter(core: Core, { vector, level, nonMaskable }: InterruptRequest): void {
    const isDmaFault = vector === VECTOR.dmaBusError || vector === VECTOR.dmaAccessLevel;
    enter(core, vector, core.pc, isDmaFault ? CYCLES.dmaFault : CYCLES.interrupt);
    if (isDmaFault) return;
    core.set(IF, 1);
    core.set(INTERRUPT_MASK, nonMaskable ? NMI_LEVEL : level);
  },
};

export function reset(core: Core): void {
  switchBank(core, GBNR, 0);
  core.set(BMR, 0xa4);
  core.perform(resetMode);
  for (const register of [IF, CBNR, VBNR, EBR]) core.set(register, 0);
  core.set(INTERRUPT_MASK, 7);
  // A real chip reads back ones in the bits that do not count.
  core.set(RBR, 0xfffffbff);
  core.set(IBR, 0xffffffff);
  core.signal(SIGNAL.memoryMap);
  core.set(SP, core.load(0, 4));
  core.pc = core.load(4, 4);
  core.addCycles(CYCLES.powerOn);
}

const resetMode = routine(({ m }) => {
  m.set(T, 0);
  setSupervisor(m, 1);
});

/** Entry 0 is the first stack pointer, so the table of code addresses starts one entry in. */
export function vectors(peek: Peek) {
  const found: { address: number; size: number; name: string; target: number }[] = [];
  for (const [vector, title] of VECTOR_NAMES) {
    const address = vector * 4;
    if (found.some(({ target }) => target < address + 4)) break;
    const target = (peek(address, 4) ?? 0) & ADDRESS_MASK;
    const isCode = target >= address + 4 && !isBlank(target) && peek(target, 1) !== undefined;
    if (isCode) found.push({ address, size: 4, name: title.toLowerCase().replaceAll(' ', '_'), target });
    else if (found.length === 0) break;
  }
  return found;
}
