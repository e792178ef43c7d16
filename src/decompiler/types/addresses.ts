// Takes an address apart: what it points into, and how far.
import { LOWEST_LIKELY_ADDRESS } from '../../analysis/operands.ts';
import { Op, signExtend } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { type Linear, linearOf, type Term, without } from '../linear.ts';
import type { Target } from '../target.ts';
import { FrameAddress, Variable } from '../values.ts';
import type { DataObject, Objects } from './objects.ts';

/** A larger constant that lies within a named object is taken for its address. */
const LARGEST_LIKELY_OFFSET = 0x1000;

export type Address = { rest: Linear } & (
  | { kind: 'pointer'; base: Value; isGuess: boolean }
  | { kind: 'object'; object: DataObject }
  | { kind: 'stack'; offset: number }
  | { kind: 'number' }
);

export class Addresses {
  constructor(
    private readonly target: Target,
    private readonly objects: Objects,
  ) {}

  /** Where the sum has a pointer or a stack address in it. */
  ofPointer(node: Value, isPointer: (node: Value) => boolean): Address | undefined {
    const sum = this.sumOf(node);
    const isStack = ({ node: own }: Term) => own instanceof FrameAddress;
    const bases = sum.terms.filter((term) => isStack(term) || isPointer(term.node));
    const base = bases.find(isStack) ?? bases[0];
    if (!base || bases.some(({ factor }) => factor !== 1)) return undefined;
    const rest = without(sum, base);
    return base.node instanceof FrameAddress
      ? { kind: 'stack', offset: base.node.offset, rest }
      : { kind: 'pointer', base: base.node, isGuess: false, rest };
  }

  /** Where the sum's constant is an address within a named object. */
  ofTable(node: Value): Address | undefined {
    const { terms, constant } = this.sumOf(node);
    const address = (constant & this.target.addressMask) >>> 0;
    const object = address >= LOWEST_LIKELY_ADDRESS ? this.objects.containing(address) : undefined;
    const isLikely = object && (object.start === address || (object.size > 0 && address >= LARGEST_LIKELY_OFFSET));
    return isLikely ? { kind: 'object', object, rest: { terms, constant: address - object.start } } : undefined;
  }

  /** Of what is read or written. */
  ofAccess(node: Value, isPointer: (node: Value) => boolean, isNumber?: (node: Value) => boolean): Address {
    const { addressMask, pointerBytes } = this.target;
    const known = this.ofPointer(node, isPointer) ?? this.ofTable(node);
    if (known) return known;
    const sum = this.sumOf(node);
    const address = (sum.constant & addressMask) >>> 0;
    const isWhole = ({ node: own, factor }: Term) =>
      factor === 1 &&
      (own instanceof Variable || own.op === Op.Result) &&
      own.mask >>> (8 * Math.min(pointerBytes, this.target.cpu.addressBits / 8) - 1) !== 0;
    const bases = sum.terms.filter(isWhole);
    const isIndexed =
      address >= LOWEST_LIKELY_ADDRESS || (address > 0 && sum.terms.every((term) => term.node.mask >>> 8 === 0));
    if (sum.terms.length === 0 || (bases.length === 0 && isIndexed)) {
      const object = this.objects.accessedAt(address);
      return { kind: 'object', object, rest: { terms: sum.terms, constant: address - object.start } };
    }
    const likely = bases.filter((term) => !isNumber?.(term.node));
    const base =
      likely.find((term) => !(term.node instanceof Variable) || term.node.origin.kind !== 'phi') ??
      likely[0] ??
      bases[0];
    return base
      ? { kind: 'pointer', base: base.node, isGuess: bases.length > 1 || likely.length === 0, rest: without(sum, base) }
      : { kind: 'number', rest: sum };
  }

  private sumOf(node: Value): Linear {
    const isNarrow = this.target.pointerBytes === 2;
    const { terms, constant } = linearOf(
      isNarrow && node.op === Op.And && node.b?.known === 0xffff ? (node.a as Value) : node,
    );
    return { terms, constant: isNarrow ? signExtend(constant, 16) : constant };
  }
}
