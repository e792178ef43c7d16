import { numberBytes, refuseUnlessFits } from '../output/numbers.ts';
import { Fault } from '../source/diagnostics.ts';
import { bytesOfText } from '../source/text.ts';
import type { Expression } from '../syntax/expression.ts';
import { multiply, subtract, wrap32 } from '../syntax/operators.ts';
import { endOfString, readString } from '../syntax/strings.ts';
import type { Leb128Piece } from '../unit.ts';
import type { Context, Directive } from './context.ts';

/** A size in bytes, or `address` for what one address of the current section holds. */
export type Width = number | 'address';

function bytesOf({ builder }: Context, width: Width): number {
  const { bytesPerAddress } = builder.section;
  if (width === 'address') return bytesPerAddress;
  // Where addresses count words, a word is what an address holds.
  return width === 2 ? Math.max(width, bytesPerAddress) : width;
}

function emitValue(context: Context, written: Expression, size: number, at: number): void {
  const { builder } = context;
  const isCut = size === 4 && context.dialect.cutsLongs && Number.isSafeInteger(written);
  const value = isCut ? wrap32(written as number) : written;
  if (value !== written) builder.diagnostics.warn(`only the low 32 bits of ${written} are kept`, builder.line, at);
  if (typeof value === 'number') {
    refuseUnlessFits(value, size, at);
    builder.bytes(numberBytes(value, size, builder.cpu.encoding.bigEndian));
    return;
  }
  const piece = builder.value(value, size, at);
  const isDistance = value.kind === 'binary' && value.apply === subtract;
  if (size === 2 && isDistance && builder.cpu.source.gnu?.farWords && builder.section.traits.executable) {
    context.farWords.push({ piece, target: value.left, base: value.right });
  }
}

/** Whether the next operand is a string and nothing more, rather than a character in an expression. */
function isWholeString(context: Context): boolean {
  if (!context.isAtString) return false;
  const { text, at } = context.cursor;
  const end = endOfString(text, at, !context.dialect.isVendors);
  return end < 0 ? text[at] === '"' : /^\s*(,|$)/.test(text.slice(end, end + 80));
}

const WIDE_NUMBER = /-?(?:0x[\da-f]+|[1-9]\d*)(?=\s*(?:,|$))/iy;

export function values(width: Width): Directive {
  return (context) => {
    const { builder, cursor } = context;
    if (cursor.atEnd && !context.dialect.isVendors) return;
    const size = bytesOf(context, width);
    context.each(() => {
      cursor.peek();
      const { at } = cursor;
      const wide = size === 8 ? cursor.take(WIDE_NUMBER) : undefined;
      if (wide) {
        const number = wide[0] === '-' ? -BigInt(wide.slice(1)) : BigInt(wide);
        refuseUnlessFits(Number(number), size, at);
        builder.bytes(numberBytes(number, size, builder.cpu.encoding.bigEndian));
      } else if (size === 1 && isWholeString(context)) builder.bytes(bytesOfText(context.string()));
      else emitValue(context, context.expression(), size, at);
    });
  };
}

