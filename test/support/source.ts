import type { Cpu } from '../../src/isa/public.ts';
import { assembleBytes } from '../../src/linker/assemble.ts';

export const bytesOf = (cpu: Cpu, source: string, origin: number) =>
  assembleBytes(cpu, source, { origin, syntax: 'gnu' });

/** Splits at semicolons, and multiplies out choices such as `{add,sub}.{b,w}`. In a choice, `|` stands for a comma. */
export function spellOut(texts: string): string[] {
  function choose(text: string): string[] {
    const choice = /\{(.*?)\}/.exec(text);
    if (!choice) return [text.trim()];
    return choice[1].split(',').flatMap((option) => choose(text.replace(choice[0], option.replace('|', ','))));
  }
  return texts.split(';').flatMap(choose);
}
