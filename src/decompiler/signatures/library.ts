import type { Routine } from '../lift/routine.ts';
import type { Target } from '../target.ts';

/** GCC's library names its functions by the machine modes of their operands and results. */
export function librarySignature(
  target: Target,
  { found, isCompiled }: Routine,
): { sizes: number[]; result: number } | undefined {
  if (!isCompiled || !found.name.startsWith('___')) return undefined;
  const [, operation, first, second, count] = /^_+([a-z]+?)([sd][if])([sd][if])?([23]?)$/.exec(found.name) ?? [];
  if (!operation || !(second || count)) return undefined;
  const size = (mode: string) => (mode[0] === 's' ? 4 : 8);
  const int = target.slotBytes;
  if (second) return { sizes: [size(first)], result: size(second) };
  if (/^(u?cmp|eq|ne|lt|le|gt|ge|unord)$/.test(operation)) return { sizes: [size(first), size(first)], result: int };
  if (/^(ashl|ashr|lshr)$/.test(operation)) return { sizes: [size(first), int], result: size(first) };
  if (/^(add|sub|mul|u?div|u?mod)$/.test(operation)) return { sizes: [size(first), size(first)], result: size(first) };
  return operation === 'neg' ? { sizes: [size(first)], result: size(first) } : undefined;
}
