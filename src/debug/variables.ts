// The variables and expressions of one frame, as plain data.
import { InputError } from '../errors.ts';
import type { Entry } from '../image/dwarf/entry.ts';
import { TAG } from '../image/dwarf/format.ts';
import { typeText } from '../image/dwarf/types.ts';
import type { Target } from '../program/start.ts';
import type { Variable } from './answers.ts';
import { type FormatOptions, valueText } from './c/format.ts';
import type { SourceFrame } from './c/frames.ts';
import { variableValue } from './c/location.ts';
import { Operators } from './c/operators.ts';
import {
  addressOf,
  bytesOfValue,
  type CValue,
  elementOf,
  isAllMissing,
  isScalar,
  namedMembers,
  pointeeOf,
  scalarOf,
  type Writer,
  writeValue,
} from './c/values.ts';
import { describeData } from './describe.ts';
import { type Expression, type ExpressionOptions, parseExpression } from './expression.ts';

const operand = (text: string) => (/^[\w$]+(\[\d+\]|\.\w+|->\w+)*$/.test(text) ? text : `(${text})`);

export class FrameVariables {
  readonly options: ExpressionOptions;

  constructor(
    private readonly target: Target,
    private readonly frame: SourceFrame,
  ) {
    this.options = { scope: frame, frame: () => frame.machineFrame };
  }

  parse(text: string): Expression {
    return parseExpression(this.target, text, this.options);
  }

  /** The parameters, and then the locals from the outermost block in. */
  locals(format?: FormatOptions): Variable[] {
    const { info, entries } = this.frame;
    const variables = entries.flatMap((scope) => info?.variablesOf(scope) ?? []);
    const isHidden = (entry: Entry, index: number) =>
      variables.findLastIndex(({ name }) => name === entry.name) !== index;
    return variables.map((entry, index) => this.ofEntry(entry, isHidden(entry, index), format));
  }

  /** Those that the frame's source file defines. */
  globals(format?: FormatOptions): Variable[] {
    const { info, entries } = this.frame;
    const globals = info && entries[0] ? info.globalsOf(entries[0].unit) : [];
    return globals.map((entry) => this.ofEntry(entry, info?.local(entry.name ?? '', entries) !== undefined, format));
  }

  inspect(text: string, format?: FormatOptions): Variable {
    const expression = text.trim();
    const value = this.parse(text).value();
    if (typeof value !== 'number') return this.describe(expression, expression, value, format);
    const fits = value >= -(2 ** 31) && value < 2 ** 32;
    const shown = fits ? `${value}  ${describeData(this.target, value >>> 0)}` : `${value}`;
    return { name: expression, expression, value: shown, address: fits ? value >>> 0 : undefined, parts: 0 };
  }

  /** A structure's members, an array's elements, or what a pointer points to. */
  parts(text: string, start = 0, count = Infinity, format?: FormatOptions): Variable[] {
    const { value, operators } = this.parse(text);
    const found = value();
    if (typeof found === 'number') return [];
    const isPointer = found.type.kind === 'pointer';
    const inner = isPointer ? operators.index(found) : found;
    const { type } = inner;
    if (type.kind === 'record')
      return namedMembers(inner)
        .slice(start, start + count)
        .map(({ name, value }) =>
          this.describe(name, `${operand(text)}${isPointer ? '->' : '.'}${name}`, value, format),
        );
    if (isPointer) return [this.describe(`*${operand(text)}`, `*${operand(text)}`, inner, format)];
    if (type.kind !== 'array') return [];
    return Array.from({ length: Math.max(Math.min(count, type.count - start, 10_000), 0) }, (_, index) => {
      const name = `[${start + index}]`;
      return this.describe(name, operand(text) + name, elementOf(inner, type.element, start + index), format);
    });
  }

  /** False if `text` is a plain number, such as a register or a symbol, and so no variable. */
  assign(writer: Writer, text: string, valueText: string): boolean {
    const { target } = this;
    const { value: place, operators } = this.parse(text);
    const variable = place();
    if (typeof variable === 'number') return false;
    const { type, bitSize = 8 * type.size } = variable;
    const [, string] = /^\s*"(.*)"\s*$/s.exec(valueText) ?? [];
    if (string !== undefined) {
      const bytes = new TextEncoder().encode(string);
      if (type.kind !== 'array' || type.element.size !== 1 || bytes.length > type.size)
        throw new InputError(`that string does not fit in a ${typeText(type)}`);
      writeValue(
        target,
        writer,
        variable,
        Uint8Array.from({ length: type.size }, (_, index) => bytes[index] ?? 0),
      );
      return true;
    }
    const value = this.parse(valueText).value();
    if (!isScalar(type)) {
      if (typeof value === 'number' || value.type.kind !== type.kind || value.type.size !== type.size)
        throw new InputError(`only another ${typeText(type)} can be put in ${text.trim()}`);
      writeValue(target, writer, variable, bytesOfValue(target, value));
      return true;
    }
    const number = operators.scalar(value);
    if (type.kind !== 'float' && !(number < 2n ** BigInt(bitSize) && number >= -(2 ** (bitSize - 1))))
      throw new InputError(`${number} does not fit in ${bitSize} bits`);
    writeValue(target, writer, variable, scalarOf(target, operators.cast(type, value)));
    return true;
  }

  private ofEntry(entry: Entry, isHidden: boolean, format?: FormatOptions): Variable {
    const { info, machineFrame } = this.frame;
    const { name = '', tag } = entry;
    const isParameter = tag === TAG.parameter;
    try {
      const value = variableValue(info as NonNullable<typeof info>, entry, machineFrame);
      return { ...this.describe(name, isHidden ? undefined : name, value, format), isParameter };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { name, value: `<${error.message}>`, parts: 0, isParameter };
    }
  }

  private describe(name: string, expression: string | undefined, value: CValue, format?: FormatOptions): Variable {
    const { type } = value;
    const pointee = type.kind === 'pointer' ? this.pointee(value) : value;
    const canUnfold = expression !== undefined && pointee && !isAllMissing(pointee) && pointee.type.kind !== 'function';
    let parts = 0;
    if (canUnfold && pointee.type.kind === 'record') parts = namedMembers(pointee).length;
    else if (canUnfold) parts = type.kind === 'array' ? type.count : Number(type.kind === 'pointer');
    const address = pointee && addressOf(pointee);
    return {
      name,
      expression,
      type: typeText(type),
      value: valueText(this.target, value, format),
      address,
      parts,
      isArray: type.kind === 'array',
    };
  }

  private pointee(pointer: CValue): CValue | undefined {
    const operators = new Operators(this.target, () => pointer.type.size);
    try {
      return pointeeOf(pointer) || operators.number(pointer) !== 0 ? operators.index(pointer) : undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return undefined;
    }
  }
}
