// Writes the values of one function, and converts between types by their bits.
import { type CType, type IntegerType, integer, isSameType, sizeOf, VOID } from '../../analysis/c/types.ts';
import { lowMask, Op, signExtend } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { hexDigits } from '../../text/hex.ts';
import { ALLOCA } from '../lift/routine.ts';
import { rootsIn } from '../passes/body.ts';
import type { LocalBody } from '../passes/passes.ts';
import {
  FrameAddress,
  Invocation,
  isComparison,
  isSameValue,
  isWide,
  Memory,
  partsOf,
  Variable,
  Wide,
} from '../values.ts';
import { literalOf } from './constants.ts';
import type { CFile } from './file.ts';
import { cast, comparisonOf, Numbers } from './numbers.ts';
import { Places } from './places.ts';
import { atom, binary, numberText, POSTFIX, prefixed, type Text, within } from './text.ts';

const [U32, U64, S64] = [integer(4), integer(8), integer(8, true)];

export class Expressions {
  readonly numbers: Numbers;
  readonly places = new Places(this);
  readonly used = new Set<Value>();
  /** The texts of loads and calls, which are asked for more than once. */
  private readonly leaves = new Map<Value, Text>();
  private readonly constants: number[];
  private readonly isIntNarrow: boolean;

  constructor(
    readonly file: CFile,
    readonly body: LocalBody,
  ) {
    this.isIntNarrow = file.target.convention?.types.int !== 4;
    this.numbers = new Numbers(this.isIntNarrow, this.number, (name) => file.declarations.helper(name));
    this.constants = [...new Set([...partsOf(body.nodes.flatMap(rootsIn))].flatMap(({ known }) => known ?? []))];
  }

  readonly isPointer = (node: Value): boolean => this.leaf(node)?.type.kind === 'pointer';

  /** In whichever type it has. */
  natural(node: Value, wanted: number): Text {
    const isWrapped = node.op === Op.And && node.b?.known === 0xffff && this.file.target.pointerBytes === 2;
    if (isWrapped && wanted >>> 16 === 0) return this.natural(node.a as Value, wanted);
    if (node.known !== undefined)
      return numberText(wanted >>> 16 === 0 ? node.known & lowMask(wanted >>> 8 === 0 ? 8 : 16) : node.known);
    const known = this.leaf(node) ?? (node instanceof Wide ? this.wide(node) : undefined);
    if (known) return known;
    const isSum = node instanceof FrameAddress || node.op === Op.Add || node.op === Op.Subtract;
    const place =
      isSum && (wanted >>> 16 === 0 || this.file.target.pointerBytes === 4 || node instanceof FrameAddress)
        ? this.file.addresses.ofPointer(node, this.isPointer)
        : undefined;
    return (
      (place && this.places.address(place)) ??
      (isComparison(node) ? this.pointerComparison(node) : undefined) ??
      this.numbers.operation(node, wanted)
    );
  }

  readonly number = (node: Value, wanted: number): Text => {
    const text = this.natural(node, wanted);
    if (text.type.kind !== 'integer') return cast(integer(this.file.target.pointerBytes), text);
    const { bytes, isSigned } = text.type;
    const wouldExtend = isSigned && bytes < 4 && wanted >>> (8 * bytes) !== 0 && this.leaf(node);
    return wouldExtend ? cast(integer(bytes), text) : text;
  };

  /** For a variable, a member, a parameter or a result of this type. */
  converted(node: Value, type: CType, mayCopyString = true): Text {
    const bits = 8 * sizeOf(type);
    const { declarations, constants } = this.file;
    if (node.known !== undefined && bits === 8 * this.file.target.pointerBytes) {
      const address = (node.known & lowMask(bits)) >>> 0;
      const routine = constants.functionAt(address);
      const text = routine
        ? atom(declarations.function(routine), this.file.types.resolver.code)
        : this.address(address, type, mayCopyString);
      const isPlain =
        routine && type.kind === 'pointer' && (type.to.kind === 'function' ? this.fitsCode(routine) : type.to === VOID);
      if (text)
        return isPlain
          ? text
          : routine && type.kind === 'pointer'
            ? prefixed('(code *)', text, type)
            : this.retyped(text, type);
    }
    if (type.kind === 'pointer')
      return node.known === 0
        ? atom('0', type)
        : this.retyped(this.indexedObject(node) ?? this.natural(node, lowMask(bits)), type);
    const { isSigned } = type as IntegerType;
    if (node.known !== undefined && bits < 64)
      return numberText(isSigned ? signExtend(node.known, bits) : node.known & lowMask(bits), {
        isSigned: isSigned && signExtend(node.known, bits) > -0x10000,
      });
    if (bits < 64 || isWide(node)) return this.number(node, lowMask(bits));
    return cast(U32, this.number(node, -1));
  }

