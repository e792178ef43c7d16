// Syntax as messages show it.
import type { Operand, Rule } from '../../isa/form.ts';
import { parseSyntax } from '../../isa/syntax.ts';
import type { Spelling } from './vocabulary.ts';

const MAX_FORMS = 6;
const MAX_MODES = 12;

function placeholder(operand: Exclude<Operand, { kind: 'modes' }>): string {
  if (operand.kind === 'custom') return '<list>';
  if (operand.kind === 'number')
    return operand.bits === 0
      ? operand.range
      : `<${operand.role === 'address' || operand.role === 'target' ? 'address' : 'number'}>`;
  const names = operand.names.filter((name) => name !== undefined);
  if (operand.isRegister && names.length > 3) return `${names[0]?.replace(/\d+/, 'N')}`;
  return names.length > 3 ? `<${names[0]}..${names.at(-1)}>` : names.length > 1 ? `<${names.join('|')}>` : names[0];
}

/** A rule's syntax, with each of its modes written out, as far as there is room. */
function writtenOut(rule: Rule, syntax: string): string[] {
  let texts = [''];
  for (const item of parseSyntax(syntax)) {
    const operand = typeof item === 'string' ? undefined : rule.operands[item.operand];
    let pieces = [operand && operand.kind !== 'modes' ? placeholder(operand) : `${item}`];
    if (operand?.kind === 'modes') {
      pieces = [...new Set(operand.modes.flatMap((mode) => writtenOut(mode, mode.syntax[0])))];
      if (pieces.length * texts.length > MAX_MODES) pieces = ['<operand>'];
    }
    texts = texts.flatMap((text) => pieces.map((piece) => text + piece));
  }
  return texts;
}

/** "it is written ...", with the forms that came nearest to a statement. */
export function describeSpellings(mnemonic: string, spellings: readonly Spelling[]): string {
  const forms = spellings.flatMap(({ form, syntax }) => writtenOut(form, syntax.replace(/^\S*/, '')));
  const texts = [...new Set(forms)].map((operands) => `"${mnemonic}${operands}"`);
  const more = texts.length > MAX_FORMS ? ` and ${texts.length - MAX_FORMS} more` : '';
  return `the nearest ${texts.length === 1 ? 'form is' : 'forms are'} ${texts.slice(0, MAX_FORMS).join(', ')}${more}`;
}
