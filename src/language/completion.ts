// What may be typed next.
import { vocabularyOf } from '../assembler/syntax/vocabulary.ts';
import type { Document } from './document.ts';

export interface Completion {
  text: string;
  kind: 'instruction' | 'directive' | 'macro' | 'register' | 'label' | 'constant';
  detail?: string;
}

/** `before` is the line up to the cursor. The choices replace its last `typed` characters. */
export function completions(
  { cpu, dialect, unit }: Document,
  before: string,
): { typed: number; choices: Completion[] } {
  const { spellings, registers } = vocabularyOf(cpu);
  if (dialect.lines.endOfStatement(before, 0) < before.length) return { typed: 0, choices: [] };
  const isOperation = (dialect.isVendors ? /^(?:[\w.$?@]+:*)?\s*[\w./]*$/ : /^(?:\s*[\w.$]+:)*\s*[\w./]*$/).test(
    before,
  );
  const [word] = (isOperation ? /[\w./]*$/ : /[\w.]*$/).exec(before) ?? [''];
  const cased = (text: string) => (/[A-Z]/.test(word) && !/[a-z]/.test(word) ? text.toUpperCase() : text);
  const macros = (unit.mentions ?? []).filter((mention) => 'macro' in mention && mention.macro === 'defined');
  const choices: Completion[] = macros.map(({ text }) => ({ text, kind: 'macro' }));
  if (isOperation) {
    for (const text of dialect.directives.keys()) choices.push({ text: cased(text), kind: 'directive' });
    for (const [text, [{ form }]] of spellings)
      choices.push({ text: cased(text), kind: 'instruction', detail: form.summary });
  } else {
    for (const text of registers) choices.push({ text: cased(text), kind: 'register' });
    for (const { text, line, fragment } of unit.symbols.values())
      if (line) choices.push({ text, kind: fragment ? 'label' : 'constant' });
  }
  return { typed: word.length, choices: [...new Map(choices.map((choice) => [choice.text, choice])).values()] };
}
