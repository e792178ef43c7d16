import { InvalidArgumentError } from 'commander';
import { plainWord } from '../../text/blanks.ts';
import { mayBeBareHex, parseInteger } from '../../text/numbers.ts';
import { printWarning } from '../terminal/messages.ts';

/** A parser for an option that takes a whole number: decimal, hex in any notation, or such as 1e9. */
export function wholeNumber(min = 0, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = parseInteger(text);
    if (value !== undefined && value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    const hint = value === undefined && /^[\da-f]+$/i.test(text) ? ` For hex, write 0x${text}.` : '';
    throw new InvalidArgumentError(`Expected a whole number ${range}.${hint}`);
  };
}

export function address(text: string): number {
  const value = wholeNumber(0, 0xffffffff)(text);
  if (mayBeBareHex(text)) printWarning(`${text} is read as decimal; for hex, write 0x${text}`);
  return value;
}

/** A parser for an option that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Parses `first-last`, both included. `end` is the address after the last. */
export function addressRange(text: string): { start: number; end: number } {
  const ends = plainWord(text).split('-');
  const [first, last] = ends.length === 2 ? ends.map(address) : [];
  if (first <= last) return { start: first, end: last + 1 };
  throw new InvalidArgumentError('Expected the first and the last address, such as 0x100-0x1ff.');
}
