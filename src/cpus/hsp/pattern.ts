import { binary, InputError, lowMask } from '../../isa/public.ts';

export const WORD_BITS = 22;

/** An operand's place in the word: its lowest bit, its width, and its piece of the pattern. */
export type Slot = [position: number, bits: number, pattern: string];

/** Gives the pattern of the instruction with that name in the opcode table. Slots go from the highest down. */
export type PatternOf = (name: string, ...slots: Slot[]) => string;

export function patternsFrom(opcodes: Readonly<Record<string, number>>): PatternOf {
  return (name, ...slots) => {
    const word = opcodes[name.toUpperCase()];
    if (word >= 2 ** WORD_BITS) throw new InputError(`${name.toUpperCase()} has more than ${WORD_BITS} bits`);
    const fixed = binary(word, WORD_BITS);
    const pieces: string[] = [];
    let taken = 0;
    for (const [position, bits, pattern] of slots) {
      if ((word >> position) & lowMask(bits)) {
        throw new InputError(
          `${name.toUpperCase()} needs bits ${position + bits - 1}-${position} clear for an operand`,
        );
      }
      pieces.push(fixed.slice(taken, WORD_BITS - position - bits), pattern);
      taken = WORD_BITS - position;
    }
    return [...pieces, fixed.slice(taken)].join(' ');
  };
}
