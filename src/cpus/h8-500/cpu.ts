// Sections are those of Hitachi's H8/500 Series Programming Manual. In a pattern, `Sz` is the manual's size bit:
// 0 for a byte and 1 for a word.
import type { Cpu, Encoding } from '../../isa/public.ts';
import { architectureOf } from './addressing.ts';
import { arithmeticForms } from './arithmetic.ts';
import { bitForms } from './bits.ts';
import { fetchInstruction } from './bus.ts';
import { controlForms } from './control.ts';
import { conventions } from './conventions.ts';
import { exceptionsOf } from './exceptions.ts';
import { MODELS, type ModelName } from './model.ts';
import { moveForms } from './moves.ts';
import { multiplyForms } from './multiply.ts';
import { BR, DP, EP, registerViews, SP, state, TP } from './registers.ts';
import { systemForms } from './system.ts';
import { unaryForms } from './unary.ts';

const encoding: Encoding = { unitBits: 8, unitBytes: 1, bytesPerAddress: 1, bigEndian: true };
const GROUPS = [moveForms, arithmeticForms, multiplyForms, unaryForms, bitForms, controlForms, systemForms];

function describe(name: ModelName): Cpu {
  const cpu = architectureOf(MODELS[name]);
  const exceptions = exceptionsOf(cpu);
  return {
    name,
    encoding,
    addressBits: cpu.addressBits,
    pcWrapBits: 16,
    fetchBytes: 2,
    defaultBus: { width: 16, states: 2, waits: 0, onChip: true },
    state,
    stackPointer: SP,
    pageRegisters: [DP, EP, TP, BR],
    registers: registerViews(cpu),
    forms: GROUPS.flatMap((forms) => forms(cpu, exceptions)),
    source: conventions(cpu),
    everyInstruction(m, effect, { variant }) {
      fetchInstruction(m, variant.length);
      effect();
      exceptions.afterInstruction(m);
    },
    ...exceptions.hooks,
  };
}

const described: Partial<Record<ModelName, Cpu>> = {};

/** The processor in one of its modes. Each is built when first asked for, which keeps start-up short. */
export function h8500(name: ModelName): Cpu {
  described[name] ??= describe(name);
  return described[name];
}