  /** For an argument with no parameter, which must fill a slot whatever an int is. */
  private promoted(node: Value): Text {
    const { convention, slotBytes } = this.file.target;
    const slot = integer(convention ? slotBytes : 4);
    const isAddress = node.known !== undefined && this.file.constants.isAddress(node.known >>> 0);
    if (isAddress) return this.converted(node, this.file.types.resolver.pointerTo(VOID));
    const text = this.natural(node, lowMask(8 * slot.bytes));
    if (text.type.kind === 'pointer') return text;
    const number = this.number(node, lowMask(8 * slot.bytes));
    const bytes = sizeOf(number.type);
    const fills = node.known === undefined ? bytes === slot.bytes : false;
    if (fills || !this.isIntNarrow || (slot.bytes === 2 && bytes <= 2)) return number;
    return node.known !== undefined && slot.bytes === 4 ? { ...number, text: `${number.text}L` } : cast(slot, number);
  }

  /** A function's own type is `code` only if no argument is narrower than a slot. */
  private fitsCode(routine: NonNullable<Invocation['callee']['routine']>): boolean {
    const { signatures, types, target } = this.file;
    const { parameters, isVariadic } = signatures.of(routine);
    return (
      !isVariadic &&
      types.ofResult(routine) === integer(target.slotBytes) &&
      parameters.every(({ bytes }) => bytes >= target.slotBytes)
    );
  }

  private retyped(text: Text, type: CType): Text {
    if (type.kind === 'integer') return cast(integer(this.file.target.pointerBytes), text);
    const isVoid = (each: CType) => each.kind === 'pointer' && each.to === VOID;
    const isBytes = (each: CType) => each.kind === 'pointer' && each.to.kind === 'integer' && each.to.bytes === 1;
    if (
      text.type.kind === 'pointer' &&
      (isVoid(type) || isVoid(text.type) || isSameType(type, text.type) || (isBytes(type) && isBytes(text.type)))
    )
      return text;
    const whole =
      text.type.kind === 'integer' && text.type.bytes !== sizeOf(type) && !/^[\d-]/.test(text.text)
        ? cast(integer(sizeOf(type)), text)
        : text;
    return prefixed('(void *)', whole, type);
  }

  private address(address: number, type: CType, mayCopyString: boolean): Text | undefined {
    const { constants, objects, types } = this.file;
    const string = mayCopyString ? constants.stringAt(address) : undefined;
    // Another address within it, such as its end, would not be within the copy.
    const isWalked =
      string &&
      this.constants.some(
        (other) =>
          other > address && other <= address + string.length + Number(constants.stringAt(other) === undefined),
      );
    if (string && !isWalked) return atom(literalOf(string), types.resolver.pointerTo(integer(1)));
    const object = type.kind === 'pointer' && address > 0 ? objects.containing(address) : constants.objectAt(address);
    return (
      object && this.places.address({ kind: 'object', object, rest: { terms: [], constant: address - object.start } })
    );
  }

  /** The address of an item of a named table. */
  private indexedObject(node: Value): Text | undefined {
    const { addresses } = this.file;
    const place =
      node.op === Op.Add && !addresses.ofPointer(node, this.isPointer) ? addresses.ofTable(node) : undefined;
    return place && this.places.address(place);
  }

  private pointerComparison(node: Value): Text | undefined {
    if (node.op === Op.Less || node.op === Op.NotLess) return undefined;
    const isPointer = (part: Value) =>
      this.isPointer(part) ||
      part instanceof FrameAddress ||
      (part.op === Op.Add &&
        this.file.target.pointerBytes === 4 &&
        this.file.addresses.ofPointer(part, this.isPointer));
    const [a, b] = [node.a as Value, node.b as Value];
    const own = [a, b].find(isPointer);
    const other = own === a ? b : a;
    if (
      !own ||
      !(
        isPointer(other) ||
        (other.known !== undefined && (other.known === 0 || this.file.objects.containing(other.known >>> 0)))
      )
    )
      return undefined;
    const text = this.natural(own, -1);
    if (text.type.kind !== 'pointer' || (other.known === 0 && node.op > Op.NotEqual)) return undefined;
    const converted = this.converted(other, text.type, false);
    return own === a ? comparisonOf(node, text, converted) : comparisonOf(node, converted, text);
  }