const DECIMAL = /(?:0[fdr]|f')?[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy;

export function floats(size: 4 | 8): Directive {
  return (context) =>
    context.each(() => {
      const { builder, cursor } = context;
      const text = cursor.take(DECIMAL);
      if (!text) throw cursor.fault('expected a decimal number');
      const view = new DataView(new ArrayBuffer(size));
      view[size === 4 ? 'setFloat32' : 'setFloat64'](
        0,
        Number(text.replace(/^(0[fdr]|f')/i, '')),
        !builder.cpu.encoding.bigEndian,
      );
      builder.bytes(new Uint8Array(view.buffer));
    });
}

export function leb128(isSigned: boolean): Directive {
  return (context) =>
    context.each(() => {
      const { section, line, at } = context.builder;
      const value = context.expression();
      const fragment = section.last;
      const piece: Leb128Piece = {
        kind: 'leb128',
        fragment,
        offset: fragment.length,
        size: 1,
        line,
        at,
        value,
        isSigned,
      };
      section.pieces.push(piece);
      section.endFragment(piece);
    });
}

/** Strings side by side are one. In a vendor's dialect, `<n>` among them is a byte. */
function joinedString(context: Context): string {
  const { cursor, dialect } = context;
  let text = '';
  do {
    const control = dialect.isVendors ? cursor.take(/<[^>]*>/y) : undefined;
    if (control) {
      const end = cursor.at;
      const { text: whole } = cursor;
      Object.assign(cursor, { text: whole.slice(0, end - 1), at: end - control.length + 1 });
      text += String.fromCharCode(context.constant() & 0xff);
      Object.assign(cursor, { text: whole, at: end });
    } else text += context.string();
  } while (context.isAtString || (dialect.isVendors && cursor.peek() === '<'));
  return text;
}

export function strings(kind: 'bare' | 'ended' | 'counted'): Directive {
  return (context) =>
    context.each(() => {
      const text = joinedString(context);
      if (kind === 'counted' && text.length > 255) throw new Fault('a counted string has at most 255 characters');
      const count = kind === 'counted' ? String.fromCharCode(text.length) : '';
      context.builder.bytes(bytesOfText(count + text + (kind === 'ended' ? '\0' : '')));
    });
}

/** Text between two of any character, or else a list of bytes. */
export const delimitedText: Directive = (context) => {
  const { builder, cursor } = context;
  if (context.isAtString || /[\w$%]/.test(cursor.peek())) return values(1)(context);
  // The text may hold what looks like a comment.
  cursor.text = builder.line.text;
  builder.bytes(bytesOfText(readString(cursor)));
  cursor.rest();
};

function times(count: Expression, size: number): Expression {
  return typeof count === 'number' ? count * size : { kind: 'binary', apply: multiply, left: count, right: size };
}

export function patternOf({ builder }: Context, value: number | undefined, size: number): Uint8Array | undefined {
  if (value === undefined) return undefined;
  refuseUnlessFits(value, size);
  return numberBytes(value, size, builder.cpu.encoding.bigEndian);
}

/** `count[,value]`. With neither a value nor a `fallback`, the room is only reserved. */
export function room(width: Width, fallback?: number): Directive {
  return (context) => {
    const size = bytesOf(context, width);
    const count = context.expression();
    context.builder.pad('space', times(count, size), patternOf(context, context.optionalConstant() ?? fallback, size));
  };
}

/** `count,size,value`, where the value has 32 bits at most. */
export const fill: Directive = (context) => {
  const count = context.expression();
  const size = Math.min(context.optionalConstant() ?? 1, 8);
  if (size < 0) throw new Fault('a size cannot be negative');
  const pattern = new Uint8Array(size);
  pattern.set(numberBytes(context.optionalConstant() ?? 0, Math.min(size, 4), context.builder.cpu.encoding.bigEndian));
  context.builder.pad('space', times(count, size), pattern);
};

/** `value,count`. */
export const fillWith: Directive = (context) => {
  const pattern = patternOf(context, context.constant(), 1);
  context.cursor.expect(',');
  context.builder.pad('space', context.expression(), pattern);
};

/** TASM's `count[,value]`, which fills with 0xff by default. Three operands are GNU's. */
export const fillFor: Directive = (context) => {
  const { builder, cursor } = context;
  const start = cursor.at;
  const count = context.expression();
  const isBracketed = cursor.peek() === '(';
  const value = isBracketed ? context.constant() : (context.optionalConstant() ?? 0xff);
  const known = builder.known(count);
  const isMotorolas = !isBracketed && (value > 0xff || ((known === 0 || known === 0xff) && value > 0 && value < 0xff));
  const warn = (message: string) => builder.diagnostics.warn(message, builder.line, builder.at);
  if (cursor.peek() === ',' || isMotorolas) {
    const other = cursor.peek() === ',' ? fill : fillWith;
    if (other === fillWith) warn("this is read as Motorola's FILL value,count; TASM's .FILL has the count first");
    cursor.at = start;
    other(context);
    return;
  }
  if (isBracketed) warn('the number in brackets is taken for the value to fill with; to be sure, write count,value');
  builder.pad('space', count, patternOf(context, value, 1));
};

export const repeatedString: Directive = (context) => {
  const count = context.expression();
  context.cursor.expect(',');
  const pattern = bytesOfText(joinedString(context));
  context.builder.pad('space', times(count, pattern.length), pattern);
};

/** `"file"[,skip[,count]]`. */
export const binaryInclude: Directive = (context) => {
  const path = context.text();
  const bytes = context.files.bytes(path, context.builder.line.file.name);
  const skip = context.optionalConstant() ?? 0;
  const count = context.optionalConstant() ?? bytes.length - skip;
  if (skip < 0 || count < 0 || skip + count > bytes.length) throw new Fault(`${path} has only ${bytes.length} bytes`);
  context.builder.bytes(bytes.subarray(skip, skip + count));
};
