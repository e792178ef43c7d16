// Entering and leaving exceptions. Supervisor mode is hidden state; the U flag only says which mode to return to.
import {
  type AccessFault,
  type Core,
  type Cpu,
  type Datapath,
  IN_SLOT,
  INTERRUPTS_HELD,
  type Register,
  SLOT_TARGET,
  type Term,
  type Value,
  value,
} from '../../isa/public.ts';
import {
  B,
  BAR,
  BREAK_PENDING,
  BRP,
  F,
  I,
  IBR,
  IRP,
  M,
  R,
  RETURNING,
  SP_CODE,
  SSP,
  STATUS_RECORD,
  U,
  USER_MODE,
  USP,
  X,
} from './registers.ts';

/** Flash boot starts just past the first word, bypassing the cache. */
export const RESET_ADDRESS = 0x80000002;
export const VECTOR = { breakpoint: 0x20, nmi: 0x21, busFault: 0x2e } as const;
/** What the processor tells its MMU. */
export const SIGNAL = { modeSet: 'mode set', handlerLeft: 'handler left' } as const;

const ENTRY_CYCLES = 2;
const SP = R[SP_CODE];
/** Bits of the status record's second dword. */
const SAVED = { returning: 0x08, inSlot: 0x04, dataCycle: 0x10, x: 0x40, u: 0x80, f: 0x100 } as const;

function enterSupervisor(core: Core): void {
  const wasUser = core.get(USER_MODE);
  if (wasUser) {
    core.set(USP, core.get(SP));
    core.set(SP, core.get(SSP));
  }
  core.set(USER_MODE, 0);
  core.set(U, wasUser);
  core.set(F, 1);
  core.set(X, 0);
  core.set(RETURNING, 0);
  core.set(INTERRUPTS_HELD, 1);
  core.signal(SIGNAL.modeSet, 0);
}

/** Finishes JMPU, RBF, RETI and RETB. */
export function enterUserIfFlagged(core: Core): void {
  core.signal(SIGNAL.handlerLeft);
  if (!core.get(U) || core.get(USER_MODE)) return;
  core.set(SSP, core.get(SP));
  core.set(SP, core.get(USP));
  core.set(USER_MODE, 1);
  core.signal(SIGNAL.modeSet, 1);
}

function jumpThrough(m: Datapath, vector: Value): void {
  m.cycles(ENTRY_CYCLES);
  m.goTo(m.load(m.get(IBR).add(vector.shl(2)), 4).and(~1));
}

function enter(core: Core, vector: number, link?: Register): void {
  if (link) core.set(link, core.pc);
  enterSupervisor(core);
  core.perform(jumpThrough, vector);
}

/** A request's `level` is the vector of the maskable interrupt, if any, that waits behind an NMI. */
export const interrupts: Cpu['interrupts'] = {
  accepts: (core, { nonMaskable, level }) => Boolean((nonMaskable && core.get(M)) || (level && core.get(I))),
  enter(core, { nonMaskable, vector, level }) {
    if (nonMaskable && core.get(M)) {
      core.set(M, 0);
      enter(core, VECTOR.nmi, BRP);
    } else {
      enter(core, nonMaskable ? level : vector, IRP);
    }
  },
};

/** Its entries are code, eight bytes each. */
export function enterBreak(core: Core, number: number): void {
  enterSupervisor(core);
  core.pc = core.get(IBR) + 8 * number;
}

/**
 * Latches the status record. The instruction has changed no register, so the record need only say where to start it
 * again: its last dword, which holds data on the chip, has the instruction's address.
 */
export function accessFault(core: Core, { address, kind }: AccessFault, next: number): void {
  const saved =
    core.get(IN_SLOT) * SAVED.inSlot +
    core.get(RETURNING) * SAVED.returning +
    core.get(X) * SAVED.x +
    core.get(U) * SAVED.u +
    core.get(F) * SAVED.f;
  core.set(STATUS_RECORD[0], core.get(IN_SLOT) ? core.get(SLOT_TARGET) : kind === 'fetch' ? (address & ~1) + 2 : next);
  core.set(STATUS_RECORD[1], kind === 'fetch' ? saved : saved | SAVED.dataCycle);
  core.set(STATUS_RECORD[2], address);
  core.set(STATUS_RECORD[3], core.instructionAddress);
  enter(core, VECTOR.busFault);
}

/** Finishes RBF, which has jumped to the instruction that faulted. */
export function resume(core: Core, after: number, saved: number): void {
  enterUserIfFlagged(core);
  core.set(X, saved & SAVED.x ? 1 : 0);
  core.set(U, saved & SAVED.u ? 1 : 0);
  core.set(RETURNING, saved & SAVED.returning ? 1 : 0);
  core.set(IN_SLOT, saved & SAVED.inSlot ? 1 : 0);
  if (saved & SAVED.inSlot) core.set(SLOT_TARGET, after & ~1);
}

function breakIfAllowed(core: Core): void {
  if (core.get(INTERRUPTS_HELD) || core.get(IN_SLOT)) return;
  core.set(BREAK_PENDING, 0);
  enter(core, VECTOR.breakpoint, BRP);
}

/** Whether `size` bytes at `address` touch BAR's dword, cached or not. */
function touches(bar: Value, address: Value, size: Term): Value {
  return bar.or(3).sub(address).low(31).below(value(size).add(3));
}

/** Runs an instruction's effect with what can follow any instruction on a board. */
export function supervise(m: Datapath, effect: () => void): void {
  const [isReturning, isArmed, bar] = [RETURNING, B, BAR].map((register) => m.get(register));
  m.set(RETURNING, 0);
  effect();
  m.when(isArmed, () => {
    let isHit = touches(bar, m.start, m.end.sub(m.start));
    for (const action of m.actions) {
      if (action.kind === 'load' || action.kind === 'store')
        isHit = isHit.or(action.guard.and(touches(bar, action.address, action.size)));
    }
    m.set(BREAK_PENDING, m.get(BREAK_PENDING).or(isHit));
  });
  m.when(isReturning, () => m.helper(enterUserIfFlagged));
  m.when(m.get(BREAK_PENDING), () => m.helper(breakIfAllowed));
}