  private leaf(node: Value): Text | undefined {
    if (node instanceof Variable) {
      this.used.add(node);
      return atom(this.body.locals.get(node)?.name as string, this.file.types.ofVariable(node));
    }
    if (!(node instanceof Memory || node instanceof Invocation)) return undefined;
    if (!this.leaves.has(node))
      this.leaves.set(node, node instanceof Memory ? this.places.memory(node) : this.call(node));
    return this.leaves.get(node);
  }

  private wide({ kind, ...node }: Wide): Text {
    const [a, b] = [node.a as Value, node.b as Value];
    const whole = (part: Value) => {
      const text = this.number(part, -1);
      return text.type === U64 ? text : cast(U64, text);
    };
    if (kind === 'low') return cast(U32, this.number(a, -1));
    if (kind === 'high') return cast(U32, binary(whole(a), '>>', numberText(32), U64));
    if (kind === 'less') return binary(cast(S64, whole(a)), '<', cast(S64, whole(b)), integer(1));
    if (kind !== 'pair') return binary(whole(a), kind, whole(b), node.mask === 1 ? integer(1) : U64);
    if (a.known !== undefined && b.known !== undefined)
      return atom(`0x${a.known === 0 ? hexDigits(b.known) : hexDigits(a.known) + hexDigits(b.known, 8)}ULL`, U64);
    if (a instanceof Wide && b instanceof Wide && a.kind === 'high' && b.kind === 'low' && a.a === b.a)
      return whole(a.a as Value);
    const low = this.number(b, -1);
    const exactly = (type: IntegerType) => cast(U64, low.type === type ? low : cast(type, low));
    if (a.known === 0) return exactly(U32);
    if (a.op === Op.ShiftRightSigned && a.b?.known === 31 && isSameValue(a.a as Value, b))
      return exactly(integer(4, true));
    return atom(`${this.file.declarations.helper('join64')}(${this.number(a, -1).text}, ${low.text})`, U64);
  }

  private call({ callee, operands }: Invocation): Text {
    const { declarations, signatures, types, target } = this.file;
    const { routine, intrinsic, outputs, resultBytes } = callee;
    const applied = (name: string, all: Text[], type: CType) =>
      atom(`${name}(${all.map(({ text }) => text).join(', ')})`, type);
    if (intrinsic)
      return applied(
        declarations.intrinsic(intrinsic),
        operands.map((each) => this.number(each, -1)),
        intrinsic === ALLOCA ? types.resolver.pointerTo(VOID) : resultBytes > 0 ? integer(resultBytes) : VOID,
      );
    if (!routine) {
      const [address, ...given] = operands;
      const slot = integer(target.convention ? target.slotBytes : 4);
      const own = this.natural(address, target.addressMask);
      const isCode = own.type.kind === 'pointer' && own.type.to.kind === 'function' && resultBytes <= slot.bytes;
      const type = resultBytes <= slot.bytes ? slot : integer(resultBytes);
      const pointer = isCode
        ? own
        : prefixed(type === slot ? '(code *)' : `(${declarations.declarator(type, '(*)()')})`, own, VOID);
      return applied(
        within(pointer, POSTFIX),
        given.map((each) => this.promoted(each)),
        type,
      );
    }
    const { parameters, isUnknown, structure } = signatures.of(routine);
    // What takes a length may read past the end of a string.
    const mayCopyString = !/mem(cmp|cpy|move|chr)|bcopy|bcmp/.test(routine.found.name);
    const given = (structure ? operands.slice(0, -1) : operands).map((each, index) =>
      index < parameters.length && !isUnknown
        ? this.converted(each, types.ofParameter(routine, index), mayCopyString)
        : this.promoted(each),
    );
    const further = outputs.map((output) => prefixed('&', this.natural(output, -1), VOID));
    const text = applied(declarations.function(routine), [...given, ...further], types.ofResult(routine));
    if (!structure) return text;
    const place = this.natural(operands[operands.length - 1], target.addressMask);
    return atom(
      `${prefixed(`*(${declarations.declarator(declarations.resultStructure(structure.bytes), '*')})`, place, VOID).text} = ${text.text}`,
      VOID,
    );
  }
}
