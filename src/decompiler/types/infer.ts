// Types from accesses: what is read through a variable makes it a pointer, and what flows between pointers joins their structures.
// A wrong type only costs a cast, since all that is written converts between types by their bits.
import { type CType, integer, sizeOf } from '../../analysis/c/types.ts';
import { Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { ALLOCA, type Routine } from '../lift/routine.ts';
import { linearOf } from '../linear.ts';
import type { Local, LocalBody } from '../passes/passes.ts';
import type { Signatures } from '../signatures/signature.ts';
import type { Target } from '../target.ts';
import { FrameAddress, Invocation, isComparison, Memory, operandsOf, signExtension, Variable } from '../values.ts';
import type { Address, Addresses } from './addresses.ts';
import { itemAt, memberAt } from './members.ts';
import type { DataObject } from './objects.ts';
import { Layout, Resolver, Slot } from './shapes.ts';

const ROUNDS = 3;

/** A value goes from one slot to the other: as it is, with something added, or out of a function to any of its callers. */
interface Flow {
  to: Slot;
  from: Slot;
  kind: 'copy' | 'sum' | 'argument' | 'result';
}

const makesNumber = (node: Value) => node.op > Op.Subtract && node.op !== Op.And;

export class Types {
  readonly resolver: Resolver;
  private readonly locals = new Map<Value, Slot>();
  private readonly interfaces = new Map<Routine, { parameters: Slot[]; result: Slot }>();
  private readonly layouts = new Map<DataObject | Routine, Layout>();
  private readonly objectTypes = new Map<DataObject | Routine, CType>();
  private readonly seen = new Map<Value, Slot | undefined>();
  private readonly isPointer = (node: Value) => this.seen.get(node)?.leader.isPointer ?? false;
  private flows: Flow[] = [];
  private routine!: Routine;
  /** Where either of two terms could be the pointer, it waits until the clear cases have shown which. */
  private mayGuess = false;

  constructor(
    private readonly target: Target,
    private readonly signatures: Signatures,
    private readonly addresses: Addresses,
    private readonly constants: { isAddress(number: number): boolean; stringAt(address: number): string | undefined },
    bodies: readonly LocalBody[],
  ) {
    this.resolver = new Resolver(target);
    for (const { routine, parameters, outputs, locals } of bodies) {
      for (const [variable, local] of locals) this.locals.set(variable, this.slotFor(local));
      for (const [index, variable] of parameters.entries())
        this.locals.set(variable, this.interfaceOf(routine).parameters[index]);
      for (const variable of outputs) this.locals.set(variable, new Slot(4, this.resolver.pointerTo(integer(4))));
    }
    const hasHints = Object.values(target.analysis.declarations).some((each) => each.size > 0);
    for (const mayGuess of [...(hasHints ? [false, false] : []), false, true]) {
      [this.flows, this.mayGuess] = [[], mayGuess];
      for (const body of bodies) this.observe(body);
      for (let round = 0; round < ROUNDS; round++) for (const flow of this.flows) this.spreadNumber(flow);
      for (let round = 0; round < ROUNDS; round++) for (const flow of this.flows) this.spreadKind(flow);
    }
    for (let round = 0; round < ROUNDS; round++) for (const flow of this.flows) this.join(flow);
  }

  ofVariable(variable: Value): CType {
    return this.resolver.typeOf(this.locals.get(variable) as Slot);
  }

  ofParameter(routine: Routine, index: number): CType {
    return this.resolver.typeOf(this.interfaceOf(routine).parameters[index]);
  }

  ofResult(routine: Routine): CType {
    return this.resolver.typeOf(this.interfaceOf(routine).result);
  }

  ofObject(object: DataObject): CType {
    return object.declared ?? this.ofWhole(object, object.size);
  }

  ofFrame(routine: Routine): CType {
    return this.ofWhole(routine, (routine.frame?.high ?? 0) - (routine.frame?.low ?? 0));
  }

  private ofWhole(owner: DataObject | Routine, size: number): CType {
    if (!this.objectTypes.has(owner)) this.objectTypes.set(owner, this.resolver.objectType(this.layoutOf(owner), size));
    return this.objectTypes.get(owner) as CType;
  }

  private slotFor({ bytes, type }: Pick<Local, 'bytes' | 'type'>): Slot {
    return new Slot(type ? sizeOf(type) : bytes, type);
  }

  private interfaceOf(routine: Routine) {
    if (!this.interfaces.has(routine)) {
      const { parameters, resultBytes } = this.signatures.of(routine);
      const declared = this.target.analysis.declarations.signatures.get(routine.found.address)?.result;
      const result = this.slotFor({
        bytes: resultBytes,
        type: declared && sizeOf(declared) >= resultBytes && resultBytes > 0 ? declared : undefined,
      });
      this.interfaces.set(routine, { parameters: parameters.map((each) => this.slotFor(each)), result });
    }
    return this.interfaces.get(routine) as { parameters: Slot[]; result: Slot };
  }

  private layoutOf(owner: DataObject | Routine): Layout {
    if (!this.layouts.has(owner)) this.layouts.set(owner, new Layout());
    return this.layouts.get(owner) as Layout;
  }

  private observe({ routine, nodes, structure }: LocalBody): void {
    this.routine = routine;
    const result = this.locals.get(structure as Value);
    if (result) result.layout ??= new Layout();
    for (const { statements, value, exit } of nodes) {
      for (const { target, source } of statements) this.assign(target && this.visit(target), source, 'copy');
      if (value) this.assign(exit === 'return' ? this.interfaceOf(routine).result : undefined, value, 'copy');
    }
  }

  private assign(to: Slot | undefined, source: Value, kind: Flow['kind']): void {
    const from = this.visit(source);
    if (!to) return;
    if (from) this.flows.push({ to, from, kind: source instanceof Invocation && kind === 'copy' ? 'result' : kind });
    if (from) return;
    const { terms, constant } = linearOf(source);
    const isPointer =
      terms.length === 0
        ? this.constants.isAddress(constant >>> 0)
        : terms.some(({ node, factor }) => node instanceof FrameAddress && factor === 1);
    const place =
      terms.length > 0 && constant > 0
        ? (this.addresses.ofPointer(source, this.isPointer) ?? this.addresses.ofTable(source))
        : undefined;
    if (place?.kind === 'object') return;
    if (isPointer && to.bytes === this.target.pointerBytes) to.layout ??= new Layout();
    if (kind === 'argument' && terms.length === 0 && this.constants.stringAt(constant >>> 0)) to.misfits.add('text');
    if (terms.length === 0 && constant < 0 && constant > -0x100) to.signs += 0.5;
    if (signExtension(source)) to.signs += 0.5;
    if (terms.length === 0 ? constant > 0 && constant < 0x100 : makesNumber(source)) to.isNumber = true;
    const units = terms.filter(({ factor }) => factor === 1).flatMap(({ node }) => this.seen.get(node)?.leader ?? []);
    const candidates = units.filter(({ isNumber, bytes }) => !isNumber && bytes === this.target.pointerBytes);
    const base =
      units.find((slot) => slot.isPointer) ??
      (terms.length === 1 ? units[0] : candidates.length === 1 ? candidates[0] : undefined);
    if (!base || terms.some(({ node, factor }) => factor < 0 && this.seen.get(node)?.leader.isPointer)) return;
    if (base === to.leader && base.layout) base.layout.leader.isWalked = true;
    else if (units.length === terms.length || terms.every(({ factor }) => factor > 0) || base.isPointer)
      this.flows.push({ to, from: base, kind: 'sum' });
  }

  /** Gives the slot that a variable, a load or a call reads. */
  private visit(node: Value): Slot | undefined {
    if (node.known !== undefined) return undefined;
    const slot =
      node instanceof Variable
        ? this.locals.get(node)
        : node instanceof Memory
          ? this.access(node)
          : node instanceof Invocation
            ? this.call(node)
            : this.operation(node);
    if (slot) this.seen.set(node, slot);
    return slot?.leader;
  }

  private operation(node: Value): undefined {
    const { op } = node;
    const extension = signExtension(node);
    if (node instanceof FrameAddress)
      this.layoutOf(this.routine).starts.add(node.offset - (this.routine.frame?.low ?? 0));
    const isSigned =
      op === Op.Less || op === Op.NotLess || op === Op.ShiftRightSigned || op === Op.Divide || op === Op.MultiplyHigh;
    const isUnsigned = op === Op.Below || op === Op.NotBelow || op === Op.ShiftRight || op === Op.DivideUnsigned;
    const slots = (extension ? [extension.inner] : operandsOf(node)).map((operand) => this.visit(operand));
    for (const slot of slots.filter((each) => each !== undefined)) {
      if (extension) slot.signs += Number(extension.bits === 8 * slot.bytes);
      else slot.signs += slot.bytes < 4 ? -0.75 : isSigned ? 1 : isUnsigned ? -1 : 0;
      slot.isNumber ||= (makesNumber(node) && !isComparison(node)) || op === Op.Less || op === Op.NotLess;
    }
    if (isComparison(node) && slots[0] && slots[1]) this.flows.push({ to: slots[0], from: slots[1], kind: 'sum' });
    return undefined;
  }

  private access({ address, size }: Memory): Slot | undefined {
    this.visit(address);
    const place = this.addresses.ofAccess(
      address,
      this.isPointer,
      (node) => this.seen.get(node)?.leader.isNumber ?? false,
    );
    const { rest } = place;
    const pointer = place.kind === 'pointer' ? this.seen.get(place.base)?.leader : undefined;
    const declared = place.kind === 'object' ? place.object.declared : pointer?.declared;
    if (declared) {
      const path =
        place.kind === 'object'
          ? memberAt(declared, rest, size)
          : declared.kind === 'pointer'
            ? itemAt(declared.to, rest, size)
            : undefined;
      return path && new Slot(size, path.type);
    }
    const { layout, offset } = this.within(place, pointer) ?? { offset: 0 };
    if (!layout) return undefined;
    if (rest.terms.length > 0) layout.isIndexed = true;
    if (rest.terms.length > 0 && offset === 0 && rest.terms.every(({ factor }) => Math.abs(factor) === size))
      layout.isWalked = true;
    return layout.member(offset, size);
  }

  private within(place: Address, pointer: Slot | undefined): { layout?: Layout; offset: number } | undefined {
    const { frame, argumentsFrom = Infinity } = this.routine;
    const offset = place.rest.constant;
    if (place.kind === 'object') return { layout: this.layoutOf(place.object), offset };
    if (place.kind === 'stack')
      return frame && place.offset < argumentsFrom
        ? { layout: this.layoutOf(this.routine), offset: offset + place.offset - frame.low }
        : undefined;
    if (place.kind !== 'pointer' || pointer?.bytes !== this.target.pointerBytes || (place.isGuess && !this.mayGuess))
      return undefined;
    pointer.layout ??= new Layout();
    return { layout: pointer.layout.leader, offset };
  }

  private call({ callee, operands }: Invocation): Slot | undefined {
    const { routine, intrinsic, outputs } = callee;
    const own = routine && this.interfaceOf(routine);
    const parameters = routine && !this.signatures.of(routine).isUnknown ? own?.parameters : undefined;
    for (const [index, operand] of operands.entries()) this.assign(parameters?.[index], operand, 'argument');
    for (const output of outputs) (this.locals.get(output) as Slot).declared = integer(4);
    const called = routine || intrinsic ? undefined : this.seen.get(operands[0]);
    if (called) called.leader.isCalled = true;
    return intrinsic === ALLOCA
      ? new Slot(this.target.pointerBytes, this.resolver.pointerTo({ kind: 'void' }))
      : own?.result;
  }

  private spreadNumber({ to, from, kind }: Flow): void {
    const ends = [to.leader, from.leader];
    if (ends.some(({ isPointer, isCalled }) => isPointer || isCalled) || (kind === 'sum' && !from.leader.isNumber))
      return;
    if (ends.some(({ isNumber }) => isNumber)) for (const end of ends) end.isNumber = true;
  }

  /** Whether it is a pointer, and its sign, go both ways. A hinted type goes to what has none. */
  private spreadKind(flow: Flow): void {
    const ends = [flow.to.leader, flow.from.leader];
    for (const [own, other] of [ends, ends.toReversed()]) {
      if (own.declared || own.bytes !== other.bytes) continue;
      const isCallee = own === (flow.kind === 'argument' ? ends[0] : flow.kind === 'result' ? ends[1] : undefined);
      const hinted =
        other.declared?.kind === 'pointer' && other.declared.to.kind !== 'void' ? other.declared : undefined;
      if (hinted && flow.kind !== 'sum' && !isCallee) own.declared = hinted;
      if (other.isPointer && !own.isNumber) own.layout ??= new Layout();
      if (other.isCalled && flow.kind !== 'sum' && !own.isNumber && !own.layout?.leader.members.size)
        own.isCalled = true;
      if (own.signs === 0)
        own.signs = other.declared?.kind === 'integer' ? Number(other.declared.isSigned) / 4 : other.signs / 4;
    }
  }

  /** A function that takes or gives any pointer must not make one structure of all its callers'. */
  private join({ to, from, kind }: Flow): void {
    const [a, b] = [to.leader.layout?.leader, from.leader.layout?.leader];
    if (!a || !b || a === b) return;
    const [callee, caller] = kind === 'argument' ? [a, b] : [b, a];
    const isBare = ({ members }: Layout) => members.size === 0;
    const isAllowed =
      kind === 'copy' ||
      (kind === 'sum'
        ? [a, b].every((each) => each.isUniform)
        : !isBare(callee) && (!callee.isUniform || (isBare(caller) && callee.members.size === 1)));
    if (!isAllowed || !a.fits(b)) {
      if (kind === 'argument' && !isBare(b) && (!b.isUniform || b.itemSize !== a.itemSize)) to.leader.misfits.add(b);
      return;
    }
    if (kind === 'sum') a.isWalked = true;
    if (a.members.size >= b.members.size) a.absorb(b);
    else b.absorb(a);
  }
}
