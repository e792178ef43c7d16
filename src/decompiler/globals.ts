// What the functions of one file name outside themselves, and its declarations.
import { Mark } from '../analysis/areas.ts';
import { cNamesOf } from '../analysis/functions.ts';
import { LOWEST_LIKELY_ADDRESS } from '../analysis/operands.ts';
import { Op } from '../isa/operations.ts';
import type { Register } from '../isa/state.ts';
import { hex } from '../text/hex.ts';
import { HELPERS, numberText, type Text } from './expressions.ts';
import type { Routine } from './routine.ts';
import { signatureOf } from './signature.ts';
import type { Target } from './target.ts';

const TYPES = [8, 16, 32, 64].flatMap((bits) => [
  `typedef __UINT${bits}_TYPE__ __attribute__((may_alias)) u${bits};`,
  `typedef __INT${bits}_TYPE__ s${bits};`,
]);
const LONGEST_STRING = 500;

export class Globals {
  readonly word: string;
  private readonly names: Map<number, string>;
  private readonly declared = new Map<string, string>();
  private hasLibrary?: boolean;
  private readonly sizes = new Map<string, number>();

  constructor(private readonly target: Target) {
    this.names = cNamesOf(target.analysis);
    this.word = target.cpu.callingConvention ? `u${8 * target.slotBytes}` : 'u32';
  }

  nameOf({ found }: Routine): string {
    return this.names.get(found.address) ?? found.name;
  }

  /** A compiler with a narrow int calls its library for 32-bit arithmetic. The image may lack that, or this may be it. */
  hasArithmetic(routine: Routine, op: Op): boolean {
    this.hasLibrary ??= [...this.names.values()].includes('__mulsi3');
    // To divide by a constant, it would want a 64-bit product too.
    const isThere = this.hasLibrary && op === Op.Multiply && !this.nameOf(routine).startsWith('__');
    return isThere || this.target.cpu.callingConvention?.types.int !== 2;
  }

  /** A result of two slots is one number. */
  resultType(count: number): string {
    return count === 0 ? 'void' : `u${8 * count * this.target.slotBytes}`;
  }

  heading(routine: Routine, withNames: boolean): string {
    const { parameters, results, isOpen } = signatureOf(this.target, routine);
    const names = parameters.map((_, index) => `arg${index + 1}`);
    const start = `${this.resultType(results.length)} ${this.nameOf(routine)}`;
    // Without a prototype, callers pass as many arguments as they have, each where the code expects it.
    if (isOpen && this.target.slotBytes >= 2)
      return withNames && names.length > 0
        ? `__attribute__((noinline, noclone)) ${start}(${names.join(', ')}) ${this.word} ${names.join(', ')};`
        : `${start}()`;
    return `${start}(${names.map((name) => (withNames ? `${this.word} ${name}` : this.word)).join(', ') || 'void'})`;
  }

  function(routine: Routine): string {
    return this.declare(this.nameOf(routine), `${this.heading(routine, false)};`);
  }

  intrinsic(name: string, count: number): string {
    const plain = `cpu_${name.replace(/\W/g, '_')}${count > 1 ? count : ''}`;
    return this.declare(plain, `void ${plain}();`);
  }

  register({ name }: Register): string {
    const plain = `register_${name.replace(/\W/g, '_')}`;
    return this.declare(plain, `u32 ${plain};`);
  }

  /** Data stays where it is when functions are replaced, so its name means the same as its number. */
  constant(number: number): Text {
    const name = number >= LOWEST_LIKELY_ADDRESS ? this.names.get(number) : undefined;
    const { areas, findings, ioNames } = this.target.analysis;
    if (name && findings.entries.has(number)) return { ...numberText(number), text: `${hex(number)} /* ${name} */` };
    if (!name || areas.markAt(number) === Mark.Code || ioNames.has(number)) return numberText(number);
    this.sizes.set(name, this.sizes.get(name) ?? 0);
    return { text: `(u32)&${name}`, type: 'u32' };
  }

  string(address: number): string | undefined {
    const { areas } = this.target.analysis;
    const section = areas.at(address)?.section;
    if (areas.markAt(address) !== Mark.Text || (section?.writable && !section.executable)) return undefined;
    let text = '';
    for (let at = address; text.length < LONGEST_STRING; at++) {
      const code = areas.peek(at, 1) ?? 0xff;
      if (code === 0) return `(u32)${JSON.stringify(text).replace(/\?(?=\?)/g, '?\\')}`;
      if (code > 0x7e || (code < 0x20 && code !== 9 && code !== 10 && code !== 13)) break;
      text += String.fromCharCode(code);
    }
    return undefined;
  }

  /** Memory that is in no section of the image may be a device's, or shared with an interrupt. */
  memory(number: number, size: number): string {
    const { analysis, addressMask } = this.target;
    const address = (number & addressMask) >>> 0;
    const [name, type] = [this.names.get(address), `u${8 * size}`];
    const isPlain = analysis.image.sections.some(
      (each) => each.allocated && address >= each.address && address < each.address + each.size,
    );
    const place = `*(${isPlain ? '' : 'volatile '}${type} *)${hex(address)}`;
    if (!name || analysis.areas.markAt(address) === Mark.Code) return place;
    if (!this.sizes.get(name)) this.sizes.set(name, size);
    if (!isPlain && this.sizes.get(name) === size) this.declare(name, `#define ${name} (${place})`);
    return this.sizes.get(name) === size ? name : isPlain ? `*(${type} *)&${name}` : place;
  }

  declarations(code: string): string[] {
    const data = [...this.sizes].filter(([name]) => !this.declared.has(name));
    return [
      ...TYPES,
      '',
      ...Object.entries(HELPERS).flatMap(([name, text]) => (new RegExp(`\\b${name}\\(`).test(code) ? text : [])),
      ...data.map(([name, size]) => (size === 0 ? `extern u8 ${name}[];` : `extern u${8 * size} ${name};`)),
      ...this.declared.values(),
    ];
  }

  private declare(name: string, text: string): string {
    this.declared.set(name, text);
    return name;
  }
}
