// Sections are those of Hitachi's H8/300H Series Programming Manual, whose table 2-3 lists every encoding.
// A long register is written with four bits, of which the first is always 0.
import type { Cpu, Encoding } from '../../isa/public.ts';
import { arithmeticForms } from './arithmetic.ts';
import { bitForms } from './bits.ts';
import { prefetch } from './bus.ts';
import { ccrForms } from './ccr.ts';
import { controlForms } from './control.ts';
import { conventions } from './conventions.ts';
import { clearDeadlines, deadlineForm, deadlineViews } from './deadlines.ts';
import { exceptionHooks } from './exceptions.ts';
import { MODELS, type ModelName } from './model.ts';
import { moveForms } from './moves.ts';
import { multiplyForms } from './multiply.ts';
import { architectureOf, ER, registerParts, registerViews, SP_CODE, state } from './registers.ts';
import { callingConvention, dwarfRegisters, gdbLayout } from './toolchain.ts';
import { unaryForms } from './unary.ts';

const encoding: Encoding = { unitBits: 16, unitBytes: 2, bytesPerAddress: 1, bigEndian: true };
const GROUPS = [moveForms, arithmeticForms, multiplyForms, unaryForms, bitForms, ccrForms, controlForms];

function describe(name: ModelName): Cpu {
  const cpu = architectureOf(MODELS[name]);
  const hooks = exceptionHooks(cpu);
  return {
    name,
    encoding,
    addressBits: cpu.addressBits,
    fetchBytes: 2,
    defaultBus: { width: 16, states: 2, waits: 0, onChip: true },
    state,
    stackPointer: ER[SP_CODE],
    registerParts: registerParts(cpu),
    registers: [...registerViews(cpu), ...(cpu.hasDeadlines ? deadlineViews : [])],
    forms: [...GROUPS.flatMap((forms) => forms(cpu)), ...(cpu.hasDeadlines ? [deadlineForm(cpu)] : [])],
    source: conventions(cpu),
    callingConvention: callingConvention(cpu),
    dwarfRegisters,
    gdb: gdbLayout(cpu),
    everyInstruction(m, effect, { variant }) {
      prefetch(m, cpu, variant.length);
      effect();
    },
    ...hooks,
    reset(core) {
      clearDeadlines(core);
      hooks.reset(core);
    },
  };
}

const described: Partial<Record<ModelName, Cpu>> = {};

/** A member of the family. Each is built when first asked for, which keeps start-up short. */
export function h8300(name: ModelName): Cpu {
  described[name] ??= describe(name);
  return described[name];
}
