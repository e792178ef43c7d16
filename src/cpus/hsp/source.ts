// What the assembler needs to know of the HSP, beyond its instructions.
import { type Cpu, type Instruction, operandValues } from '../../isa/public.ts';
import { ALPHA_IS_Y, formatOfForm } from './alu.ts';
import { MAX_EXPONENT, MIN_EXPONENT } from './arithmetic.ts';
import {
  DATA_END,
  DATA_START,
  dataAddress,
  INTERRUPT_ENTRY,
  isDataAddress,
  isRomPage,
  offsetOf,
  PAGE_COUNT,
  pageOf,
  pageWords,
  RESET_ADDRESS,
  TEST_CODE_START,
} from './memory-map.ts';

/** The nearest fraction that has only its top `bits` bits set. */
function encodeFixed(number: number, bits: number): number | undefined {
  if (!(number >= -1 && number < 1)) return undefined;
  const scale = 2 ** (bits - 1);
  return (Math.min(Math.round(number * scale), scale - 1) << (16 - bits)) & 0xffff;
}

/** The lowest exponent at which the mantissa fits is the one that normalises it. */
function encodeFloating(number: number): number | undefined {
  for (let exponent = MIN_EXPONENT; exponent <= MAX_EXPONENT; exponent++) {
    const mantissa = Math.round((number * 2048) / 2 ** exponent);
    if (mantissa >= -2048 && mantissa < 2048) return ((mantissa << 4) | (exponent & 15)) & 0xffff;
  }
  return undefined;
}

const FRACTIONS = 'from -1 to just under 1';

/** Before encoding, an operand may still be a data label. */
const asPage = (operand: number) => (isDataAddress(operand) ? pageOf(operand) : operand);

function pipelineWarning(instruction: Instruction, previous: Instruction | undefined): string | undefined {
  const format = formatOfForm.get(instruction.variant.rule);
  const before = previous && formatOfForm.get(previous.variant.rule);
  const { i, 'at.x': x, 'at.y': y } = operandValues(instruction);
  if (x !== undefined && y !== undefined && [x, y].map(asPage).every(isRomPage) && asPage(x) !== asPage(y))
    return 'the data ROM gives one word at a time, so X and Y cannot be two different ROM pages';
  if (!format || i === undefined || i & ALPHA_IS_Y) return undefined;
  if (before && before !== format)
    return `this takes the product as ${format} point, but the instruction before made it in ${before} point`;
  return undefined;
}

export const source: Cpu['source'] = {
  vendorDialect: 'dsp',
  addressCount: DATA_END,
  codeStart: RESET_ADDRESS,
  dataPages: Array.from({ length: PAGE_COUNT }, (_, page) => ({ start: dataAddress(page), size: pageWords(page) })),
  realFormats: {
    fixed: { range: FRACTIONS, encode: (number) => encodeFixed(number, 16) },
    coefficient: { range: FRACTIONS, encode: (number) => encodeFixed(number, 12) },
    floating: { range: 'from -128 to 127.9375', encode: encodeFloating },
  },
  warning: pipelineWarning,

  misplaced({ address, kind, content }) {
    if (address < DATA_START) {
      const isReserved = kind === 'instruction' && address >= TEST_CODE_START && address < INTERRUPT_ENTRY;
      return isReserved
        ? { warning: "a real chip has Hitachi's test code at $1E7-$1FE, and no room for this" }
        : undefined;
    }
    if (kind === 'instruction')
      return { error: 'the program does not fit its ROM, which has 512 words and ends at $1FF' };
    // Zeros are what fills the gaps of a raw image.
    if (address >= DATA_END || (kind === 'data' && content === 0)) return undefined;
    const page = pageOf(address);
    const [memory, size] = [isRomPage(page) ? 'ROM' : 'RAM', pageWords(page)];
    if (offsetOf(address) >= size)
      return { error: `this does not fit data ${memory} page ${page}, which has ${size} words` };
    if (kind === 'room') return undefined;
    if ((content | 0) < -0x8000 || (content | 0) > 0xffff) return { error: 'a data word has only 16 bits' };
    return isRomPage(page) ? undefined : { warning: `page ${page} is RAM: a real chip does not start with this in it` };
  },
};
