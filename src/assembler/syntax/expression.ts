import { type Cursor, isWordCode, skipBlanks } from '../source/cursor.ts';
import { Fault } from '../source/diagnostics.ts';
import type { Name } from '../unit.ts';
import { type Binary, divide, identity, remainder, type Unary } from './operators.ts';

export type Expression =
  | number
  | { readonly kind: 'name'; readonly name: Name; readonly at: number }
  | { readonly kind: 'unary'; readonly apply: Unary; readonly operand: Expression }
  | { readonly kind: 'binary'; readonly apply: Binary; readonly left: Expression; readonly right: Expression };

/** How a dialect writes expressions. Patterns are sticky. */
export interface Notation {
  /** Reads a number or a character constant, if one is next. */
  literal(cursor: Cursor): number | undefined;
  /** Matches a symbol's name, or the sign for the current address. */
  readonly name: RegExp;
  readonly unary: Operators<Unary>;
  readonly binary: Operators<{ apply: Binary; level: number }>;
  /** Cuts each result to the width of the dialect's arithmetic. */
  readonly wrap?: Unary;
}

/** Operators by their first character, the longest first. */
export type Operators<T> = ReadonlyMap<string, readonly (readonly [string, T])[]>;

export function operators<T>(entries: [string, T][]): Operators<T> {
  const table = new Map<string, [string, T][]>();
  for (const entry of entries.toSorted((a, b) => b[0].length - a[0].length)) {
    const [first] = entry[0];
    for (const key of new Set([first, first.toUpperCase()])) table.set(key, [...(table.get(key) ?? []), entry]);
  }
  return table;
}

/** Binary operators, from the loosest binding to the tightest. */
export function precedence(...levels: Record<string, Binary>[]): Notation['binary'] {
  return operators(
    levels.flatMap((row, level) =>
      Object.entries(row).map(([text, apply]): [string, { apply: Binary; level: number }] => [text, { apply, level }]),
    ),
  );
}

/** Gives what a name stands for, or undefined if it cannot be a symbol. */
export type Scope = (name: string, at: number) => Expression | undefined;

const MAX_NESTING = 200;
const MAX_TERMS = 2000;

export class ExpressionParser {
  private terms = 0;

  constructor(
    private readonly notation: Notation,
    private readonly scope: Scope,
    /** Hears of a binary number such as `1b`, which in GNU's syntax names a label. */
    private readonly onSuffixedBinary?: (digits: string, at: number) => void,
  ) {}

  /** Reads the longest expression that is next. An operator with nothing after it is left unread. */
  parse(cursor: Cursor): Expression | undefined {
    this.terms = 0;
    return this.binary(cursor, 0, 0);
  }

  private binary(cursor: Cursor, lowest: number, depth: number): Expression | undefined {
    let left = this.operand(cursor, depth);
    while (left !== undefined) {
      const before = cursor.at;
      const operator = takeOperator(cursor, this.notation.binary);
      const right = operator && operator.level >= lowest ? this.binary(cursor, operator.level + 1, depth) : undefined;
      if (!operator || right === undefined) {
        cursor.at = before;
        break;
      }
      const { apply } = operator;
      if (right === 0 && (apply === divide || apply === remainder)) throw new Fault('division by zero', before);
      left =
        typeof left === 'number' && typeof right === 'number'
          ? this.wrap(apply(left, right))
          : { kind: 'binary', apply, left, right };
    }
    return left;
  }

  private noteSuffix({ text, at: end }: Cursor, start: number): void {
    if (text[end - 1] === 'b') this.onSuffixedBinary?.(text.slice(start, end - 1), start);
  }

  private operand(cursor: Cursor, depth: number): Expression | undefined {
    if (depth > MAX_NESTING || ++this.terms > MAX_TERMS) {
      throw cursor.fault(`an expression may nest ${MAX_NESTING} deep and have ${MAX_TERMS} terms`);
    }
    const first = cursor.peek();
    if (first === '') return undefined;
    if (first === '(') {
      cursor.at++;
      const inner = this.binary(cursor, 0, depth + 1);
      return cursor.accept(')') ? inner : undefined;
    }
    const { at } = cursor;
    const literal = this.notation.literal(cursor);
    if (literal !== undefined) {
      if (first === '1' || first === '0') this.noteSuffix(cursor, at);
      return literal;
    }
    const apply = takeOperator(cursor, this.notation.unary);
    const operand = apply && this.operand(cursor, depth + 1);
    if (apply && operand !== undefined) {
      if (typeof operand === 'number') return this.wrap(apply(operand));
      return apply === identity ? operand : { kind: 'unary', apply, operand };
    }
    cursor.at = at;
    const name = cursor.take(this.notation.name);
    const meaning = name === undefined ? undefined : this.scope(name, at);
    // Only numbers are wrapped, so a constant takes part as its number.
    const value = this.notation.wrap && typeof meaning === 'object' && meaning.kind === 'name' && meaning.name.value;
    return typeof value === 'number' ? value : meaning;
  }

  private wrap(value: number): number {
    return this.notation.wrap ? this.notation.wrap(value) : value;
  }
}

function takeOperator<T>(cursor: Cursor, table: Operators<T>): T | undefined {
  const { text } = cursor;
  const at = skipBlanks(text, cursor.at);
  const entries = at < text.length ? table.get(text[at]) : undefined;
  if (!entries) return undefined;
  for (const [spelling, operator] of entries) {
    const end = at + spelling.length;
    if (text.slice(at, end).toLowerCase() !== spelling) continue;
    if (/[a-z]$/.test(spelling) && isWordCode(text.charCodeAt(end))) continue;
    cursor.at = end;
    return operator;
  }
  return undefined;
}

/** The value of some digits, which start at column `at`. */
export function numberOf(digits: string, radix: number, at: number): number {
  let value = 0;
  for (let index = 0; index < digits.length; index++) {
    const digit = Number.parseInt(digits[index], radix);
    if (Number.isNaN(digit)) throw new Fault(`"${digits[index]}" is no digit of a number in base ${radix}`, at);
    value = value * radix + digit;
  }
  if (value > 2 ** 64) throw new Fault('this number has more than 64 bits', at);
  if (Number.isSafeInteger(value)) return value;
  // Compilers write small negative numbers as 64 unsigned bits.
  const exact = [...digits].reduce((sum, digit) => sum * BigInt(radix) + BigInt(Number.parseInt(digit, radix)), 0n);
  return Number(BigInt.asIntN(64, exact));
}
