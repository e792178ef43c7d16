import { Fault } from '../source/diagnostics.ts';
import type { Expression } from '../syntax/expression.ts';
import { add, subtract } from '../syntax/operators.ts';
import { addressIn, type Fragment, type InputSection, type Name } from '../unit.ts';

/** A value that depends on addresses in a way that no relocation can express. */
export const MIXED = 'mixed';
export type Base = InputSection | Fragment | Name | typeof MIXED | undefined;

const MAX_DEPTH = 1000;

/** Works out expressions. After each, its fields tell what the number depends on. */
export class Evaluator {
  /** What the number moves with: a section, or an undefined symbol. Undefined for a constant. */
  base: Base;
  /** A section whose address is subtracted. */
  minus: Base;
  /** The symbol that brought in `base`. */
  via?: Name;
  /** The first undefined symbol, and its column. */
  missing?: { name: Name; at: number };
  private depth = 0;
  /** Values of the symbols met in this expression, without which a chain of definitions could take exponential time. */
  private readonly known = new Map<Name, [number, Base, Base, Name | undefined]>();

  /** While source is being read, only the labels of one fragment are a known distance apart. */
  constructor(private readonly stage: 'reading' | 'layout') {}

  evaluate(expression: Expression): number {
    this.missing = undefined;
    this.depth = 0;
    if (this.known.size > 0) this.known.clear();
    return this.valueOf(expression);
  }

  get isConstant(): boolean {
    return this.base === undefined && this.minus === undefined;
  }

  private valueOf(expression: Expression): number {
    if (typeof expression === 'number') return this.result(expression, undefined, undefined, undefined);
    if (expression.kind === 'name') return this.valueOfName(expression.name, expression.at);
    if (++this.depth > 3 * MAX_DEPTH) throw new Fault('this expression is nested too deeply');
    const value = expression.kind === 'unary' ? this.unary(expression) : this.binary(expression);
    this.depth--;
    return value;
  }

  private unary({ apply, operand }: Extract<Expression, { kind: 'unary' }>): number {
    const value = apply(this.valueOf(operand));
    return this.isConstant ? value : this.result(value, MIXED, undefined, undefined);
  }

  private binary({ apply, left, right }: Extract<Expression, { kind: 'binary' }>): number {
    const a = this.valueOf(left);
    const { base, minus, via, isConstant } = this;
    const b = this.valueOf(right);
    if (apply === add && isConstant) return a + b;
    if (this.isConstant && (isConstant || apply === add || apply === subtract)) {
      return this.result(apply(a, b), base, minus, via);
    }
    if (apply === subtract && !minus && !this.minus && base !== MIXED && this.base !== MIXED) {
      return base === this.base
        ? this.result(a - b, undefined, undefined, undefined)
        : this.result(a - b, base, this.base, via);
    }
    // A label that has no address yet must not count as a division by zero.
    const isProvisional = b === 0 && !this.isConstant && (this.stage === 'reading' || this.missing);
    return this.result(isProvisional ? 0 : apply(a, b), MIXED, undefined, undefined);
  }

  private valueOfName(used: Name, at: number): number {
    const name = used.linked ?? used;
    const { fragment, value } = name;
    if (fragment) {
      const { section } = fragment;
      const address = addressIn(section, section.address + fragment.offset + name.offset);
      if (this.stage === 'layout')
        return this.result(address, section.isAbsolute ? undefined : section, undefined, used);
      const isKnown =
        section.isAbsolute && fragment === section.fragments[0] && typeof section.origin?.value === 'number';
      return this.result(address, isKnown ? undefined : fragment, undefined, used);
    }
    if (value === undefined) {
      this.missing ??= { name, at };
      return this.result(0, name, undefined, used);
    }
    if (typeof value === 'number') return this.result(value, undefined, undefined, undefined);
    const known = this.known.get(name);
    if (known) return this.result(...known);
    if (name.isEvaluating) throw new Fault(`${name.text} is defined in terms of itself`, at);
    if (++this.depth > 2 * MAX_DEPTH)
      throw new Fault(`${name.text} rests on more than ${MAX_DEPTH} other definitions`, at);
    name.isEvaluating = true;
    try {
      const wasMissing = this.missing;
      const number = this.valueOf(value);
      if (this.missing && !wasMissing) this.missing.at = at;
      if (this.base && used.binding !== 'local' && this.base !== this.missing?.name) this.via = used;
      this.known.set(name, [number, this.base, this.minus, this.via]);
      return number;
    } catch (thrown) {
      // Its column belongs to the line of the definition.
      throw thrown instanceof Fault ? new Fault(thrown.message, at) : thrown;
    } finally {
      name.isEvaluating = false;
      this.depth--;
    }
  }

  private result(value: number, base: Base, minus: Base, via: Name | undefined): number {
    this.base = base;
    this.minus = minus;
    this.via = via;
    return value;
  }
}
