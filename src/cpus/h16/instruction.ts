// What all forms share: effective addresses, the checks for privilege and ring mode, and tracing.
import type { Operands } from '../../isa/public.ts';
import { type AccessSize, type Form, form, type ModeTable, value } from '../../isa/public.ts';
import { EA, type Ea } from './addressing.ts';
import { refuse, trace, VECTOR } from './exceptions.ts';
import { Execution } from './execution.ts';
import { suffixOf } from './fields.ts';
import { Operand } from './operand.ts';
import { BMR, BMR_BITS, S, T } from './registers.ts';

type Given<O extends Operands> = { [Name in keyof O]: O[Name] extends ModeTable ? Operand : number };

interface Spec<O extends Operands, Extra = unknown> {
  summary: string;
  /** Every accepted spelling; the first is printed. */
  mnemonics: readonly string[];
  /** The syntax of the operands. */
  syntax?: string;
  bits: string;
  /** Effective addresses come in the order of their bytes. */
  operands?: O;
  cycles: number;
  isPrivileged?(operands: Given<O>): boolean;
  needsRing?: boolean;
  /** It empties the prefetch queue, as every jump does. */
  emptiesQueue?: boolean;
  /** How many bytes follow the last effective address. */
  trailingBytes?: number;
  effect(x: Execution, operands: Given<O> & Extra): void;
}

/** `name.size` for each name. A word is the default size. */
export function sized(size: AccessSize, ...names: string[]): string[] {
  return [...names.map((name) => name + suffixOf(size)), ...(size === 2 ? names : [])];
}

/** For an instruction of one size, which source need not state. */
export const only = (size: AccessSize, name: string) => [name, name + suffixOf(size)];

export function instruction<O extends Operands>(spec: Spec<O>): Form {
  const { summary, mnemonics, syntax, bits, operands, cycles } = spec;
  return form<Operands>({
    summary,
    syntax: mnemonics.map((mnemonic) => (syntax ? `${mnemonic} ${syntax}` : mnemonic)),
    bits,
    operands,
    cycles,
    effect(m, bound) {
      const x = new Execution(m);
      const given: Record<string, unknown> = { ...bound };
      let afterRingByte = spec.needsRing ? m.next : undefined;
      let end = m.next - (spec.trailingBytes ?? 0);
      for (const name of Object.keys(bound).reverse()) {
        if (operands?.[name].kind !== 'modes') continue;
        const ea = bound[name] as unknown as Ea;
        given[name] = new Operand(x, ea, end);
        end -= ea.length;
        if (ea.bank !== 'global') afterRingByte = end + 1;
      }

      const isTraced = m.get(T);
      const hasPrivilege = spec.isPrivileged?.(given as Given<O>) ? m.get(S) : value(1);
      const hasRing = afterRingByte === undefined ? value(1) : m.get(BMR).and(BMR_BITS.BMD).ne(0);
      const isAllowed = hasPrivilege.and(hasRing);
      x.run(() => {
        spec.effect(x, given as Given<O>);
        m.when(isTraced.and(x.repeats.not()), () => m.helper(trace));
      }, isAllowed);
      x.waitForBus(spec.emptiesQueue ?? false);
      // Refused or not, RTE and a jump through a ring register never run on into the bytes after them.
      if (m.jump && isAllowed.known === undefined) m.jump.guard = value(1);
      m.when(isAllowed.not(), () => {
        const vector = hasPrivilege.select(VECTOR.bankMode, VECTOR.privilege);
        m.helper(refuse, vector, hasPrivilege.select(afterRingByte ?? 0, m.address), m.fixedCycles);
      });
    },
  });
}

const IMPLIED_R0: Ea = { kind: 'register', bank: 'global', length: 0, n: 0 };

/** An instruction that ends in EAs and EAd. With the A bit set in EAs, the destination is R0 and has no bytes. */
export function twoOperands<O extends Operands>(
  spec: Spec<O, { s: Operand; d: Operand }> & { source: ModeTable<Ea>; destination: ModeTable<Ea> },
): Form[] {
  const { source: s, destination: d, syntax = '', bits, cycles } = spec;
  const common = spec as unknown as Spec<Operands>;
  const explicit = instruction({
    ...common,
    syntax: `${syntax}{s},{d}`,
    bits: `${bits} 0{s} -{d}`,
    operands: { ...spec.operands, s, d },
  } as Spec<Operands>);
  if (d === EA.memory) return [explicit];
  const implied = instruction<Operands>({
    ...common,
    syntax: `${syntax}{s},r0`,
    bits: `${bits} 1{s}`,
    operands: { ...spec.operands, s },
    cycles: cycles + 1,
    effect: (x, given) => common.effect(x, { ...given, d: new Operand(x, IMPLIED_R0, 0) } as never),
  });
  return [implied, explicit];
}
