import type { Cpu } from '../isa/cpu.ts';
import { writeVariant } from '../isa/encoder.ts';
import { CODE } from './builder.ts';
import { chooseDialect, type Syntax } from './dialects/choose.ts';
import { Fitter } from './layout/fit.ts';
import { Fault } from './source/diagnostics.ts';
import type { Expression } from './syntax/expression.ts';
import { Matcher } from './syntax/matcher.ts';
import { InputSection, Name } from './unit.ts';

/** An instruction's bytes at an address, or undefined if its text does not assemble. */
export type InstructionEncoder = (text: string, address: number) => Uint8Array | undefined;

/**
 * Encodes single instructions, as they would be in a linked program. `symbol` gives the value of a name. In GNU syntax
 * a label is no constant, and some short fields are not chosen for it; `isLabel` says which names are labels.
 */
export function instructionEncoder(
  cpu: Cpu,
  syntax: Syntax,
  symbol: (name: string) => number | undefined = () => undefined,
  isLabel: (name: string) => boolean = () => false,
): InstructionEncoder {
  const dialect = chooseDialect(cpu, [], syntax);
  const section = new InputSection('.text', CODE);
  let here = 0;

  function scope(text: string, at: number): Expression | undefined {
    const isHere = text === '.' || text === '$' || text === '*';
    const offset = isHere ? here : symbol(text);
    if (offset === undefined || dialect.isVendors || !(isHere || isLabel(text))) return offset;
    return { kind: 'name', name: Object.assign(new Name(text), { fragment: section.last, offset }), at };
  }

  const matcher = new Matcher(cpu, dialect.notation, scope, dialect.widthSigns);
  const fitter = new Fitter(cpu, false);
  return (written, address) => {
    const text = written.trim();
    const spellings = matcher.vocabulary.spellings.get(text.slice(0, text.search(/[^\w.:/]|$/)).toLowerCase()) ?? [];
    here = address;
    try {
      const matches = matcher.match(spellings, text, 0);
      const match = matches[fitter.first(matches, section, address)];
      if (!match) return undefined;
      const bytes = new Uint8Array(match.variant.units.length * cpu.encoding.unitBytes);
      writeVariant(cpu.encoding, match.variant, fitter.raws, bytes, 0);
      return bytes;
    } catch (thrown) {
      if (thrown instanceof Fault) return undefined;
      throw thrown;
    }
  };
}
