// GCC calls its library for the multiplication and division that a processor lacks. Such a call is the operation itself.
import type { Register } from '../../isa/state.ts';
import type { Value } from '../../isa/value.ts';
import type { Target } from '../target.ts';
import type { Routine } from './routine.ts';

const NAME = /^___(u?)(mul|div|mod)([hs])i3$/;

export const isArithmetic = ({ found }: Routine) => NAME.test(found.name);

/** What the call leaves in the result registers. Its operands are in consecutive registers, even past the convention's last. */
export function arithmeticOf(
  target: Target,
  callee: Routine | undefined,
  held: (register: Register) => Value,
): Value[] | undefined {
  const [, unsigned, operation, mode] = NAME.exec(callee?.found.name ?? '') ?? [];
  if (!operation || !target.convention) return undefined;
  const bits = mode === 'h' ? 16 : 32;
  const isPair = bits > 8 * target.slotBytes;
  const word = (index: number) => held(target.cpu.state.registers[target.argumentRegisters[0].index + index]);
  const operand = (index: number) =>
    isPair
      ? word(2 * index)
          .shl(16)
          .or(word(2 * index + 1).low(16))
      : word(index);
  const [a, b] = [0, 1]
    .map(operand)
    .map((each) => (bits === 32 || operation === 'mul' ? each : unsigned ? each.low(bits) : each.signed(bits)));
  const result =
    operation === 'mul' ? a.mul(b) : operation === 'div' ? a.div(b, !unsigned) : a.sub(a.div(b, !unsigned).mul(b));
  return isPair ? [result.shr(16), result.low(16)] : [result.low(bits)];
}
