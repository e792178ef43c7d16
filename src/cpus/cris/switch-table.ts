import { type Instruction, type JumpTable, operandValues, type Peek, signExtend } from '../../isa/public.ts';
import { PC_CODE } from './registers.ts';

const mnemonicOf = (instruction: Instruction) => instruction.variant.rule.syntax[0].split(' ')[0];

/** The manual's switch: `bound` limits an index, and `adds.w [pc+index.w],pc` adds a word of the table after it. */
export function switchTable(trail: readonly Instruction[], peek: Peek): JumpTable | undefined {
  const jump = trail[trail.length - 1];
  const { 's.ea.b': base, 's.ea.i': index } = operandValues(jump);
  const bound = trail.findLast((instruction) => mnemonicOf(instruction).startsWith('bound.'));
  if (mnemonicOf(jump) !== 'adds.w' || base !== PC_CODE || !bound) return undefined;
  const { 's.i': highest, d } = operandValues(bound);
  if (d !== index || !(highest >= 0 && highest < 4096)) return undefined;
  const start = jump.address + jump.variant.length;
  const targets: number[] = [];
  for (let entry = 0; entry <= highest; entry++) {
    const offset = peek(start + 2 * entry, 2);
    if (offset === undefined) return undefined;
    targets.push((start + signExtend(offset, 16)) >>> 0);
  }
  return { start, entrySize: 2, targets };
}
