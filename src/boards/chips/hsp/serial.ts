import { ENDED, SIR, SOR } from '../../../cpus/hsp/registers.ts';
import { InputError } from '../../../errors.ts';
import { hex } from '../../../text/hex.ts';
import { isBareHex, parseInteger } from '../../../text/numbers.ts';
import { defineBuiltIn } from '../../core/services.ts';
import { coreOf, endTransfers } from './chip.ts';

const WORD_BITS = 16;

/** A whole transfer at once. Without a `word` it is a read. */
interface Transfer {
  word?: number;
  bits?: number;
}

function checked(data: unknown): Transfer & { bits: number } {
  const { word, bits = WORD_BITS } = (data ?? {}) as Transfer;
  if (!Number.isInteger(bits) || bits < 1 || bits > WORD_BITS) throw new InputError('a serial word has 1 to 16 bits');
  if (word !== undefined && !(Number.isInteger(word) && word >= -(2 ** (bits - 1)) && word < 2 ** bits))
    throw new InputError(`${word} does not fit in a serial word of ${bits} bits`);
  return { word, bits };
}

function parseTransfer(text: string): Transfer {
  const [command, ...operands] = text.toLowerCase().split(/[\s,]+/);
  const numbers = operands.map((operand) => (isBareHex(operand) ? undefined : parseInteger(operand)));
  const words = ['read', 'write'].indexOf(command);
  if (words < 0 || numbers.includes(undefined) || numbers.length < words || numbers.length > words + 1)
    throw new InputError('expected "write WORD" or "read", and after either the number of bits if it is not 16');
  return checked({ word: words > 0 ? numbers[0] : undefined, bits: numbers[words] });
}

export const serial = defineBuiltIn({
  summary: "The HSP's serial port, bit by bit on its pins or a word at a time",
  options: {},
  create(context) {
    const core = coreOf(context);
    const onEdge = (name: string, to: number, happen: () => void) =>
      context.pin(name, { onChange: (level) => level === to && happen() });
    const [input, output] = [context.pin('SI'), context.pin('SO')];

    function shiftOut(bits: number): number {
      const word = core.get(SOR);
      core.set(SOR, (word << bits) & 0xffff);
      return word >> (WORD_BITS - bits);
    }

    onEdge('SIEN', 1, () => {
      device.state.bitsToCome = WORD_BITS;
    });
    // Sixteen clocks count even if SIEN falls first, so a short word ends up in the high bits.
    onEdge('SICK', 0, () => {
      if (device.state.bitsToCome === 0) return;
      core.set(SIR, ((core.get(SIR) << 1) | input.level) & 0xffff);
      if (--device.state.bitsToCome === 0) endTransfers(core, ENDED.serialIn);
    });
    const outputEnable = onEdge('SOEN', 0, () => {
      output.drive(undefined);
      endTransfers(core, ENDED.serialOut);
    });
    onEdge('SOCK', 1, () => outputEnable.level === 1 && output.drive(shiftOut(1)));

    const device = {
      state: { bitsToCome: 0 },
      registers: [],
      reset() {
        device.state = { bitsToCome: 0 };
      },
      parseInput: parseTransfer,
      receive(data: unknown) {
        const { word, bits } = checked(data);
        if (word === undefined) {
          const value = shiftOut(bits);
          context.emit({ kind: 'read', value, line: hex(value, Math.ceil(bits / 4)) });
        } else core.set(SIR, (word << (WORD_BITS - bits)) & 0xffff);
        endTransfers(core, word === undefined ? ENDED.serialOut : ENDED.serialIn);
      },
    };
    return device;
  },
});
