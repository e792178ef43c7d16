import type { NumberOperand } from './operands.ts';
import { parseSyntax } from './syntax.ts';
import type { Choice, Instruction } from './variant.ts';

export interface PrintStyle {
  /** A number, or the symbol that stands for it. */
  number(value: number, type: NumberOperand): string;
  upperCase?: boolean;
}

const PLAIN: PrintStyle = {
  number(value, { role }) {
    const isAddress = role === 'address' || role === 'target';
    if (!isAddress && Math.abs(value) < 256) return `${value}`;
    return `${value < 0 ? '-' : ''}0x${Math.abs(value).toString(16)}`;
  },
};

/** An instruction's text. Widths are spelled out wherever the syntax can. */
export function print({ variant, values }: Instruction, style: PrintStyle = PLAIN): string {
  const cased = (text: string) => (style.upperCase ? text.toUpperCase() : text);

  function field(index: number): string {
    const { type } = variant.fields[index];
    if (type.kind === 'named') return cased(type.names[values[index]] as string);
    if (type.kind === 'custom') return cased(type.print(values[index]));
    const text = style.number(values[index], type);
    return type.printed?.(text, values[index]) ?? text + cased(type.isUsualWidth ? '' : (type.suffix ?? ''));
  }

  function choice({ rule, operands }: Choice): string {
    let text = '';
    for (const item of parseSyntax(rule.syntax[0])) {
      if (typeof item === 'string') {
        text += cased(item);
        continue;
      }
      const operand = operands[item.operand];
      const piece = typeof operand === 'number' ? field(operand) : choice(operand);
      // [r1+-4] reads better as [r1-4], and the assembler takes either.
      text = (piece[0] === '-' && text.endsWith('+') ? text.slice(0, -1) : text) + piece;
    }
    return text;
  }

  return choice(variant).trimEnd();
}
