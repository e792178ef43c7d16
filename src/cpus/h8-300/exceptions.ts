import {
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
import { advance } from './addressing.ts';
import { fetchCost, fetchTarget, memoryAt } from './bus.ts';
import { pointerBytes } from './model.ts';
import { type Architecture, ASLEEP, ccrWord, I, SP_CODE, UI, UI_MASKS, writeCcr } from './registers.ts';

export const FIRST_TRAP_VECTOR = 8;
/** No chip's table is longer. */
const MAX_VECTORS = 64;
const FRAME_BYTES = 4;

function handlerOf(m: Datapath, cpu: Architecture, vector: Term): Value {
  const bytes = pointerBytes(cpu);
  m.cycles(2);
  return fetchTarget(m, cpu, memoryAt(m, cpu, value(vector).mul(bytes), bytes).read());
}

/** The frame is CCR and a PC of three bytes, or CCR, a filler and a PC of two. */
export function enterException(m: Datapath, cpu: Architecture, vector: Term, returnAddress: Term): void {
  const frame = advance(m, cpu, SP_CODE, -FRAME_BYTES);
  const high = cpu.addressBits === 16 ? ccrWord(m) : ccrWord(m).insert(0, 8, value(returnAddress).shr(16));
  m.cycles(2);
  memoryAt(m, cpu, frame.add(2), 2).write(returnAddress);
  memoryAt(m, cpu, frame, 2).write(high);
  m.set(I, 1);
  m.set(UI, m.get(UI).or(m.get(UI_MASKS)));
  m.call(handlerOf(m, cpu, vector));
}

export function leaveException(m: Datapath, cpu: Architecture): void {
  const frame = cpu.pointer.read(m, SP_CODE);
  const [high, low] = [0, 2].map((offset) => memoryAt(m, cpu, frame.add(offset), 2).read());
  advance(m, cpu, SP_CODE, FRAME_BYTES);
  writeCcr(m, high.shr(8));
  m.returnTo(fetchTarget(m, cpu, high.shl(16).or(low)));
}

function vectorName({ isExtended }: Architecture, vector: number): string {
  if (vector === 0) return 'reset';
  if (vector === (isExtended ? 7 : 3)) return 'nmi';
  const trap = vector - FIRST_TRAP_VECTOR;
  return isExtended && trap >= 0 && trap < 4 ? `trap${trap}` : `vector${vector}`;
}

export function exceptionHooks(cpu: Architecture): Pick<Cpu, 'reset' | 'interrupts' | 'vectors'> {
  const start: Routine = (m) => {
    m.set(I, 1);
    m.set(UI_MASKS, 0);
    m.set(ASLEEP, 0);
    m.set(INTERRUPTS_HELD, 1);
    m.goTo(handlerOf(m, cpu, 0));
  };
  const interrupt: Routine = (m, vector, returnAddress) => {
    // On waking, an internal operation takes the place of the fetch that is thrown away.
    m.cycles(m.get(ASLEEP).select(2, fetchCost(m, cpu, returnAddress.add(2))));
    m.set(ASLEEP, 0);
    enterException(m, cpu, vector, returnAddress);
  };
  return {
    reset: (core) => core.perform(start),
    interrupts: {
      accepts: (core, { level, nonMaskable }) =>
        nonMaskable || !core.get(I) || (level > 0 && core.get(UI_MASKS) === 1 && !core.get(UI)),
      enter: (core, { vector }) => core.perform(interrupt, vector, core.pc),
    },
    vectors: (peek) =>
      vectorTable(peek, {
        count: MAX_VECTORS,
        size: pointerBytes(cpu),
        addressMask: lowMask(cpu.addressBits),
        alignment: 2,
        name: (vector) => vectorName(cpu, vector),
      }),
  };
}
