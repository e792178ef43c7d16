import type { Cpu } from '../isa/cpu.ts';
import type { Rule } from '../isa/form.ts';
import { parseSyntax } from '../isa/syntax.ts';
import { hexDigits } from '../text/hex.ts';
import { Mark } from './areas.ts';
import type { Findings } from './findings.ts';

const LONGEST_NAME = 200;
/** Those of the vendors' dialects. */
const OPERATORS = 'high low hword lword and or eq ne lt le gt ge'.split(' ');

/** Gives addresses names that every dialect takes as symbols, each different from the others even without case. */
export class Labels {
  private readonly byAddress = new Map<number, string>();
  private readonly taken: Set<string>;

  constructor(private readonly cpu: Cpu) {
    this.taken = reservedWords(cpu);
  }

  get(address: number): string | undefined {
    return this.byAddress.get(address);
  }

  all(): ReadonlyMap<number, string> {
    return this.byAddress;
  }

  /** The first name given to an address stays. */
  add(address: number, wanted: string): void {
    if (this.byAddress.has(address) || address % this.cpu.encoding.bytesPerAddress !== 0) return;
    let name = wanted
      .slice(0, LONGEST_NAME)
      .replace(/\W/g, '_')
      .replace(/^(?=\d)/, '_');
    while (this.taken.has(name.toLowerCase())) name += `_${this.digits(address)}`;
    this.taken.add(name.toLowerCase());
    this.byAddress.set(address, name);
  }

  /** Names what is referred to within the image, after its use. */
  addAutomatic({ areas, entries, references, pointers, meanings, indexing }: Findings): void {
    const add = (address: number, prefix: string) => this.add(address, `${prefix}_${this.digits(address)}`);
    for (const address of entries) add(address, 'sub');
    for (const { base } of pointers.values()) if (base !== undefined) add(base, 'table');
    for (const { kind, from, to } of references) {
      if (this.byAddress.has(to)) continue;
      // An address within an item of data is written as a distance from its start.
      const start = areas.itemStart(to);
      const mark = areas.markAt(start);
      const isChance = kind === 'address' && !pointers.has(from) && !meanings.get(from)?.some((m) => m.target === to);
      if (start !== to && isChance && !indexing.has(from)) continue;
      if (mark === Mark.Code && (isChance || start !== to)) continue;
      if (mark === Mark.Code) add(to, 'loc');
      else if (mark === Mark.Text) add(start, 'str');
      else if (mark === Mark.Pointer) add(start, 'table');
      else if (mark !== undefined) add(start, 'data');
    }
  }

  private digits(address: number): string {
    return hexDigits(address / this.cpu.encoding.bytesPerAddress, Math.min(4, Math.ceil(this.cpu.addressBits / 4)));
  }
}

/** The words that would not be read as symbols in an operand: registers and the like. */
export function reservedWords(cpu: Cpu): Set<string> {
  const words = new Set(OPERATORS);
  const seen = new Set<object>();
  function collect(rule: Rule, isForm: boolean): void {
    for (const syntax of rule.syntax) {
      const literals = parseSyntax(isForm ? syntax.replace(/^\S*/, '') : syntax).filter(
        (item) => typeof item === 'string',
      );
      for (const word of literals.join(' ').match(/\w+/g) ?? []) words.add(word.toLowerCase());
    }
    for (const operand of Object.values(rule.operands)) {
      if (seen.has(operand)) continue;
      seen.add(operand);
      if (operand.kind === 'named' && operand.isRegister) for (const name of operand.codes.keys()) words.add(name);
      if (operand.kind === 'modes') for (const mode of operand.modes) collect(mode, false);
    }
  }
  for (const form of cpu.forms) collect(form, true);
  return words;
}
