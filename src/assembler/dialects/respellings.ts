// Spellings that other assemblers take, rewritten as the manuals have them. They are tried only when nothing else fits.
import type { Spelling } from '../syntax/vocabulary.ts';

export interface Respelled {
  readonly spellings: readonly Spelling[];
  readonly mnemonic: string;
  /** What goes before and after the operands. */
  readonly before: string;
  readonly after: string;
}

const BRANCH_WIDTHS: Readonly<Record<string, string>> = {
  '.s': ':8',
  '.b': ':8',
  ':8': ':8',
  '.w': ':16',
  '.l': ':16',
  ':16': ':16',
};

function isBranch({ form }: Spelling): boolean {
  return Object.values(form.operands).some(
    (operand) => operand.kind === 'number' && operand.relativeTo && operand.suffix,
  );
}

/** `add.b:g` for `add:g.b`, `sub:g.b` where G is the only format, `bra.s x` for `bra x:8`, and `bset3 x` for `bset 3,x`. */
export function respelledMnemonic(
  word: string,
  known: ReadonlyMap<string, readonly Spelling[]>,
): Respelled | undefined {
  if (word[0] !== 'b' && !word.includes(':')) return undefined;
  const as = (mnemonic: string, before = '', after = '') => {
    const spellings = known.get(mnemonic);
    return spellings && { spellings, mnemonic, before, after };
  };
  const [, stem, size, format] = /^(\w+)(\.\w)(:\w+)$/.exec(word) ?? [];
  const general = word.replace(/:g\b/, '');
  if (stem) return as(stem + format + size) ?? as(general);
  if (general !== word && general.includes('.')) return as(general);
  const [, branch, width] = /^(\w+)([.:]\w+)$/.exec(word) ?? [];
  if (width in BRANCH_WIDTHS && known.get(branch)?.some(isBranch)) return as(branch, '', BRANCH_WIDTHS[width]);
  const [, operation, bit] = /^(br?(?:set|clr))([0-7])$/.exec(word) ?? [];
  return operation ? as(operation, `${bit},`) : undefined;
}

/** A comma at the end, and a width inside brackets: `@(port:8)`. */
export function respelledOperands(operands: string): string {
  return operands.replace(/,\s*$/, '').replace(/@\(([^(),]+)(:\d+)\)/g, '@($1)$2');
}
