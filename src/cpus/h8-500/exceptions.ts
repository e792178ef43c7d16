import {
  type Core,
  type Cpu,
  type Datapath,
  INTERRUPTS_HELD,
  lowMask,
  type Routine,
  type Term,
  type Value,
  value,
  vectorTable,
} from '../../isa/public.ts';
import { joinAddress, memoryAt, pop, push } from './bus.ts';
import type { Model } from './model.ts';
import { ADDRESS_ERROR, MASK, STATUS, T } from './registers.ts';

export const VECTOR = {
  reset: 0,
  invalid: 2,
  zeroDivide: 3,
  overflow: 4,
  addressError: 8,
  trace: 9,
  nmi: 11,
  trap: 16,
};
/** Added to the vector of a request that a chip's data transfer controller serves in place of a handler. */
export const FOR_TRANSFER = 0x100;
const FIRST_INTERRUPT = 32;
const VECTOR_COUNT = 80;
const TOP_LEVEL = 7;

const NAMES: Record<number, string | undefined> = {
  [VECTOR.reset]: 'reset',
  [VECTOR.invalid]: 'invalid_instruction',
  [VECTOR.zeroDivide]: 'zero_divide',
  [VECTOR.overflow]: 'trap_vs',
  [VECTOR.addressError]: 'address_error',
  [VECTOR.trace]: 'trace',
  [VECTOR.nmi]: 'nmi',
};

export function vectorName(vector: number): string | undefined {
  if (vector < VECTOR.trap) return NAMES[vector];
  return vector < FIRST_INTERRUPT ? `trap${vector - VECTOR.trap}` : `vector${vector}`;
}

/**
 * In a hosted program, each exception is passed to the host by its vector. The host serves a system call, or checks
 * that there is a handler.
 */
export const tellHost = (core: Core, vector: number) => core.hostCall(vector);

function handlerOf(m: Datapath, { hasPages }: Model, vector: Term): Value {
  const offsets = hasPages ? [0, 2] : [0];
  const entry = value(vector).shl(offsets.length);
  return joinAddress(offsets.map((offset) => memoryAt(m, entry.or(offset), 2).read()));
}

/** Pushes PC, CP in maximum mode, and SR, and gives the handler's address. The caller counts the basic states. */
export function enterException(m: Datapath, model: Model, vector: Term, returnAddress: Term): Value {
  const page = model.hasPages ? [value(returnAddress).shr(16)] : [];
  push(m, model, returnAddress, ...page, STATUS.read(m));
  m.set(T, 0);
  const handler = handlerOf(m, model, vector);
  if (m.isHosted) m.helper(tellHost, vector);
  m.call(handler);
  return handler;
}

export function leaveException(m: Datapath, model: Model): Value {
  const [status, ...address] = pop(m, model, model.hasPages ? 3 : 2);
  STATUS.write(m, status);
  holdExceptions(m);
  return joinAddress(address);
}

const holding = new WeakSet<Datapath>();

/** One more instruction runs before an address error, a trace or an interrupt is taken. */
export function holdExceptions(m: Datapath): void {
  holding.add(m);
  m.holdInterrupts();
}

export interface Exceptions {
  /** Takes an exception whose basic states the instruction has counted. */
  raise(core: Core, vector: number): void;
  /** Takes a pending address error or trace at the end of an instruction. */
  afterInstruction(m: Datapath): void;
  hooks: Pick<Cpu, 'reset' | 'interrupts' | 'illegalInstruction' | 'vectors'>;
}

export function exceptionsOf(model: Model): Exceptions {
  // The manuals time only an interrupt's entry. Address error, trace and invalid instruction are given the same.
  const entryStates = model.hasPages ? 21 : 16;
  const entry: Routine = (m, vector, returnAddress) => void enterException(m, model, vector, returnAddress);
  const start: Routine = (m) => {
    m.set(T, 0);
    m.set(MASK, TOP_LEVEL);
    m.set(ADDRESS_ERROR, 0);
    m.set(INTERRUPTS_HELD, 1);
    m.goTo(handlerOf(m, model, VECTOR.reset));
  };

  function raise(core: Core, vector: number, mask = core.get(MASK)): void {
    core.perform(entry, vector, core.pc);
    core.set(MASK, mask);
    // An odd SP makes an address error of any entry but that of the address error itself.
    const hasFailed = core.get(ADDRESS_ERROR) === 1 && vector !== VECTOR.addressError;
    if (hasFailed) take(core, VECTOR.addressError);
    core.set(ADDRESS_ERROR, 0);
  }

  function take(core: Core, vector: number, mask?: number): void {
    core.addCycles(entryStates);
    raise(core, vector, mask);
  }

  function takeDue(core: Core, hasAddressError: number): void {
    if (hasAddressError) take(core, VECTOR.addressError);
    // Entering any exception ends tracing.
    else if (core.get(T)) take(core, VECTOR.trace);
  }

  return {
    raise,
    afterInstruction(m) {
      if (holding.has(m)) return;
      const hasAddressError = m.get(ADDRESS_ERROR);
      m.set(ADDRESS_ERROR, 0);
      m.when(hasAddressError.or(m.get(T)), () => m.helper(takeDue, hasAddressError));
    },
    hooks: {
      reset: (core) => core.perform(start),
      interrupts: {
        accepts: (core, { level, nonMaskable }) => nonMaskable || level > core.get(MASK),
        enter(core, { vector, level, nonMaskable }) {
          // A chip asks for an address error of its own in the same way, and that leaves the mask alone.
          if (vector === VECTOR.addressError) take(core, vector);
          else if (vector >= FOR_TRANSFER) core.signal('transfer');
          else take(core, vector, nonMaskable ? TOP_LEVEL : level);
        },
      },
      illegalInstruction: (core) => take(core, VECTOR.invalid),
      vectors: (peek) =>
        vectorTable(peek, {
          count: VECTOR_COUNT,
          size: model.hasPages ? 4 : 2,
          addressMask: lowMask(model.addressBits),
          alignment: 1,
          name: vectorName,
        }),
    },
  };
}
