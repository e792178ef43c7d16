// Writes memory and its addresses, by the members and items of types where they fit, and otherwise by casts.
import { type CType, integer, sizeOf, VOID } from '../../analysis/c/types.ts';
import type { Value } from '../../isa/value.ts';
import { divided, type Linear, valueOfLinear } from '../linear.ts';
import type { Address } from '../types/addresses.ts';
import { itemAt, memberAt, type Path } from '../types/members.ts';
import type { Memory } from '../values.ts';
import type { Expressions } from './expressions.ts';
import { atom, binary, POSTFIX, prefixed, type Text, within } from './text.ts';

/** A pointer's value, or an object itself. */
interface Base {
  text: Text;
  isObject: boolean;
  isVolatile: boolean;
  rest: Linear;
}

const isZero = ({ terms, constant }: Linear) => terms.length === 0 && constant === 0;
const pointee = ({ type }: Text) => (type.kind === 'pointer' ? type.to : VOID);

export class Places {
  constructor(private readonly owner: Expressions) {}

  memory({ address, size }: Memory): Text {
    const { addresses, declarations, target } = this.owner.file;
    const place = addresses.ofAccess(address, this.owner.isPointer);
    const base = this.baseOf(place);
    const path = base && this.pathFrom(base, size);
    if (base && path) return this.followed(base, path);
    const type = integer(size);
    const bytes = base ? this.offset(base) : this.owner.number(address, target.addressMask);
    return prefixed(`*(${declarations.declarator(type, '*', base?.isVolatile ? 'volatile ' : '')})`, bytes, type);
  }

  address(place: Address): Text | undefined {
    const base = this.baseOf(place);
    if (!base) return undefined;
    const { text, rest, isObject } = base;
    const items = isObject ? undefined : divided(rest, sizeOf(pointee(text)));
    if (items) return this.sum(text, items);
    const path = isZero(rest) && !isObject ? undefined : this.pathFrom(base, undefined);
    const found = path && this.addressOf(this.followed(base, path));
    return !found ? this.offset(base) : base.isVolatile ? this.untyped(found) : found;
  }

  private baseOf(place: Address): Base | undefined {
    const { owner } = this;
    const { types, declarations } = owner.file;
    const { routine } = owner.body;
    const { rest } = place;
    if (place.kind === 'number') return undefined;
    if (place.kind === 'pointer')
      return owner.isPointer(place.base)
        ? { text: owner.natural(place.base, -1), isObject: false, isVolatile: false, rest }
        : undefined;
    if (place.kind === 'object') {
      const { object } = place;
      return {
        text: atom(declarations.object(object), types.ofObject(object)),
        isObject: true,
        isVolatile: object.isVolatile,
        rest,
      };
    }
    const from = (start: number) => ({ ...rest, constant: rest.constant + place.offset - start });
    if (routine.frame && place.offset < (routine.argumentsFrom ?? Infinity))
      return {
        text: atom('frame', types.ofFrame(routine)),
        isObject: true,
        isVolatile: routine.frame.isVolatile,
        rest: from(routine.frame.low),
      };
    return {
      text: atom('arguments', types.resolver.pointerTo(VOID)),
      isObject: false,
      isVolatile: false,
      rest: from(this.unnamedArguments()),
    };
  }

  /** Where `va_start` points. */
  private unnamedArguments(): number {
    const { argumentRegisters, slotBytes } = this.owner.file.target;
    const { signature, routine } = this.owner.body;
    const last = signature.parameters.at(-1)?.locations.at(-1);
    if (last === undefined || !signature.isVariadic || !signature.isConventional)
      routine.differences.add('it uses the value of its stack pointer');
    return typeof last === 'object'
      ? slotBytes * (argumentRegisters.indexOf(last) + 1 - argumentRegisters.length)
      : (last ?? 0) + slotBytes;
  }

  private pathFrom({ text, isObject, rest }: Base, size: number | undefined): Path | undefined {
    const path = isObject ? memberAt(text.type, rest, size) : itemAt(pointee(text), rest, size);
    return path && (size === undefined || sizeOf(path.type) === size) ? path : undefined;
  }

  private followed({ text, isObject }: Base, { steps, type }: Path): Text {
    const [first, second] = steps;
    const isAtPointer = !isObject && 'index' in first && isZero(first.index);
    if (isAtPointer && !second) return prefixed('*', text, type);
    let result = within(text, POSTFIX);
    for (const [position, step] of steps.entries()) {
      if ('field' in step) result += `${isAtPointer && position === 1 ? '->' : '.'}${step.field}`;
      else if ('beyond' in step) result = `(&${result})[${this.index(step.beyond).text}]`;
      else if (!isAtPointer || position > 0 || !('field' in second)) result += `[${this.index(step.index).text}]`;
    }
    return atom(result, type);
  }

  private addressOf(object: Text): Text {
    const { resolver } = this.owner.file.types;
    return object.type.kind === 'array'
      ? { ...object, type: resolver.pointerTo(object.type.of) }
      : prefixed('&', object, resolver.pointerTo(object.type));
  }

  private untyped(pointer: Text): Text {
    return prefixed('(void *)', pointer, this.owner.file.types.resolver.pointerTo(VOID));
  }

  /** GNU C counts bytes from a pointer to void. */
  private offset({ text, isObject, isVolatile, rest }: Base): Text {
    const pointer = isObject ? this.addressOf(text) : text;
    const to: CType = pointee(pointer);
    return this.sum(
      (to === VOID || (sizeOf(to) === 1 && to.kind === 'integer')) && !isVolatile
        ? pointer
        : isZero(rest) && !isVolatile
          ? pointer
          : this.untyped(pointer),
      rest,
    );
  }

  private sum(pointer: Text, { terms, constant }: Linear): Text {
    const added = (total: Text, part: Linear, isTaken: boolean) =>
      binary(total, isTaken ? '-' : '+', this.index(part), pointer.type);
    const total = terms.reduce(
      (sum, { node, factor }) => added(sum, { terms: [{ node, factor: Math.abs(factor) }], constant: 0 }, factor < 0),
      pointer,
    );
    return constant === 0 ? total : added(total, { terms: [], constant: Math.abs(constant) }, constant < 0);
  }

  private index(sum: Linear): Text {
    const node: Value = valueOfLinear(sum);
    return this.owner.number(node, this.owner.file.target.pointerBytes === 2 && node.known === undefined ? 0xffff : -1);
  }
}
